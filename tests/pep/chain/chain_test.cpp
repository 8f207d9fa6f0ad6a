#include <catch2/catch.hpp>
#include <cmath>
#include <numeric>
#include <random>

#include "engine/engine.hpp"
#include "model/freeze.hpp"
#include "tightbound/pep/classes.hpp"
#include "tightbound/pep/instance.hpp"
#include "tightbound/pep/methods.hpp"
#include "tightbound/pep/operators.hpp"
#include "tightbound/pep/steps.hpp"

using namespace tightbound::pep;

namespace {

detail::Solution solve_as(detail::Shape shape, const Model& model) {
  return detail::solve_statement(std::make_shared<const detail::Statement>(detail::freeze(model)),
                                 {.user = {.threads = 1}, .shape = shape});
}

void check_chain_value(const Model& model, double expected) {
  const detail::Solution chain = solve_as(detail::Shape::chain, model);
  INFO(chain.reason);
  REQUIRE(chain.status == Status::optimal);
  CHECK(chain.is_chain);
  CHECK(std::abs(*chain.bound / expected - 1) < 1e-7);
}

// Random steps and momenta, in random units, on a smooth or composite function or an operator.
Model random_short_memory_method(std::mt19937& random) {
  const auto uniform = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  const Rational L = std::pow(10, std::round(uniform(-5, 5)));
  const Rational radius = std::pow(10, std::round(uniform(-3, 3)));
  const unsigned kind = random() % 4;
  const Model model;
  const Rational mu = L * (random() % 2 == 0 ? 0 : std::round(uniform(1, 100)) / 1000);
  const Function f = model.function(kind == 3 ? cocoercive(1 / L) : smooth_strongly_convex(mu, L));
  const Function h = model.function(convex());
  const Function objective = kind == 2 ? f + h : f;
  const Point solution = objective.minimizer();
  Point x = model.point();
  model.initial_condition(squared_norm(x - solution) <= radius * radius);
  const double longest = uniform(0.6, 2.2);
  const double momentum = kind == 1 ? uniform(0, 0.5) : 0;
  Point y = x;
  for (unsigned k = 0, steps = 3 + random() % 4; k < steps; ++k) {
    const Rational step = Rational(uniform(0.5, longest)) / L;
    Point next = gradient_step(f, y, step);
    if (kind == 2) next = proximal_step(h, next, step).point;
    y = next + uniform(0, momentum) * (next - x);
    x = next;
  }
  model.measure(kind == 3 ? squared_norm(f.gradient(x)) : objective(x) - objective(solution));
  return model;
}

}  // namespace

TEST_CASE("A chain agrees with a single block on random methods", "[chain]") {
  std::mt19937 random(7);
  int conclusive = 0;
  constexpr int trials = 24;
  for (int trial = 0; trial < trials; ++trial) {
    CAPTURE(trial);
    const Model model = random_short_memory_method(random);
    const detail::Solution block = solve_as(detail::Shape::single_block, model);
    const detail::Solution chain = solve_as(detail::Shape::chain, model);
    REQUIRE(block.status == Status::optimal);
    REQUIRE(chain.bound);
    CHECK(*chain.bound >= *block.bound - 2 * *block.error);
    if (chain.status != Status::optimal) continue;
    ++conclusive;
    CHECK(std::abs(*chain.bound - *block.bound) <= *chain.error + *block.error);
  }
  CHECK(conclusive >= trials - 2);  // the others need pairs beyond any reach
}

TEST_CASE("A chain gives the closed forms of the catalogue", "[chain]") {
  const std::string name = GENERATE(
      "gradient-descent", "gradient-descent-contraction", "exact-line-search", "optimized-gradient",
      "optimized-gradient-for-gradient-norm", "proximal-point", "bregman-proximal-point",
      "nolips-value", "nolips-divergence", "halpern", "nonconvex-gradient-descent");
  CAPTURE(name);
  const Method method = build_method(name, 8);
  check_chain_value(method.model, *method.theory);
}

TEST_CASE("A chain finds a quadratic worst case in a large optimal face", "[chain]") {
  const std::string name = GENERATE("triple-momentum", "information-theoretic-exact");
  CAPTURE(name);
  const Method method = build_method(name, 60);
  check_chain_value(method.model, *method.theory);
}

TEST_CASE("A chain finds a worst case in which a thousand steps vanish", "[chain][slow]") {
  check_chain_value(nolips({.N = 1000}).model, 1e-3);
}

TEST_CASE("A chain resolves tiny and huge values", "[chain]") {
  check_chain_value(build_method("proximal-gradient", 30, {"mu=0.9"}).model, 1e-60);
  check_chain_value(build_method("gradient-descent", 20, {"L=1", "gamma=11"}).model, 0.5e40);

  const detail::Solution zero =
      solve_as(detail::Shape::chain, build_method("proximal-gradient", 30, {"mu=0.999999"}).model);
  REQUIRE(zero.status == Status::optimal);
  CHECK(*zero.error >= std::abs(*zero.bound));
  CHECK(*zero.error < 1e-30);
}

TEST_CASE("A chain finds the regime that needs far longer gradients", "[chain]") {
  const std::string L = GENERATE("1e-6", "1", "1e6");
  const Rational step = Rational(20001, 10000) / Rational::parse(L);
  const Method method = build_method(
      "proximal-gradient", 10,
      {"L=" + L, "mu=" + (Rational::parse(L) / 1000000).to_string(), "gamma=" + step.to_string()});
  check_chain_value(method.model, std::pow(1.0001, 20));
}

TEST_CASE("A chain is found whatever the order in which a model is written", "[chain]") {
  constexpr int steps = 40;  // more than a block could hold
  const Model model;
  const Function f = model.function(smooth_convex(1));
  std::vector<Point> errors;
  for (int k = 0; k < steps; ++k) {
    errors.push_back(model.direction());
    model.require(squared_norm(errors.back()) <= Rational(1, 10000));
  }
  std::vector<Point> x{model.point()};
  for (const Point& error : errors) x.push_back(x.back() - f.gradient(x.back()) + error);
  const Point solution = f.minimizer();
  model.initial_condition(squared_norm(x.front() - solution) <= 1);
  Scalar total;
  for (const Point& point : x) total += f(point) - f(solution);
  model.measure(total);
  check_chain_value(model, *solve_as(detail::Shape::single_block, model).bound);
}

TEST_CASE("The instance of a long chain passes every pair, as a user reads it", "[chain]") {
  constexpr int steps = 140;  // its samples are swept in two parts
  const Model model;
  const Function T = model.function(lipschitz(1));
  const Point solution = T.fixed_point();
  const Point start = model.point();
  model.initial_condition(squared_norm(start - solution) <= 1);
  Point x = start;
  for (int k = 0; k < steps; ++k) x = (start + (k + 1) * T.gradient(x)) / (k + 2);
  const Scalar residual = squared_norm(x - T.gradient(x));
  model.measure(residual);

  const Result result = solve(model, {.threads = 2});
  REQUIRE(result.status == Status::optimal);
  CHECK(detail::solution_of(result).is_chain);
  CHECK(result.constraints_used < 3 * steps);
  CHECK(*result.value == Approx(4.0 / ((steps + 1) * (steps + 1))).epsilon(1e-7));
  CHECK(result.evaluate(residual) == Approx(*result.value).epsilon(1e-7));
  CHECK(result.evaluate(squared_norm(start - solution)) == Approx(1).epsilon(1e-7));

  std::vector<std::array<std::vector<double>, 2>> samples;
  for (const Sample& s : T.samples())
    samples.push_back({result.evaluate(s.point), result.evaluate(s.gradient)});
  const auto distance = [](const std::vector<double>& a, const std::vector<double>& b) {
    return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0, std::plus(),
                                 [](double u, double v) { return (u - v) * (u - v); });
  };
  double violation = 0;
  for (const auto& [a, image_a] : samples) {
    for (const auto& [b, image_b] : samples) {
      violation = std::max(violation, distance(image_a, image_b) - distance(a, b));
    }
  }
  CHECK(violation <= 5e-8);
  CHECK(violation == Approx(*result.max_violation).margin(1e-13));
}

TEST_CASE("A chain does not call a bound optimal that needs far pairs", "[chain]") {
  const Method method = build_method("silver-steps-strongly-convex", 16);
  const detail::Solution chain = solve_as(detail::Shape::chain, method.model);
  CHECK(chain.status == Status::inaccurate);
  CHECK(*chain.bound > *method.theory * 1.001);
}
