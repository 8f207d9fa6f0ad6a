// Potential functions: how much one can grow in a step, or how fast along a flow.

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

template <class Potential>
Method decrease_in_gradient_step(Arguments& p, const Rational& L, const Potential& V) {
  const Rational gamma = p.positive("gamma", 1 / L);
  const Minimization problem(smooth_convex(L));
  const Point x1 = iterate(gradient_step(problem.f, problem.x0, gamma), 1);
  problem.model.measure(V(problem, p.n() + 1, x1) - V(problem, p.n(), problem.x0));
  return tight(problem.model, 0, gamma * L == 1);
}

Method gradient_potential_1(Arguments& p) {
  const Rational L = p.positive("L");
  return decrease_in_gradient_step(p, L, [&](const Minimization& problem, int k, const Point& x) {
    return k * problem.gap(x) + L / 2 * problem.distance(x);
  });
}

Method gradient_potential_2(Arguments& p) {
  const Rational L = p.positive("L");
  return decrease_in_gradient_step(p, L, [&](const Minimization& problem, int k, const Point& x) {
    return (2 * k + 1) * L * problem.gap(x) + k * (k + 2) * squared_norm(problem.f.gradient(x)) +
           L * L * problem.distance(x);
  });
}

Method fast_gradient_potential(Arguments& p) {
  const Rational L = p.positive("L");
  const Rational gamma = p.positive("gamma", 1 / L);
  const Rational lam = p.nonnegative("lam");
  // l^2 = lam^2 + l is rounded so that l^2 <= next. Otherwise the potential could grow by a
  // rounding, and the worst case would be infinite.
  Rational l = nesterov_sequence(1, real(lam)).back();
  if (l * l > lam * lam + l) l = real(l) * (1 - root_margin);
  const Rational next = lam * lam + l;

  const Minimization problem(smooth_convex(L));
  const auto& [model, f, star, x0] = problem;
  const Point z0 = model.point("z0");
  const Point y = mix(x0, z0, l / next).named("y0");
  const Point z1 = (z0 - l / L * f.gradient(y)).named("z1");
  const Point x1 = gradient_step(f, y, gamma).named("x1");
  model.measure(next * problem.gap(x1) - lam * lam * problem.gap(x0) +
                L / 2 * (problem.distance(z1) - problem.distance(z0)));
  return tight(model, 0, gamma * L == 1);
}

Method gradient_flow(Arguments& p) {
  const Rational t = p.nonnegative("t");
  const Minimization problem(convex());
  const auto& [model, f, star, x] = problem;
  const Point g = f.gradient(x);
  model.measure(problem.gap(x) - t * squared_norm(g) - dot(x - star, g));
  return tight(model, 0);
}

Method gradient_flow_strongly_convex(Arguments& p) {
  const Rational mu = p.nonnegative("mu");
  const Minimization problem(strongly_convex(mu));
  const auto& [model, f, star, x] = problem;
  model.measure(-squared_norm(f.gradient(x)));
  model.initial_condition(problem.gap(x) == 1);
  return tight(model, real(-2 * mu));
}

Method accelerated_flow(Arguments& p) {
  const Rational t = p.positive("t");
  const Minimization problem(convex());
  const auto& [model, f, star, x] = problem;
  const Point g = f.gradient(x);
  const Point u = shown_as(model.direction(), "u").named("velocity");
  const Point a = -3 / t * u - g;
  model.measure(2 * t * problem.gap(x) + t * t * dot(g, u) +
                2 * dot(x - star + t / 2 * u, 3 * u + t * a));
  return tight(model, 0);
}

Method accelerated_flow_strongly_convex(Arguments& p) {
  const Rational mu = p.positive("mu");
  const bool psd = p.flag("psd");
  const Rational root = std::sqrt(real(mu));
  const Rational square_weight = psd ? mu / 2 : 4 * mu / 9;
  const Rational cross_weight = psd ? root : 4 * root / 3;
  const Minimization problem(strongly_convex(mu));
  const auto& [model, f, star, x] = problem;
  const Point g = f.gradient(x);
  const Point e = x - star;
  const Point u = shown_as(model.direction(), "u").named("velocity");
  const Point a = -2 * root * u - g;
  model.initial_condition(problem.gap(x) + square_weight * squared_norm(e) +
                              cross_weight * dot(e, u) + squared_norm(u) / 2 ==
                          1);
  model.measure(dot(g + a, u) + 2 * square_weight * dot(e, u) +
                cross_weight * (squared_norm(u) + dot(e, a)));
  return tight(model, -real(cross_weight));
}

constexpr const char* one_gradient_step = "x1 = x0 - gamma f'(x0), as step n";
constexpr const char* never_grows = "0 for gamma = 1/L; tight";

constexpr Entry potential_entries[] = {
    {"potential-gradient-descent-1", gradient_potential_1, "L=1; gamma=1/L; n=10", smooth_convex_f,
     one_gradient_step, no_start,
     "V(n + 1, x1) - V(n, x0), where V(k, x) = k (f(x) - f*) + L/2 |x - x*|^2", never_grows,
     "Bansal and Gupta 2019"},
    {"potential-gradient-descent-2", gradient_potential_2, "L=1; gamma=1/L; n=10", smooth_convex_f,
     one_gradient_step, no_start,
     "V(n + 1, x1) - V(n, x0), where V(k, x) = (2 k + 1) L (f(x) - f*) + k (k + 2) |f'(x)|^2 + L^2 "
     "|x - x*|^2",
     never_grows, "Taylor and Bach 2019"},
    {"potential-fast-gradient", fast_gradient_potential, "L=1; gamma=1/L; lam=10", smooth_convex_f,
     "y = x0 + (z0 - x0)/l; z1 = z0 - l/L f'(y); x1 = y - gamma f'(y), where l = (1 + sqrt(1 + 4 "
     "lam^2))/2",
     no_start, "V(l, x1, z1) - V(lam, x0, z0), where V(l, x, z) = l^2 (f(x) - f*) + L/2 |z - x*|^2",
     never_grows, "Nesterov 1983; Bansal and Gupta 2019"},
    {"gradient-flow", gradient_flow, "t=2.5", "f is convex", "dx/dt = -f'(x)", no_start,
     "dV/dt at time t, where V = t (f(x) - f*) + |x - x*|^2/2", "0; tight",
     "Su, Boyd and Candes 2016; Moucer, Taylor and Bach 2022"},
    {"gradient-flow-strongly-convex", gradient_flow_strongly_convex, "mu=0.1",
     "f is mu-strongly convex", "dx/dt = -f'(x)", "V = 1, where V = f(x) - f*", "dV/dt",
     "-2 mu; tight", "Scieur, Roulet, Bach and d'Aspremont 2017; Moucer, Taylor and Bach 2022"},
    {"accelerated-flow", accelerated_flow, "t=3.4", "f is convex",
     "dx/dt = u; du/dt = -3 u/t - f'(x)", no_start,
     "dV/dt at time t, where V = t^2 (f(x) - f*) + 2 |x - x* + t u/2|^2", "0; tight",
     "Su, Boyd and Candes 2016; Moucer, Taylor and Bach 2022"},
    {"accelerated-flow-strongly-convex", accelerated_flow_strongly_convex, "mu=0.1; psd=true",
     "f is mu-strongly convex", "dx/dt = u; du/dt = -2 sqrt(mu) u - f'(x)",
     "V = 1, where V = f(x) - f* + p |x - x*|^2 + q <x - x*, u> + |u|^2/2, and (p, q) is (mu/2, "
     "sqrt(mu)) if psd and otherwise (4 mu/9, 4 sqrt(mu)/3)",
     "dV/dt", "-q; tight",
     "Wilson, Recht and Jordan 2021; Sanz-Serna and Zygalakis 2021; Moucer, Taylor and Bach 2022"},
};

}  // namespace

Family potential_methods() { return potential_entries; }

}  // namespace tightbound::pep::catalogue
