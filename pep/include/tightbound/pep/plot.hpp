#pragma once

// Plots as self-contained SVG documents. All names and labels are drawn as plain text.

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "tightbound/pep/concrete.hpp"
#include "tightbound/pep/instance.hpp"

namespace tightbound::pep {

/// Points (x[k], y[k]). One that is not finite, or not positive on a logarithmic axis, is a gap.
struct Series {
  enum class Style : std::uint8_t { line, thin, dashed, markers, line_and_markers };

  std::string label;  ///< in the legend, unless it is empty
  Vector x;
  Vector y;
  Style style = Style::line;
  /// An index into the palette, which repeats; by default the series' place in its panel.
  int color = -1;
  /// If not empty, a name for each point. Names that would overlap are merged or left out.
  std::vector<std::string> notes{};
};

/// One pair of axes.
struct Panel {
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Series> series{};
  bool log_log = false;
  /// Whether a unit is as long on both axes.
  bool equal_scales = false;
};

/// The panels side by side, two to a row, under a title that may be empty.
[[nodiscard]] std::string to_svg(const std::vector<Panel>& panels, const std::string& title = {});
/// Their data, under the header `panel,series,x,y,note`. A gap has empty x and y.
[[nodiscard]] std::string to_csv(const std::vector<Panel>& panels);

/// The level curves of a function of two variables, in the box {x_min, x_max, y_min, y_max}.
[[nodiscard]] Series level_curves(const Oracle& function, const std::array<double, 4>& box,
                                  const Vector& levels);

/// A panel for each function of an instance, with its samples: curves in dimension 1, level curves
/// in dimension 2, and above that the points and gradients projected on their leading plane.
/// Where the run stands still while a function's gradient moves, a second panel has the gradients.
[[nodiscard]] std::vector<Panel> instance_panels(const Instance& instance);
[[nodiscard]] std::string plot_instance(const Instance& instance, const std::string& title = {});

/// Worst cases against N on log-log axes, beside the theory unless that is empty. NaN stands for a
/// missing value. If some value is not positive, the axes are linear. Unless the theory is `tight`,
/// the legend calls it a bound.
[[nodiscard]] std::string plot_rate(const std::vector<int>& N, const Vector& values,
                                    const Vector& theory = {}, const std::string& title = {},
                                    bool tight = true);

}  // namespace tightbound::pep
