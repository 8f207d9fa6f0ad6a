#pragma once

// Functions and operators on the plane, in exact arithmetic, with kinks, flat pieces and slopes at
// the ends of their ranges.

#include <algorithm>
#include <functional>
#include <random>
#include <vector>

#include "tightbound/checker/document.hpp"

namespace tightbound::test::members {

using checker::Number;

struct Plane {
  Number x;
  Number y;

  friend Plane operator+(const Plane& a, const Plane& b) { return {a.x + b.x, a.y + b.y}; }
  friend Plane operator-(const Plane& a, const Plane& b) { return {a.x - b.x, a.y - b.y}; }
  [[nodiscard]] Plane times(const Number& factor) const { return {factor * x, factor * y}; }
  [[nodiscard]] Number dot(const Plane& other) const { return x * other.x + y * other.y; }
  [[nodiscard]] Plane turned() const { return {-y, x}; }
};

/// A sample. A member with a bounded domain moves the point that it is asked for into the domain.
struct Answer {
  Plane point;
  Plane gradient;
  Number value{};
};
using Member = std::function<Answer(const Plane&)>;

inline Number fraction(long numerator, long denominator) { return Number(numerator) / denominator; }

template <class Item>
Item one_of(const std::vector<Item>& items, std::mt19937& random) {
  return items[random() % items.size()];
}

/// Unevenly spaced. They are the knots too, so samples fall on kinks.
inline std::vector<Number> abscissas() {
  return {-100, -8, fraction(-3, 2), -1, fraction(-1, 7), 0, fraction(1, 3), 1, fraction(3, 2),
          2,    8};
}

/// A function on the line whose derivative is 0 at 0, has the given slopes between its knots, and
/// jumps up at them by `jump`.
struct Curve {
  std::vector<Number> knots;
  std::vector<Number> slopes;
  Number jump{};

  /// The derivative and the value.
  [[nodiscard]] std::pair<Number, Number> at(const Number& t) const {
    Number derivative;
    Number value;
    for (std::size_t k = 0; k < slopes.size(); ++k) {
      const auto clamp = [&](Number u) {
        u = k > 0 ? std::max(u, knots[k - 1]) : u;
        return k < knots.size() ? std::min(u, knots[k]) : u;
      };
      const Number c = clamp(t);
      const Number start = clamp(0);
      derivative += slopes[k] * (c - start);
      value += slopes[k] * (c - start) * (t - (c + start) / 2);
    }
    for (const Number& knot : knots) {
      if (const int side = knot < 0 ? -1 : 1; side * (t - knot) > 0) {
        derivative += side * jump;
        value += side * jump * (t - knot);
      }
    }
    return {derivative, value};
  }
};

/// Most of its slopes are lo or hi.
inline Curve random_curve(const Number& lo, const Number& hi, const Number& jump,
                          std::mt19937& random) {
  const std::vector<Number> slopes{
      lo, hi, lo, hi, (2 * lo + hi) / 3, std::clamp(Number(0), lo, hi)};
  Curve curve{{}, {one_of(slopes, random)}, jump};
  for (const Number& knot : abscissas()) {
    if (random() % 3 == 0) {
      curve.knots.push_back(knot);
      curve.slopes.push_back(one_of(slopes, random));
    }
  }
  return curve;
}

/// One curve along a unit vector, and one across it. The least value is not zero.
inline Member separable(const Curve& along, const Curve& across, const Plane& axis) {
  return [=](const Plane& p) {
    const auto [g, f] = along.at(p.dot(axis));
    const auto [h, e] = across.at(p.dot(axis.turned()));
    return Answer{p, axis.times(g) + axis.turned().times(h), 5 + f + e};
  };
}

/// Multiplies by the complex number a + ib.
inline Member spiral(const Number& a, const Number& b) {
  return [=](const Plane& p) {
    return Answer{p, p.times(a) + p.turned().times(b), a * p.dot(p) / 2};
  };
}

inline Member tilt(const Plane& slope) {
  return [=](const Plane& p) { return Answer{p, slope, slope.dot(p)}; };
}

/// On the domain of the first.
inline Member sum(const Member& first, const Member& second) {
  return [=](const Plane& p) {
    const Answer a = first(p);
    const Answer b = second(a.point);
    return Answer{a.point, a.gradient + b.gradient, a.value + b.value};
  };
}

/// The support function of a polygon whose corners lie on the unit circle.
inline Answer polygon_support(const Plane& p) {
  const std::vector<Plane> corners{
      {1, 0}, {fraction(3, 5), fraction(4, 5)}, {-1, 0}, {fraction(-5, 13), fraction(-12, 13)}};
  const Plane best = std::ranges::max(corners, {}, [&](const Plane& c) { return c.dot(p); });
  return {p, best, best.dot(p)};
}

/// The indicator of a box of 6 by 8, so of diameter 10 and radius 5.
inline Member box(const Plane& centre) {
  return [=](const Plane& p) {
    const Plane u = p - centre;
    const Plane inside =
        centre + Plane{std::clamp<Number>(u.x, -3, 3), std::clamp<Number>(u.y, -4, 4)};
    return Answer{inside, p - inside};
  };
}

}  // namespace tightbound::test::members
