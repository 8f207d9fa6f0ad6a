#include "engine/engine.hpp"

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <numeric>
#include <random>

#include "engine/reduce/reduce.hpp"
#include "model/freeze.hpp"
#include "tightbound/pep/classes.hpp"
#include "tightbound/pep/methods.hpp"
#include "tightbound/pep/operators.hpp"
#include "tightbound/pep/steps.hpp"

using namespace tightbound::pep;
using Catch::Contains;

namespace {

struct Descent {
  Model model;
  Function f;
};

Descent descent(int steps, const Rational& L, const Rational& step, const Rational& radius = 1) {
  const Model model;
  const Function f = model.function(smooth_convex(L));
  const Point solution = f.minimizer();
  Point x = model.point("x0");
  model.initial_condition(squared_norm(x - solution) <= radius * radius);
  for (int k = 1; k <= steps; ++k) {
    x = gradient_step(f, x, step).named("x" + std::to_string(k));
  }
  model.measure(f(x) - f(solution));
  return {model, f};
}

// Long steps and momentum in doubles, on a smooth, a composite or a constrained problem.
Model random_method(std::mt19937& random) {
  const auto uniform = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  const Model model;
  const double mu = random() % 2 == 0 ? 0 : uniform(0.001, 0.03);
  const Function f = model.function(smooth_strongly_convex(mu, 1));
  const unsigned kind = random() % 4;
  const Function h = model.function(kind == 1 ? convex() : indicator());
  const bool is_composite = kind == 1 || kind == 2;
  const Function objective = is_composite ? f + h : f;
  const Point solution = objective.minimizer();
  Point x = model.point();
  model.initial_condition(kind == 3 ? f(x) - f(solution) <= 1 : squared_norm(x - solution) <= 1);
  const double longest = uniform(1, 3);
  const double momentum = uniform(0, 0.8);
  Point y = x;
  for (unsigned k = 0, steps = (is_composite ? 16 : 22) + random() % 2; k < steps; ++k) {
    const double step = uniform(0.2, longest);
    const double beta = uniform(0, momentum);
    Point next = y - step * f.gradient(y);
    next = is_composite ? proximal_step(h, next, step).point : next;
    y = (1 + beta) * next - beta * x;
    x = next;
  }
  model.measure(kind == 3 ? squared_norm(x - solution) : objective(x) - objective(solution));
  return model;
}

void compare_with_all_rows(unsigned seed, int trials) {
  std::mt19937 random(seed);
  int shortened = 0;
  for (int trial = 0; trial < trials; ++trial) {
    CAPTURE(trial);
    const Model model = random_method(random);
    const Result lazy = solve(model);
    const Result full = solve(model, {.all_constraints = true});
    CAPTURE(lazy.rounds, lazy.iterations, full.iterations, full.value.value_or(-1));
    CHECK(full.constraints_used == full.constraints);
    CHECK(tightbound::sdp::is_conclusive(full.status));
    CHECK(lazy.status == full.status);
    if (lazy.value && full.value) {
      CHECK(*lazy.value == Approx(*full.value).epsilon(1e-6));
      CHECK(*lazy.primal_value == Approx(*full.value).epsilon(1e-6));
    }
    shortened += lazy.constraints_used < lazy.constraints ? 1 : 0;
  }
  CHECK(2 * shortened >= trials);
}

double product_of(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

struct BregmanRun {
  Model model;
  Function f;
  Function h;
  Scalar start;
  Scalar gap;
};

// NoLips as a user might write it, with the gradients of f as the leaves.
BregmanRun bregman_descent(int steps, const Rational& step) {
  const Model model;
  const Function f = model.function(differentiable(convex()));
  const Function h = model.function(differentiable(convex()));
  const Point solution = f.minimizer();
  Point x = model.point();
  const Scalar start = bregman_divergence(h + f, solution, x);
  for (int k = 0; k < steps; ++k) {
    const Point next = model.point();
    const Point target = (h + f).gradient(x) - step * f.gradient(x);
    h.record(next, target - f.gradient(next));
    x = next;
  }
  const Scalar gap = f(x) - f(solution);
  model.initial_condition(start <= 1);
  model.measure(gap);
  return {model, f, h, start, gap};
}

// The least B_ij of a function's samples, from the vectors that a result gives.
double least_convexity_slack(const Result& result, const Function& f) {
  double least = 0;
  for (const Sample& i : f.samples()) {
    for (const Sample& j : f.samples()) {
      least = std::min(
          least, result.evaluate(i.value - j.value) -
                     product_of(result.evaluate(j.gradient), result.evaluate(i.point - j.point)));
    }
  }
  return least;
}

std::size_t longest_row(const tightbound::sdp::Problem& problem) {
  std::size_t longest = 0;
  for (int row = 0; row < problem.row_count(); ++row) {
    longest = std::max(longest, problem.row(row).variables.size());
  }
  return longest;
}

}  // namespace

TEST_CASE("the working set agrees with all rows on random methods") { compare_with_all_rows(1, 2); }

TEST_CASE("the working set agrees with all rows on many random methods", "[slow]") {
  compare_with_all_rows(2, 16);
}

TEST_CASE("a tie is broken without moving the bound") {
  const Method method = build_method("optimized-gradient", 40);
  const Result result = solve(method.model);
  REQUIRE(result.status == Status::optimal);
  CHECK(*result.value == Approx(*method.theory).epsilon(1e-7));
  CHECK(*result.primal_value == Approx(*method.theory).epsilon(1e-7));
  CHECK(*result.max_violation < 1e-6 * *method.theory);
  CHECK(result.constraints_used < result.constraints / 3);
}

TEST_CASE("free products that only left-out rows hold are completed") {
  const Model model = iga({.N = 14, .constrained = true}).model;
  const Result lazy = solve(model);
  REQUIRE(lazy.status == Status::optimal);
  CHECK(lazy.constraints_used < lazy.constraints / 2);
  CHECK(*lazy.max_violation < 1e-7);
  CHECK(*lazy.value == Approx(*solve(model, {.all_constraints = true}).value).epsilon(1e-7));
}

TEST_CASE("results do not depend on the units") {
  const double L = GENERATE(1e-6, 1e6);
  const double radius = GENERATE(1e-4, 1e4);
  const Result result = solve(descent(25, L, 1 / L, radius).model);
  REQUIRE(result.status == Status::optimal);
  CHECK(*result.value == Approx(L * radius * radius / 102).epsilon(1e-7));
  CHECK(*solve(nolips({.N = 10, .L = L}).model).value == Approx(L / 10).epsilon(1e-8));
}

TEST_CASE("a Bregman method becomes a sparse LP, however it is written") {
  const Rational step = GENERATE(1.0, 0.5, 1 - 1e-9);  // the last makes tails underflow
  for (const Model& model : {bregman_descent(40, step).model, nolips({40, 1, step}).model}) {
    const tightbound::sdp::Problem problem = to_sdp(model);
    CHECK(problem.block_count() == 0);
    CHECK(longest_row(problem) <= 8);
    CHECK(*solve(model).value == Approx(1 / (40 * step.to_double())).epsilon(1e-8));
  }
  CHECK(longest_row(to_sdp(iga({.N = 30, .function_class = IgaSettings::Class::relative}).model)) <=
        16);
}

TEST_CASE("vectors read back after facial reduction satisfy the model") {
  const BregmanRun run = bregman_descent(4, 0.5);
  const Result result = solve(run.model);
  CHECK(result.evaluate(run.gap) == Approx(0.5));
  CHECK(least_convexity_slack(result, run.f) > -1e-7);
  CHECK(least_convexity_slack(result, run.h) > -1e-7);
  const Point x = run.f.samples().back().point;
  CHECK(result.evaluate(squared_norm(x)) ==
        Approx(product_of(result.evaluate(x), result.evaluate(x))));
}

TEST_CASE("an unbounded model has a ray that satisfies it") {
  const BregmanRun run = bregman_descent(4, 1.01);
  const Result result = solve(run.model);
  REQUIRE(result.status == Status::unbounded);
  CHECK_FALSE(result.value);
  CHECK(result.evaluate(run.gap) == Approx(1));
  CHECK(result.evaluate(run.start) < 1e-7);
  CHECK(least_convexity_slack(result, run.f) > -1e-7);
  CHECK(least_convexity_slack(result, run.h) > -1e-7);

  const Scalar other = run.model.scalar();
  run.model.require(other >= 1);
  CHECK(solve(run.model).status == Status::unbounded);
  run.model.require(other <= 0);
  CHECK(solve(run.model).status == Status::infeasible);
}

TEST_CASE("a worst case that grows fast is not called unbounded") {
  const int steps = GENERATE(8, 24);
  const Result result = solve(descent(steps, 1, 11).model);
  CHECK(result.status != Status::unbounded);
  if (result.status == Status::optimal) {
    CHECK(*result.value == Approx(std::pow(100, steps) / 2).epsilon(1e-6));
  }
}

TEST_CASE("reduction finds the invariances and the free directions") {
  const auto reduced = [](const Model& model) {
    const detail::Statement statement = detail::freeze(model);
    detail::Constraints constraints(statement, {});
    return detail::reduce(constraints, {}, 1e9).reduction;
  };
  const detail::Reduction smooth = reduced(iga({.N = 6}).model);
  CHECK(smooth.pins.size() == 2);  // translation, and a tilt of the kernel
  CHECK(std::ranges::all_of(smooth.pins, &detail::Pin::exact));
  CHECK(smooth.pinned_unknowns.size() == 2);
  CHECK(reduced(iga({.N = 6, .constrained = true}).model).shifts.size() == 1);
  CHECK(reduced(build_method("fista", 6).model).pins.size() == 2);
  CHECK(reduced(build_method("halpern", 6).model).pins.size() == 1);

  const Model model;
  const Function f = model.function(smooth_convex(1));
  const Point solution = f.minimizer();
  const Point x = model.point();
  const double a = 1 / std::sqrt(150.0);
  REQUIRE(Rational(a) + Rational(1 - a) != 1);
  model.initial_condition(squared_norm(x - solution) <= 1);
  model.measure(f((1 - a) * x + a * gradient_step(f, x, 1)) - f(solution));
  const detail::Reduction rounded = reduced(model);
  REQUIRE(rounded.pins.size() == 1);
  CHECK_FALSE(rounded.pins[0].exact);
  CHECK(*solve(model).value == Approx(1 / (4 * a + 2)));
}

TEST_CASE("a supremum that needs a displacement without bound is reached") {
  const Model model;
  const Function map = model.function(nonexpansive());
  const Point anchor = model.point();
  const Point displacement = anchor - map.gradient(anchor);
  const Point start = model.point();
  Point x = start;
  for (int k = 0; k < 25; ++k) {
    x = (start + (k + 1) * map.gradient(x)) / (k + 2);
  }
  model.measure(squared_norm(x - map.gradient(x) - displacement));
  for (const Sample& sample : map.samples()) {
    model.require(dot(sample.point - sample.gradient - displacement, displacement) >= 0);
  }
  model.initial_condition(squared_norm(start - anchor) <= 1);
  const Result result = solve(model);
  REQUIRE(result.status == Status::optimal);
  CHECK(*result.value == Approx(0.0268297451354).epsilon(1e-7));  // from a double-double solve
  CHECK(*result.max_violation < 1e-7);
}

TEST_CASE("the multipliers prove the bound") {
  const Descent run = descent(3, 1, 1);
  const Result result = solve(run.model);
  CHECK(result.multiplier("initial condition") == Approx(1.0 / 14));
  CHECK_THROWS_WITH(result.multiplier("no such row"), Contains("names are like"));
  const MultiplierTable table = result.multiplier_table(run.f);
  REQUIRE(table.points == std::vector<std::string>{"x*", "x0", "x1", "x2", "x3"});
  for (std::size_t i = 0; i < 5; ++i) {  // the values cancel, but for f(x3) - f(x*)
    double flow = 0;
    for (std::size_t j = 0; j < 5; ++j) {
      flow += table.weights[j][i] - table.weights[i][j];
    }
    CHECK(flow == Approx(i == 0 ? -1 : i == 4 ? 1 : 0).margin(1e-7));
  }
  for (const auto& [constraint, weight] : result.multipliers()) {
    CHECK(weight > -1e-9);
    CHECK(result.multiplier(constraint.name) == weight);
  }
}

TEST_CASE("an LMI is symmetric, and has a matrix for a multiplier") {
  const Model model;
  const Scalar upper = model.scalar();
  const Scalar lower = model.scalar();
  model.require_psd({{1, upper}, {lower, 4}}, "box");
  model.measure(lower);
  const Result result = solve(model);
  CHECK(*result.value == Approx(2));
  CHECK(result.evaluate(upper) == Approx(2));
  const std::vector<double> expected{1, -0.5, -0.5, 0.25};
  CHECK_THAT(result.psd_multiplier("box").entries, Catch::Matchers::Approx(expected).margin(1e-4));
  CHECK(solve(model, {.disabled = {"box"}}).status == Status::unbounded);
}

TEST_CASE("inequalities are switched off by name or by predicate") {
  const Descent run = descent(25, 1, 1);
  const auto is_far = [](const ConstraintInfo& row) {
    return row.samples.size() == 2 && row.samples[0] != 0 && row.samples[0] + 1 != row.samples[1];
  };
  const Result sparse = solve(run.model, {.disable_if = is_far});  // Drori and Teboulle's rows
  CHECK(sparse.constraints == 52);
  CHECK(*sparse.value == Approx(1.0 / 102));

  const std::vector<Multiplier> used = sparse.multipliers();
  const std::string needed = std::ranges::max(used, {}, &Multiplier::weight).constraint.name;
  const Result weaker = solve(run.model, {.disabled = {needed}, .disable_if = is_far});
  CHECK(weaker.constraints == 51);
  CHECK(weaker.multiplier(needed) == 0);
  CHECK(weaker.value.value_or(1) > 1.01 / 102);

  CHECK(solve(run.model, {.disabled = {"initial condition"}}).status == Status::unbounded);
  const auto is_of_class = [](const ConstraintInfo& row) { return !row.function.empty(); };
  CHECK(solve(run.model, {.disable_if = is_of_class}).status == Status::unbounded);
  CHECK_THROWS_WITH(solve(run.model, {.disabled = {"x3 to x*"}}), Contains("no constraint named"));
}

TEST_CASE("a stopped run keeps its last valid bound") {
  const Method method = build_method("silver-steps-convex", 31);
  const Result stopped =
      solve(method.model, {.callback = [](const Progress& now) { return now.round < 2; }});
  CHECK(stopped.status == Status::interrupted);
  CHECK(stopped.rounds == 2);
  REQUIRE(stopped.value);
  CHECK(*stopped.value > *solve(method.model).value);
  CHECK(*stopped.max_violation > 1e-6);

  const Result timed_out = solve(method.model, {.time_limit = 0});
  CHECK(timed_out.status == Status::limit);
  CHECK_FALSE(timed_out.value);
}

TEST_CASE("a job over the memory limit is refused") {
  const Model model = iga({.N = 200}).model;
  using tightbound::sdp::TooLarge;
  CHECK_THROWS_AS(solve(model, {.max_memory = 1'000'000}), TooLarge);
  CHECK_THROWS_AS(solve(model, {.max_memory = 4'000'000'000, .all_constraints = true}), TooLarge);
  CHECK_THROWS_AS(to_sdp(model, {.max_memory = 30'000'000}), TooLarge);
}
