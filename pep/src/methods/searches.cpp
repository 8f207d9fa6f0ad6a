// Line and span searches, inexact gradients, and steps that adapt to the function.

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

// Runs n steps of x -> step(f, x) on a smooth strongly convex function, from gap to gap. The theory
// is the rate of the best step under a relative gradient error of epsilon.
template <class Step>
Method reduce_gap(const Curvature& f, const Rational& epsilon, int n, const Step& step) {
  const Minimization problem(smooth_strongly_convex(f.mu, f.L), Accuracy::gap);
  const Model model = problem.gap_after(n, [&](const Point& x, int) { return step(problem.f, x); });
  const Rational L = (1 + epsilon) * f.L;
  const Rational mu = (1 - epsilon) * f.mu;
  return tight(model, std::pow(real((L - mu) / (L + mu)), 2 * n));
}

Method search_along_gradient(Arguments& p, const Rational& epsilon) {
  return reduce_gap(p.curvature(), epsilon, p.n(), [&](const Function& f, const Point& x) {
    const Point d = inexact_gradient_step(f, x, 0, epsilon, GradientError::relative).direction;
    return line_search_step(f, x, {d}).point;
  });
}

Method exact_line_search(Arguments& p) { return search_along_gradient(p, 0); }

Method inexact_line_search(Arguments& p) {
  return search_along_gradient(p, p.fraction("epsilon", true));
}

Method inexact_gradient_descent(Arguments& p) {
  const Curvature bounds = p.curvature();
  const Rational epsilon = p.fraction("epsilon", true);
  const Rational gamma = 2 / ((1 + epsilon) * bounds.L + (1 - epsilon) * bounds.mu);
  return reduce_gap(bounds, epsilon, p.n(), [&](const Function& f, const Point& x) {
    return inexact_gradient_step(f, x, gamma, epsilon, GradientError::relative).point;
  });
}

Model search_spans(const FunctionClass& members, int n) {
  const Minimization problem(members, Accuracy::distance);
  Sample last = problem.f.oracle(problem.x0);
  std::vector<Point> span;
  for (int t = 1; t <= n; ++t) {
    span.push_back(last.gradient);
    const Sample next = line_search_step(problem.f, last.point, span);
    span.push_back(iterate(next.point, t) - last.point);
    last = next;
  }
  problem.model.measure(problem.gap(last.point));
  return problem.model;
}

Method conjugate_gradient(Arguments& p) {
  const Rational L = p.positive("L");
  return tight(search_spans(smooth_convex(L), p.n()),
               real(L) / (2 * square(theta_sequence(p.n()).back())));
}

Method conjugate_gradient_qg(Arguments& p) {
  const Rational L = p.positive("L");
  return tight(search_spans(convex_qg(L), p.n()), real(L) / (2 * (p.n() + 1)));
}

Method polyak_step_distance(Arguments& p) {
  const auto [mu, L] = p.curvature();
  const Rational gamma = p.positive("gamma", 2 / (L + mu));
  const Minimization problem(smooth_strongly_convex(mu, L), Accuracy::distance);
  const auto& [model, f, star, x0] = problem;
  model.require(gamma * squared_norm(f.gradient(x0)) == 2 * problem.gap(x0), "Polyak step");
  const Point x1 = iterate(gradient_step(f, x0, gamma), 1);
  model.measure(problem.distance(x1));
  const bool can_occur = gamma * L > 1 && gamma * mu < 1;
  return tight(model,
               can_occur ? real((gamma * L - 1) * (1 - gamma * mu) / (gamma * (L + mu) - 1)) : 0,
               mu > 0 || gamma * L != 1);
}

Method polyak_step_value(Arguments& p) {
  const auto [mu, L] = p.curvature();
  const Rational gamma = p.positive("gamma", 2 / (L + mu));
  const Minimization problem(smooth_strongly_convex(mu, L), Accuracy::gap);
  const auto& [model, f, star, x0] = problem;
  const Rational h = gamma * L;
  model.require(squared_norm(f.gradient(x0)) == 2 * L * (2 - h) * problem.gap(x0), "Polyak step");
  model.measure(problem.gap(iterate(gradient_step(f, x0, gamma), 1)));
  const bool can_occur = h >= 1 && h <= 2 - mu / L && h < 2;
  return tight(model, can_occur ? real((h - 1) * (h * (3 - gamma * (L + mu)) - 1)) : 0);
}

constexpr const char* inexact_rate =
    "((Le - me)/(Le + me))^(2n), where Le = (1 + epsilon) L and me = (1 - epsilon) mu; tight";
constexpr const char* span_search =
    "x[t+1] minimises f over x[t] + the span of all gradients and moves so far. The model keeps "
    "that f'(x[t+1]) is orthogonal to these, and to the move";

constexpr Entry search_entries[] = {
    {"exact-line-search", exact_line_search, "L=1; mu=0.1; n=2", strongly_convex_f,
     "x[t+1] minimises f on the line through x[t] along f'(x[t]). The model keeps that f'(x[t+1]) "
     "is orthogonal to that, and to the move",
     unit_gap, last_gap, "((L - mu)/(L + mu))^(2n); tight", "de Klerk, Glineur and Taylor 2017"},
    {"inexact-gradient-descent", inexact_gradient_descent, "L=1; mu=0.1; epsilon=0.1; n=2",
     strongly_convex_f,
     "x[t+1] = x[t] - 2 d/((1 + epsilon) L + (1 - epsilon) mu), for any d with |d - f'(x[t])| <= "
     "epsilon |f'(x[t])|",
     unit_gap, last_gap, inexact_rate, "de Klerk, Glineur and Taylor 2020; Gannot 2021"},
    {"inexact-gradient-line-search", inexact_line_search, "L=1; mu=0.1; epsilon=0.1; n=2",
     strongly_convex_f,
     "x[t+1] minimises f on the line through x[t] along any d with |d - f'(x[t])| <= epsilon "
     "|f'(x[t])|. The model keeps that f'(x[t+1]) is orthogonal to d, and to the move",
     unit_gap, last_gap, inexact_rate, "de Klerk, Glineur and Taylor 2017"},
    {"conjugate-gradient", conjugate_gradient, "L=1; n=2", smooth_convex_f, span_search,
     unit_distance, last_gap, "L/(2 theta[n]^2), with theta as in optimized-gradient; tight",
     "Drori and Taylor 2020; Drori 2017", largest_dense_n},
    {"conjugate-gradient-qg", conjugate_gradient_qg, "L=1; n=12", qg_f, span_search, unit_distance,
     last_gap, "L/(2 (n + 1)); tight", "Goujaud, Taylor and Dieuleveut 2022", largest_dense_n},
    {"polyak-step-distance", polyak_step_distance, "L=1; mu=0.1; gamma=2/(L + mu)",
     strongly_convex_f,
     "x1 = x0 - gamma f'(x0), where the Polyak step 2 (f(x0) - f*)/|f'(x0)|^2 turns out to be "
     "gamma",
     unit_distance, "|x1 - x*|^2",
     "(gamma L - 1)(1 - gamma mu)/(gamma (L + mu) - 1) for gamma in [1/L, 1/mu], and otherwise 0; "
     "tight",
     "Barre, Taylor and d'Aspremont 2020"},
    {"polyak-step-value", polyak_step_value, "L=1; mu=0.1; gamma=2/(L + mu)", strongly_convex_f,
     "x1 = x0 - gamma f'(x0), where the step (2 - |f'(x0)|^2/(2 L (f(x0) - f*)))/L turns out to be "
     "gamma",
     unit_gap, "f(x1) - f*",
     "(gamma L - 1)(gamma L (3 - gamma (L + mu)) - 1) for gamma in [1/L, (2 L - mu)/L^2], and "
     "otherwise 0; tight",
     "Barre, Taylor and d'Aspremont 2020"},
};

}  // namespace

Family search_methods() { return search_entries; }

}  // namespace tightbound::pep::catalogue
