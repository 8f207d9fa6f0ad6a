// NoLips and IGA, as in Dragomir, Taylor, d'Aspremont and Bolte (2021).

#include <stdexcept>

#include "methods/catalogue.hpp"

namespace tightbound::pep {

using catalogue::iterate;
using catalogue::mix;

namespace {

void check_iterations(int N) {
  check::that(N >= 1 && N <= max_iterations, "N", "from 1 to " + std::to_string(max_iterations), N);
}

// The objective and the kernel of the steps. In a constrained problem both take in the set.
RelativePair with_set(const Model& model, const RelativePair& pair, bool constrained) {
  if (!constrained) return pair;
  const Function set = model.function(indicator(), "set");
  return {pair.f + set, pair.h + set};
}

NumericParameter positive_number(const std::string& name, const Rational& value) {
  return {.name = name, .values = {value.to_double()}, .lower = 0};
}

// The weights 1/t_k. Rounding these rather than t_k keeps the denominators of the iterates powers
// of two.
std::vector<Rational> iga_weights(const IgaSettings& settings) {
  check::that(settings.t0 >= 1, "t0", "at least 1", settings.t0);
  for (const Rational& t : settings.t) check::that(t >= 1, "t", "at least 1", t);
  if (settings.t.size() > 1 && std::ssize(settings.t) < settings.N) {
    throw std::invalid_argument(
        "t must be one number or at least N = " + std::to_string(settings.N) + ", but it has " +
        std::to_string(settings.t.size()));
  }
  const std::vector<double> t = catalogue::nesterov_sequence(settings.N, settings.t0.to_double());
  std::vector<Rational> weights;
  for (int k = 0; k < settings.N; ++k) {
    if (settings.t.empty()) {
      weights.push_back(k == 0 ? 1 / settings.t0 : Rational(1 / t[k]));
    } else {
      weights.push_back(1 / settings.t[settings.t.size() == 1 ? 0 : k]);
    }
  }
  return weights;
}

}  // namespace

Method nolips(const NoLipsSettings& settings) {
  const int N = settings.N;
  check_iterations(N);
  check::positive("L", settings.L);
  const Rational step = settings.step.value_or(1 / settings.L);
  check::positive("step", step);
  check::that(!settings.orthogonal || N <= 1000, "N",
              "at most 1000 with orthogonal gradients, which take N^2/2 equations", N);
  const bool by_value = settings.metric == NoLipsSettings::Metric::value;

  const Model model;
  const auto [f, h] = relatively_smooth_convex(model, settings.L);
  const auto [objective, kernel] = with_set(model, {f, h}, settings.constrained);
  const Point minimizer = objective.minimizer();
  std::vector<Point> x{model.point("x0")};
  model.initial_condition(bregman_divergence(h, minimizer, x[0]) <= 1);
  for (int k = 0; k < N; ++k) {
    const Sample next = bregman_gradient_step(kernel, h.gradient(x[k]), f.gradient(x[k]), step);
    x.push_back(iterate(next.point, k + 1));
    if (!by_value) model.measure(bregman_divergence(h, x[k], x[k + 1]));
  }
  if (by_value) model.measure(f(x[N]) - f(minimizer));
  if (settings.orthogonal) {
    const std::vector<Sample> samples = f.samples();  // at x*, x0, x1, ...
    const auto name = [](int i) {
      return i == 0 ? std::string("x*") : "x" + std::to_string(i - 1);
    };
    for (int i = settings.constrained ? 0 : 1; i < std::ssize(samples); ++i) {
      for (int j = i + 1; j < std::ssize(samples); ++j) {
        model.require(dot(samples[i].gradient, samples[j].gradient) == 0,
                      "orthogonal gradients, " + name(i) + " and " + name(j));
      }
    }
  }

  Method method{.model = model, .N = N};
  method.parameters = {{"L", settings.L.to_string()}, {"step", step.to_string()}};
  method.numeric_parameters = {positive_number("L", settings.L), positive_number("step", step)};
  if (step * settings.L <= 1 && (by_value || N >= 2)) {
    method.theory = by_value ? (1 / (step * N)).to_double() : 2.0 / (N * (N - 1));
    method.tight = by_value || !settings.orthogonal;
  }
  return method;
}

Method iga(const IgaSettings& settings) {
  const int N = settings.N;
  const Rational& L = settings.L;
  check_iterations(N);
  check::positive("L", L);
  check::positive("sigma", settings.sigma);
  const bool relative = settings.function_class == IgaSettings::Class::relative;
  const Rational usual_step = (relative ? Rational(1) : settings.sigma) / L;
  const Rational step = settings.step.value_or(usual_step);
  check::positive("step", step);
  const std::vector<Rational> weights = iga_weights(settings);

  const Model model;
  const auto [f, h] =
      relative ? relatively_smooth_convex(model, L)
               : RelativePair{model.function(smooth_convex(L), "f"),
                              model.function(differentiable(strongly_convex(settings.sigma)), "h")};
  const auto [objective, kernel] = with_set(model, {f, h}, settings.constrained);
  const Point minimizer = objective.minimizer();
  Point x = model.point("x0");
  Point z = x;
  // This states that x0 is in the set. Otherwise f(x0) - f* could cancel the divergence.
  const Scalar first_value = objective(x);
  model.initial_condition(bregman_divergence(h, minimizer, x) + first_value - f(minimizer) <= 1);
  for (int k = 0; k < N; ++k) {
    const Point y = iterate(mix(x, z, weights[k]), k, "y");
    z = bregman_gradient_step(kernel, h.gradient(z), f.gradient(y), step / weights[k]).point;
    x = iterate(mix(x, z, weights[k]), k + 1);
    iterate(z, k + 1, "z");
  }
  model.measure(f(x) - f(minimizer));

  Method method{.model = model, .N = N};
  method.parameters = {{"L", L.to_string()}, {"step", step.to_string()}};
  std::vector<NumericParameter>& numeric = method.numeric_parameters;
  numeric.push_back(positive_number("L", L));
  if (!relative) numeric.push_back(positive_number("sigma", settings.sigma));
  numeric.push_back(positive_number("step", step));
  if (settings.t.empty()) numeric.push_back({"t0", {settings.t0.to_double()}, 1});
  numeric.push_back({.name = "t", .lower = 1, .is_schedule = true, .replaces = "t0"});
  for (const Rational& weight : weights) numeric.back().values.push_back((1 / weight).to_double());
  if (!relative) {
    method.parameters.emplace_back("sigma", settings.sigma.to_string());
    if (step == usual_step && settings.t.empty() && settings.t0 == 1) {
      method.theory = (4 / (step * N * N)).to_double();  // Auslender and Teboulle, Theorem 5.2
    }
  }
  return method;
}

}  // namespace tightbound::pep
