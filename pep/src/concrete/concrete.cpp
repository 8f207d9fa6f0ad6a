#include "tightbound/pep/concrete.hpp"

#include <cmath>
#include <stdexcept>
#include <string>

#include "concrete/vectors.hpp"

namespace tightbound::pep {

using detail::inner;
using detail::plus;
using detail::times;

namespace {

using RealFunction = double (*)(double);

/// The sum of a function of each coordinate, for x > 0, from that function, its derivative and the
/// inverse of the derivative.
Kernel separable_kernel(const std::string& name, RealFunction value, RealFunction slope,
                        RealFunction inverse) {
  const auto oracle = [=](const Vector& x) {
    Evaluation h;
    for (const double entry : x) {
      if (!(entry > 0))
        throw std::domain_error("the " + name + " kernel needs positive coordinates");
      h.value += value(entry);
      h.gradient.push_back(slope(entry));
    }
    return h;
  };
  const auto mirror = [inverse](Vector y) {
    for (double& entry : y) entry = inverse(entry);
    return y;
  };
  return {oracle, mirror};
}

/// The real root of r^3 + r = c.
double cubic_root(double c) {
  const double root3 = std::sqrt(3.0);
  const double r = 2 / root3 * std::sinh(std::asinh(1.5 * root3 * c) / 3);
  return r - (r * r * r + r - c) / (3 * r * r + 1);  // Newton, for the last digits
}

void check_run(const Oracle& f, const Kernel& h, double step, int iterations) {
  if (!f || !h.oracle || !h.mirror) {
    throw std::invalid_argument("a run needs an objective, a kernel and its mirror map");
  }
  detail::require_positive_number(step, "the step");
  if (iterations < 0) throw std::invalid_argument("the number of iterations must not be negative");
}

}  // namespace

Kernel euclidean_kernel() {
  const auto oracle = [](const Vector& x) { return Evaluation{inner(x, x) / 2, x}; };
  return {oracle, std::identity()};
}

Kernel boltzmann_shannon_kernel() {
  return separable_kernel(
      "Boltzmann-Shannon", [](double x) { return x * std::log(x); },
      [](double x) { return 1 + std::log(x); }, [](double y) { return std::exp(y - 1); });
}

Kernel burg_kernel() {
  const auto inverse = [](double y) {
    if (y < 0) return -1 / y;
    throw std::domain_error(
        "the Burg kernel's mirror map needs negative coordinates; take a shorter step");
  };
  return separable_kernel(
      "Burg", [](double x) { return -std::log(x); }, [](double x) { return -1 / x; }, inverse);
}

Kernel quartic_kernel() {
  const auto oracle = [](const Vector& x) {
    const double square = inner(x, x);
    return Evaluation{square * square / 4 + square / 2, times(square + 1, x)};
  };
  const auto mirror = [](const Vector& y) {
    const double norm = cubic_root(std::sqrt(inner(y, y)));
    return times(1 / (norm * norm + 1), y);
  };
  return {oracle, mirror};
}

double bregman_divergence(const Kernel& h, const Vector& x, const Vector& y) {
  const Evaluation at_y = h.oracle(y);
  return h.oracle(x).value - at_y.value - inner(at_y.gradient, plus(x, -1, y));
}

// Both methods carry the dual point h'(x) along, since recomputing it would lose digits.

std::vector<Vector> run_nolips(const Oracle& f, const Kernel& h, const Vector& x0, double step,
                               int iterations) {
  check_run(f, h, step, iterations);
  std::vector<Vector> x{x0};
  Vector dual = h.oracle(x0).gradient;
  for (int k = 0; k < iterations; ++k) {
    dual = plus(dual, -step, f(x.back()).gradient);
    x.push_back(h.mirror(dual));
  }
  return x;
}

std::vector<Vector> run_iga(const Oracle& f, const Kernel& h, const Vector& x0, double step,
                            int iterations) {
  check_run(f, h, step, iterations);
  std::vector<Vector> x{x0};
  Vector z = x0;
  Vector dual = h.oracle(x0).gradient;
  double t = 1;
  for (int k = 0; k < iterations; ++k) {
    const Vector kept = times(1 - 1 / t, x.back());
    dual = plus(dual, -t * step, f(plus(kept, 1 / t, z)).gradient);
    z = h.mirror(dual);
    x.push_back(plus(kept, 1 / t, z));
    t = (1 + std::sqrt(1 + 4 * t * t)) / 2;
  }
  return x;
}

}  // namespace tightbound::pep
