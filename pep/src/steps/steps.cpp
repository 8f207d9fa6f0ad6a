#include "tightbound/pep/steps.hpp"

#include "classes/checks.hpp"
#include "classes/rules.hpp"
#include "model/sample_count.hpp"

namespace tightbound::pep {

Point gradient_step(const Function& f, const Point& x0, const Rational& gamma) {
  return x0 - gamma * f.gradient(x0);
}

Sample proximal_step(const Function& f, const Point& x0, const Rational& gamma) {
  check::positive("the step size of a proximal step", gamma);
  const Point g = f.model().direction();
  return f.record(x0 - gamma * g, g);
}

Sample projection_step(const Function& set, const Point& x0) { return proximal_step(set, x0, 1); }

Sample linear_minimization_step(const Function& set, const Point& direction) {
  return shifted_minimization_step(set, -direction);
}

Sample shifted_minimization_step(const Function& f, const Point& direction) {
  return f.record(f.model().point(), direction);
}

Sample bregman_gradient_step(const Function& h, const Point& s0, const Point& direction,
                             const Rational& gamma) {
  return shifted_minimization_step(h, s0 - gamma * direction);
}

BregmanProximalStep bregman_proximal_step(const Function& f, const Function& h, const Point& s0,
                                          const Rational& gamma) {
  check::positive("the step size of a Bregman proximal step", gamma);
  const Sample at_x = f.oracle(f.model().point());
  return {at_x, h.record(at_x.point, s0 - gamma * at_x.gradient)};
}

Sample line_search_step(const Function& f, const Point& x0, const std::vector<Point>& directions) {
  const Model model = f.model();
  model.mark_relaxation();
  Sample found = f.oracle(model.point());
  const std::string search =
      "search for sample " + std::to_string(detail::sample_count(f) - 1) + " of " + f.name();
  model.require(dot(found.gradient, found.point - x0) == 0, search + ", along the move");
  for (std::size_t k = 0; k < directions.size(); ++k) {
    model.require(dot(found.gradient, directions[k]) == 0,
                  search + ", along direction " + std::to_string(k));
  }
  return found;
}

InexactGradientStep inexact_gradient_step(const Function& f, const Point& x0, const Rational& gamma,
                                          const Rational& epsilon, GradientError error) {
  check::nonnegative("epsilon", epsilon);
  const Point g = f.gradient(x0);
  const bool relative = error == GradientError::relative;
  if (epsilon == 0 || (relative && rules::is_zero(g))) {
    return {x0 - gamma * g, g};  // an error of norm zero would leave the SDP no interior
  }
  const Model model = f.model();
  const Point noise = model.direction();
  model.require(squared_norm(noise) <= epsilon * epsilon * (relative ? squared_norm(g) : Scalar(1)),
                "gradient error of " + f.name());
  const Point direction = g + noise;
  return {x0 - gamma * direction, direction};
}

EpsilonSubgradientStep epsilon_subgradient_step(const Function& f, const Point& x0,
                                                const Rational& gamma) {
  const Model model = f.model();
  const Scalar value = f(x0);
  const Sample at_y = f.oracle(model.point());
  const Scalar epsilon = model.scalar();
  model.require(value - at_y.value - dot(at_y.gradient, x0 - at_y.point) <= epsilon,
                "epsilon-subgradient of " + f.name());
  return {x0 - gamma * at_y.gradient, at_y.gradient, epsilon};
}

InexactProximalStep inexact_proximal_step(const Function& f, const Point& x0, const Rational& gamma,
                                          ProximalError error) {
  check::positive("the step size of a proximal step", gamma);
  const Model model = f.model();
  const Point v = model.direction();
  const Point residual = error == ProximalError::type_3 ? Point() : model.direction();
  const Point x = x0 - gamma * v + residual;

  InexactProximalStep step;
  if (error == ProximalError::type_2) {
    step.primal = step.dual = f.record(x, v);
  } else {
    step.primal = f.oracle(x);
    step.dual = f.record(model.point(), v);
  }
  const Scalar above = rules::above_tangent(step.primal, step.dual);
  const Scalar least = error == ProximalError::orip ? (dot(residual, v) + above) / gamma
                                                    : squared_norm(residual) / 2 + gamma * above;
  step.error = model.scalar();
  model.require(least <= step.error, "proximal error of " + f.name());
  return step;
}

}  // namespace tightbound::pep
