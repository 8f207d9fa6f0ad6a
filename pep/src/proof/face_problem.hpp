#pragma once

// Numerical searches among the proofs on a face, each of which is one SDP.

#include <functional>
#include <optional>
#include <vector>

#include "proof/dual.hpp"

namespace tightbound::pep::proofs {

/// The weights that minimise bound + sum_k penalties[k] |y_k|, if the solve is good to 1e-6.
[[nodiscard]] std::optional<Weights> best_weights(const Dual& dual, const Face& face,
                                                  Runtime& runtime, double tolerance,
                                                  const Weights& penalties = {});

/// The weights furthest from the boundary of a face, among those with a bound not far from the
/// best.
struct Centre {
  Weights weights;
  /// The least of the nonnegative weights times their rows' sizes, and of the matrices'
  /// eigenvalues.
  double margin = 0;
  /// Where the margin is zero, these expose the boundary that holds every proof: the rows with a
  /// positive slack have no weight, and the range of each matrix is in the kernel of its dual.
  std::vector<double> slacks;
  std::vector<Matrix> matrices;  // in the order of Dual::matrices
  bool was_cut_short = false;
};

/// A smaller margin cannot be told from zero.
constexpr double least_margin = 3e-9;

enum class Effort : std::uint8_t { until_margin, full };

[[nodiscard]] std::optional<Centre> find_centre(const Dual& dual, const Face& face,
                                                Runtime& runtime, Effort effort);

}  // namespace tightbound::pep::proofs
