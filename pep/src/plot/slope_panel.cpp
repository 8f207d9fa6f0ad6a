#include <algorithm>
#include <cmath>

#include "concrete/vectors.hpp"
#include "plot/parts.hpp"

namespace tightbound::pep::detail {
namespace {

/// Two samples are at a kink if they are within this share of the points' range, which is a few
/// pixels, and their slopes differ by over that share of the steepest.
constexpr double kink_width = 0.01;
constexpr double kink_jump = 0.1;

}  // namespace

std::optional<Panel> slope_panel(const Instance& instance, const InstanceFunction& function,
                                 const Vector& direction) {
  const auto [low, high] = extent_along(instance, direction);
  const bool is_shown_by_a_sum =
      std::ranges::any_of(instance.functions, [&](const InstanceFunction& sum) {
        return std::ranges::count(sum.summands, function.name,
                                  &std::pair<std::string, double>::first) > 0;
      });
  if (!function.has_values || is_shown_by_a_sum || !(high > low)) return std::nullopt;
  Series run{"the run", {}, {}, Series::Style::line_and_markers, sample_color};
  std::vector<Vector> points;
  double steepest = 0;
  for (const InstanceSample& sample : function.samples) {
    if (is_solution(sample)) continue;
    points.push_back(sample.x);
    run.x.push_back(inner(direction, sample.x));
    run.y.push_back(inner(direction, sample.gradient));
    run.notes.push_back(sample.point);
    steepest = std::max(steepest, std::abs(run.y.back()));
  }
  // Slopes that are all noise beside the model's others make no kink.
  for (const InstanceFunction& other : instance.functions) {
    for (const InstanceSample& sample : other.samples) {
      steepest = std::max(steepest, kink_width * std::abs(inner(direction, sample.gradient)));
    }
  }

  std::optional<std::size_t> kink;
  for (std::size_t i = 0; i < points.size() && !kink; ++i) {
    for (std::size_t j = i + 1; j < points.size() && !kink; ++j) {
      if (std::abs(run.y[i] - run.y[j]) <= kink_jump * steepest) continue;
      const Vector move = plus(points[i], -1, points[j]);
      if (std::sqrt(inner(move, move)) <= kink_width * (high - low)) kink = i;
    }
  }
  if (!kink) return std::nullopt;

  const std::string slope = function.name + "′(x)";
  const std::string along = instance.dimension == 1 ? "" : ", along the leading direction";
  Panel panel{"At " + run.notes[*kink] + " the steps move " + slope + ", but hardly x", "x" + along,
              slope + along};
  const auto [least, most] = std::ranges::minmax(run.y);
  for (const InstanceSample& sample : function.samples) {
    if (!is_solution(sample)) continue;
    const double x = inner(direction, sample.x);
    panel.series.push_back(
        {sample.point, {x, x}, {least, most}, Series::Style::dashed, minimizer_color});
  }
  panel.series.push_back(std::move(run));
  return panel;
}

}  // namespace tightbound::pep::detail
