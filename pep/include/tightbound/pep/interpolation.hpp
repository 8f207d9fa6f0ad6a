#pragma once

// From the samples of an instance to functions that can be evaluated anywhere.

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tightbound/pep/concrete.hpp"
#include "tightbound/pep/instance.hpp"

namespace tightbound::pep {

/// A function with an L-Lipschitz gradient, mu-strongly convex, through samples that allow one. L
/// may be infinite, and mu negative: (0, infinity) gives the maximum of the affine pieces, and
/// (-L, L) a smooth nonconvex function. With `smoothing` above zero it returns that function's
/// Moreau envelope with this parameter.
[[nodiscard]] Oracle interpolate(const std::vector<InstanceSample>& samples, double mu, double L,
                                 double smoothing = 0);

/// The same for a function of an instance, by its class; a sum is interpolated term by term. An
/// indicator is that of its points' convex hull. There is none for an operator, or for a class
/// whose interpolant is not known.
[[nodiscard]] std::optional<Oracle> interpolate(const Instance& instance, std::string_view function,
                                                double smoothing = 0);

/// Whether some differentiable, strictly convex function has these samples (Dragomir et al.,
/// Proposition 3): f_i - f_j - <g_j, x_i - x_j> > 0 where x_i and x_j differ, and the samples are
/// equal where they do not. Differences of at most `tolerance` count as zero.
[[nodiscard]] bool from_strictly_convex_function(const std::vector<InstanceSample>& samples,
                                                 double tolerance = 0);

/// A differentiable objective and a strictly convex kernel, on which Bregman methods can be run.
struct SmoothPair {
  Oracle f;
  Kernel h;
};

/// Smooths the instance's pair: the terms of f and h become their Moreau envelopes with parameter
/// `smoothing`, and h gains curvature |x - c|^2 / 2, where c is x0 or else its first sample. If L h
/// - f is a term of h, it stays convex. Throws std::invalid_argument if f or h has no convex
/// interpolant.
[[nodiscard]] SmoothPair smooth_pair(const Instance& instance, double smoothing, double curvature,
                                     std::string_view f = "f", std::string_view h = "h");

/// What NoLips did on a smoothed instance.
struct Replay {
  std::vector<Vector> iterates;
  /// (f(x_N) - f(x*)) / D_h(x*, x_0).
  double value_ratio = 0;
  /// The least D_h(x_{k-1}, x_k) / D_h(x*, x_0).
  double divergence_ratio = 0;
};

/// Runs NoLips on a slightly smoothed form of a NoLips instance, which has functions f and h and
/// points x0 and x*. There is no replay if the run misses the instance's value by over 10%, as when
/// that needs different gradients at one point; nor with an indicator above dimension 1.
[[nodiscard]] std::optional<Replay> replay_nolips(const Instance& instance, double step,
                                                  int iterations);

}  // namespace tightbound::pep
