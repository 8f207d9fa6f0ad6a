#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "concrete/vectors.hpp"
#include "tightbound/pep/interpolation.hpp"

namespace tightbound::pep {

using detail::inner;
using detail::plus;
using detail::times;

namespace {

/// A squared move of this share of |x|^2 is a hundred roundings of x.
constexpr double negligible_move = 1e-28;
/// A normal that changes the divergence by less than this share, over a whole run, is noise.
constexpr double normal_noise = 1e-4;
/// The shares of the divergence that a smoothing may add, in the order tried.
constexpr std::array smoothing_shares{1e-4, 1e-2, 1e-7};
/// By how much of the instance's value a replay may miss it, and the miss that ends the search.
constexpr double largest_miss = 0.1;
constexpr double good_miss = 1e-3;

/// The members of classes that a function is made of, with their weights.
std::vector<std::pair<std::string, double>> members_of(const InstanceFunction& function) {
  if (function.class_name.empty()) return function.summands;
  return {{function.name, 1}};
}

Oracle convex_envelope(const Instance& instance, std::string_view name, double smoothing) {
  const auto is_convex = [&](const auto& member) {
    return member.second >= 0 && instance.function(member.first).class_name != "smooth";
  };
  if (std::ranges::all_of(members_of(instance.function(name)), is_convex)) {
    if (auto envelope = interpolate(instance, name, smoothing)) return *envelope;
  }
  throw std::invalid_argument(std::string(name) + " has no convex interpolant to smooth");
}

/// The x where the gradient of a strongly convex h is y, by BFGS with exact line searches.
Vector invert_gradient(const Oracle& h, const Vector& y, Vector x, double curvature) {
  const auto misfit_at = [&](const Vector& point) { return plus(h(point).gradient, -1, y); };
  std::vector<Vector> inverse_hessian(x.size(), Vector(x.size()));
  for (std::size_t i = 0; i < x.size(); ++i) inverse_hessian[i][i] = 1 / curvature;
  const auto apply = [&](const Vector& v) {
    Vector product;
    for (const Vector& row : inverse_hessian) product.push_back(inner(row, v));
    return product;
  };

  Vector misfit = misfit_at(x);
  for (std::size_t iteration = 0; iteration < 100 * x.size(); ++iteration) {
    const Vector direction = times(-1, apply(misfit));
    // Strong convexity bounds the step.
    const double longest = -inner(misfit, direction) / (curvature * inner(direction, direction));
    if (!(longest > 0)) break;
    const double length = detail::first_where(0, longest, [&](double t) {
      return inner(misfit_at(plus(x, t, direction)), direction) >= 0;
    });
    const Vector move = times(length, direction);
    x = plus(x, 1, move);
    if (x.size() == 1 || inner(move, move) <= negligible_move * inner(x, x)) break;

    const Vector change = plus(misfit_at(x), -1, misfit);
    misfit = plus(misfit, 1, change);
    const double overlap = inner(move, change);
    if (!(overlap > 0)) break;
    const Vector image = apply(change);
    const Vector half = plus(times((1 + inner(change, image) / overlap) / 2, move), -1, image);
    for (std::size_t i = 0; i < x.size(); ++i) {
      inverse_hessian[i] =
          plus(plus(inverse_hessian[i], move[i] / overlap, half), half[i] / overlap, move);
    }
  }
  return x;
}

const InstanceSample& sample_at(const Instance& instance, const char* function, const char* point) {
  const std::vector<InstanceSample>& samples = instance.function(function).samples;
  const auto named = std::ranges::find(samples, point, &InstanceSample::point);
  if (named == samples.end()) {
    throw std::invalid_argument(std::string(function) + " has no sample at " + point);
  }
  return *named;
}

/// In dimension 1, the largest interval that has the indicators' normals, noise apart.
std::pair<double, double> feasible_interval(const Instance& instance, double noise) {
  double low = -std::numeric_limits<double>::infinity();
  double high = -low;
  for (const InstanceFunction& function : instance.functions) {
    if (function.class_name != "indicator") continue;
    for (const InstanceSample& sample : function.samples) {
      if (sample.gradient[0] < -noise) low = std::max(low, sample.x[0]);
      if (sample.gradient[0] > noise) high = std::min(high, sample.x[0]);
    }
  }
  return std::minmax(low, high);
}

SmoothPair smooth_about(const Instance& instance, double smoothing, double curvature,
                        const Vector& center, std::string_view f, std::string_view h) {
  const Oracle kernel = [envelope = convex_envelope(instance, h, smoothing), center,
                         curvature](const Vector& x) {
    const Vector move = plus(x, -1, center);
    const Evaluation part = envelope(x);
    return Evaluation{part.value + curvature * inner(move, move) / 2,
                      plus(part.gradient, curvature, move)};
  };
  const auto mirror = [kernel, center, curvature](const Vector& y) {
    return invert_gradient(kernel, y, center, curvature);
  };
  return {convex_envelope(instance, f, smoothing), {kernel, mirror}};
}

/// Runs NoLips from where the kernel has the gradient that the instance gives it at x0.
Replay run_replay(const Instance& instance, const SmoothPair& pair, double step, int iterations,
                  const std::optional<std::pair<double, double>>& interval) {
  const auto& [f, h] = pair;
  const Vector& best = sample_at(instance, "h", "x*").x;
  Replay replay{{h.mirror(sample_at(instance, "h", "x0").gradient)}, 0, HUGE_VAL};
  const double scale = bregman_divergence(h, best, replay.iterates[0]);
  for (int k = 0; k < iterations; ++k) {
    Vector next = run_nolips(f, h, replay.iterates.back(), step, 1).back();
    if (interval) next[0] = std::clamp(next[0], interval->first, interval->second);
    replay.divergence_ratio = std::min(replay.divergence_ratio,
                                       bregman_divergence(h, replay.iterates.back(), next) / scale);
    replay.iterates.push_back(std::move(next));
  }
  replay.value_ratio = (f(replay.iterates.back()).value - f(best).value) / scale;
  return replay;
}

}  // namespace

SmoothPair smooth_pair(const Instance& instance, double smoothing, double curvature,
                       std::string_view f, std::string_view h) {
  detail::require_positive_number(smoothing, "the smoothing");
  detail::require_positive_number(curvature, "the curvature");
  const std::vector<InstanceSample>& samples = instance.function(h).samples;
  if (samples.empty()) throw std::invalid_argument(std::string(h) + " has no samples");
  const auto start = std::ranges::find(samples, "x0", &InstanceSample::point);
  const Vector& center = start == samples.end() ? samples.front().x : start->x;
  return smooth_about(instance, smoothing, curvature, center, f, h);
}

std::optional<Replay> replay_nolips(const Instance& instance, double step, int iterations) {
  detail::require_positive_number(step, "the step");
  if (iterations < 1) throw std::invalid_argument("a replay needs at least one iteration");
  const bool constrained =
      std::ranges::count(instance.functions, "indicator", &InstanceFunction::class_name) > 0;
  if (constrained && instance.dimension > 1) return std::nullopt;

  // Each change moves D_h(x*, x0) by a small share of itself.
  const InstanceSample& start = sample_at(instance, "h", "x0");
  const InstanceSample& best = sample_at(instance, "h", "x*");
  const double divergence =
      best.value - start.value - inner(start.gradient, plus(best.x, -1, start.x));
  double reach = 0;
  double steepness = 0;
  for (const auto& [name, weight] : members_of(instance.function("h"))) {
    for (const InstanceSample& sample : instance.function(name).samples) {
      const Vector move = plus(sample.x, -1, best.x);
      reach = std::max(reach, inner(move, move));
      steepness = std::max(steepness, weight * inner(sample.gradient, sample.gradient));
    }
  }
  if (!(divergence > 0 && reach > 0 && steepness > 0)) return std::nullopt;
  const double length = std::sqrt(reach);
  std::optional<std::pair<double, double>> interval;
  if (constrained) {
    interval =
        feasible_interval(instance, normal_noise * divergence / (length * step * iterations));
  }

  // Where h is flat, the quadratic's centre decides at which end the mirror map lands. The run may
  // leave the instance's path for some centres, so a few are tried.
  std::vector<Vector> centers{start.x, instance.function("h").samples.back().x, best.x};
  for (const double side : {-2, 2})
    centers.push_back(plus(best.x, side * length, Vector(best.x.size(), 1)));
  std::optional<Replay> nearest;
  double least_miss = largest_miss;
  for (const double share : smoothing_shares) {
    for (const Vector& center : centers) {
      const SmoothPair pair = smooth_about(instance, share / 10 * divergence / steepness,
                                           share * divergence / reach, center, "f", "h");
      Replay replay = run_replay(instance, pair, step, iterations, interval);
      const double miss =
          std::min(std::abs(replay.value_ratio * divergence / instance.value - 1),
                   std::abs(replay.divergence_ratio * divergence / instance.value - 1));
      if (!(miss < least_miss)) continue;
      least_miss = miss;
      nearest = std::move(replay);
      if (miss < good_miss) return nearest;
    }
  }
  return nearest;
}

}  // namespace tightbound::pep
