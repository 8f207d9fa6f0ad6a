#pragma once

// Classes of operators, under the conventions of classes.hpp. An operator is a Function whose
// `gradient` is its output. Below, dx and dg are the differences of two inputs and their outputs.

#include <optional>
#include <string>

#include "tightbound/pep/model.hpp"

namespace tightbound::pep {

/// Maximal monotone: <dg, dx> >= 0.
[[nodiscard]] FunctionClass monotone();
/// <dg, dx> >= mu |dx|^2.
[[nodiscard]] FunctionClass strongly_monotone(const Rational& mu);
/// <dg, dx> >= beta |dg|^2.
[[nodiscard]] FunctionClass cocoercive(const Rational& beta);
/// |dg| <= L |dx|.
[[nodiscard]] FunctionClass lipschitz(const Extended& L);
/// 1-Lipschitz. If given, `displacement` is the least element in the closure of the range of I - T.
[[nodiscard]] FunctionClass nonexpansive(const std::optional<Point>& displacement = {});
/// <dg, dx> >= -rho |dg|^2, single-valued. Only necessary.
[[nodiscard]] FunctionClass negatively_comonotone(const Rational& rho);

/// Both conditions on each pair, for mu <= L and for mu beta <= 1. Only necessary.
[[nodiscard]] FunctionClass lipschitz_strongly_monotone(const Rational& mu, const Extended& L);
[[nodiscard]] FunctionClass cocoercive_strongly_monotone(const Rational& mu, const Rational& beta);
/// The same for operators that are defined on the whole space, strengthened by small LMIs for each
/// triple of samples. Only necessary.
[[nodiscard]] FunctionClass lipschitz_strongly_monotone_lmi(const Rational& mu, const Extended& L);
[[nodiscard]] FunctionClass cocoercive_strongly_monotone_lmi(const Rational& mu,
                                                             const Rational& beta);

/// Symmetric and linear, with its spectrum in [mu, L]; mu may be negative.
[[nodiscard]] FunctionClass symmetric_linear(const Rational& mu, const Extended& L);
/// Skew-symmetric and linear, of norm at most L.
[[nodiscard]] FunctionClass skew_symmetric_linear(const Extended& L);

struct LinearOperator {
  Function map;
  Function adjoint;
};

/// A linear map of norm at most L, of the class "linear". Its adjoint, of the class "adjoint", has
/// the map as its partner and is named "M^T".
[[nodiscard]] LinearOperator linear_operator(const Model& model, const Extended& L,
                                             const std::string& name = "M");

}  // namespace tightbound::pep
