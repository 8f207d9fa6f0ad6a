// Proximal point methods on a maximal monotone operator.

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

Method monotone_proximal_point(Arguments& p) {
  const Rational alpha = p.positive("alpha");
  const int n = p.n();
  const Minimization problem(monotone(), "A");
  problem.model.initial_condition(problem.distance(problem.x0) <= 1);
  Point x = problem.x0;
  Point previous;
  for (int t = 1; t <= n; ++t) {
    previous = x;
    x = iterate(proximal_step(problem.f, x, alpha).point, t);
  }
  problem.model.measure(squared_norm(x - previous));
  return tight(problem.model, std::pow(1 - 1.0 / n, n - 1) / n);
}

// x_{t+1} = J[alpha A](y_t), y_{t+1} = x_{t+1} + a (x_{t+1} - x_t) + b (x_{t+1} - y_t) + c (y_{t-1}
// - x_t).
struct Extrapolation {
  Rational a;
  Rational b;
  Rational c;
};

Model extrapolate_resolvents(const FunctionClass& members, const Rational& alpha,
                             const std::vector<Extrapolation>& steps) {
  const Minimization problem(members, "A");
  problem.model.initial_condition(problem.distance(problem.x0) <= 1);
  Point x = problem.x0;
  Point y = x;
  Point previous_y = x;
  int t = 0;
  for (const auto& [a, b, c] : steps) {
    const Point next = iterate(proximal_step(problem.f, y, alpha).point, ++t);
    const Point next_y = next + a * (next - x) + b * (next - y) + c * (previous_y - x);
    previous_y = y;
    y = next_y;
    x = next;
  }
  problem.model.measure(squared_norm(x - previous_y));
  return problem.model;
}

Method monotone_fast_proximal_point(Arguments& p) {
  std::vector<Extrapolation> steps(p.n());
  for (int t = 0; t < p.n(); ++t) {
    steps[t].a = steps[t].c = Rational(t, t + 2);
  }
  return tight(extrapolate_resolvents(monotone(), p.positive("alpha"), steps), 1 / square(p.n()));
}

Method optimal_strongly_monotone(Arguments& p) {
  const Rational mu = p.nonnegative("mu");
  const double s = real(1 + 2 * mu);
  std::vector<Extrapolation> steps;
  double inverse = 1;  // 1 / p_t, since p_t itself would overflow
  double sum = 0;      // 1 + s + ... + s^t
  for (int t = 0; t < p.n(); ++t) {
    const double ratio = 1 / (inverse + s * s);  // p_t / p_{t+1}
    steps.push_back({(1 - inverse) * ratio, real(2 * mu) * ratio, (1 - inverse) * ratio / s});
    inverse *= ratio;
    sum = 1 + s * sum;
  }
  return tight(extrapolate_resolvents(strongly_monotone(mu), 1, steps), 1 / square(sum));
}

constexpr const char* monotone_problem =
    "A is maximal monotone, with a zero x* and the resolvents J";

constexpr Entry monotone_entries[] = {
    {"monotone-proximal-point", monotone_proximal_point, "alpha=2; n=10", monotone_problem,
     "x[t+1] = J[alpha A](x[t])", unit_distance, "|x[n] - x[n-1]|^2", "(1 - 1/n)^(n-1)/n; tight",
     "Gu and Yang 2020"},
    {"monotone-fast-proximal-point", monotone_fast_proximal_point, "alpha=2; n=10",
     monotone_problem,
     "x[t+1] = J[alpha A](y[t]); y[t+1] = x[t+1] + t/(t+2) (x[t+1] - 2 x[t] + y[t-1]), where y0 = "
     "x0",
     unit_distance, "|x[n] - y[n-1]|^2", "1/n^2; tight", "Kim 2021"},
    {"optimal-strongly-monotone-proximal-point", optimal_strongly_monotone, "mu=0.05; n=10",
     "A is maximal and mu-strongly monotone, with a zero x* and the resolvent J",
     "x[t+1] = J(y[t]); y[t+1] = x[t+1] + ((p[t] - 1)(x[t+1] - x[t]) + 2 mu p[t] (x[t+1] - y[t]) + "
     "s p[t-1] (y[t-1] - x[t]))/p[t+1], "
     "where y0 = x0, s = 1 + 2 mu, p[-1] = 0 and p[t+1] = 1 + s^2 p[t]",
     unit_distance, "|x[n] - y[n-1]|^2", "(2 mu/(s^n - 1))^2; tight", "Park and Ryu 2022"},
};

}  // namespace

Family monotone_methods() { return monotone_entries; }

}  // namespace tightbound::pep::catalogue
