#include "members.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <functional>
#include <limits>
#include <numbers>
#include <vector>

namespace tightbound::sweep::members {
namespace {

using Complex = std::complex<double>;  // a scaled rotation of the plane
using Sequence = std::function<double(int t)>;
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr int grid = 64;

/// The largest value over a grid of [low, high] that is finer towards `low`.
double largest(double low, double high, const std::function<double(double)>& measure) {
  double most = -infinity;
  for (int i = 0; i <= grid; ++i) {
    most = std::max(most, measure(low + (high - low) * std::pow(1.0 * i / grid, 3)));
  }
  return most;
}

double over_rotations(const std::function<double(Complex)>& measure) {
  return largest(0, std::numbers::pi,
                 [&](double angle) { return measure(std::polar(1.0, angle)); });
}

/// An even function with the curvature `inner` up to `knee`, and `outer` beyond it.
struct Huber {
  double inner;
  double outer;
  double knee;

  [[nodiscard]] double slope(double x) const {
    return outer * x + (inner - outer) * std::clamp(x, -knee, knee);
  }
  [[nodiscard]] double value(double x) const {
    const double within = std::clamp(x, -knee, knee);
    return outer * x * x / 2 + (inner - outer) * within * (x - within / 2);
  }
};

/// Over quadratics and Huber functions with curvatures in [mu, L].
double over_functions(double mu, double L, const std::function<double(const Huber&)>& measure) {
  const auto quadratic = [&](double c) { return measure({c, c, 0}); };
  const auto huber = [&](double knee) { return measure({L, mu, knee}); };
  return std::max(largest(mu, L, quadratic), largest(0, 1, huber));
}

double or_else(const Parameters& p, const std::string& key, double absent) {
  return p.texts.contains(key) ? p[key] : absent;
}

double next_weight(double l) { return 0.5 + std::hypot(0.5, l); }

/// The gap after N gradient steps with momentum, from 1.
double gap_after(const Huber& f, int N, const Sequence& step, const Sequence& momentum) {
  double x = 1;
  double y = 1;
  for (int t = 0; t < N; ++t) {
    const double next = y - step(t) * f.slope(y);
    y = next + momentum(t) * (next - x);
    x = next;
  }
  return f.value(x);
}

Sequence constant(double value) {
  return [value](int) { return value; };
}

double worst_gap(double mu, int N, const Sequence& step, const Sequence& momentum = constant(0)) {
  return over_functions(mu, 1, [&](const Huber& f) { return gap_after(f, N, step, momentum); });
}

/// The squared factor of one step of three-operator splitting, whose first two operators are linear
/// with the resolvents J and K, and whose third is c.
double splitting_factor(const Parameters& p, Complex J, Complex K, double c = 0) {
  return std::norm(1.0 + p["theta"] * (K * (2.0 * J - 1.0 - p["alpha"] * c * J) - J));
}

/// The same over J and K in the given lists, and c at both ends of its range.
double worst_splitting(const Parameters& p, const std::vector<Complex>& first,
                       const std::vector<Complex>& second, double low = 0, double high = 0) {
  double most = 0;
  for (const Complex J : first) {
    for (const Complex K : second) {
      most = std::max({most, splitting_factor(p, J, K, low), splitting_factor(p, J, K, high)});
    }
  }
  return std::pow(most, p.N);
}

Complex resolvent(const Parameters& p, Complex A) { return 1.0 / (1.0 + p["alpha"] * A); }

/// Over A = i and A = 1, scaled down; a cocoercive A is only the second.
double over_monotone(const Parameters& p, const std::function<double(Complex)>& measure) {
  const Complex turn = p.texts.contains("beta") ? 1.0 : Complex(0, 1);
  return largest(0, p["gamma"], [&](double c) { return std::max(measure(c), measure(c * turn)); });
}

}  // namespace

double descent(const Parameters& p) { return worst_gap(0, p.N, constant(p["gamma"])); }

double silver_descent(const Parameters& p) {
  return worst_gap(0, p.N, [](int t) {
    return 1 + std::pow(1 + std::numbers::sqrt2, std::countr_zero(t + 1U) - 1);
  });
}

// A skew-symmetric M turns the plane, and so keeps the radial version of each function.
double composition(const Parameters& p) { return worst_gap(p["mug"], p.N, constant(p["gamma"])); }

// A function of the first block, which takes at most every other step.
double cyclic_descent(const Parameters& p) { return worst_gap(0, (p.N + 1) / 2, constant(1)); }

// A linear function. From the step 2 on, x^2/2 does not descend at all.
double nonconvex_descent(const Parameters& p) {
  return p["gamma"] >= 2 ? infinity : 1 / (p.N * p["gamma"]);
}

double gap_contraction(const Parameters& p) {
  return largest(p["mu"], 1, [&](double c) { return std::pow(1 - p["gamma"] * c, 2 * p.N); });
}

double heavy_ball(const Parameters& p) {
  return over_functions(p["mu"], 1,
                        [N = p.N, alpha = p["alpha"], beta = p["beta"]](const Huber& f) {
                          double x = 1;
                          double move = 0;
                          for (int t = 0; t < N; ++t) {
                            move = beta * move - alpha * f.slope(x);
                            x += move;
                          }
                          return f.value(x) / f.value(1);
                        });
}

double fast_gradient(const Parameters& p) {
  std::vector<double> l{1};
  for (int t = 0; t < p.N; ++t) l.push_back(next_weight(l.back()));
  return worst_gap(p["mu"], p.N, constant(1), [&](int t) { return (l[t] - 1) / l[t + 1]; });
}

double simple_fast_gradient(const Parameters& p) {
  const double error = or_else(p, "epsilon", 0);
  const auto momentum = [](int t) { return t / (t + 3.0); };
  return std::max(worst_gap(or_else(p, "mu", 0), p.N, constant(1 - error), momentum),
                  worst_gap(or_else(p, "mu", 0), p.N, constant(1 + error), momentum));
}

double constant_momentum(const Parameters& p) {
  const double mu = p["mu"];
  const Sequence momentum = constant((1 - std::sqrt(mu)) / (1 + std::sqrt(mu)));
  return over_functions(mu, 1, [&](const Huber& f) {
    return gap_after(f, p.N, constant(1), momentum) / (f.value(1) + mu / 2);
  });
}

// With h = 0 and exact steps.
double inexact_forward_backward(const Parameters& p) {
  return over_functions(0, 1, [N = p.N, zeta = p["zeta"]](const Huber& f) {
    double x = 1;
    double z = 1;
    double l = 1;
    for (int t = 0; t < N; ++t, l = next_weight(l)) {
      const double y = x + (z - x) / l;
      x = y - f.slope(y);
      z -= (1 - zeta * zeta) * l * f.slope(y);
    }
    return f.value(x);
  });
}

// On c |x|: a walk towards 0 that does not arrive, or jumps to and fro across it.
double subgradient(const Parameters& p) {
  const double gamma = p["gamma"];
  const double c = std::min(1.0, 1 / (2 * p.N * gamma));
  const double jumping = std::min(1.0, 2 / gamma);
  return std::max(c * (1 - p.N * gamma * c), gamma * jumping * jumping / 2);
}

// One step on c |x|, or more with a single step size.
double fast_proximal_point(const Parameters& p) {
  if (p.texts.at("gammas") != "1" && p.N > 1) return 0;
  return largest(0, 1, [N = p.N, A0 = p["A0"]](double c) {
    double x = 1;
    double v = 1;
    double A = A0;
    for (int t = 0; t < N; ++t) {
      const double a = 2 / (1 + std::sqrt(1 + 4 / A));
      const double y = x + a * (v - x);
      x = y - std::clamp(y, -c, c);
      v += (x - y) / a;
      A = a * a;
    }
    return c * std::abs(x) / (c + A0 / 2);
  });
}

// On c |x|, the error shortens each step by the factor 1 + sigma.
double inexact_proximal_point(const Parameters& p) { return (1 + p["sigma"]) / (4 * p.N); }

// A quadratic on a segment.
double frank_wolfe(const Parameters& p) {
  const double length = p.texts.at("R") == "inf" ? 1 : std::min(1.0, p["R"]);
  return largest(0, length, [&](double star) {
    double x = length;
    for (int t = 0; t < p.N; ++t) x += 2 * ((x > star ? 0 : length) - x) / (t + 2);
    return (x - star) * (x - star) / 2;
  });
}

// A linear loss, and none after it.
double first_round(const Parameters& /*p*/) { return 1; }

// No step above 1/L has a finite worst case (Dragomir, Taylor, d'Aspremont and Bolte 2021).
double nolips(const Parameters& p) {
  return p[p.texts.contains("step") ? "step" : "gamma"] > 1 ? infinity : 0;
}

// With h = x^2/2.
double iga(const Parameters& p) {
  return over_functions(0, p["L"], [N = p.N, step = p["step"], t0 = or_else(p, "t0", 1)](auto f) {
    double x = 1;
    double z = 1;
    double t = t0;
    for (int k = 0; k < N; ++k, t = next_weight(t)) {
      z -= step * t * f.slope(x + (z - x) / t);
      x += (z - x) / t;
    }
    return f.value(x) / (f.value(1) + 0.5);
  });
}

// f1 = x^2/2 and f2 = c x^2/2.
double difference_of_convex(const Parameters& p) {
  return largest(p["mu2"], std::min(1.0, p["L2"]), [&](double c) {
    const double factor = std::abs(c + p["alpha"] * (c - 1));
    return 2 * (1 - c) * std::pow(std::min(factor, 1.0), 2 * p.N);
  });
}

// Each function is mu x^2/2, and the table is zero.
double point_saga(const Parameters& p) {
  const double gamma = 2 / (std::hypot(p.N - 1, 2 * std::sqrt(p.N / p["mu"])) + p.N - 1);
  return (1 + p["mu"] / p.N) / std::pow(1 + gamma, 2);  // gamma is the step times mu
}

double douglas_rachford(const Parameters& p) {
  return worst_splitting(p, {0, 1}, {resolvent(p, p["mu"]), resolvent(p, 1)});
}

// With h = 0 and f = c x^2/2.
double douglas_rachford_value(const Parameters& p) {
  return largest(0, 1, [&](double c) {
    const Complex J = resolvent(p, c);
    return c / 2 * std::norm((2.0 * J - 1.0) / J) * std::pow(splitting_factor(p, J, 1), p.N - 1);
  });
}

double fast_douglas_rachford(const Parameters& p) {
  return largest(p["mu"], 1, [N = p.N, alpha = p["alpha"]](double c) {
    const double J = 1 / (1 + alpha * c);
    double w = 1;
    double u = 1;
    for (int t = 0; t + 1 < N; ++t) {
      const double next = u + (1 - alpha) / (1 + alpha) * (J - 1) * u;
      u = next + std::max(t - 1, 0) / (t + 2.0) * (next - w);
      w = next;
    }
    return c / 2 * std::pow((1 - alpha * c) * J * u, 2);
  });
}

double two_operators(const Parameters& p) {
  return worst_splitting(p, {0, resolvent(p, p["mu"])}, {1, resolvent(p, 1)});
}

double three_functions(const Parameters& p) {
  return worst_splitting(p, {0, 1}, {resolvent(p, p["mu1"]), resolvent(p, p["L1"])}, 0, 1);
}

double three_operators(const Parameters& p) {
  const std::vector<Complex> monotone{0, 1, {0.5, 0.5}};
  return worst_splitting(p, {1, resolvent(p, 1 / p["beta"])}, monotone, p["mu"], 1);
}

double optimistic_gradient(const Parameters& p) {
  return over_monotone(p, [&](Complex A) {
    Complex u = 1;
    Complex z = 1;
    Complex move;
    for (int t = 0; t < p.N; ++t) {
      move = u - A * z - z;
      z += move;
      u = z - A * move;
    }
    return std::norm(move);
  });
}

double past_extragradient(const Parameters& p) {
  return over_monotone(p, [&](Complex A) {
    Complex u = 1;
    Complex z = 1;
    for (int t = 0; t < p.N; ++t) {
      z = u - A * z;
      u -= A * z;
    }
    return std::norm(A * z);
  });
}

double halpern(const Parameters& p) {
  return over_rotations([&](Complex T) {
    Complex x = 1;
    for (int t = 0; t < p.N; ++t) x = (1.0 + (t + 1.0) * T * x) / (t + 2.0);
    return std::norm(x - T * x);
  });
}

double krasnoselskii_mann(const Parameters& p) {
  const double gamma = or_else(p, "gamma", 0);
  return over_rotations([&](Complex T) {
    Complex x = 1;
    for (int t = 0; t < p.N; ++t) x += (gamma > 0 ? gamma : (t + 1.0) / (t + 2)) * (T * x - x);
    return std::norm(x - T * x) / 4;
  });
}

// Two lines at an angle, from a point of the first. On lines Dykstra's corrections do nothing.
double alternating_projections(const Parameters& p) {
  return over_rotations(
      [&](Complex turn) { return std::pow(turn.real(), 4 * p.N - 2) * turn.imag() * turn.imag(); });
}

// The same, from their bisector.
double averaged_projections(const Parameters& p) {
  return over_rotations([&](Complex half) {
    return std::pow(half.real(), 4 * p.N) * std::pow(2 * half.real() * half.imag(), 2);
  });
}

}  // namespace tightbound::sweep::members
