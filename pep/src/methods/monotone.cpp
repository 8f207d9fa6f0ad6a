// Monotone operators: proximal point methods, and variational inequalities on a convex set.

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

Method monotone_proximal_point(Arguments& p) {
  const Rational alpha = p.positive("alpha");
  const int n = p.n();
  const Minimization problem(monotone(), Accuracy::distance, "A");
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
  const Minimization problem(members, Accuracy::distance, "A");
  Point x = problem.x0;
  Point y = x;
  Point previous_y = x;
  int t = 0;
  for (const auto& [a, b, c] : steps) {
    const Point next = iterate(proximal_step(problem.f, y, alpha).point, ++t);
    const Point next_y = (1 + a + b) * next - (a + c) * x - b * y + c * previous_y;
    previous_y = y;
    y = shown_as(next_y, t, "y");
    x = next;
  }
  problem.model.measure(squared_norm(x - previous_y));
  return problem.model;
}

Method monotone_fast_proximal_point(Arguments& p) {
  std::vector<Extrapolation> steps(p.n());
  for (int t = 0; t < p.n(); ++t) steps[t].a = steps[t].c = Rational(t, t + 2);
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

struct VariationalInequality {
  Model model;
  Function A;
  Function set;
  Point start;  // the projection of x0

  explicit VariationalInequality(const FunctionClass& members)
      : A(model.function(members, "A")),
        set(model.function(indicator(), "set")),
        start(project(start_near(model, (A + set).minimizer())).named("z0")) {}

  [[nodiscard]] Point project(const Point& x) const { return projection_step(set, x).point; }
};

Method optimistic_steps(Arguments& p, const FunctionClass& members) {
  const Rational gamma = p.positive("gamma");
  const VariationalInequality problem(members);
  Point u = problem.start;
  Point z = u;
  Point previous;
  Point output = problem.A.gradient(z);
  for (int t = 1; t <= p.n(); ++t) {
    previous = z;
    z = iterate(problem.project(u - gamma * output), t, "z");
    const Point next_output = problem.A.gradient(z);
    u = shown_as(z + gamma * (output - next_output), t, "u");
    output = next_output;
  }
  problem.model.measure(squared_norm(z - previous));
  return {problem.model};
}

Method optimistic_gradient(Arguments& p) {
  return optimistic_steps(p, lipschitz_strongly_monotone(0, p.positive("L")));
}

Method optimistic_three_point(Arguments& p) {
  return optimistic_steps(p, lipschitz_strongly_monotone_lmi(0, p.positive("L")));
}

Method optimistic_cocoercive(Arguments& p) {
  return optimistic_steps(p, cocoercive_strongly_monotone_lmi(0, p.positive("beta")));
}

Method past_extragradient(Arguments& p) {
  const Rational gamma = p.positive("gamma");
  const VariationalInequality problem(lipschitz_strongly_monotone(0, p.positive("L")));
  Point u = problem.start;
  Point z = u;
  Point previous;
  for (int t = 1; t <= p.n(); ++t) {
    previous = u;
    z = iterate(problem.project(u - gamma * problem.A.gradient(z)), t, "z");
    u = iterate(problem.project(u - gamma * problem.A.gradient(z)), t, "u");
  }
  problem.model.measure(squared_norm(u - previous));
  return {problem.model};
}

constexpr const char* lipschitz_problem =
    "A is monotone and L-Lipschitz, P projects on a convex set, and x* = P(x* - A x*)";
constexpr const char* optimistic_recursion =
    "z[t+1] = P(u[t] - gamma A z[t]); u[t+1] = z[t+1] + gamma (A z[t] - A z[t+1]), where u0 = z0 = "
    "P(x0)";
constexpr const char* last_move = "|z[n] - z[n-1]|^2";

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
     "s p[t-1] (y[t-1] - x[t]))/p[t+1], where y0 = x0, s = 1 + 2 mu, p[-1] = 0 and p[t+1] = 1 + "
     "s^2 p[t]",
     unit_distance, "|x[n] - y[n-1]|^2", "(2 mu/(s^n - 1))^2; tight", "Park and Ryu 2022"},
    {"optimistic-gradient", optimistic_gradient, "gamma=0.25; L=1; n=5", lipschitz_problem,
     optimistic_recursion, unit_distance, last_move, "",
     "Hsieh, Iutzeler, Malick and Mertikopoulos 2019; Gorbunov, Taylor and Gidel 2022"},
    {"optimistic-gradient-three-point", optimistic_three_point, "gamma=0.25; L=1; n=1",
     "as optimistic-gradient, with the stronger conditions on triples of points",
     optimistic_recursion, unit_distance, last_move, "", "Rubbens, Hendrickx and Taylor 2025", 28},
    {"optimistic-gradient-three-point-cocoercive", optimistic_cocoercive,
     "gamma=0.25; beta=0.25; n=1",
     "as optimistic-gradient, with a beta-cocoercive A; for these the conditions on pairs imply "
     "those on triples",
     optimistic_recursion, unit_distance, last_move, "", "Rubbens, Hendrickx and Taylor 2025"},
    {"past-extragradient", past_extragradient, "gamma=0.25; L=1; n=5", lipschitz_problem,
     "z[t+1] = P(u[t] - gamma A z[t]); u[t+1] = P(u[t] - gamma A z[t+1]), where u0 = z0 = P(x0)",
     unit_distance, "|u[n] - u[n-1]|^2", "",
     "Gorbunov, Taylor and Gidel 2022; Cai, Oikonomou and Zheng 2022"},
};

}  // namespace

Family monotone_methods() { return monotone_entries; }

}  // namespace tightbound::pep::catalogue
