#pragma once

// Small helpers that the ready-made methods share.

#include <cmath>
#include <string>
#include <vector>

#include "model/symbols.hpp"
#include "tightbound/pep/algebra.hpp"

namespace tightbound::pep::catalogue {

/// Names `x` as an iterate, such as "x3", and returns it.
inline Point iterate(const Point& x, int t, const std::string& letter = "x") {
  return x.named(letter + std::to_string(t));
}

/// Gives `x` a symbol for theorems, and returns it. No name that a program can look up changes.
inline Point shown_as(const Point& x, const std::string& symbol) {
  return x.named(detail::marked_as_symbol(symbol));
}
inline Point shown_as(const Point& x, int t, const std::string& letter) {
  return shown_as(x, letter + std::to_string(t));
}

/// Runs x_{t+1} = step(x_t, t) for t < n, names the iterates, and returns the last.
template <class Step>
[[nodiscard]] Point repeat(Point x, int n, const Step& step) {
  for (int t = 0; t < n; ++t) x = iterate(step(x, t), t + 1);
  return x;
}

/// (1 - weight) from + weight to, with weights that sum to exactly 1.
[[nodiscard]] inline Point mix(const Point& from, const Point& to, const Rational& weight) {
  return (1 - weight) * from + weight * to;
}

[[nodiscard]] inline double square(double x) { return x * x; }
[[nodiscard]] inline double square(int x) { return 1.0 * x * x; }
[[nodiscard]] inline Rational square(const Rational& x) { return x * x; }

/// l_0 to l_n, where l_{t+1} = (1 + sqrt(1 + 4 l_t^2)) / 2.
[[nodiscard]] inline std::vector<double> nesterov_sequence(int n, double first = 1) {
  std::vector<double> l{first};
  for (int t = 0; t < n; ++t) l.push_back(0.5 + std::hypot(0.5, l.back()));
  return l;
}

/// The same with a longer last step, theta_n = (1 + sqrt(1 + 8 theta_{n-1}^2)) / 2.
[[nodiscard]] inline std::vector<double> theta_sequence(int n) {
  std::vector<double> theta = nesterov_sequence(n - 1);
  theta.push_back((1 + std::sqrt(1 + 8 * square(theta.back()))) / 2);
  return theta;
}

/// The momenta (l_t - 1) / l_{t+1} of the fast gradient method, for t < n.
[[nodiscard]] inline std::vector<Rational> nesterov_momenta(int n) {
  const std::vector<double> l = nesterov_sequence(n);
  std::vector<Rational> momenta(n);
  for (int t = 0; t < n; ++t) momenta[t] = (l[t] - 1) / l[t + 1];
  return momenta;
}

/// Their rational stand-ins t / (t + 3).
[[nodiscard]] inline std::vector<Rational> simple_momenta(int n) {
  std::vector<Rational> momenta(n);
  for (int t = 0; t < n; ++t) momenta[t] = Rational(t, t + 3);
  return momenta;
}

/// Runs x_{t+1} = step(y_t) and y_{t+1} = x_{t+1} + momenta[t] (x_{t+1} - x_t) from y_0 = x_0, and
/// returns the last x.
template <class Step>
[[nodiscard]] Point accelerate(Point x, const std::vector<Rational>& momenta, const Step& step) {
  Point y = x;
  for (int t = 0; t < std::ssize(momenta); ++t) {
    const Point next = iterate(step(iterate(y, t, "y")), t + 1);
    y = mix(next, x, -momenta[t]);
    x = next;
  }
  return x;
}

/// The root in (0, 1) of a^2 = (1 - a) p.
[[nodiscard]] inline double estimate_weight(double p) { return 2 / (1 + std::sqrt(1 + 4 / p)); }

}  // namespace tightbound::pep::catalogue
