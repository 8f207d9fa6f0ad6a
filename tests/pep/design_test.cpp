// Derivatives against closed forms and central differences, and designs against known optima.

#include "tightbound/pep/design.hpp"

#include <atomic>
#include <catch2/catch.hpp>
#include <cmath>
#include <numbers>
#include <random>

#include "tightbound/pep/classes.hpp"
#include "tightbound/pep/methods.hpp"
#include "tightbound/pep/steps.hpp"

namespace tightbound::test::design {
namespace {

using namespace pep;
using Catch::Matchers::Contains;
using Numbers = std::vector<double>;

Approx near(double value, double share = 1e-6) { return Approx(value).epsilon(share); }

Model descent(const FunctionClass& members, const Numbers& steps, bool by_distance = false) {
  const Model model;
  const Function f = model.function(members);
  const Point star = f.minimizer();
  Point x = model.point();
  model.initial_condition(squared_norm(x - star) <= 1);
  for (const double step : steps) x = gradient_step(f, x, step);
  model.measure(by_distance ? squared_norm(x - star) : f(x) - f(star));
  return model;
}

Model gradient_steps(const Numbers& steps) { return descent(smooth_convex(1), steps); }

Model nolips_step(const Numbers& step) { return nolips({.N = 4, .step = step[0]}).model; }

/// Proximal steps with momentum, of which the parameters are mu, the momentum and the steps.
Model inertial_steps(const FunctionClass& members, const Numbers& p) {
  const Model model;
  const Function f = model.function(members);
  const Function h = model.function(convex());
  const Point star = (f + h).minimizer();
  Point x = model.point();
  Point last = x;
  model.initial_condition(squared_norm(x - star) <= 1);
  for (std::size_t k = 2; k < p.size(); ++k) {
    const Point y = x + Rational(p[1]) * (x - last);
    last = x;
    x = proximal_step(h, gradient_step(f, y, p[k]), p[k]).point;
    model.measure(f(x) + h(x) - f(star) - h(star));
  }
  return model;
}

TEST_CASE("derivatives match closed forms") {
  SECTION("L / (4 N L step + 2)") {
    const Derivatives found = derivatives(
        [](const Numbers& p) { return descent(smooth_convex(p[0]), Numbers(5, p[1])); }, {2, 0.3});
    CHECK(found[0] == near(2.0 / (14 * 14)));
    CHECK(found[1] == near(-80.0 / (14 * 14)));
    CHECK(found.left == found);
    CHECK(found.kinks.empty());
  }
  SECTION("(1 - mu step)^(2N), also where it is tiny or mu is") {
    const auto [mu, N] = GENERATE(table<double, int>({{0.1, 3}, {0.8, 12}, {1e-7, 2}}));
    const auto build = [N = N](const Numbers& p) {
      return descent(smooth_strongly_convex(p[0], 1), Numbers(N, p[1]), true);
    };
    const Derivatives found = derivatives(build, {mu, 0.9});
    CHECK(found[0] == near(-2 * N * 0.9 * std::pow(1 - mu * 0.9, 2 * N - 1), 1e-5));
    CHECK(found.kinks.empty());
  }
  SECTION("1 / (N step), in a linear program") {
    CHECK(derivatives(nolips_step, {0.5})[0] == near(-1));
  }
}

TEST_CASE("derivatives match central differences on random models") {
  const unsigned seed = GENERATE(range(0U, 6U));
  CAPTURE(seed);
  std::mt19937 engine(seed);
  const auto draw = [&](double least, double most) {
    return std::uniform_real_distribution(least, most)(engine);
  };
  const Numbers at{draw(0.02, 0.3), draw(0.1, 0.5), draw(0.3, 1.9), draw(0.3, 1.9), draw(0.3, 1.2)};
  const auto build = [&](const Numbers& p) {
    return inertial_steps(seed % 2 == 0 ? smooth_strongly_convex(p[0], 1) : quadratic(p[0], 1), p);
  };
  const Derivatives found = derivatives(build, at);
  for (std::size_t k = 0; k < at.size(); ++k) {
    const auto value = [&](double move) {
      Numbers moved = at;
      moved[k] += move;
      return solve(build(moved), {.tolerance = 1e-9}).value.value();
    };
    const double central =
        (8 * (value(1e-3) - value(-1e-3)) - (value(2e-3) - value(-2e-3))) / 12e-3;
    CHECK(found[k] == near(central, 1e-5).margin(1e-6 * *found.result.value));
  }
}

TEST_CASE("a kink, the edge of what is bounded and the end of a range are told apart") {
  // The worst case of one step h is max(1 / (4 h + 2), (1 - h)^2 / 2).
  const Derivatives kink = derivatives(gradient_steps, {1.5});
  CHECK(kink.kinks == std::vector{0});
  CHECK(kink.left[0] == near(-1.0 / 16, 1e-5));
  CHECK(kink.right[0] == near(0.5, 1e-5));
  CHECK(kink[0] == near(7.0 / 32, 1e-5));

  const Derivatives edge = derivatives(nolips_step, {1});
  CHECK(edge.kinks == std::vector{0});
  CHECK(edge[0] == near(-0.25, 1e-5));
  CHECK(std::isinf(edge.right[0]));

  const Derivatives end = derivatives(
      [](const Numbers& mu) { return descent(smooth_strongly_convex(mu[0], 1), {1}, true); }, {0});
  CHECK(end.kinks.empty());
  CHECK(end[0] == near(-2, 1e-5));
  CHECK(std::isnan(end.left[0]));

  const Derivatives none = derivatives(nolips_step, {2});
  CHECK(none.result.status == Status::unbounded);
  CHECK(std::isnan(none[0]));
}

TEST_CASE("a derivative is found where points of the model coincide") {
  // With steps h and 0 the worst case is 1 / (4 h + 2), and x2 is x1.
  const Derivatives found = derivatives(gradient_steps, {0.5, 0});
  CHECK(found[0] == near(-0.25, 1e-5));
  CHECK(found.right[1] == near(-0.25, 1e-5));
}

TEST_CASE("the best two steps are found, whatever the number of threads") {
  const Design design =
      optimize(gradient_steps, {1, 1}, {}, {}, {.solver = {.threads = 1}, .starts = 6});
  // Das Gupta, Van Parys and Ryu.
  CHECK(*design.result.value == near(0.0659459764466));
  CHECK(design.parameters[0] == near(std::numbers::sqrt2, 1e-5));
  CHECK(*design.start_value == near(0.1));
  CHECK(design.starts == 6);
  CHECK_FALSE(design.stopped);
  CHECK(*solve(gradient_steps(design.parameters)).value == near(*design.result.value, 1e-12));
  CHECK(optimize(gradient_steps, {1, 1}, {}, {}, {.solver = {.threads = 3}, .starts = 6})
            .parameters == design.parameters);
}

TEST_CASE("a search keeps to its bounds, and to a range that only the builder knows") {
  std::atomic<bool> has_strayed = false;
  const auto watched = [&](const Numbers& steps) {
    if (steps[0] != 0.25 || steps[1] < 0 || steps[1] > 0.75) has_strayed = true;
    return gradient_steps(steps);
  };
  const Design bounded = optimize(watched, {0.25, 0.5}, {0.25, 0}, {0.25, 0.75});
  CHECK(bounded.parameters == Numbers{0.25, 0.75});
  CHECK(*bounded.result.value == near(1.0 / 6));
  CHECK_FALSE(has_strayed);

  const auto refusing = [](const Numbers& steps) {
    if (steps[0] > 0.5) throw std::domain_error("too long");
    return gradient_steps(steps);
  };
  const Design hidden = optimize(refusing, {0.25, 1}, {}, {}, {.starts = 1});
  const Design known = optimize(gradient_steps, {0.25, 1}, {}, {0.5, 9}, {.starts = 1});
  CHECK(hidden.parameters[0] == 0.5);
  CHECK(*hidden.result.value == near(*known.result.value));
}

TEST_CASE("an unbounded trial is a rejected step, also at the start") {
  const double start = GENERATE(0.3, 1.0, 3.0);
  const Design design = optimize(nolips_step, {start});
  CHECK(design.parameters == Numbers{1});
  CHECK(*design.result.value == near(0.25));
  CHECK(design.start_value.has_value() == (start <= 1));
}

TEST_CASE("a search says when there is no best method, or no bounded one") {
  const auto proximal = [](const Numbers& gamma) {
    return build_method("proximal-point", 1, {"gamma=" + Rational(gamma[0]).to_string()}).model;
  };
  CHECK(optimize(proximal, {1}).runs_away);
  const Design capped = optimize(proximal, {1}, {}, {10});
  CHECK_FALSE(capped.runs_away);
  CHECK(*capped.result.value == near(1.0 / 40));

  const Design hopeless = optimize(nolips_step, {3}, {2}, {4}, {.starts = 3});
  CHECK(hopeless.result.status == Status::unbounded);
  CHECK(hopeless.parameters == Numbers{3});
}

TEST_CASE("a stopped search gives the best method so far") {
  const auto until_better = [](const SearchProgress& now) { return now.best.value_or(1) > 0.06; };
  const Design design = optimize(gradient_steps, {1, 1, 1}, {}, {}, {.callback = until_better});
  CHECK(design.stopped == Status::interrupted);
  CHECK(*design.result.value < 0.06);
  CHECK(*solve(gradient_steps(design.parameters)).value <= *design.result.value * (1 + 1e-4));

  const Design none = optimize(gradient_steps, {1, 1, 1}, {}, {}, {.solver = {.time_limit = 0}});
  CHECK(none.stopped == Status::limit);
  CHECK(none.parameters == Numbers{1, 1, 1});
}

TEST_CASE("bad input to a design is refused by name") {
  CHECK_THROWS_WITH(optimize(gradient_steps, {}), Contains("start has no parameter"));
  CHECK_THROWS_WITH(derivatives(gradient_steps, {1, NAN}), Contains("at[1] must be finite"));
  CHECK_THROWS_WITH(optimize(gradient_steps, {1}, {2}), Contains("outside its bounds"));
  CHECK_THROWS_WITH(optimize(gradient_steps, {1}, {0, 0}), Contains("lower has 2 entries"));
  CHECK_THROWS_WITH(optimize(gradient_steps, {1}, {}, {}, {.schedule = 2}), Contains("schedule"));
  CHECK_THROWS_WITH(optimize(nolips_step, {-1}), Contains("step must be"));
  const auto broken = [](const Numbers& steps) {
    if (steps[0] != 1) throw std::runtime_error("a bug");
    return gradient_steps(steps);
  };
  CHECK_THROWS_WITH(optimize(broken, {1}), "a bug");
}

}  // namespace
}  // namespace tightbound::test::design
