#pragma once

// What the conditions of several classes have in common.

#include <vector>

#include "model/descriptor.hpp"
#include "tightbound/pep/model.hpp"

namespace tightbound::pep::rules {

using Parameters = decltype(FunctionClass::parameters);

/// f_i - f_j - <g_j, x_i - x_j>: how far sample i lies above the tangent at sample j.
[[nodiscard]] Scalar above_tangent(const Sample& i, const Sample& j);
/// Nonnegative on all pairs exactly when the samples come from an L-smooth function.
[[nodiscard]] Scalar smoothness_slack(const Sample& i, const Sample& j, const Rational& L);

[[nodiscard]] inline bool is_zero(const Point& u) { return u.same_as(Point()); }

/// The indices of the samples whose gradient is identically zero.
[[nodiscard]] std::vector<int> stationary(const std::vector<Sample>& samples);
/// Gives a function a minimiser if it has none; for FunctionClass::before_conditions.
void add_missing_minimizer(const Function& member);

/// The square matrix of entry(i, j), for i and j in `indices`.
template <class Entry>
[[nodiscard]] ScalarMatrix matrix_on(const std::vector<int>& indices, const Entry& entry) {
  ScalarMatrix matrix(indices.size());
  for (std::size_t row = 0; row < indices.size(); ++row) {
    for (const int j : indices) {
      matrix[row].push_back(entry(indices[row], j));
    }
  }
  return matrix;
}

/// Refuses a function with so many samples that LMIs on all their triples would exhaust memory.
void check_few_triples(const Function& member, std::size_t samples);

}  // namespace tightbound::pep::rules
