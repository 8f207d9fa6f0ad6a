// Chooses what to show of an instance.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "concrete/vectors.hpp"
#include "instance/candidate.hpp"
#include "plot/axis.hpp"
#include "plot/parts.hpp"
#include "tightbound/pep/interpolation.hpp"
#include "tightbound/pep/plot.hpp"

namespace tightbound::pep {

using detail::extent_along;
using detail::function_color;
using detail::gradient_color;
using detail::inner;
using detail::minimizer_color;
using detail::sample_color;

namespace {

using PlanePoint = std::array<double, 2>;
using Placement = std::function<PlanePoint(const InstanceSample&)>;

/// Values that differ by less than this share are too close for level curves between them.
constexpr double flatness = 1e-9;
/// The weight of the gradients in the choice of a plane: enough to break a tie, and no more.
constexpr double gradient_weight = 1e-3;
/// The factor that would scale a shorter arrow may overflow.
constexpr double least_length = 1e-300;
/// How far a curve goes beyond its samples, as a share of their range.
constexpr double curve_margin = 0.4;

constexpr double line_break = std::numeric_limits<double>::quiet_NaN();

void append_points(Series& series, std::initializer_list<PlanePoint> points) {
  for (const auto& [x, y] : points) {
    series.x.push_back(x);
    series.y.push_back(y);
  }
}

void append_arrow(Series& series, const PlanePoint& from, double dx, double dy) {
  const PlanePoint tip{from[0] + dx, from[1] + dy};
  const auto barb = [&](double side) {
    return PlanePoint{tip[0] - 0.16 * dx - side * dy, tip[1] - 0.16 * dy + side * dx};
  };
  append_points(series, {from, tip, barb(0.07), barb(-0.07), tip, {line_break, line_break}});
}

/// The samples as named markers. Solutions stand apart.
void add_samples(Panel& panel, const InstanceFunction& function, Series::Style style,
                 const Placement& place) {
  Series run{"samples", {}, {}, style, sample_color};
  Series solutions{"solution", {}, {}, Series::Style::markers, minimizer_color};
  for (const InstanceSample& sample : function.samples) {
    Series& series = detail::is_solution(sample) ? solutions : run;
    append_points(series, {place(sample)});
    series.notes.push_back(sample.point);
  }
  for (const Series& series : {run, solutions}) {
    if (!series.x.empty()) panel.series.push_back(series);
  }
}

Panel titled_panel(const InstanceFunction& function, const std::string& x_label,
                   const std::string& y_label) {
  std::string kind = function.class_name;
  std::ranges::replace(kind, '_', ' ');
  return {kind.empty() ? function.name : function.name + " (" + kind + ")", x_label, y_label};
}

/// A range, or a length that suits its place if it is only noise.
double size_of(double range, double place) {
  return range > detail::instance_noise * place ? range : 1 + place;
}

/// The graph of `height` on the line. An interpolant may be very steep beyond its samples, where it
/// says nothing of the run, so it is cut off near their heights.
Series line_curve(const Instance& instance, const InstanceFunction& function, const Vector& heights,
                  const std::function<double(double)>& height) {
  const auto [low, high] = extent_along(instance, {1});
  const double margin = curve_margin * size_of(high - low, std::abs(high));
  Series curve{function.name, {}, {}, Series::Style::line, function_color};
  constexpr int steps = 400;
  for (int k = 0; k <= steps; ++k) {
    curve.x.push_back(std::lerp(low - margin, high + margin, static_cast<double>(k) / steps));
  }
  for (const InstanceSample& sample : function.samples) curve.x.push_back(sample.x[0]);
  std::ranges::sort(curve.x);
  const auto [least, most] = std::ranges::minmax(heights);
  const double room = curve_margin * size_of(most - least, std::abs(most));
  const auto [left, right] = std::ranges::minmax(
      function.samples, {}, [](const InstanceSample& sample) { return sample.x[0]; });
  for (const double x : curve.x) {
    const double y = height(x);
    const bool is_among_samples = left.x[0] < x && x < right.x[0];
    curve.y.push_back(is_among_samples || (least - room <= y && y <= most + room) ? y : line_break);
  }
  return curve;
}

Panel line_panel(const Instance& instance, const InstanceFunction& function) {
  Panel panel = titled_panel(function, "x", function.name + "(x)");
  const std::optional<Oracle> oracle = interpolate(instance, function.name);
  if (oracle) {
    Vector values;
    for (const InstanceSample& sample : function.samples) values.push_back(sample.value);
    panel.series.push_back(
        line_curve(instance, function, values, [&](double x) { return (*oracle)({x}).value; }));
  } else if (function.has_values) {
    Series tangents{"tangents", {}, {}, Series::Style::thin, gradient_color};
    const auto [low, high] = extent_along(instance, {1});
    const double half = curve_margin / 4 * size_of(high - low, std::abs(high));
    for (const auto& [name, x, gradient, value] : function.samples) {
      append_points(tangents, {{x[0] - half, value - half * gradient[0]},
                               {x[0] + half, value + half * gradient[0]},
                               {line_break, line_break}});
    }
    panel.series.push_back(tangents);
  }
  const bool is_operator = !oracle && !function.has_values;
  add_samples(panel, function, Series::Style::markers, [&](const InstanceSample& sample) {
    return PlanePoint{sample.x[0], is_operator ? sample.gradient[0] : sample.value};
  });
  return panel;
}

/// The two principal directions of the points. The gradients count a little, which settles the
/// plane when the points lie on a line.
std::array<Vector, 2> leading_plane(const Instance& instance) {
  if (instance.dimension == 2) return {Vector{1, 0}, Vector{0, 1}};
  using detail::search::Matrix;
  using detail::search::Op;
  Matrix scatter = Matrix::Zero(instance.dimension, instance.dimension);
  for (const InstanceFunction& function : instance.functions) {
    for (const auto part : {&InstanceSample::x, &InstanceSample::gradient}) {
      Matrix vectors(instance.dimension, function.samples.size());
      for (int k = 0; k < vectors.cols(); ++k) {
        const Vector& vector = function.samples[k].*part;
        detail::require_size(vector, instance.dimension);
        std::ranges::copy(vector, vectors.col(k).data());
      }
      if (vectors.size() == 0) continue;
      const double size = vectors.norm();
      const bool is_point = part == &InstanceSample::x;
      if (is_point) vectors.colwise() -= vectors.rowwise().mean().eval();
      if (size > 0) vectors *= (is_point ? 1 : gradient_weight) / size;
      scatter += detail::search::product(vectors, vectors, Op::plain, Op::transposed);
    }
  }
  const Matrix axes = detail::search::spectrum(scatter).second;
  return {Vector(axes.col(0).begin(), axes.col(0).end()),
          Vector(axes.col(1).begin(), axes.col(1).end())};
}

/// Level curves at round, evenly spaced values; for an indicator, the edge of its set.
Series plane_curves(const Oracle& oracle, const std::array<double, 4>& box) {
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  constexpr int grid_points = 21;
  for (int row = 0; row < grid_points; ++row) {
    for (int column = 0; column < grid_points; ++column) {
      const double value = oracle({std::lerp(box[0], box[1], column / (grid_points - 1.0)),
                                   std::lerp(box[2], box[3], row / (grid_points - 1.0))})
                               .value;
      if (!std::isfinite(value)) continue;
      low = std::min(low, value);
      high = std::max(high, value);
    }
  }
  if (!(high - low > flatness * std::abs(high))) return {};
  const double step = detail::round_step((high - low) / 22);
  Vector levels;
  const double first = step * std::ceil(low / step + 0.01);
  for (int k = 0; first + k * step < high; ++k) levels.push_back(first + k * step);
  Series curves = level_curves(oracle, box, levels);
  curves.label = fmt::format("levels, {:g} apart", step);
  return curves;
}

Series set_outline(const Oracle& envelope, const std::array<double, 4>& box) {
  const double distance = (box[1] - box[0]) / 150;
  const auto distance_to_set = [&](const Vector& x) {
    return Evaluation{std::sqrt(2 * envelope(x).value), {}};
  };
  Series outline = level_curves(distance_to_set, box, {distance});
  outline.label = "the set";
  return outline;
}

Panel plane_panel(const Instance& instance, const InstanceFunction& function,
                  const std::array<Vector, 2>& plane) {
  const bool projected = instance.dimension > 2;
  Panel panel = titled_panel(
      function,
      projected ? fmt::format("principal direction 1 of {}", instance.dimension) : "coordinate 1",
      projected ? "principal direction 2" : "coordinate 2");
  panel.equal_scales = true;
  const auto project = [&](const Vector& v) {
    return PlanePoint{inner(plane[0], v), inner(plane[1], v)};
  };
  const auto [left, right] = extent_along(instance, plane[0]);
  const auto [bottom, top] = extent_along(instance, plane[1]);
  const double size =
      size_of(std::max(right - left, (top - bottom) * 4 / 3), std::hypot(right, top));

  const bool is_set = function.class_name == "indicator";
  if (const auto oracle = interpolate(instance, function.name, is_set ? 1 : 0);
      oracle && !projected) {
    const double x = std::midpoint(left, right);
    const double y = std::midpoint(bottom, top);
    const std::array box{x - 0.8 * size, x + 0.8 * size, y - 0.6 * size, y + 0.6 * size};
    Series curves = is_set ? set_outline(*oracle, box) : plane_curves(*oracle, box);
    curves.color = function_color;
    if (!curves.x.empty()) panel.series.push_back(std::move(curves));
  }

  double longest = 0;
  for (const InstanceSample& sample : function.samples) {
    const auto [dx, dy] = project(sample.gradient);
    longest = std::max(longest, std::hypot(dx, dy));
  }
  if (longest > least_length) {
    const double factor = detail::round_step(0.1 * size / longest);
    const char* kind = is_set ? "normals" : (function.has_values ? "gradients" : "outputs");
    Series arrows{
        fmt::format("{} × {:g}", kind, factor), {}, {}, Series::Style::thin, gradient_color};
    for (const InstanceSample& sample : function.samples) {
      const auto [dx, dy] = project(sample.gradient);
      append_arrow(arrows, project(sample.x), factor * dx, factor * dy);
    }
    panel.series.push_back(std::move(arrows));
  }
  add_samples(panel, function, Series::Style::line_and_markers,
              [&](const InstanceSample& sample) { return project(sample.x); });
  return panel;
}

/// The instance of a model that samples no function is its named points.
Instance points_as_samples(const Instance& instance) {
  InstanceFunction points{"points", "no function", {}, {}, false, {}};
  const Vector zero(std::max(instance.dimension, 2));
  for (auto [name, x] : instance.points) {
    x.resize(zero.size());
    points.samples.push_back({name, x, zero, 0});
  }
  if (points.samples.empty()) points.samples.push_back({"0", zero, zero, 0});
  return {.dimension = static_cast<int>(zero.size()), .functions = {points}};
}

}  // namespace

std::pair<double, double> detail::extent_along(const Instance& instance, const Vector& direction) {
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  for (const InstanceFunction& function : instance.functions) {
    for (const InstanceSample& sample : function.samples) {
      low = std::min(low, inner(direction, sample.x));
      high = std::max(high, inner(direction, sample.x));
    }
  }
  return {low, high};
}

std::vector<Panel> instance_panels(const Instance& instance) {
  if (instance.dimension < 1) throw std::invalid_argument("the instance has no dimension");
  const auto is_sampled = [](const InstanceFunction& function) {
    return !function.samples.empty();
  };
  if (std::ranges::none_of(instance.functions, is_sampled)) {
    return instance_panels(points_as_samples(instance));
  }
  const auto plane = instance.dimension > 1 ? leading_plane(instance) : std::array<Vector, 2>{};
  std::vector<Panel> panels;
  for (const InstanceFunction& function : instance.functions) {
    if (!is_sampled(function)) continue;
    panels.push_back(instance.dimension == 1 ? line_panel(instance, function)
                                             : plane_panel(instance, function, plane));
  }
  for (const InstanceFunction& function : instance.functions) {
    const Vector direction = instance.dimension == 1 ? Vector{1} : plane[0];
    if (auto slopes = detail::slope_panel(instance, function, direction))
      panels.push_back(std::move(*slopes));
  }
  return panels;
}

std::string plot_instance(const Instance& instance, const std::string& title) {
  return to_svg(instance_panels(instance), title);
}

}  // namespace tightbound::pep
