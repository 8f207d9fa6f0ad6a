// The general first-order method with fixed steps: the starting point of a design.

#include <stdexcept>

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

// Row k has the weights of the last gradients up to f'(x_k).
using StepRows = std::vector<std::vector<Rational>>;

StepRows read_triangle(Arguments& p) {
  if (p.is_set("steps")) {
    throw std::invalid_argument("H and steps both set the step sizes: give one of them");
  }
  const std::vector<Rational> entries = p.triangle("H");
  StepRows rows;
  for (auto first = entries.begin(); first != entries.end(); first += std::ssize(rows)) {
    rows.emplace_back(first, first + std::ssize(rows) + 1);
  }
  return rows;
}

StepRows read_diagonal(Arguments& p) {
  const std::vector<Rational> steps = p.schedule("steps");
  StepRows rows;
  for (const Rational& step : steps) rows.push_back({step});
  if (p.n() <= largest_dense_n) {
    NumericParameter triangle{.name = "H", .replaces = "steps", .is_used = false};
    for (std::size_t k = 0; k < steps.size(); ++k) {
      triangle.values.insert(triangle.values.end(), k, 0);
      triangle.values.push_back(real(steps[k]));
    }
    p.offer(std::move(triangle));
  }
  return rows;
}

Method fixed_steps(Arguments& p) {
  const auto [mu, L] = p.curvature();
  const StepRows rows = p.is_set("H") ? read_triangle(p) : read_diagonal(p);
  const bool from_distance = p.choice("start", {"distance", "value"}) == "distance";
  const std::string measure = p.choice("measure", {"value", "gradient", "distance"});

  const Minimization problem(mu == 0 ? smooth_convex(L) : smooth_strongly_convex(mu, L),
                             from_distance ? Accuracy::distance : Accuracy::gap);
  std::vector<Point> gradients;
  const Point last = repeat(problem.x0, p.n(), [&, L = L](Point x, int k) {
    gradients.push_back(problem.f.gradient(x));
    auto gradient = gradients.end() - std::ssize(rows[k]);
    for (const Rational& weight : rows[k]) x = x - weight / L * *gradient++;
    return x;
  });
  problem.model.measure(measure == "value"      ? problem.gap(last)
                        : measure == "gradient" ? squared_norm(problem.f.gradient(last))
                                                : problem.distance(last));

  const Rational& h = rows[0][0];
  const bool is_constant = std::ranges::count(rows, rows[0]) == p.n() && h >= 0 && h <= 1;
  if (!is_constant || mu != 0 || !from_distance || measure != "value") return {problem.model};
  return tight(problem.model, real(L / (4 * p.n() * h + 2)));
}

constexpr Entry fixed_step_entries[] = {
    {"fixed-steps", fixed_steps, "L=1; mu=0; steps=1; H=none; start=distance; measure=value; n=5",
     strongly_convex_f,
     "x[k+1] = x[k] - sum over j <= k of H[k][j] f'(x[j])/L. The list H is the lower triangle by "
     "rows, and sets n. The list steps is its diagonal alone; it sets n, or is repeated up to a "
     "given n",
     "|x0 - x*|^2 <= 1 (start=distance), or f(x0) - f* <= 1 (value)",
     "f(x[n]) - f* (measure=value), |f'(x[n])|^2 (gradient), or |x[n] - x*|^2 (distance)",
     "L/(4 n h + 2) for a constant step h <= 1, with mu = 0 and the default start and measure; "
     "tight",
     "Drori and Teboulle 2014"},
};

}  // namespace

Family fixed_step_methods() { return fixed_step_entries; }

}  // namespace tightbound::pep::catalogue
