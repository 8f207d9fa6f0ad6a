#pragma once

#include <limits>
#include <span>
#include <utility>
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

/// The shift alone would make an exact pivot larger than this.
template <class Real>
bool is_sound(Real pivot, double reference) {
  return rounded(pivot) > diagonal_shift<Real> / 4 * reference;
}

/// The pivot, or a safe one if rounding has swamped it. `reference` is as in factor_panel.
template <class Real>
Real guarded_pivot(Real pivot, double& reference) {
  if (is_sound(pivot, reference)) return pivot;
  const double size = std::exchange(reference, std::numeric_limits<double>::infinity());
  // A small replacement would amplify the noise in its column, and ruin all later pivots.
  return size == 0 ? rounding_unit<Real>
                   : std::max(1e12 * rounding_unit<Real> * size, -rounded(pivot));
}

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
