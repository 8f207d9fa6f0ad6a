#pragma once

// What the plots share.

#include <optional>
#include <utility>

#include "tightbound/pep/plot.hpp"

namespace tightbound::pep::detail {

// Places in the palette.
constexpr int function_color = 0;
constexpr int sample_color = 1;
constexpr int gradient_color = 2;
constexpr int minimizer_color = 3;

/// A range below this share of its numbers is within the default tolerance of an instance.
constexpr double instance_noise = 1e-6;

/// Throws std::invalid_argument unless its coordinates and notes are of one length.
void check_series(const Series& series);

/// Solutions such as x* are no part of the run.
[[nodiscard]] inline bool is_solution(const InstanceSample& sample) {
  return sample.point.ends_with('*');
}

/// The span of all points along a direction.
[[nodiscard]] std::pair<double, double> extent_along(const Instance& instance,
                                                     const Vector& direction);

/// A mirror step moves the gradient of h, and at a kink the point stays behind. No graph of values
/// shows such steps, so this panel has the run's slopes along `direction`. There is none unless
/// the run meets a kink.
[[nodiscard]] std::optional<Panel> slope_panel(const Instance& instance,
                                               const InstanceFunction& function,
                                               const Vector& direction);

}  // namespace tightbound::pep::detail
