// Heavy ball and Nesterov's fast gradient methods.

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

Method heavy_ball(Arguments& p) {
  const auto [mu, L] = p.curvature();
  const Rational alpha = p.positive("alpha", 1 / (2 * L));
  check::that(alpha * L <= 1 || p.is_set("beta"), "alpha", "at most 1/L unless beta is given",
              alpha);
  const double usual_beta = std::sqrt(std::max(0.0, real((1 - alpha * mu) * (1 - alpha * L))));
  const Rational beta = p.number("beta", usual_beta);

  const Minimization problem(smooth_strongly_convex(mu, L));
  problem.model.initial_condition(problem.gap(problem.x0) <= 1);
  Point x = problem.x0;
  Point move;
  for (int t = 1; t <= p.n(); ++t) {
    move = beta * move - alpha * problem.f.gradient(x);
    x = iterate(x + move, t);
  }
  problem.model.measure(problem.gap(x));
  return at_most(problem.model, std::pow(real(1 - alpha * mu), p.n()),
                 alpha * L <= 1 && is_about(beta, usual_beta));
}

Method heavy_ball_qg(Arguments& p) {
  const Rational L = p.positive("L");
  const Minimization problem(convex_qg(L));
  problem.model.initial_condition(problem.distance(problem.x0) <= 1);
  Point x = problem.x0;
  Point move;
  for (int t = 0; t < p.n(); ++t) {
    move = (t * move - problem.f.gradient(x) / L) / (t + 2);
    x = iterate(x + move, t + 1);
  }
  problem.model.measure(problem.gap(x));
  return tight(problem.model, real(L) / (2 * (p.n() + 1)));
}

// Gradient steps of 1/L, with a relative error of epsilon, and the given momenta.
Model extrapolate(const Curvature& f, const std::vector<Rational>& momenta,
                  const Rational& epsilon = 0) {
  const Minimization problem(smooth_strongly_convex(f.mu, f.L));
  problem.model.initial_condition(problem.distance(problem.x0) <= 1);
  const Point last = accelerate(problem.x0, momenta, [&](const Point& y) {
    return inexact_gradient_step(problem.f, y, 1 / f.L, epsilon, GradientError::relative).point;
  });
  problem.model.measure(problem.gap(last));
  return problem.model;
}

double simple_rate(const Rational& L, int n) { return 2 * real(L) / (n * n + 5 * n + 6); }

Method fast_gradient(Arguments& p) {
  const Curvature f = p.curvature();
  return at_most(extrapolate(f, nesterov_momenta(p.n())),
                 real(f.L) / (2 * square(nesterov_sequence(p.n() - 1).back())));
}

Method fast_gradient_simple(Arguments& p) {
  const Curvature f = p.curvature();
  return tight(extrapolate(f, simple_momenta(p.n())), simple_rate(f.L, p.n()), f.mu == 0);
}

Method inexact_fast_gradient(Arguments& p) {
  const Rational L = p.positive("L");
  const Rational epsilon = p.nonnegative("epsilon");
  return tight(extrapolate({0, L}, simple_momenta(p.n()), epsilon), simple_rate(L, p.n()),
               epsilon == 0);
}

Method fast_gradient_strongly_convex(Arguments& p) {
  const Curvature f = p.curvature();
  const double q = std::sqrt(real(f.mu / f.L));
  const Minimization problem(smooth_strongly_convex(f.mu, f.L));
  problem.model.initial_condition(
      problem.gap(problem.x0) + f.mu / 2 * problem.distance(problem.x0) <= 1);
  const Point last =
      accelerate(problem.x0, std::vector<Rational>(p.n(), (1 - q) / (1 + q)),
                 [&](const Point& y) { return gradient_step(problem.f, y, 1 / f.L); });
  problem.model.measure(problem.gap(last));
  return at_most(problem.model, std::pow(1 - q, p.n()));
}

constexpr Entry momentum_entries[] = {
    {"heavy-ball", heavy_ball,
     "mu=0.1; L=1; alpha=1/(2 L); beta=sqrt((1 - alpha mu)(1 - alpha L)); n=2", strongly_convex_f,
     "x[t+1] = x[t] - alpha f'(x[t]) + beta (x[t] - x[t-1]), from rest", unit_gap, last_gap,
     "at most (1 - alpha mu)^n, for alpha <= 1/L and the default beta",
     "Polyak 1964; Ghadimi, Feyzmahdavian and Johansson 2015"},
    {"heavy-ball-qg", heavy_ball_qg, "L=1; n=5", qg_f,
     "x[t+1] = x[t] + (t (x[t] - x[t-1]) - f'(x[t])/L)/(t + 2)", unit_distance, last_gap,
     "L/(2 (n + 1)); tight", "Goujaud, Taylor and Dieuleveut 2022"},
    {"fast-gradient", fast_gradient, "mu=0; L=1; n=1", strongly_convex_f,
     "x[t+1] = y[t] - f'(y[t])/L; y[t+1] = x[t+1] + (l[t] - 1)/l[t+1] (x[t+1] - x[t]), where y0 = "
     "x0, "
     "l[0] = 1 and l[t+1] = (1 + sqrt(1 + 4 l[t]^2))/2",
     unit_distance, last_gap, "at most L/(2 l[n-1]^2)", "Nesterov 1983; Beck and Teboulle 2009"},
    {"fast-gradient-simple", fast_gradient_simple, "mu=0; L=1; n=1", strongly_convex_f,
     "x[t+1] = y[t] - f'(y[t])/L; y[t+1] = x[t+1] + t/(t+3) (x[t+1] - x[t]), where y0 = x0",
     unit_distance, last_gap, "2 L/(n^2 + 5 n + 6) for mu = 0; numerically tight",
     "Taylor, Hendrickx and Glineur 2017"},
    {"fast-gradient-strongly-convex", fast_gradient_strongly_convex, "mu=0.1; L=1; n=2",
     strongly_convex_f,
     "x[t+1] = y[t] - f'(y[t])/L; y[t+1] = x[t+1] + (1 - q)/(1 + q) (x[t+1] - x[t]), where y0 = x0 "
     "and q = sqrt(mu/L)",
     "f(x0) - f* + mu/2 |x0 - x*|^2 <= 1", last_gap, "at most (1 - q)^n",
     "d'Aspremont, Scieur and Taylor 2021"},
    {"inexact-fast-gradient", inexact_fast_gradient, "L=1; epsilon=0.1; n=5", smooth_convex_f,
     "x[t+1] = y[t] - d/L, for any d with |d - f'(y[t])| <= epsilon |f'(y[t])|; y[t+1] = x[t+1] + "
     "t/(t+3) (x[t+1] - x[t]), where y0 = x0",
     unit_distance, last_gap, "2 L/(n^2 + 5 n + 6) for epsilon = 0; numerically tight",
     "Taylor, Hendrickx and Glineur 2017"},
};

}  // namespace

Family momentum_methods() { return momentum_entries; }

}  // namespace tightbound::pep::catalogue
