// Subgradient and proximal point methods on a convex function.

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

Method subgradient(Arguments& p) {
  const Rational M = p.positive("M");
  const double root = std::sqrt(p.n() + 1);
  const Rational gamma = p.positive("gamma", Rational(1 / root) / M);
  const Minimization problem(convex_lipschitz(M), Accuracy::distance);
  const Model model = problem.gap_after(p.n(), [&](const Point& x, int) {
    Point next = gradient_step(problem.f, x, gamma);
    problem.model.measure(problem.gap(x));
    return next;
  });
  return tight(model, real(M) / root, is_about(gamma * M, 1 / root));
}

Method epsilon_subgradient(Arguments& p) {
  const Rational M = p.positive("M");
  const Rational gamma = p.positive("gamma", 1 / std::sqrt(p.n() + 1));
  const Rational eps = p.nonnegative("eps");
  const Rational R = p.positive("R");
  const Minimization problem(convex());
  const auto& [model, f, star, x0] = problem;
  model.initial_condition(problem.distance(x0) <= R * R);
  Point x = x0;
  for (int t = 0; t <= p.n(); ++t) {
    const std::string at = " at x" + std::to_string(t);
    Point d;
    if (t < p.n() && eps > 0) {
      const EpsilonSubgradientStep step = epsilon_subgradient_step(f, x, gamma);
      model.require(step.epsilon <= eps, "accuracy" + at);
      d = step.direction;
    } else {
      d = f.gradient(x);
    }
    model.require(squared_norm(d) <= M * M, "subgradient bound" + at);
    model.measure(problem.gap(iterate(x, t)));
    x -= gamma * d;
  }
  return at_most(model, real(R * R / (2 * (p.n() + 1) * gamma) + eps + gamma * M * M / 2));
}

Method proximal_point(Arguments& p) {
  const Rational gamma = p.positive("gamma");
  const Minimization problem(convex(), Accuracy::distance);
  const auto step = [&](const Point& x, int) { return proximal_step(problem.f, x, gamma).point; };
  return tight(problem.gap_after(p.n(), step), real(1 / (4 * gamma * p.n())));
}

Method fast_proximal_point(Arguments& p) {
  const Rational A0 = p.positive("A0");
  std::vector<Rational> gammas;
  if (p.is_set("gammas")) gammas = p.positive_schedule("gammas");
  for (int t = static_cast<int>(gammas.size()); t < p.n(); ++t) {
    gammas.emplace_back(10 * (t + 1), 11);
  }
  p.offer({.name = "gammas", .values = to_doubles(gammas), .lower = 0, .is_schedule = true});

  const Minimization problem(convex());
  problem.model.initial_condition(problem.gap(problem.x0) + A0 / 2 * problem.distance(problem.x0) <=
                                  1);
  Point x = problem.x0;
  Point v = x;
  double A = real(A0);
  double roots = 0;
  for (int t = 0; t < p.n(); ++t) {
    const double a = estimate_weight(A * real(gammas[t]));
    const Point y = iterate(mix(x, v, a), t, "y");
    x = iterate(proximal_step(problem.f, y, gammas[t]).point, t + 1);
    v = shown_as(v + x / a - y / a, t + 1, "v");
    A = a * a / real(gammas[t]);  // which is (1 - a) A
    roots += std::sqrt(real(gammas[t]));
  }
  problem.model.measure(problem.gap(x));
  return at_most(problem.model, 4 / (real(A0) * square(roots)));
}

constexpr const char* least_gap = "the least f(x[t]) - f*, for t = 0..n";

constexpr Entry nonsmooth_entries[] = {
    {"subgradient", subgradient, "M=2; gamma=1/(M sqrt(n + 1)); n=6", "f is convex and M-Lipschitz",
     gradient_recursion, unit_distance, least_gap, "M/sqrt(n + 1) for the default gamma; tight",
     "Nesterov 2003; Drori and Teboulle 2016"},
    {"epsilon-subgradient", epsilon_subgradient, "M=2; gamma=1/sqrt(n + 1); eps=0.1; R=1; n=6",
     "f is convex",
     "x[t+1] = x[t] - gamma d, for an eps-subgradient d = f'(y) at x[t] with |d| <= M; a "
     "subgradient at x[n] has that bound too",
     "|x0 - x*|^2 <= R^2", least_gap, "at most R^2/(2 (n + 1) gamma) + eps + gamma M^2/2",
     "Millan and Machado 2019"},
    {"proximal-point", proximal_point, "gamma=3; n=4", "f is convex",
     "x[t+1] = prox[gamma f](x[t])", unit_distance, last_gap, "1/(4 gamma n); tight",
     "Taylor, Hendrickx and Glineur 2017"},
    {"fast-proximal-point", fast_proximal_point, "A0=5; gammas=(t + 1)/1.1; n=3", "f is convex",
     "y = (1 - a) x[t] + a v[t]; x[t+1] = prox[gammas[t] f](y); v[t+1] = v[t] + (x[t+1] - y)/a, "
     "where v0 = x0 and a^2/gammas[t] = (1 - a) A[t] = A[t+1]. A list of gammas sets n, or is "
     "repeated up to a given n",
     "f(x0) - f* + A0/2 |x0 - x*|^2 <= 1", last_gap,
     "at most 4/(A0 (the sum of sqrt(gammas[t]))^2)", "Guler 1992"},
};

}  // namespace

Family nonsmooth_methods() { return nonsmooth_entries; }

}  // namespace tightbound::pep::catalogue
