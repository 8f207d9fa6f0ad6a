#pragma once

// Where the worst case has a derivative in a parameter, it is that of the Lagrangian
//   sum_r w_r measure_r + sum_k y_k slack_k + sum_l <Y_l, lmi_l>
// with the instance and the multipliers held fixed. The rows are those of the model built nearby.

#include <optional>

#include "design/parameters.hpp"
#include "engine/engine.hpp"

namespace tightbound::pep::detail {

/// The derivative of the Lagrangian in one parameter.
struct Partial {
  std::optional<double> value;  ///< none if the models nearby have other rows
  double scale;                 ///< a change of the parameter that the model feels
  bool has_left;                ///< whether smaller values are in range
  bool has_right;
};

/// `solution` is optimal, and that of the model at `at`.
[[nodiscard]] std::vector<Partial> partials(const ModelBuilder& build, const Parameters& at,
                                            const Solution& solution);

}  // namespace tightbound::pep::detail
