#pragma once

#include <span>
#include <vector>

#include "linalg/matrix.hpp"

namespace tightbound::sdp::detail {

/// Consecutive pivots of one sign.
struct SignRun {
  int size;
  int sign;
};

/// The relative shift of the diagonal that keeps a nearly singular matrix definite.
template <class Real>
inline constexpr double diagonal_shift = 32 * rounding_unit<Real>;

/// Factors the columns of one sign that a panel holds, from their diagonal down. `reference` is the
/// size of the terms that were summed into each pivot. A pivot that rounding has swamped is
/// replaced by a safe one, and its reference becomes infinite. Refinement against the true operator
/// makes up the difference.
template <class Real>
void factor_panel(View<Real> panel, int sign, double* reference);

/// Overwrites the lower triangle of a quasi-definite K with L, where K = L S L' and S holds the
/// signs. `reference` holds the magnitudes of K's diagonal before any earlier elimination. If
/// `is_first_factored`, the first run's diagonal block already holds its factor.
template <class Real>
void signed_cholesky(View<Real> k, std::span<const SignRun> runs, std::vector<double>& reference,
                     bool is_first_factored = false);

}  // namespace tightbound::sdp::detail
