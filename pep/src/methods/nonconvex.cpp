// Gradient descent without convexity, and the difference-of-convex algorithm.

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

Method nonconvex_gradient_descent(Arguments& p) {
  const Rational L = p.positive("L");
  const Rational gamma = p.positive("gamma", 1 / L);
  const Model model;
  const Function f = model.function(smooth(L), "f");
  const Point x0 = model.point("x0");
  Point x = x0;
  model.measure(squared_norm(f.gradient(x)));
  for (int t = 1; t <= p.n(); ++t) {
    x = iterate(gradient_step(f, x, gamma), t);
    model.measure(squared_norm(f.gradient(x)));
  }
  model.initial_condition(f(x0) - f(x) <= 1);
  return tight(model, 4 * real(L) / (3 * p.n()), is_about(gamma * L, 1));
}

// The factor of one step of h/L, for q = mu/L (Abbaszadehpeivasti, de Klerk and Zamani 2023).
double lojasiewicz_rate(double q, double h) {
  if (h <= 1) return square((q * (1 - h) + std::sqrt(4 - 2 * q * h * (1 + q) * (2 - h))) / (2 + q));
  if (h * h <= 3) return 1 - q * h * (4 - h * h) / (2 + q * h);
  return square(h - 1) / (square(h - 1) + q * h * (2 - h));
}

enum class Strength : std::uint8_t { basic, one_alpha, every_alpha };

template <Strength Kind>
Method lojasiewicz(Arguments& p) {
  const Rational mu = p.positive("mu");
  const Rational L = p.positive("L");
  const Rational gamma = p.positive("gamma", 1 / L);
  std::optional<Rational> alpha;
  if (Kind == Strength::one_alpha) alpha = p.number("alpha", 2 * mu / (2 * L + mu));
  const FunctionClass members = Kind == Strength::every_alpha ? smooth_lojasiewicz_lmi(mu, L)
                                                              : smooth_lojasiewicz(mu, L, alpha);
  const Minimization problem(members, Accuracy::gap);
  const auto step = [&](const Point& x, int) { return gradient_step(problem.f, x, gamma); };
  const double theory = std::pow(lojasiewicz_rate(real(mu / L), real(gamma * L)), p.n());
  return (Kind == Strength::basic && p.n() == 1 ? tight : at_most)(problem.gap_after(p.n(), step),
                                                                   theory, gamma * L <= 2);
}

Method difference_of_convex(Arguments& p) {
  const auto [mu1, L1] = p.curvature("mu1", "L1");
  const auto [mu2, L2] = p.curvature("mu2", "L2");
  check::that(mu2 < L1, "mu2", "less than L1 = " + L1.to_string(), mu2);
  const Rational alpha = p.number("alpha");
  const Model model;
  const Function f1 = model.function(smooth_strongly_convex(mu1, L1), "f1");
  const Function f2 = model.function(smooth_strongly_convex(mu2, L2), "f2");
  const Function F = (f1 - f2).named("F");
  const Scalar minimum = F(F.minimizer());
  Point x = model.point("x0");
  model.initial_condition(F(x) - minimum <= 1);
  for (int t = 0; t <= p.n(); ++t) {
    if (t > 0) {
      const Point y = shifted_minimization_step(f1, f2.gradient(x)).point;
      x = iterate(mix(y, x, -alpha), t);
      if (alpha != 0) shown_as(y, t - 1, "y");
    }
    const Scalar slope = squared_norm(F.gradient(x));
    model.require(minimum <= F(x) - slope / (2 * (L1 - mu2)),
                  "global minimum at x" + std::to_string(t));
    model.measure(slope);
  }
  const Rational P = L1 >= L2 ? L2 * (L1 - mu1) : L1 * (L2 - mu2);
  const Rational B = L1 + L2 + (L1 >= L2 ? mu1 * (L1 / L2 - 3) : mu2 * (L2 / L1 - 3));
  return tight(model, real(2 * P) / real(B * p.n() + P / (L1 - mu2)), alpha == 0 && mu1 < L2);
}

constexpr const char* lojasiewicz_theory =
    "at most r^n for gamma <= 2/L, with r piecewise in gamma; r = (2 L - 2 mu)/(2 L + mu) at gamma "
    "= 1/L";

constexpr Entry nonconvex_entries[] = {
    {"nonconvex-gradient-descent", nonconvex_gradient_descent, "L=1; gamma=1/L; n=5",
     "f is L-smooth", gradient_recursion, "f(x0) - f(x[n]) <= 1",
     "the least |f'(x[t])|^2, for t = 0..n", "4 L/(3 n) for gamma = 1/L; tight",
     "Taylor 2017; Abbaszadehpeivasti, de Klerk and Zamani 2021"},
    {"lojasiewicz-basic", lojasiewicz<Strength::basic>, "L=1; mu=0.2; gamma=1/L; n=1",
     "f is L-smooth, and f(x) - f* <= |f'(x)|^2/(2 mu)", gradient_recursion, unit_gap, last_gap,
     lojasiewicz_theory, "Abbaszadehpeivasti, de Klerk and Zamani 2023"},
    {"lojasiewicz-alpha", lojasiewicz<Strength::one_alpha>,
     "L=1; mu=0.2; gamma=1/L; alpha=2 mu/(2 L + mu); n=1",
     "as lojasiewicz-basic, with the stronger pairwise conditions for one alpha",
     gradient_recursion, unit_gap, last_gap, lojasiewicz_theory,
     "Rubbens, Hendrickx and Taylor 2025", largest_dense_n},
    {"lojasiewicz-lmi", lojasiewicz<Strength::every_alpha>, "L=1; mu=0.2; gamma=1/L; n=1",
     "as lojasiewicz-basic, with the stronger pairwise conditions for every alpha",
     gradient_recursion, unit_gap, last_gap, lojasiewicz_theory,
     "Rubbens, Hendrickx and Taylor 2025", 100},
    {"difference-of-convex", difference_of_convex, "mu1=0.15; mu2=0.1; L1=2; L2=5; alpha=0; n=5",
     "F = f1 - f2 has a minimiser, where f1 is mu1-strongly convex and L1-smooth, and f2 likewise "
     "with mu2 and L2",
     "y solves f1'(y) = f2'(x[t]); x[t+1] = y + alpha (y - x[t])", "F(x0) - F* <= 1",
     "the least |F'(x[t])|^2, for t = 0..n",
     "2 P/(B n + P/(L1 - mu2)) for alpha = 0 and mu1 < L2, where P = L2 (L1 - mu1) and B = L1 + L2 "
     "+ mu1 (L1/L2 - 3) if L1 >= L2, and otherwise the same with 1 and 2 swapped; tight",
     "Abbaszadehpeivasti, de Klerk and Zamani 2021"},
};

}  // namespace

Family nonconvex_methods() { return nonconvex_entries; }

}  // namespace tightbound::pep::catalogue
