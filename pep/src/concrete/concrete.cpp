#include "tightbound/pep/concrete.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "concrete/vectors.hpp"

namespace tightbound::pep {

using detail::inner;
using detail::plus;
using detail::times;

namespace {

void require_positive_coordinates(const Vector& x, const std::string& kernel) {
  if (!std::ranges::all_of(x, [](double entry) { return entry > 0; })) {
    throw std::domain_error("the " + kernel + " kernel needs positive coordinates");
  }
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
  return {[](const Vector& x) {
            return Evaluation{inner(x, x) / 2, x};
          },
          [](const Vector& y) { return y; }};
}

Kernel boltzmann_shannon_kernel() {
  const auto oracle = [](const Vector& x) {
    require_positive_coordinates(x, "Boltzmann-Shannon");
    Evaluation h;
    for (const double entry : x) {
      h.value += entry * std::log(entry);
      h.gradient.push_back(1 + std::log(entry));
    }
    return h;
  };
  const auto mirror = [](Vector y) {
    for (double& entry : y) entry = std::exp(entry - 1);
    return y;
  };
  return {oracle, mirror};
}

Kernel burg_kernel() {
  const auto oracle = [](const Vector& x) {
    require_positive_coordinates(x, "Burg");
    Evaluation h;
    for (const double entry : x) {
      h.value -= std::log(entry);
      h.gradient.push_back(-1 / entry);
    }
    return h;
  };
  const auto mirror = [](Vector y) {
    for (double& entry : y) {
      if (!(entry < 0)) {
        throw std::domain_error(
            "the Burg kernel's mirror map needs negative coordinates; take a shorter step");
      }
      entry = -1 / entry;
    }
    return y;
  };
  return {oracle, mirror};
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
