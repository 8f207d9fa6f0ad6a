// Marching triangles: the function is taken as linear on each half of a grid cell.

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <stdexcept>

#include "tightbound/pep/plot.hpp"

namespace tightbound::pep {

namespace {

constexpr int grid_side = 161;
/// A turn by fewer radians than this is the rounding of a straight line.
constexpr double straight_angle = 1e-7;

/// A side of a triangle, as its two grid nodes in order.
using GridEdge = std::pair<int, int>;
/// For each edge that a level curve crosses, the edges that it crosses next.
using Crossings = std::map<GridEdge, std::vector<GridEdge>>;

Crossings crossings_of(const Vector& heights, double level) {
  Crossings crossings;
  const auto visit = [&](const std::array<int, 3>& corners) {
    std::vector<GridEdge> crossed;
    for (int side = 0; side < 3; ++side) {
      const auto [a, b] = std::minmax(corners[side], corners[(side + 1) % 3]);
      if (!std::isfinite(heights[a]) || !std::isfinite(heights[b])) return;
      if ((heights[a] < level) != (heights[b] < level)) crossed.emplace_back(a, b);
    }
    if (crossed.empty()) return;
    crossings[crossed[0]].push_back(crossed[1]);
    crossings[crossed[1]].push_back(crossed[0]);
  };
  for (int row = 0; row + 1 < grid_side; ++row) {
    for (int node = row * grid_side; node + 1 < (row + 1) * grid_side; ++node) {
      visit({node, node + 1, node + grid_side + 1});
      visit({node, node + grid_side, node + grid_side + 1});
    }
  }
  return crossings;
}

/// Follows one curve from an edge, and removes it from the crossings.
std::vector<GridEdge> follow_curve(Crossings& crossings, const GridEdge& start) {
  std::vector<GridEdge> curve{start};
  while (!crossings[curve.back()].empty()) {
    const GridEdge next = crossings[curve.back()].back();
    crossings[curve.back()].pop_back();
    std::erase(crossings[next], curve.back());
    curve.push_back(next);
  }
  return curve;
}

/// Adds a point to a curve; a straight run keeps only its ends.
void extend_curve(Series& curves, double x, double y) {
  const std::size_t size = curves.x.size();
  if (size >= 2) {
    const double ax = curves.x[size - 1] - curves.x[size - 2];
    const double ay = curves.y[size - 1] - curves.y[size - 2];
    const double bx = x - curves.x[size - 1];
    const double by = y - curves.y[size - 1];
    if (std::abs(ax * by - ay * bx) <= straight_angle * (ax * bx + ay * by)) {
      curves.x.pop_back();
      curves.y.pop_back();
    }
  }
  curves.x.push_back(x);
  curves.y.push_back(y);
}

}  // namespace

Series level_curves(const Oracle& function, const std::array<double, 4>& box,
                    const Vector& levels) {
  const double width = box[1] - box[0];
  const double height = box[3] - box[2];
  if (!(width > 0 && height > 0 && std::isfinite(width + height))) {
    throw std::invalid_argument("level curves need a finite box with x_min < x_max, y_min < y_max");
  }
  const auto place = [&](int node) {
    const int row = node / grid_side;
    return Vector{box[0] + width * (node % grid_side) / (grid_side - 1),
                  box[2] + height * row / (grid_side - 1)};
  };
  Vector heights;
  for (int node = 0; node < grid_side * grid_side; ++node) {
    heights.push_back(function(place(node)).value);
  }

  constexpr double gap = std::numeric_limits<double>::quiet_NaN();
  Series curves{"level curves", {}, {}, Series::Style::thin};
  for (const double level : levels) {
    Crossings crossings = crossings_of(heights, level);
    for (const std::size_t neighbours : {1, 2}) {  // open curves from an end, then closed ones
      for (const auto& [start, next] : crossings) {
        if (next.size() != neighbours) continue;
        for (const auto& [a, b] : follow_curve(crossings, start)) {
          const double t = (level - heights[a]) / (heights[b] - heights[a]);
          const Vector from = place(a);
          const Vector to = place(b);
          extend_curve(curves, std::lerp(from[0], to[0], t), std::lerp(from[1], to[1], t));
        }
        extend_curve(curves, gap, gap);
      }
    }
  }
  return curves;
}

}  // namespace tightbound::pep
