// Methods whose proximal steps are solved up to a relative error.

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

// A tolerance of zero is the exact step, since a bound of zero on the error leaves no interior.
InexactProximalStep approximate_prox(const Function& f, const Point& x0, const Rational& gamma,
                                     const Rational& tolerance, ProximalError error) {
  if (tolerance > 0) return inexact_proximal_step(f, x0, gamma, error);
  const Sample exact = proximal_step(f, x0, gamma);
  return {exact, exact, 0};
}

void bound_error(const Model& model, const InexactProximalStep& step, const Rational& tolerance,
                 const Point& reference, int t) {
  if (tolerance > 0) {
    model.require(step.error <= tolerance * tolerance / 2 * squared_norm(reference),
                  "accuracy of step " + std::to_string(t));
  }
}

Method inexact_proximal_point(Arguments& p) {
  const Rational gamma = p.positive("gamma");
  const Rational sigma = p.nonnegative("sigma");
  const Minimization problem(convex(), Accuracy::distance);
  const Model model = problem.gap_after(p.n(), [&](const Point& x, int t) {
    const auto step = approximate_prox(problem.f, x, gamma, sigma, ProximalError::type_2);
    bound_error(problem.model, step, sigma, step.primal.point - x, t + 1);
    return step.primal.point;
  });
  const double decay = std::pow(p.n(), std::sqrt(real(1 - sigma * sigma)));
  return at_most(model, real((1 + sigma) / (4 * gamma)) / decay, sigma <= 1);
}

Method inexact_douglas_rachford(Arguments& p) {
  const auto [mu, L] = p.curvature();
  const Rational gamma = p.positive("gamma");
  const Rational sigma = p.fraction("sigma", true);
  const Composite problem(smooth_strongly_convex(mu, L));
  const auto& [model, f, h, star] = problem;
  const Point fixed_point = (star + gamma * f.gradient(star)).named("z*");
  Point z = model.point("z0");
  model.initial_condition(squared_norm(z - fixed_point) <= 1);
  for (int t = 0; t < p.n(); ++t) {
    const InexactProximalStep step = approximate_prox(f, z, gamma, sigma, ProximalError::type_2);
    const Point x = iterate(step.primal.point, t);
    const Point& g = step.primal.gradient;
    const Point y = iterate(proximal_step(h, x - gamma * g, gamma).point, t, "y");
    bound_error(model, step, sigma, y - z + gamma * g, t + 1);
    z = iterate(z + y - x, t + 1, "z");
  }
  model.measure(squared_norm(z - fixed_point));
  const Rational rate = std::max((1 - sigma + gamma * mu * sigma) / (1 - sigma + gamma * mu),
                                 (sigma + (1 - sigma) * gamma * L) / (1 + (1 - sigma) * gamma * L));
  return tight(model, std::pow(real(rate), 2 * p.n()));
}

Method inexact_fast_forward_backward(Arguments& p) {
  const Rational L = p.positive("L");
  const Rational zeta = p.fraction("zeta", true);
  const Rational gamma = 1 / L;
  const Rational e = (1 - zeta * zeta) * gamma;
  const std::vector<double> l = nesterov_sequence(p.n() - 1);  // A_{t+1} = e l_t^2 = A_t + e l_t
  const Composite problem(smooth_convex(L));
  const auto& [model, f, h, star] = problem;
  Point x = problem.start();
  Point z = x;
  for (int t = 0; t < p.n(); ++t) {
    const Point y = iterate(mix(x, z, 1 / l[t]), t, "y");
    const InexactProximalStep step =
        approximate_prox(h, gradient_step(f, y, gamma), gamma, zeta, ProximalError::type_1);
    const Point direction = step.dual.gradient + f.gradient(y);
    bound_error(model, step, zeta * gamma, direction, t + 1);
    x = iterate(step.primal.point, t + 1);
    z = shown_as(z - e * l[t] * direction, t + 1, "z");
    if (zeta > 0) shown_as(step.dual.point, t + 1, "w");
  }
  model.measure(problem.gap(x));
  return at_most(model, 2 / (real(e) * square(p.n())));
}

constexpr Entry inexact_proximal_entries[] = {
    {"inexact-proximal-point", inexact_proximal_point, "gamma=10; sigma=0.65; n=8", "f is convex",
     "x[t+1] = x[t] - gamma f'(x[t+1]) + e, for any e with |e| <= sigma |x[t+1] - x[t]|",
     unit_distance, last_gap, "numerically at most (1 + sigma)/(4 gamma n^sqrt(1 - sigma^2))",
     "Barre, Taylor and Bach 2020"},
    {"inexact-douglas-rachford", inexact_douglas_rachford, "mu=0.1; L=5; gamma=1.4; sigma=0.2; n=5",
     "f + h, where f is mu-strongly convex and L-smooth, and h is convex; z* = x* + gamma f'(x*)",
     "x = z[t] - gamma f'(x) + e; y = prox[gamma h](x - gamma f'(x)); z[t+1] = z[t] + y - x, for "
     "any e with |e| <= sigma |y - z[t] + gamma f'(x)|",
     "|z0 - z*|^2 <= 1", "|z[n] - z*|^2",
     "max((1 - sigma + gamma mu sigma)/(1 - sigma + gamma mu), (sigma + (1 - sigma) gamma L)/(1 + "
     "(1 - sigma) gamma L))^(2n); tight",
     "Eckstein and Yao 2018; Barre, Taylor and Bach 2020"},
    {"inexact-fast-forward-backward", inexact_fast_forward_backward, "L=1.3; zeta=0.45; n=11",
     "F = f + h, where f is convex and L-smooth, and h is convex",
     "y = x[t] + (z[t] - x[t])/l[t]; x[t+1] and a dual point v = h'(w) solve prox[h/L](y - "
     "f'(y)/L) with a "
     "duality gap of at most (zeta/L)^2 |v + f'(y)|^2/2; z[t+1] = z[t] - (1 - zeta^2) l[t]/L (v + "
     "f'(y)), where z0 = x0 and l is as in fista",
     unit_distance, "F(x[n]) - F*", "at most 2 L/((1 - zeta^2) n^2)",
     "Barre, Taylor and Bach 2021"},
};

}  // namespace

Family inexact_proximal_methods() { return inexact_proximal_entries; }

}  // namespace tightbound::pep::catalogue
