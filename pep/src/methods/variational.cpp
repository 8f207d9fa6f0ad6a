// Methods that call the operator once a step, for a variational inequality on a convex set.

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

struct VariationalInequality {
  Model model;
  Function A;
  Function set;
  Point start;  // the projection of x0

  explicit VariationalInequality(const FunctionClass& members)
      : A(model.function(members, "A")), set(model.function(indicator(), "set")) {
    const Point star = (A + set).minimizer();
    const Point x0 = model.point("x0");
    model.initial_condition(squared_norm(x0 - star) <= 1);
    start = project(x0).named("z0");
  }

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
    u = z + gamma * (output - next_output);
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

constexpr Entry variational_entries[] = {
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

Family variational_methods() { return variational_entries; }

}  // namespace tightbound::pep::catalogue
