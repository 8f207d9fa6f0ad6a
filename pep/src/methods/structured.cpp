// Gradient descent through a linear operator, and block by block.

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

// The worst case of gradient descent on g(Mx), with the singular values of M in [least, 1] and the
// curvature of g in [k, 1], for a step h.
double composition_rate(double k, double least, double h, int n) {
  const double overshoot = std::pow(1 - h, 2 * n);
  if (k == 0) {
    return std::max(1 / (2 * n * h + 1), overshoot) / 2;
  }
  const int m = 2 * n + 1;
  double low = 0;
  double high = 1.0 / m;  // bisection for the root u of (1 - k) (1 - u)^m = 1 - m u
  for (int halving = 0; halving < 100; ++halving) {
    const double u = (low + high) / 2;
    ((1 - k) * std::pow(1 - u, m) < 1 - m * u ? low : high) = u;
  }
  const double s2 = std::clamp(low / (k * h), square(least), 1.0);
  return std::max(k * s2 / (k - 1 + std::pow(1 - k * s2 * h, -2 * n)), overshoot) / 2;
}

LinearOperator operator_of_type(const Model& model, const std::string& type, const Rational& mu,
                                const Rational& L) {
  if (type == "gen") {
    return linear_operator(model, L);
  }
  if (type == "skew") {
    const Function M = model.function(skew_symmetric_linear(L), "M");
    return {M, -M};
  }
  check::that(mu >= -L && mu < L, "muM", "at least -LM and less than LM = " + L.to_string(), mu);
  const Function M = model.function(symmetric_linear(mu, L), "M");
  return {M, M};
}

Method linear_composition(Arguments& p) {
  const auto [mug, Lg] = p.curvature("mug", "Lg");
  const std::string type = p.choice("typeM", {"gen", "sym", "skew"});
  const Rational muM = p.number("muM");
  const Rational LM = p.positive("LM");
  const Rational L = Lg * LM * LM;
  const Rational gamma = p.positive("gamma", 1 / L);
  const bool invertible = type == "sym" && muM > 0;

  const Model model;
  const Function g = model.function(smooth_strongly_convex(mug, Lg), "g");
  const auto [M, adjoint] = operator_of_type(model, type, muM, LM);
  // M^T g'(M x*) = 0 is recorded, since a constraint on its norm would leave the SDP no interior.
  const Point star = model.point("x*");
  const Point image = M.gradient(star).named("M x*");
  if (invertible) {
    g.record(image, Point());
  } else {
    adjoint.record(g.gradient(image), Point());
  }
  Point x = model.point("x0");
  model.initial_condition(squared_norm(x - star) <= 1);
  for (int t = 1; t <= p.n(); ++t) {
    x = iterate(x - gamma * adjoint.gradient(g.gradient(M.gradient(x))), t);
  }
  model.measure(g(M.gradient(x)) - g(image));
  const double least = invertible ? real(muM / LM) : 0;
  return tight(model, real(L) * composition_rate(real(mug / Lg), least, real(L * gamma), p.n()),
               L * gamma <= 2);
}

Method cyclic_coordinate_descent(Arguments& p) {
  const std::vector<Rational> L = p.positive_list("L");
  const int blocks = static_cast<int>(L.size());
  check::that(blocks * (p.n() + 1) <= 4 * largest_dense_n, "N + 1 times the length of L",
              "at most " + std::to_string(4 * largest_dense_n), blocks * (p.n() + 1));
  const Model model;
  const Partition partition(model, blocks);
  const Function f = model.function(block_smooth_convex(partition, L), "f");
  const Point star = f.minimizer();
  Point x = model.point("x0");
  model.initial_condition(squared_norm(x - star) <= 1);
  for (int t = 0; t < p.n(); ++t) {
    const int k = t % blocks;
    x = iterate(x - partition.block(f.gradient(x), k) / L[k], t + 1);
  }
  model.measure(f(x) - f(star));
  return {model};
}

constexpr Entry structured_gradient_entries[] = {
    {"gradient-descent-linear-composition", linear_composition,
     "mug=0.3; Lg=3; typeM=gen; muM=0.1; LM=1; gamma=1/(Lg LM^2); n=3",
     "F(x) = g(Mx), where g is mug-strongly convex and Lg-smooth, and M has norm at most LM. M is "
     "general (typeM=gen), skew-symmetric (skew), or symmetric with its spectrum in [muM, LM] "
     "(sym)",
     "x[t+1] = x[t] - gamma M^T g'(M x[t])", unit_distance, "F(x[n]) - F*",
     "that of gradient descent at the worst singular value of M, for gamma <= 2/(Lg LM^2); "
     "conjectured tight",
     "Bousselmi, Hendrickx and Glineur 2023", largest_dense_n},
    {"cyclic-coordinate-descent", cyclic_coordinate_descent, "L=1,2,10; n=9",
     "f is convex, and L[k]-smooth along block k",
     "x[t+1] = x[t] - (block k of f'(x[t]))/L[k], where k cycles through the blocks; n counts "
     "blocks, not sweeps",
     unit_distance, last_gap, "", "Shi and Liu 2016", largest_dense_n},
};

}  // namespace

Family structured_gradient_methods() { return structured_gradient_entries; }

}  // namespace tightbound::pep::catalogue
