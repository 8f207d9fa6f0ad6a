// Douglas-Rachford and three-operator splitting, for functions and for operators.

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

struct Splitting {
  Function first;
  Function second;
  Rational alpha;
  Rational theta;
  std::optional<Function> forward{};  // the third operator, if there is one

  struct Step {
    Point x;
    Point y;
    Point w;
  };

  [[nodiscard]] Step step(const Point& w, int t, bool is_second_run = false) const {
    const Point x = shown_as(proximal_step(first, w, alpha).point, t, is_second_run ? "X" : "x");
    const Point reflected = 2 * x - w - (forward ? alpha * forward->gradient(x) : Point());
    const Point y =
        shown_as(proximal_step(second, reflected, alpha).point, t, is_second_run ? "Y" : "y");
    return {x, y, w + theta * (y - x)};
  }

  void measure_contraction(int n) const {
    compare_two_runs(first.model(), n, [&](const Point& w, int t, bool is_second_run) {
      return step(w, t, is_second_run).w;
    });
  }
};

Method douglas_rachford_value(Arguments& p) {
  const Composite problem(smooth_convex(p.positive("L")));
  const Splitting splitting{problem.f, problem.h, p.positive("alpha"), p.positive("theta")};
  Splitting::Step last{.w = problem.model.point("w0")};
  for (int t = 0; t < p.n(); ++t) {
    last = splitting.step(shown_as(last.w, t, "w"), t);
    iterate(last.x, t);
    iterate(last.y, t, "y");
    if (t == 0) problem.model.initial_condition(squared_norm(last.x - problem.star) <= 1);
  }
  problem.model.measure(problem.gap(last.y));
  return {problem.model};
}

Method fast_douglas_rachford(Arguments& p) {
  const auto [mu, L] = p.curvature();
  const Rational alpha = p.positive("alpha");
  const Rational theta = (1 - alpha * L) / (1 + alpha * L);
  const Composite problem(smooth_strongly_convex(mu, L));
  const Splitting splitting{problem.f, problem.h, alpha, theta};
  Splitting::Step last{.w = problem.model.point("w0")};
  problem.model.initial_condition(
      squared_norm(last.w - problem.star - alpha * problem.f.gradient(problem.star)) <= 1);
  Point u = last.w;
  for (int t = 0; t < p.n(); ++t) {
    const Splitting::Step next = splitting.step(shown_as(u, t, "u"), t);
    iterate(next.x, t);
    iterate(next.y, t, "y");
    shown_as(next.w, t + 1, "w");
    u = next.w + Rational(std::max(t - 1, 0), t + 2) * (next.w - last.w);
    last = next;
  }
  problem.model.measure(problem.gap(last.y));
  return {problem.model};
}

Method douglas_rachford_contraction(Arguments& p) {
  const auto [mu, L] = p.curvature();
  const Rational alpha = p.positive("alpha");
  const Rational theta = p.positive("theta");
  const Model model;
  const Function f = model.function(smooth_strongly_convex(mu, L), "f");
  const Function h = model.function(convex(), "h");
  Splitting{h, f, alpha, theta}.measure_contraction(p.n());
  const Rational rate = std::max(1 / (1 + alpha * mu), alpha * L / (1 + alpha * L));
  return tight(model, std::pow(real(rate), 2 * p.n()), theta == 1);
}

Method three_functions(Arguments& p) {
  const auto [mu1, L1] = p.curvature("mu1", "L1");
  const Model model;
  const Function f1 = model.function(smooth_strongly_convex(mu1, L1), "f1");
  const Function f2 = model.function(convex(), "f2");
  const Function f3 = model.function(smooth_convex(p.positive("L3")), "f3");
  Splitting{f2, f1, p.positive("alpha"), p.positive("theta"), f3}.measure_contraction(p.n());
  return {model};
}

Method three_operators(Arguments& p) {
  const auto [mu, L] = p.curvature();
  const Model model;
  const Function A = model.function(monotone(), "A");
  const Function B = model.function(cocoercive(p.nonnegative("beta")), "B");
  const Function f = model.function(smooth_strongly_convex(mu, L), "f");
  Splitting{B, A, p.positive("alpha"), p.positive("theta"), f}.measure_contraction(1);
  return {model};
}

// The next two are from Ryu, Taylor, Bergeling and Giselsson (2020), for a step of 1 and a
// relaxation h in (0, 2). One operator is m-strongly monotone, and the other is l-Lipschitz and
// monotone, or b-cocoercive. In doubles these formulas cancel.
Rational lipschitz_rate(const Rational& m, const Rational& l, const Rational& h) {
  const Rational l2 = l * l;
  const Rational p = 2 * (h - 1) * m + h - 2;
  const Rational q = h - 2 * (m + 1);
  const Rational c2 = (p * p + l2 * q * q) / (l2 + 1);
  if (const Rational d = m * (p - l2 * q) / (l2 + 1); d >= 0 || c2 >= d * d) {
    return square((h + std::sqrt(real(c2))) / (2 * (m + 1)));
  }
  if (l < 1 && m >= (l2 + 1) / square(l - 1) &&
      h <= -2 * (m + 1) * (l + 1) * (m + (m - 1) * l2 - 2 * m * l - 1) /
               (m + l * (l2 + l + 1) + 2 * m * m * (l - 1) + m * l * (1 - (l - 3) * l) + 1)) {
    return square(1 - h * (l + m) / ((l + 1) * (m + 1)));
  }
  return (2 - h) * (h * (1 - 2 * m + l2) - 2 * m * (l2 - 1)) *
         (h * (1 + 2 * m + l2) - 2 * (m + 1) * (l2 + 1)) /
         (4 * m * (l2 + 1) * (h * (1 + 2 * m - l2) - 2 * (m + 1) * (1 - l2)));
}

Rational cocoercive_rate(const Rational& m, const Rational& b, const Rational& h) {
  const Rational mb = m * b;
  if (mb - m + b < 0 && h <= 2 * (b + 1) * (m - b - mb) / (m + mb - b - b * b - 2 * mb * b)) {
    return square(1 - h * b / (b + 1));
  }
  if (mb - m - b > 0 && h <= 2 * (m * m + b * b + mb + m + b - mb * mb) /
                                 (m * m + b * b + m * mb + mb * b + m + b - 2 * mb * mb)) {
    return square(1 - h * (1 + mb) / ((m + 1) * (b + 1)));
  }
  if (h >= 2 * (mb + m + b) / (2 * mb + m + b)) return square(1 - h);
  if (mb + m - b < 0 && h <= 2 * (m + 1) * (b - m - mb) / (b + mb - m - m * m - 2 * m * mb)) {
    return square(1 - h * m / (m + 1));
  }
  return (2 - h) * ((2 - h) * m * (b + 1) + h * b * (1 - m)) *
         ((2 - h) * b * (m + 1) + h * m * (1 - b)) /
         (4 * mb * (2 * mb * (1 - h) + (2 - h) * (m + b + 1)));
}

template <bool Lipschitz>
Method douglas_rachford_operators(Arguments& p) {
  const Rational constant = p.positive(Lipschitz ? "L" : "beta");
  const Rational mu = p.nonnegative("mu");
  const Rational alpha = p.positive("alpha");
  const Rational theta = p.positive("theta");
  const Model model;
  const Function A = model.function(
      Lipschitz ? lipschitz_strongly_monotone(0, constant) : cocoercive(constant), "A");
  const Function B = model.function(strongly_monotone(mu), "B");
  Splitting{B, A, alpha, theta}.measure_contraction(1);
  if (mu == 0 || theta >= 2) return {model};
  return tight(model, real(Lipschitz ? lipschitz_rate(alpha * mu, alpha * constant, theta)
                                     : cocoercive_rate(alpha * mu, constant / alpha, theta)));
}

constexpr const char* unit_apart =
    "|w0 - v0|^2 <= 1, for a second run from v0, with X and Y for x and y";
constexpr const char* resolvent_recursion =
    "x = J[alpha B](w0); y = J[alpha A](2 x - w0); w1 = w0 + theta (y - x), where J is the "
    "resolvent";
constexpr const char* piecewise_rate =
    "piecewise in the parameters, for mu > 0 and theta < 2; tight";

constexpr Entry splitting_entries[] = {
    {"douglas-rachford-value", douglas_rachford_value, "L=1; alpha=1; theta=1; n=9",
     "F = f + h, where f is convex and L-smooth, and h is convex",
     "x[t] = prox[alpha f](w[t]); y[t] = prox[alpha h](2 x[t] - w[t]); w[t+1] = w[t] + theta (y[t] "
     "- x[t])",
     unit_distance, "F(y[n-1]) - F*", "", "Ryu and Boyd 2016; Taylor, Hendrickx and Glineur 2017"},
    {"douglas-rachford-contraction", douglas_rachford_contraction,
     "mu=0.1; L=1; alpha=3; theta=1; n=2", "f is mu-strongly convex and L-smooth, and h is convex",
     "x = prox[alpha h](w[t]); y = prox[alpha f](2 x - w[t]); w[t+1] = w[t] + theta (y - x)",
     unit_apart, "|w[n] - v[n]|^2",
     "max(1/(1 + alpha mu), alpha L/(1 + alpha L))^(2n) for theta = 1; tight",
     "Giselsson and Boyd 2016"},
    {"fast-douglas-rachford", fast_douglas_rachford, "mu=0.1; L=1; alpha=0.9; n=2",
     "F = f + h, where f is mu-strongly convex and L-smooth, and h is convex",
     "x[t] = prox[alpha f](u[t]); y[t] = prox[alpha h](2 x[t] - u[t]); w[t+1] = u[t] + theta (y[t] "
     "- x[t]); u[t+1] = w[t+1] + max(t - 1, 0)/(t + 2) (w[t+1] - w[t]), where u0 = w0 and theta = "
     "(1 - alpha L)/(1 + alpha L)",
     "|w0 - x* - alpha f'(x*)|^2 <= 1", "F(y[n-1]) - F*",
     "for a quadratic f only, and alpha < 1/L, the published bound is 2/(alpha theta (n + 3)^2); "
     "other f can exceed it",
     "Patrinos, Stella and Bemporad 2014"},
    {"three-operator-splitting-functions", three_functions,
     "mu1=0.1; L1=10; L3=1; alpha=1; theta=1; n=4",
     "f1 is mu1-strongly convex and L1-smooth, f2 is convex, and f3 is convex and L3-smooth",
     "x = prox[alpha f2](w[t]); y = prox[alpha f1](2 x - w[t] - alpha f3'(x)); w[t+1] = w[t] + "
     "theta (y - x)",
     unit_apart, "|w[n] - v[n]|^2", "", "Davis and Yin 2017"},
    {"douglas-rachford-lipschitz", douglas_rachford_operators<true>,
     "L=1; mu=0.1; alpha=1.3; theta=0.9",
     "A is monotone and L-Lipschitz, and B is mu-strongly monotone", resolvent_recursion,
     unit_apart, "|w1 - v1|^2", piecewise_rate, "Ryu, Taylor, Bergeling and Giselsson 2020"},
    {"douglas-rachford-cocoercive", douglas_rachford_operators<false>,
     "beta=1.2; mu=0.1; alpha=0.3; theta=1.5",
     "A is beta-cocoercive, and B is mu-strongly monotone", resolvent_recursion, unit_apart,
     "|w1 - v1|^2", piecewise_rate, "Ryu, Taylor, Bergeling and Giselsson 2020"},
    {"three-operator-splitting-operators", three_operators,
     "L=1; mu=0.1; beta=1; alpha=0.9; theta=1.3",
     "A is monotone, B is beta-cocoercive, and f is mu-strongly convex and L-smooth",
     "x = J[alpha B](w0); y = J[alpha A](2 x - w0 - alpha f'(x)); w1 = w0 + theta (y - x), where J "
     "is the resolvent",
     unit_apart, "|w1 - v1|^2", "",
     "Davis and Yin 2017; Ryu, Taylor, Bergeling and Giselsson 2020"},
};

}  // namespace

Family splitting_methods() { return splitting_entries; }

}  // namespace tightbound::pep::catalogue
