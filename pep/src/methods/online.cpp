// Online convex optimisation: the regret against any fixed point of the set.

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

// n convex M-Lipschitz losses on a set of diameter D.
class Game {
 public:
  explicit Game(Arguments& p)
      : M(p.positive("M")),
        D(p.positive("D")),
        n(p.n()),
        set(model.function(indicator(D), "set")) {}

  // Plays x_{t+1} = next(x_1, f_t, the sample of f_t at x_t), and measures the regret.
  template <class Next>
  void play(const Next& next) const {
    const Point comparator = set.oracle(model.point("x*")).point;
    const Point first = set.oracle(model.point("x1")).point;
    Point x = first;
    Scalar regret;
    for (int t = 1; t <= n; ++t) {
      const Function loss = model.function(convex_lipschitz(M), "f" + std::to_string(t));
      const Sample played = loss.oracle(x);
      regret += played.value - loss(comparator);
      if (t < n) x = iterate(next(first, loss, played), t + 1);
    }
    model.measure(regret);
  }

  [[nodiscard]] Rational usual_step() const { return D / M * (1 / std::sqrt(n)); }
  [[nodiscard]] double usual_regret() const { return real(M * D) * std::sqrt(n); }

  Model model;
  Rational M;
  Rational D;
  int n;
  Function set;
};

Method online_gradient_descent(Arguments& p) {
  const Game game(p);
  game.play([&](const Point&, const Function&, const Sample& played) {
    return projection_step(game.set, played.point - game.usual_step() * played.gradient).point;
  });
  return tight(game.model, game.usual_regret());
}

Method follow_the_leader(Arguments& p) {
  const Game game(p);
  Function total = game.set;
  game.play([&](const Point&, const Function& loss, const Sample&) {
    total = total + loss;
    return total.record(game.model.point(), Point()).point;
  });
  return {game.model};
}

Method follow_the_regularized_leader(Arguments& p) {
  const Game game(p);
  Function total = game.set;
  game.play([&](const Point& first, const Function& loss, const Sample&) {
    total = total + loss;
    return proximal_step(total, first, game.usual_step()).point;
  });
  return tight(game.model, game.usual_regret());
}

Method online_frank_wolfe(Arguments& p) {
  const Game game(p);
  const Rational eta = game.D / (2 * game.M) * std::pow(3.0 / game.n, 0.75);
  const Rational weight = std::min(1.0, std::sqrt(3.0 / game.n));
  Point gradients;
  int t = 0;
  game.play([&](const Point& first, const Function&, const Sample& played) {
    gradients += played.gradient;
    const Point direction = played.point - first + eta * gradients;
    return mix(played.point,
               shown_as(linear_minimization_step(game.set, direction).point, ++t, "v"), weight);
  });
  return at_most(game.model, 4 * real(game.M * game.D) * std::pow(game.n / 3.0, 0.75));
}

constexpr const char* online_problem =
    "n convex M-Lipschitz losses f[t], on a convex set of diameter at most D";
constexpr const char* online_start = "x1 and the comparator x* are in the set";
constexpr const char* online_regret = "the sum of f[t](x[t]) - f[t](x*), for t = 1..n";
constexpr int largest_leader_n = 60;  // step t samples t losses

constexpr Entry online_entries[] = {
    {"online-gradient-descent", online_gradient_descent, "M=1; D=0.5; n=2", online_problem,
     "x[t+1] is the projection of x[t] - D/(M sqrt(n)) f[t]'(x[t]) on the set", online_start,
     online_regret, "M D sqrt(n); numerically tight", "Hazan 2016; Orabona 2025"},
    {"follow-the-leader", follow_the_leader, "M=1; D=0.5; n=2", online_problem,
     "x[t+1] minimises f[1] + ... + f[t] over the set", online_start, online_regret, "",
     "Hazan 2016", largest_leader_n},
    {"follow-the-regularized-leader", follow_the_regularized_leader, "M=1; D=0.5; n=2",
     online_problem,
     "x[t+1] minimises D/(M sqrt(n)) (f[1](x) + ... + f[t](x)) + |x - x1|^2/2 over the set",
     online_start, online_regret, "M D sqrt(n); numerically tight",
     "Hazan 2016; Weibel, Gaillard, Koolen and Taylor 2025", largest_leader_n},
    {"online-frank-wolfe", online_frank_wolfe, "M=1; D=0.5; n=2", online_problem,
     "x[t+1] = (1 - s) x[t] + s v, where v minimises <x[t] - x1 + eta (f[1]'(x1) + ... + "
     "f[t]'(x[t])), v> over the set, eta = D/(2 M) (3/n)^(3/4) and s = min(1, sqrt(3/n))",
     online_start, online_regret, "at most 4 M D (n/3)^(3/4)",
     "Weibel, Gaillard, Koolen and Taylor 2025"},
};

}  // namespace

Family online_methods() { return online_entries; }

}  // namespace tightbound::pep::catalogue
