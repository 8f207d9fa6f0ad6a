// One step of a randomised method. An expectation is the mean over all the choices, in one model.

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

// n functions of one class, named f1, f2, ..., and their mean.
struct FiniteSum {
  std::vector<Function> terms;
  Function mean;
};

FiniteSum finite_sum(const Model& model, const Curvature& f, int n) {
  const FunctionClass members = smooth_strongly_convex(f.mu, f.L);
  std::vector<Function> terms{model.function(members, "f1")};
  Function sum = terms.front();
  for (int i = 2; i <= n; ++i) {
    terms.push_back(model.function(members, "f" + std::to_string(i)));
    sum = sum + terms.back();
  }
  return {terms, sum / n};
}

// Names what x1 is after choice number i: x1_1, x1_2, ...
Point outcome(const Point& x, int i) { return shown_as(x, i + 1, "x1_"); }

Model sgd_step(const Curvature& f, int n, const Rational& gamma, const Rational& v,
               const Rational& R) {
  const Model model;
  const auto [terms, mean] = finite_sum(model, f, n);
  const Point star = v == 0 ? model.point("x*") : mean.minimizer();
  const Point x0 = model.point("x0");
  Scalar variance;
  Scalar expected;
  for (int i = 0; i < n; ++i) {
    const Function& term = terms[i];
    // A bound of zero on the variance would leave the SDP no interior.
    if (v == 0) term.record(star, Point());
    variance += squared_norm(term.gradient(star)) / n;
    expected += squared_norm(outcome(gradient_step(term, x0, gamma), i) - star) / n;
  }
  if (v > 0) model.require(variance <= v * v, "variance at x*");
  model.initial_condition(squared_norm(x0 - star) <= R * R);
  model.measure(expected);
  return model;
}

Method sgd(Arguments& p) {
  const auto [mu, L] = p.curvature();
  const Rational gamma = p.positive("gamma");
  const Rational v = p.nonnegative("v");
  const Rational R = p.positive("R");
  const double root = real(gamma * R * (L - mu) / 2) +
                      std::hypot(real((1 - gamma * (L + mu) / 2) * R), real(gamma * v));
  return tight(sgd_step({mu, L}, p.n(), gamma, v, R), square(root), p.n() > 1 || v == 0);
}

Method sgd_interpolating(Arguments& p) {
  const Curvature f = p.curvature();
  const Rational gamma = p.positive("gamma");
  return tight(sgd_step(f, p.n(), gamma, 0, 1), contraction(f, gamma));
}

Method saga(Arguments& p) {
  const auto [mu, L] = p.curvature();
  const int n = p.n();
  const Rational gamma = 1 / (2 * (mu * n + L));
  const Rational weight = 1 / (2 * n * gamma * (1 - mu * gamma));
  const Model model;
  const auto [f, mean] = finite_sum(model, {mu, L}, n);
  const Function h = model.function(convex(), "h");
  const Point star = (mean + h).minimizer();
  const Point x = model.point("x0");
  std::vector<Point> table;
  Point mean_gradient;
  Scalar table_error;
  for (int i = 0; i < n; ++i) {
    table.push_back(iterate(model.point(), i + 1, "p"));
    mean_gradient += f[i].gradient(table[i]) / n;
    table_error += bregman_divergence(f[i], table[i], star) / n;
  }
  model.initial_condition(table_error + weight * squared_norm(x - star) <= 1);
  Scalar expected = Rational(n - 1, n) * table_error;  // each entry stays with that probability
  for (int j = 0; j < n; ++j) {
    const Point estimate = f[j].gradient(x) - f[j].gradient(table[j]) + mean_gradient;
    const Point next = outcome(proximal_step(h, x - gamma * estimate, gamma).point, j);
    expected += (bregman_divergence(f[j], x, star) / n + weight * squared_norm(next - star)) / n;
  }
  model.measure(expected);
  return tight(model, real(1 - gamma * mu));
}

Method point_saga(Arguments& p) {
  const auto [mu, L] = p.strong_curvature();
  const int n = p.n();
  const Rational gamma =
      Rational((std::sqrt(square(n - 1) + 4 * n * real(L / mu)) - (n - 1)) / (2 * n)) / L;
  const Rational weight = 1 / (mu * L * n);
  const Model model;
  const auto [f, mean] = finite_sum(model, {mu, L}, n);
  const Point star = mean.minimizer();
  const Point x = model.point("x0");
  std::vector<Point> table;
  Point mean_entry;
  Scalar table_error;
  for (int i = 0; i < n; ++i) {
    table.push_back(iterate(model.direction(), i + 1, "p"));
    mean_entry += table[i] / n;
    table_error += weight * squared_norm(table[i] - f[i].gradient(star));
  }
  model.initial_condition(table_error + squared_norm(x - star) <= 1);
  Scalar expected = Rational(n - 1, n) * table_error;
  for (int j = 0; j < n; ++j) {
    const Sample next = proximal_step(f[j], x + gamma * (table[j] - mean_entry), gamma);
    expected += (weight * squared_norm(next.gradient - f[j].gradient(star)) +
                 squared_norm(outcome(next.point, j) - star)) /
                n;
  }
  model.measure(expected);
  return at_most(model, real(1 / (1 + mu * gamma)));
}

// The mean of quantity(x) over the steps from x0 along each of d blocks.
template <class Quantity>
Scalar expected_after_block_step(const Minimization& problem, int d, const Rational& gamma,
                                 const Quantity& quantity) {
  const Partition partition(problem.model, d);
  const Point g = shown_as(problem.f.gradient(problem.x0), "g0");
  Scalar expected;
  for (int k = 0; k < d; ++k)
    expected += quantity(outcome(problem.x0 - gamma * partition.block(g, k), k)) / d;
  return expected;
}

Method random_coordinate_convex(Arguments& p) {
  const Rational L = p.positive("L");
  const Rational gamma = p.positive("gamma", 1 / L);
  const int d = p.integer("d", 1, largest_dense_n);
  const int t = p.integer("t", 1, 1'000'000);
  const Minimization problem(smooth_convex(L));
  const auto V = [&](int k, const Point& x) {
    return (k * gamma * L / d + 1) * problem.gap(x) + L / 2 * problem.distance(x);
  };
  problem.model.initial_condition(V(t - 1, problem.x0) <= 1);
  problem.model.measure(
      expected_after_block_step(problem, d, gamma, [&](const Point& x) { return V(t, x); }));
  return tight(problem.model, 1, gamma * L <= 1);
}

Method random_coordinate_strongly_convex(Arguments& p) {
  const auto [mu, L] = p.curvature();
  const Rational gamma = p.positive("gamma", 2 / (L + mu));
  const int d = p.integer("d", 1, largest_dense_n);
  const Minimization problem(smooth_strongly_convex(mu, L), Accuracy::distance);
  problem.model.measure(expected_after_block_step(
      problem, d, gamma, [&](const Point& x) { return problem.distance(x); }));
  return tight(problem.model, (d - 1 + contraction({mu, L}, gamma)) / d);
}

constexpr const char* sgd_recursion = "x1 = x0 - gamma fi'(x0), for a uniform i";
constexpr const char* block_recursion =
    "x1 = x0 - gamma (block i of f'(x0)), for a uniform i among d blocks";

constexpr Entry stochastic_entries[] = {
    {"sgd", sgd, "L=1; mu=0.1; gamma=0.7; v=1; R=2; n=5",
     "the mean of n functions fi, each mu-strongly convex and L-smooth, with E |fi'(x*)|^2 <= v^2",
     sgd_recursion, "|x0 - x*|^2 <= R^2", "E |x1 - x*|^2",
     "(gamma R (L - mu)/2 + sqrt((1 - gamma (L + mu)/2)^2 R^2 + gamma^2 v^2))^2 for n >= 2; "
     "numerically tight",
     "Taylor, Hendrickx and Glineur 2017", largest_dense_n},
    {"sgd-interpolating", sgd_interpolating, "L=1; mu=0.1; gamma=2.3; n=5",
     "the mean of n functions fi, each mu-strongly convex, L-smooth and minimised at x*",
     sgd_recursion, unit_distance, "E |x1 - x*|^2",
     "max(1 - gamma mu, gamma L - 1)^2; numerically tight", "Taylor, Hendrickx and Glineur 2017",
     largest_dense_n},
    {"saga", saga, "L=1; mu=0.1; n=5",
     "a convex h plus the mean of n functions fi, each mu-strongly convex and L-smooth",
     "for a uniform j: x1 = prox[gamma h](x0 - gamma (fj'(x0) - fj'(pj) + E fi'(pi))), and x0 "
     "replaces pj; gamma = 1/(2 (mu n + L))",
     "V <= 1, where V = E D_fi(pi, x*) + |x - x*|^2/(2 n gamma (1 - mu gamma))",
     "E V after the step", "1 - gamma mu; numerically tight",
     "Defazio, Bach and Lacoste-Julien 2014", largest_dense_n},
    {"point-saga", point_saga, "L=1; mu=0.01; n=10",
     "the mean of n functions fi, each mu-strongly convex and L-smooth",
     "for a uniform j: x1 = prox[gamma fj](x0 + gamma (pj - E pi)), and fj'(x1) replaces pj; gamma "
     "= (sqrt((n - 1)^2 + 4 n L/mu) - (n - 1))/(2 L n)",
     "V <= 1, where V = |x - x*|^2 + E |pi - fi'(x*)|^2/(mu L)", "E V after the step",
     "at most 1/(1 + mu gamma)", "Defazio 2016", largest_dense_n},
    {"random-coordinate-convex", random_coordinate_convex, "L=1; gamma=1/L; d=2; t=4",
     smooth_convex_f, block_recursion,
     "V(t - 1, x0) <= 1, where V(k, x) = (k gamma L/d + 1)(f(x) - f*) + L/2 |x - x*|^2",
     "E V(t, x1)", "1 for gamma <= 1/L; tight", "Taylor and Bach 2019"},
    {"random-coordinate-strongly-convex", random_coordinate_strongly_convex,
     "L=1; mu=0.1; gamma=2/(L + mu); d=2", strongly_convex_f, block_recursion, unit_distance,
     "E |x1 - x*|^2", "(d - 1 + max(|1 - gamma mu|, |1 - gamma L|)^2)/d; tight",
     "Taylor and Bach 2019"},
};

}  // namespace

Family stochastic_methods() { return stochastic_entries; }

}  // namespace tightbound::pep::catalogue
