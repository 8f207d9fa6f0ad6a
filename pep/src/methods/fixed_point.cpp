// Fixed-point iterations, and projections on two sets.

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

enum class Anchor : std::uint8_t { start, last_iterate };

// x_{t+1} = (1 - w) anchor + w T x_t, with w = weight(t). The measure is scale |x_n - T x_n|^2.
template <class Weight>
Model average(const Rational& L, int n, Anchor anchor, const Rational& scale,
              const Weight& weight) {
  const Model model;
  const Function T = model.function(lipschitz(L), "T");
  const Point x0 = start_near(model, T.fixed_point());
  const Point x = repeat(x0, n, [&](const Point& last, int t) {
    return mix(anchor == Anchor::start ? x0 : last, T.gradient(last), weight(t));
  });
  model.measure(scale * squared_norm(x - T.gradient(x)));
  return model;
}

Rational growing_weight(int t) { return {t + 1, t + 2}; }

Method halpern(Arguments& p) {
  return tight(average(1, p.n(), Anchor::start, 1, growing_weight), 4 / square(p.n() + 1));
}

Method halpern_contractive(Arguments& p) {
  const Rational gamma = p.number("gamma");
  check::that(gamma >= 1, "gamma", "at least 1", gamma);
  const auto geometric_sum = [](double ratio, int last) {
    double sum = 1;
    for (int k = 0; k < last; ++k) sum = 1 + ratio * sum;
    return sum;
  };
  const auto weight = [&](int t) { return 1 - 1 / geometric_sum(real(gamma * gamma), t + 1); };
  return tight(average(1 / gamma, p.n(), Anchor::start, 1, weight),
               square(real(1 + 1 / gamma) / geometric_sum(real(gamma), p.n())));
}

Method halpern_no_fixed_point(Arguments& p) {
  const Model model;
  const Point v = model.direction("v");
  const Function T = model.function(nonexpansive(v), "T");
  const Point star = model.point("x*");
  T.record(star, star - v);
  const Point x0 = start_near(model, star);
  // The worst case has an infinite v. With the residuals x - T x - v as the unknowns, |v|^2 occurs
  // nowhere, and the limit is solved exactly.
  Point x = x0;
  Point residual;
  double harmonic = 0;
  for (int t = 0; t <= p.n(); ++t) {
    residual = model.direction();
    const Point image = T.record(iterate(x, t), x - v - residual).gradient;
    x = mix(x0, image, growing_weight(t));
    harmonic += t > 0 ? 1.0 / t : 0;
  }
  model.measure(squared_norm(residual));
  return at_most(model, square((std::sqrt(harmonic + 12) + 1) / (p.n() + 1)));
}

Method krasnoselskii_mann(Arguments& p) {
  const Rational gamma = p.fraction("gamma");
  check::positive("gamma", gamma);
  const int n = p.n();
  const double w = real(gamma);
  const double ratio = n / (n + 1.0);
  const double theory = 2 * w <= 1 + std::sqrt(ratio)
                            ? std::pow(ratio, n) / (4 * w * (1 - w) * (n + 1))
                            : std::pow(2 * w - 1, 2 * n);
  return tight(average(1, n, Anchor::last_iterate, 0.25, [&](int) { return Rational(gamma); }),
               theory, 2 * gamma >= 1);
}

Method krasnoselskii_mann_increasing(Arguments& p) {
  return {average(1, p.n(), Anchor::last_iterate, 0.25, growing_weight)};
}

// Two convex sets that meet at x*, and a start within 1 of it.
struct TwoSets {
  Model model;
  Function first = model.function(indicator(), "Q1");
  Function second = model.function(indicator(), "Q2");
  Point x0 = start_near(model, (first + second).minimizer());

  [[nodiscard]] Point P1(const Point& x) const { return projection_step(first, x).point; }
  [[nodiscard]] Point P2(const Point& x) const { return projection_step(second, x).point; }
};

Method alternating_projections(Arguments& p) {
  const TwoSets sets;
  const Point x = repeat(sets.x0, p.n(), [&](const Point& from, int t) {
    return sets.P2(shown_as(sets.P1(from), t, "y"));
  });
  sets.model.measure(squared_norm(x - shown_as(sets.P1(x), p.n(), "y")));
  return {sets.model};
}

Method averaged_projections(Arguments& p) {
  const TwoSets sets;
  Point x = sets.x0;
  Point on_first = shown_as(sets.P1(x), 0, "y");
  Point on_second = shown_as(sets.P2(x), 0, "z");
  for (int t = 1; t <= p.n(); ++t) {
    x = iterate((on_first + on_second) / 2, t);
    on_first = shown_as(sets.P1(x), t, "y");
    on_second = shown_as(sets.P2(x), t, "z");
  }
  sets.model.measure(squared_norm(on_first - on_second));
  return {sets.model};
}

Method dykstra(Arguments& p) {
  const TwoSets sets;
  Point x = sets.x0;
  Sample first;  // their gradients are the corrections p and q
  Sample second;
  for (int t = 1; t <= p.n(); ++t) {
    first = projection_step(sets.first, x + first.gradient);
    second = projection_step(sets.second, shown_as(first.point, t - 1, "y") + second.gradient);
    x = iterate(second.point, t);
  }
  sets.model.measure(squared_norm(x - shown_as(sets.P1(x), p.n(), "y")));
  return {sets.model};
}

constexpr const char* nonexpansive_problem = "T is 1-Lipschitz, with a fixed point x*";
constexpr const char* halpern_recursion = "x[t+1] = (x0 + (t + 1) T x[t])/(t + 2)";
constexpr const char* two_sets_problem =
    "P1 and P2 project on convex sets Q1 and Q2 that both hold x*. So y = P1(x) solves y = x - "
    "Q1'(y), for a normal Q1'(y)";
constexpr const char* last_residual =
    "|x[n] - y[n]|^2, which is |Q1'(y[n])|^2, for y[n] = P1(x[n])";

constexpr Entry fixed_point_entries[] = {
    {"halpern", halpern, "n=25", nonexpansive_problem, halpern_recursion, unit_distance,
     "|x[n] - T x[n]|^2", "4/(n + 1)^2; tight", "Halpern 1967; Lieder 2021"},
    {"halpern-no-fixed-point", halpern_no_fixed_point, "n=25",
     "T is 1-Lipschitz, and v = x* - T x* is its least displacement", halpern_recursion,
     unit_distance, "|x[n] - T x[n] - v|^2",
     "at most ((sqrt(H + 12) + 1)/(n + 1))^2, where H = 1 + 1/2 + ... + 1/n", "Park and Ryu 2023"},
    {"halpern-contractive", halpern_contractive, "gamma=1.1; n=10",
     "T is 1/gamma-Lipschitz, with a fixed point x*",
     "x[t+1] = x0/p + (1 - 1/p) T x[t], where p = 1 + gamma^2 + ... + gamma^(2t+2)", unit_distance,
     "|x[n] - T x[n]|^2", "((1 + 1/gamma)/(1 + gamma + ... + gamma^n))^2; tight",
     "Park and Ryu 2022"},
    {"krasnoselskii-mann", krasnoselskii_mann, "gamma=0.75; n=3", nonexpansive_problem,
     "x[t+1] = (1 - gamma) x[t] + gamma T x[t]", unit_distance, "|x[n] - T x[n]|^2/4",
     "r^n/(4 gamma (1 - gamma)(n + 1)) for 1 <= 2 gamma <= 1 + sqrt(r), where r = n/(n + 1), and "
     "(2 gamma - 1)^(2n) above that; numerically tight",
     "Lieder 2018"},
    {"krasnoselskii-mann-increasing", krasnoselskii_mann_increasing, "n=3", nonexpansive_problem,
     "x[t+1] = (x[t] + (t + 1) T x[t])/(t + 2)", unit_distance, "|x[n] - T x[n]|^2/4", "",
     "Lieder 2018"},
    {"alternating-projections", alternating_projections, "n=10", two_sets_problem,
     "y[t] = P1(x[t]); x[t+1] = P2(y[t])", unit_distance, last_residual, "",
     "von Neumann 1949; Taylor, Hendrickx and Glineur 2017"},
    {"averaged-projections", averaged_projections, "n=10", two_sets_problem,
     "y[t] = P1(x[t]); z[t] = P2(x[t]); x[t+1] = (y[t] + z[t])/2", unit_distance, "|y[n] - z[n]|^2",
     "", "classical"},
    {"dykstra", dykstra, "n=10", two_sets_problem,
     "y = P1(x[t] + p[t]); p[t+1] = x[t] + p[t] - y; x[t+1] = P2(y + q[t]); q[t+1] = y + q[t] - "
     "x[t+1], where p0 = q0 = 0",
     unit_distance, last_residual, "", "Boyle and Dykstra 1986"},
};

}  // namespace

Family fixed_point_methods() { return fixed_point_entries; }

}  // namespace tightbound::pep::catalogue
