// Proximal gradient methods and Frank-Wolfe.

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

Point forward_backward(const Composite& problem, const Point& x, const Rational& gamma) {
  return proximal_step(problem.h, gradient_step(problem.f, x, gamma), gamma).point;
}

Method proximal_gradient_on(const Composite& problem, const Curvature& f, Arguments& p) {
  const Rational gamma = p.positive("gamma", 1 / f.L);
  const Point x = repeat(problem.start(), p.n(), [&](const Point& from, int) {
    return forward_backward(problem, from, gamma);
  });
  problem.model.measure(squared_norm(x - problem.star));
  return tight(problem.model, std::pow(contraction(f, gamma), p.n()));
}

Method proximal_gradient(Arguments& p) {
  const Curvature f = p.curvature();
  return proximal_gradient_on(Composite(smooth_strongly_convex(f.mu, f.L)), f, p);
}

// Moving a linear term from f to h changes no iterate. The engine pins that freedom for other
// classes, but a quadratic's conditions speak of its own minimiser, which may be arbitrarily far.
Method proximal_gradient_quadratic(Arguments& p) {
  const Curvature f = p.curvature();
  return proximal_gradient_on(Composite(quadratic(f.mu, f.L), true), f, p);
}

Model fast_forward_backward(const Curvature& f, const std::vector<Rational>& momenta) {
  const Composite problem(smooth_strongly_convex(f.mu, f.L));
  const Point last = accelerate(problem.start(), momenta, [&](const Point& y) {
    return forward_backward(problem, y, 1 / f.L);
  });
  problem.model.measure(problem.gap(last));
  return problem.model;
}

Method fista(Arguments& p) {
  const Curvature f = p.curvature();
  return at_most(fast_forward_backward(f, nesterov_momenta(p.n())),
                 real(f.L) / (2 * square(nesterov_sequence(p.n() - 1).back())));
}

Method fista_simple(Arguments& p) {
  const Curvature f = p.curvature();
  const int n = p.n();
  return tight(fast_forward_backward(f, simple_momenta(n)), 2 * real(f.L) / (n * n + 5 * n + 2),
               f.mu == 0);
}

Method frank_wolfe(Arguments& p) {
  const Rational L = p.positive("L");
  const Extended D = p.bound("D");
  const Model model;
  const Function f = model.function(smooth_convex(L), "f");
  const Function set = model.function(indicator(D, p.bound("R")), "set");
  const Point star = (f + set).minimizer();
  Point x = set.oracle(model.point("x0")).point;
  for (int t = 0; t < p.n(); ++t) {
    const Point vertex = iterate(linear_minimization_step(set, f.gradient(x)).point, t, "v");
    x = iterate(mix(x, vertex, Rational(2, t + 2)), t + 1);
  }
  model.measure(f(x) - f(star));
  return D.is_finite() ? at_most(model, real(2 * L * D.finite() * D.finite() / (p.n() + 2)))
                       : Method{model};
}

constexpr const char* composite_problem =
    "F = f + h, where f is mu-strongly convex and L-smooth, and h is convex";
constexpr const char* proximal_recursion = "x[t+1] = prox[gamma h](x[t] - gamma f'(x[t]))";
constexpr const char* proximal_rate = "max(|1 - gamma mu|, |1 - gamma L|)^(2n); tight";

constexpr Entry composite_entries[] = {
    {"proximal-gradient", proximal_gradient, "L=1; mu=0.1; gamma=1/L; n=2", composite_problem,
     proximal_recursion, unit_distance, last_distance, proximal_rate,
     "Taylor, Hendrickx and Glineur 2018"},
    {"proximal-gradient-quadratic", proximal_gradient_quadratic, "L=1; mu=0.1; gamma=1/L; n=2",
     "F = f + h, where f is quadratic with its spectrum in [mu, L], and h is convex. x* minimises "
     "both, since a linear term can move from f to h",
     proximal_recursion, unit_distance, last_distance, proximal_rate,
     "Taylor, Hendrickx and Glineur 2018", largest_dense_n},
    {"fista", fista, "L=1; mu=0; n=4", composite_problem,
     "x[t+1] = prox[h/L](y[t] - f'(y[t])/L); y[t+1] = x[t+1] + (l[t] - 1)/l[t+1] (x[t+1] - x[t]), "
     "where y0 = x0, l[0] = 1 and l[t+1] = (1 + sqrt(1 + 4 l[t]^2))/2",
     unit_distance, "F(x[n]) - F*", "at most L/(2 l[n-1]^2)", "Beck and Teboulle 2009"},
    {"fista-simple", fista_simple, "L=1; mu=0; n=4", composite_problem,
     "x[t+1] = prox[h/L](y[t] - f'(y[t])/L); y[t+1] = x[t+1] + t/(t+3) (x[t+1] - x[t]), where y0 = "
     "x0",
     unit_distance, "F(x[n]) - F*", "2 L/(n^2 + 5 n + 2) for mu = 0; numerically tight",
     "Taylor, Hendrickx and Glineur 2017"},
    {"frank-wolfe", frank_wolfe, "L=1; D=1; R=inf; n=10",
     "f is convex and L-smooth, and is minimised over a convex set of diameter at most D and "
     "radius at most R",
     "x[t+1] = (t x[t] + 2 v)/(t + 2), where v minimises <f'(x[t]), v> over the set",
     "x0 is in the set", last_gap, "at most 2 L D^2/(n + 2)", "Frank and Wolfe 1956; Jaggi 2013"},
};

}  // namespace

Family composite_methods() { return composite_entries; }

}  // namespace tightbound::pep::catalogue
