#pragma once

// The quadratic form that a chain's weights leave, in floating point, taken apart from its end.

#include <map>
#include <optional>
#include <vector>

#include "proof/chain/chain_proof.hpp"

namespace tightbound::pep::proofs {

/// A symmetric matrix on the statement's vectors, without its zeros.
using SparseForm = std::map<int, std::map<int, Fine>>;

[[nodiscard]] Fine to_fine(const Number& x);

/// form += weight * the expression's products.
void add_products(SparseForm& form, const Number& weight, const Expression& expression);
/// Writes the form in other vectors, where v equals `value`.
void substitute(SparseForm& form, int v, const std::map<int, Fine>& value);
/// Takes out the square that holds all terms in v, with the coefficient 1 there, and returns its
/// weight and its other coefficients. If v has no square, its terms are dropped.
std::pair<Fine, std::map<int, Fine>> extract_square(SparseForm& form, int v);

/// The squares that the bound less the weighted sum adds up to.
[[nodiscard]] std::vector<checker::Square> remaining_squares(const ChainModel& model,
                                                             const ChainProof& proof);

}  // namespace tightbound::pep::proofs
