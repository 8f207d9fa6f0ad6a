// Methods that measure distances by the Bregman divergence of a kernel h.

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

Method bregman_proximal_point(Arguments& p) {
  const Rational gamma = p.positive("gamma");
  const Minimization problem(convex());
  const auto& [model, f, star, x0] = problem;
  const Function h = model.function(convex(), "h");
  Sample last = h.oracle(x0);
  model.initial_condition(bregman_divergence(h, star, x0) <= 1);
  for (int t = 1; t <= p.n(); ++t) {
    last = bregman_proximal_step(f, h, last.gradient, gamma).h;
    iterate(last.point, t);
  }
  model.measure(problem.gap(last.point));
  return tight(model, real(1 / (gamma * p.n())));
}

Method nolips_value(Arguments& p) {
  const Rational L = p.positive("L");
  return nolips(
      {.N = p.n(), .L = L, .step = p.positive("gamma", 1 / (2 * L)), .constrained = true});
}

Method nolips_divergence(Arguments& p) {
  const Rational L = p.positive("L");
  return nolips({.N = p.n(),
                 .L = L,
                 .step = p.positive("gamma", 1 / L),
                 .metric = NoLipsSettings::Metric::divergence,
                 .constrained = true});
}

template <bool Forward>
Method nonconvex_nolips(Arguments& p) {
  const Rational L = p.positive("L");
  const Rational gamma = p.positive("gamma", Forward ? 1 / (2 * L) : 1 / L);
  const Model model;
  const auto [f, h] = relatively_smooth(model, L);
  const Function set = model.function(indicator(), "set");
  const Function kernel = h + set;
  const Point x0 = set.oracle(model.point("x0")).point;
  Point x = x0;
  for (int t = 1; t <= p.n(); ++t) {
    const Point next =
        iterate(bregman_gradient_step(kernel, h.gradient(x), f.gradient(x), gamma).point, t);
    model.measure(Forward ? bregman_divergence(h, next, x) : bregman_divergence(h, x, next));
    x = next;
  }
  model.initial_condition(f(x0) - f(x) <= 1);
  return Forward ? tight(model, real(gamma) / (p.n() * real(1 - L * gamma)), L * gamma < 1)
                 : tight(model, real(gamma) / p.n(), L * gamma <= 1);
}

Method improved_interior_gradient(Arguments& p) {
  const Rational L = p.positive("L");
  const Rational mu = p.positive("mu");
  const Rational c0 = p.positive("c");
  const Rational lam = p.positive("lam", mu / L);
  const Model model;
  const Function f = model.function(smooth_convex(L), "f");
  const Function h = model.function(differentiable(strongly_convex(mu)), "h");
  const Function set = model.function(indicator(), "set");
  const Function F = f + set;
  const Function kernel = h + set;
  const Point star = F.minimizer();
  Point x = model.point("x0");
  Point z = x;
  model.initial_condition(c0 * bregman_divergence(h, star, x) + f(x) - F(star) <= 1);
  Rational c = c0;
  for (int t = 0; t < p.n(); ++t) {
    // The next c is a^2 / lam, rounded up. The weight follows from it exactly, so that the rounded
    // method still has a^2 <= lam c, on which its guarantee rests.
    const Rational next = square(estimate_weight(real(lam * c))) / real(lam) * (1 + root_margin);
    const Rational a = 1 - next / c;
    const Point y = iterate(mix(x, z, a), t, "y");
    z = iterate(bregman_gradient_step(kernel, h.gradient(z), f.gradient(y), a / next).point, t + 1,
                "z");
    x = iterate(mix(x, z, a), t + 1);
    c = next;
  }
  model.measure(F(x) - F(star));
  return at_most(model, 4 / (real(lam * c0) * square(p.n() + 1)), lam * L <= mu && lam * c0 <= 4);
}

constexpr const char* relative_problem =
    "f and L h - f are convex, and f is minimised over a convex set";
constexpr const char* nonconvex_problem =
    "L h - f and L h + f are convex, and f is minimised over a convex set";
constexpr const char* mirror_recursion =
    "x[t+1] minimises gamma <f'(x[t]), x> + D_h(x, x[t]) over the set";
constexpr const char* unit_divergence = "D_h(x*, x0) <= 1";
constexpr const char* unit_descent = "x0 is in the set, and f(x0) - f(x[n]) <= 1";

constexpr Entry bregman_entries[] = {
    {"bregman-proximal-point", bregman_proximal_point, "gamma=3; n=5",
     "f and the kernel h are convex", "x[t+1] minimises gamma f(x) + D_h(x, x[t])", unit_divergence,
     last_gap, "1/(gamma n); numerically tight", "Censor and Zenios 1992"},
    {"nolips-value", nolips_value, "L=1; gamma=1/(2 L); n=3", relative_problem, mirror_recursion,
     unit_divergence, last_gap, "1/(gamma n) for gamma <= 1/L; tight",
     "Bauschke, Bolte and Teboulle 2017; Dragomir, Taylor, d'Aspremont and Bolte 2021"},
    {"nolips-divergence", nolips_divergence, "L=1; gamma=1/L; n=10", relative_problem,
     mirror_recursion, unit_divergence, "the least D_h(x[t], x[t+1])",
     "2/(n (n - 1)) for gamma <= 1/L and n >= 2; numerically tight",
     "Dragomir, Taylor, d'Aspremont and Bolte 2021"},
    {"improved-interior-gradient", improved_interior_gradient, "L=1; mu=1; c=1; lam=mu/L; n=5",
     "f is convex and L-smooth, and is minimised over a convex set that holds x[n]; the kernel h "
     "is mu-strongly convex",
     "y = (1 - a) x[t] + a z[t]; z[t+1] minimises a <f'(y), z> + c[t+1] D_h(z, z[t]) over the set; "
     "x[t+1] = (1 - a) x[t] + a z[t+1], where z0 = x0, c[0] = c and a^2/lam = (1 - a) c[t] = "
     "c[t+1]",
     "c D_h(x*, x0) + f(x0) - f* <= 1", last_gap,
     "at most 4/(lam c (n + 1)^2), for lam <= mu/L and lam c <= 4", "Auslender and Teboulle 2006"},
    {"nonconvex-nolips-forward", nonconvex_nolips<true>, "L=1; gamma=1/(2 L); n=5",
     nonconvex_problem, mirror_recursion, unit_descent, "the least D_h(x[t+1], x[t])",
     "gamma/(n (1 - L gamma)) for gamma < 1/L; tight",
     "Bolte, Sabach, Teboulle and Vaisbourd 2018"},
    {"nonconvex-nolips-backward", nonconvex_nolips<false>, "L=1; gamma=1/L; n=3", nonconvex_problem,
     mirror_recursion, unit_descent, "the least D_h(x[t], x[t+1])",
     "gamma/n for gamma <= 1/L; numerically tight",
     "Bolte, Sabach, Teboulle and Vaisbourd 2018; Dragomir, Taylor, d'Aspremont and Bolte 2021"},
};

}  // namespace

Family bregman_methods() { return bregman_entries; }

}  // namespace tightbound::pep::catalogue
