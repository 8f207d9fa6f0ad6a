#pragma once

#include <cstddef>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "tightbound/pep/certificate.hpp"

namespace tightbound::pep {

/// What a method remembers between steps, such as {x - star, f.gradient(x), f(x) - f(star)}.
using State = std::vector<std::variant<Point, Scalar>>;

/// These are as in Options, for the whole search.
struct RateOptions {
  int threads = 0;
  double time_limit = std::numeric_limits<double>::infinity();
  std::size_t max_memory = 0;
  std::function<bool(std::string_view phase)> poll;
};

/// A linear rate, and the Lyapunov function that proves it. For the points p and the scalars s of a
/// state, each in their order, V = sum_ij matrix[i][j] <p_i, p_j> + sum_k weights[k] s_k.
struct Rate {
  /// `optimal`, `infeasible` if no rate below 1 is found, or an inconclusive one.
  Status status = Status::inaccurate;
  /// Whenever there is one, it is certified.
  std::optional<double> rate;
  /// No such V has this rate, by a solve in floating point. With `optimal` it is within 1e-5 of
  /// `rate`, and with `infeasible` of 1.
  double lower_bound = 0;
  std::vector<std::vector<double>> matrix;
  std::vector<double> weights;
  /// Of V(after) - rate V(before) <= 0, and of measure - V(before) <= 0. Both hold V exactly.
  Certificate decrease;
  Certificate domination;
  /// With an inconclusive status: what fell short. Else empty.
  std::string reason;
};

/// The least rate with V(after) <= rate V(before) and V(before) >= the model's measure, for two
/// like states a step apart. It ignores initial conditions, and constraints with a constant term.
/// Throws std::invalid_argument for unlike states, for a constant term in a state or a measure, and
/// for a model with no measure; and sdp::TooLarge.
[[nodiscard]] Rate find_rate(const Model& model, const State& before, const State& after,
                             const RateOptions& options = {});

}  // namespace tightbound::pep
