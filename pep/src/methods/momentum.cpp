// Heavy ball, Nesterov's fast gradient methods, and those designed by optimising their worst case.

#include <utility>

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
  const Minimization problem(smooth_strongly_convex(mu, L), Accuracy::gap);
  Point previous = problem.x0;
  const Model model = problem.gap_after(p.n(), [&](const Point& x, int) {
    return mix(x, std::exchange(previous, x), -beta) - alpha * problem.f.gradient(x);
  });
  return at_most(model, std::pow(real(1 - alpha * mu), p.n()),
                 alpha * L <= 1 && is_about(beta, usual_beta));
}

Method heavy_ball_qg(Arguments& p) {
  const Rational L = p.positive("L");
  const Minimization problem(convex_qg(L), Accuracy::distance);
  Point previous = problem.x0;
  const Model model = problem.gap_after(p.n(), [&](const Point& x, int t) {
    return mix(x, std::exchange(previous, x), Rational(-t, t + 2)) -
           problem.f.gradient(x) / (L * (t + 2));
  });
  return tight(model, real(L) / (2 * (p.n() + 1)));
}

// Gradient steps of 1/L, with a relative error of epsilon, and the given momenta.
Model extrapolate(const Curvature& f, const std::vector<Rational>& momenta,
                  const Rational& epsilon = 0) {
  const Minimization problem(smooth_strongly_convex(f.mu, f.L), Accuracy::distance);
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

Method optimized_gradient(Arguments& p) {
  const Rational L = p.positive("L");
  const std::vector<double> theta = theta_sequence(p.n());
  const Minimization problem(smooth_convex(L), Accuracy::distance);
  Point x = problem.x0;
  Point y = x;
  for (int t = 0; t < p.n(); ++t) {
    const Point next = iterate(gradient_step(problem.f, y, 1 / L), t + 1);
    y = next + (theta[t] - 1) / theta[t + 1] * (next - x) + theta[t] / theta[t + 1] * (next - y);
    iterate(y, t + 1, "y");
    x = next;
  }
  problem.model.measure(problem.gap(y));
  return tight(problem.model, real(L) / (2 * square(theta.back())));
}

Method optimized_gradient_norm(Arguments& p) {
  const Rational L = p.positive("L");
  std::vector<double> s = theta_sequence(p.n());
  std::ranges::reverse(s);
  const Minimization problem(smooth_convex(L), Accuracy::gap);
  Point x = problem.x0;
  Point y = x;
  for (int t = 0; t < p.n(); ++t) {
    const Point next = iterate(gradient_step(problem.f, x, 1 / L), t + 1, "y");
    const double c = (2 * s[t + 1] - 1) / (2 * s[t] - 1);
    x = iterate(next + c * (s[t] - 1) / s[t] * (next - y) + c * (next - x), t + 1);
    y = next;
  }
  problem.model.measure(squared_norm(problem.f.gradient(x)));
  return tight(problem.model, 2 * real(L) / square(s.front()));
}

Method information_theoretic_exact(Arguments& p) {
  const auto [mu, L] = p.curvature();
  const double q = real(mu / L);
  const Minimization problem(smooth_strongly_convex(mu, L), Accuracy::distance);
  Point x = problem.x0;
  Point z = x;
  constexpr double settled = 1e100;  // by then the coefficients are at their limits
  double A = 0;
  for (int t = 0; t < p.n(); ++t) {
    A = std::min(A, settled);
    const double next = ((1 + q) * A + 2 + 2 * std::sqrt((1 + A) * (1 + q * A))) / square(1 - q);
    const Rational d = (square(1 - q) * next - (1 + q) * A) / (2 * (1 + q + q * A));
    const Point y = iterate(mix(z, x, A / ((1 - q) * next)), t, "y");
    x = iterate(gradient_step(problem.f, y, 1 / L), t + 1);
    z = iterate(mix(z, y, mu / L * d) - d / L * problem.f.gradient(y), t + 1, "z");
    A = next;
  }
  problem.model.measure(problem.distance(z));
  return tight(problem.model, 1 / (1 + q * A), A < settled);
}

Method triple_momentum(Arguments& p) {
  const auto [mu, L] = p.strong_curvature();
  const double r = 1 - std::sqrt(real(mu / L));
  const Minimization problem(smooth_strongly_convex(mu, L), Accuracy::distance);
  Point u = problem.x0;
  Point x = u;
  Point move;
  for (int t = 0; t < p.n(); ++t) {
    const Point y = iterate(u + r * r / ((1 + r) * (2 - r)) * move, t, "y");
    move = r * r / (2 - r) * move - (1 + r) / L * problem.f.gradient(y);
    u = shown_as(u + shown_as(move, t + 1, "m"), t + 1, "u");
    x = iterate(u + r * r / (1 - r * r) * move, t + 1);
  }
  problem.model.measure(problem.gap(x));
  return tight(problem.model, std::pow(r, 2 * p.n()) * real(L * L / (2 * mu)));
}

Method robust_momentum(Arguments& p) {
  const auto [mu, L] = p.strong_curvature();
  const Rational lam = p.fraction("lam");
  const Rational k = L / mu;
  const Rational r = lam * (1 - 1 / k) + (1 - lam) * (1 - 1 / std::sqrt(real(k)));
  const Rational a = k * (1 - r) * (1 - r) * (1 + r) / L;
  const Rational b = k * r * r * r / (k - 1);
  const Rational c = b / (a * L);
  const Rational l = mu * mu * (k - k * r * r - 1) / (2 * r * (1 - r));

  const Minimization problem(smooth_strongly_convex(mu, L));
  std::vector<Point> x{problem.x0, problem.model.point("x1")};
  std::vector<Scalar> V;
  for (int t = 0; t < 2; ++t) {
    const Point y = iterate(mix(x[t + 1], x[t], -c), t, "y");
    const Point g = problem.f.gradient(y);
    x.push_back(iterate(mix(x[t + 1], x[t], -b) - a * g, t + 2));
    const Point z = (x[t + 2] - r * r * x[t + 1]) / (1 - r * r);
    V.push_back(l * problem.distance(z) +
                (L - mu) * (problem.gap(y) - mu / 2 * problem.distance(y)) -
                squared_norm(g - mu * (y - problem.star)) / 2);
  }
  problem.model.initial_condition(V[0] <= 1);
  problem.model.measure(V[1]);
  return tight(problem.model, real(r * r));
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
     "x0, l[0] = 1 and l[t+1] = (1 + sqrt(1 + 4 l[t]^2))/2",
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
    {"optimized-gradient", optimized_gradient, "L=3; n=4", smooth_convex_f,
     "x[t+1] = y[t] - f'(y[t])/L; y[t+1] = x[t+1] + ((theta[t] - 1)(x[t+1] - x[t]) + theta[t] "
     "(x[t+1] - y[t]))/theta[t+1], where y0 = x0, theta[0] = 1 and theta[t+1] = (1 + sqrt(1 + 4 "
     "theta[t]^2))/2, with 8 for 4 in the last step",
     unit_distance, "f(y[n]) - f*", "L/(2 theta[n]^2); tight",
     "Drori and Teboulle 2014; Kim and Fessler 2016; Drori 2017"},
    {"optimized-gradient-for-gradient-norm", optimized_gradient_norm, "L=3; n=4", smooth_convex_f,
     "y[t+1] = x[t] - f'(x[t])/L; x[t+1] = y[t+1] + c (1 - 1/s[t])(y[t+1] - y[t]) + c (y[t+1] - "
     "x[t]), where y0 = x0, c = (2 s[t+1] - 1)/(2 s[t] - 1) and s[t] is theta[n-t] of "
     "optimized-gradient",
     unit_gap, "|f'(x[n])|^2", "2 L/theta[n]^2; tight", "Kim and Fessler 2021"},
    {"information-theoretic-exact", information_theoretic_exact, "mu=0.001; L=1; n=15",
     strongly_convex_f,
     "y = (1 - b) z[t] + b x[t]; x[t+1] = y - f'(y)/L; z[t+1] = (1 - q d) z[t] + q d y - d/L "
     "f'(y), where z0 = x0, q = mu/L, A[0] = 0, A[t+1] = ((1 + q) A[t] + 2 + 2 sqrt((1 + A[t])(1 + "
     "q A[t])))/(1 - q)^2, b = A[t]/((1 - q) A[t+1]) and d = ((1 - q)^2 A[t+1] - (1 + q) A[t])/(2 "
     "(1 + q + q A[t]))",
     unit_distance, "|z[n] - x*|^2", "1/(1 + q A[n]); tight", "Taylor and Drori 2022"},
    {"triple-momentum", triple_momentum, "mu=0.1; L=1; n=4", strongly_convex_f,
     "y = u[t] + r^2/((1 + r)(2 - r)) m[t]; m[t+1] = r^2/(2 - r) m[t] - (1 + r)/L f'(y); u[t+1] = "
     "u[t] + m[t+1]; x[t+1] = u[t+1] + r^2/(1 - r^2) m[t+1], where u0 = x0, m0 = 0 and r = 1 - "
     "sqrt(mu/L)",
     unit_distance, last_gap, "r^(2n) L^2/(2 mu); numerically tight",
     "Van Scoy, Freeman and Lynch 2018"},
    {"robust-momentum", robust_momentum, "mu=0.1; L=1; lam=0.2", strongly_convex_f,
     "from any x0 and x1, for t = 0 and 1: y = x[t+1] + b/(a L) (x[t+1] - x[t]); x[t+2] = x[t+1] + "
     "b (x[t+1] - x[t]) - a f'(y), where k = L/mu, r = 1 - lam/k - (1 - lam)/sqrt(k), a = (1 - "
     "r)^2 (1 + r)/mu and b = k r^3/(k - 1)",
     "V[0] <= 1, where V[t] = l |z - x*|^2 + (L - mu)(f(y) - f* - mu/2 |y - x*|^2) - |f'(y) - mu "
     "(y - x*)|^2/2, z = (x[t+2] - r^2 x[t+1])/(1 - r^2) and l = mu^2 (k - k r^2 - 1)/(2 r (1 - "
     "r))",
     "V[1]", "r^2; numerically tight", "Cyrus, Hu, Van Scoy and Lessard 2018"},
};

}  // namespace

Family momentum_methods() { return momentum_entries; }

}  // namespace tightbound::pep::catalogue
