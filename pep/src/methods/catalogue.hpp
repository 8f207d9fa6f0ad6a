#pragma once

// What each family of methods is written with. The models themselves use only the public API.

#include <algorithm>
#include <cmath>
#include <span>

#include "classes/checks.hpp"
#include "methods/arguments.hpp"
#include "methods/sequences.hpp"
#include "tightbound/pep/classes.hpp"
#include "tightbound/pep/operators.hpp"
#include "tightbound/pep/steps.hpp"

namespace tightbound::pep::catalogue {

/// The texts are those of MethodInfo.
struct Entry {
  const char* name;
  Method (*build)(Arguments&);
  const char* parameters;  ///< with their defaults: "L=3; gamma=1/L; n=4"
  const char* problem;
  const char* recursion;
  const char* start;
  const char* measure;
  const char* theory;
  const char* source;
  int largest_n = max_iterations;
};

/// The largest n of a model that writes out O(n^2) conditions or vectors, which no working set
/// thins.
inline constexpr int largest_dense_n = 300;

using Family = std::span<const Entry>;

Family gradient_methods();
Family search_methods();
Family momentum_methods();
Family fixed_step_methods();
Family nonsmooth_methods();
Family composite_methods();
Family splitting_methods();
Family bregman_methods();
Family nonconvex_methods();
Family stochastic_methods();
Family monotone_methods();
Family fixed_point_methods();
Family potential_methods();
Family inexact_proximal_methods();
Family online_methods();

// Texts that many entries share.
inline constexpr const char* smooth_convex_f = "f is convex and L-smooth";
inline constexpr const char* strongly_convex_f = "f is mu-strongly convex and L-smooth";
inline constexpr const char* qg_f = "f is convex, and f(x) - f* <= L/2 dist(x, minimisers)^2";
inline constexpr const char* gradient_recursion = "x[t+1] = x[t] - gamma f'(x[t])";
inline constexpr const char* unit_distance = "|x0 - x*|^2 <= 1";
inline constexpr const char* unit_gap = "f(x0) - f* <= 1";
inline constexpr const char* last_gap = "f(x[n]) - f*";
inline constexpr const char* last_distance = "|x[n] - x*|^2";
inline constexpr const char* no_start = "none";

/// A new point x0, with the initial condition that it is within 1 of `star`.
[[nodiscard]] inline Point start_near(const Model& model, const Point& star) {
  Point x0 = model.point("x0");
  model.initial_condition(squared_norm(x0 - star) <= 1);
  return x0;
}

enum class Accuracy : std::uint8_t { gap, distance };

/// A model with one function or operator, its minimiser or zero, and a starting point.
struct Minimization {
  Model model;
  Function f;
  Point star;
  Point x0;

  explicit Minimization(const FunctionClass& members, const std::string& name = "f")
      : f(model.function(members, name)), star(f.minimizer()), x0(model.point("x0")) {}

  /// With the initial condition that the gap, or the distance, is at most 1.
  Minimization(const FunctionClass& members, Accuracy start, const std::string& name = "f")
      : Minimization(members, name) {
    model.initial_condition((start == Accuracy::gap ? gap(x0) : distance(x0)) <= 1);
  }

  /// The model that measures the gap after n steps of x -> step(x, t).
  template <class Step>
  [[nodiscard]] Model gap_after(int n, const Step& step) const {
    model.measure(gap(repeat(x0, n, step)));
    return model;
  }

  [[nodiscard]] Scalar gap(const Point& x) const { return f(x) - f(star); }
  [[nodiscard]] Scalar distance(const Point& x) const { return squared_norm(x - star); }
};

/// The same for F = f + h, with h convex.
struct Composite {
  Model model;
  Function f;
  Function h;
  Point star;

  explicit Composite(const FunctionClass& members, bool star_minimises_each = false)
      : f(model.function(members, "f")),
        h(model.function(convex(), "h")),
        star((star_minimises_each ? f : f + h).minimizer()) {
    if (star_minimises_each) static_cast<void>(h.record(star, Point()));
  }

  [[nodiscard]] Point start() const { return start_near(model, star); }
  [[nodiscard]] Scalar gap(const Point& x) const { return f(x) + h(x) - f(star) - h(star); }
};

/// Starts a map at two points within 1 of each other, and measures their squared distance after n
/// steps. The map is told the step, and whether it is in the second run.
template <class Map>
void compare_two_runs(const Model& model, int n, const Map& map) {
  Point w = model.point("w0");
  Point v = model.point("v0");
  model.initial_condition(squared_norm(w - v) <= 1);
  for (int t = 1; t <= n; ++t) {
    w = iterate(map(w, t - 1, false), t, "w");
    v = iterate(map(v, t - 1, true), t, "v");
  }
  model.measure(squared_norm(w - v));
}

[[nodiscard]] inline double real(const Rational& value) { return value.to_double(); }

/// Eight roundings: a margin that moves a computed root to a known side of the true one.
inline constexpr double root_margin = 0x1p-49;

/// Whether a parameter is the value that a closed form assumes, to the digits that one would type.
[[nodiscard]] inline bool is_about(const Rational& parameter, double value) {
  constexpr double typed_digits = 1e-10;  // a hundredth of the default tolerance
  return std::abs(real(parameter) - value) <= typed_digits * std::abs(value);
}

/// The factor by which a gradient step contracts squared distances.
[[nodiscard]] inline double contraction(const Curvature& f, const Rational& gamma) {
  return std::max(square(real(1 - gamma * f.mu)), square(real(1 - gamma * f.L)));
}

// A model with the published worst case, or a published bound on it, where that applies.
[[nodiscard]] inline Method tight(const Model& model, double theory, bool applies = true) {
  return applies ? Method{model, theory, true} : Method{model};
}
[[nodiscard]] inline Method at_most(const Model& model, double theory, bool applies = true) {
  return applies ? Method{model, theory, false} : Method{model};
}

}  // namespace tightbound::pep::catalogue
