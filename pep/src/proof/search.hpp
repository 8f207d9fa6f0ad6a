#pragma once

// Numerical searches among the proofs on a face, each of which is one SDP.

#include <chrono>
#include <functional>
#include <optional>
#include <vector>

#include "proof/dual.hpp"

namespace tightbound::pep::proofs {

/// Runs the solves of one proof or certificate under the limits of the model's solve.
class Solver {
 public:
  Solver(const Options& options, std::function<bool()> keep_going);

  /// None if it is stopped, is too large, or ends with a ray. It ends early once `is_enough`.
  [[nodiscard]] std::optional<sdp::Result> solve(
      const sdp::Problem& problem, double tolerance,
      const std::function<bool(const sdp::Iteration&)>& is_enough = {});
  /// Whether the time is over, or the caller has asked to stop.
  [[nodiscard]] bool is_stopped();

 private:
  sdp::Options options_;
  std::function<bool()> keep_going_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  bool is_stopped_ = false;
};

/// The weights that minimise bound + sum_k penalties[k] |y_k|, if the solve is good to 1e-6.
[[nodiscard]] std::optional<Weights> best_weights(const Dual& dual, const Face& face,
                                                  Solver& solver, double tolerance,
                                                  const Weights& penalties = {});

/// The weights furthest from the boundary of a face, among those with a bound not far from the
/// best.
struct Centre {
  Weights weights;
  /// The least of the nonnegative weights and of the matrices' eigenvalues.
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

[[nodiscard]] std::optional<Centre> find_centre(const Dual& dual, const Face& face, Solver& solver,
                                                Effort effort);

}  // namespace tightbound::pep::proofs
