// Steps and classes in small models whose worst case is known.

#include <catch2/catch.hpp>
#include <limits>
#include <numeric>

#include "tightbound/pep.hpp"

namespace tightbound::test::steps {
namespace {

using namespace pep;

double worst(const Model& model, const Scalar& measure) {
  model.measure(measure);
  const Result result = solve(model);
  REQUIRE(result.status == Status::optimal);
  return *result.value;
}

Approx about(double value) { return Approx(value).epsilon(1e-6).margin(1e-7); }

TEST_CASE("a user defines a class and a step") {
  // f + rho/2 |x|^2 is convex.
  const auto weakly_convex = [](const Rational& rho) {
    const auto condition = [rho](const Sample& i, const Sample& j) {
      const Point dx = i.point - j.point;
      return i.value >= j.value + dot(j.gradient, dx) - rho / 2 * squared_norm(dx);
    };
    return FunctionClass{.name = "weakly_convex",
                         .parameters = {{"rho", rho}},
                         .exact = true,
                         .each_pair = {{"weak convexity", condition}}};
  };
  // x = x0 - gamma f'((x0 + x)/2).
  const auto midpoint_step = [](const Function& f, const Point& x0, const Rational& gamma) {
    const Point g = f.model().direction();
    f.record(x0 - gamma / 2 * g, g);
    return x0 - gamma * g;
  };

  const Model model;
  const Function f = model.function(weakly_convex(1));
  const Point x = model.point();
  const Point y = model.point();
  model.initial_condition(squared_norm(x - y) <= 1);
  // On -|x|^2/2, a step of 1 multiplies x by (1 + 1/2)/(1 - 1/2).
  CHECK(worst(model, squared_norm(midpoint_step(f, x, 1) - midpoint_step(f, y, 1))) == about(9));
}

TEST_CASE("an inexact gradient is as long as its error allows") {
  const auto [error, longest] = GENERATE(
      table<GradientError, double>({{GradientError::absolute, 2.5}, {GradientError::relative, 3}}));
  const Model model;
  const Function f = model.function(convex_lipschitz(2));
  const Point x = model.point();
  const InexactGradientStep step = inexact_gradient_step(f, x, 3, 0.5, error);
  CHECK(step.point.same_as(x - 3 * step.direction));
  CHECK(worst(model, squared_norm(step.direction)) == about(longest * longest));
}

TEST_CASE("an epsilon-subgradient bounds the gap up to epsilon") {
  const Model model;
  const Function f = model.function(convex());
  const Point star = f.minimizer();
  const Point x = model.point();
  const EpsilonSubgradientStep step = epsilon_subgradient_step(f, x, 1);
  model.require(step.epsilon <= 0.5);
  model.require(squared_norm(step.direction) <= 4);
  model.require(squared_norm(x - star) <= 1);
  CHECK(worst(model, f(x) - f(star)) == about(2.5));
}

TEST_CASE("the duality gap of a proximal step bounds its distance from the exact one") {
  // The primal and the dual are both 1-strongly convex, and in type III both are as far off.
  const auto [error, distance] = GENERATE(table<ProximalError, double>(
      {{ProximalError::type_1, 2}, {ProximalError::type_2, 2}, {ProximalError::type_3, 1}}));
  const Model model;
  const Function f = model.function(convex());
  const Point x0 = model.point();
  const InexactProximalStep step = inexact_proximal_step(f, x0, 3, error);
  model.require(step.error <= 1);
  CHECK(worst(model, squared_norm(step.primal.point - proximal_step(f, x0, 3).point)) ==
        about(distance));
}

TEST_CASE("the ORIP error is its criterion") {
  const Model model;
  const Function f = model.function(convex());
  const Point x0 = model.point();
  const auto [x, w, error] = inexact_proximal_step(f, x0, 3, ProximalError::orip);
  const Point r = w.gradient + (x.point - x0) / 3;
  model.require(error <= 2);
  CHECK(worst(model, dot(r, w.gradient) +
                         (x.value - w.value - dot(w.gradient, x.point - w.point)) / 3) == about(2));
}

TEST_CASE("a result says when it is only an upper bound") {
  CHECK_FALSE(solve(build_method("gradient-descent").model).upper_bound_only);
  CHECK(solve(build_method("exact-line-search").model).upper_bound_only);
  CHECK(solve(build_method("lojasiewicz-basic").model).upper_bound_only);
}

TEST_CASE("mixing keeps the mean, and shrinks the disagreement by the spectral radius") {
  const bool time_varying = GENERATE(false, true);
  const auto two_rounds = [&](const Rational& lo, const Rational& hi, bool against_start) {
    const Model model;
    const MixingMatrix W(model, 3, lo, hi, time_varying);
    const std::vector<Point> x{model.point(), model.point(), model.point()};
    const std::vector<Point> y = consensus_step(W, consensus_step(W, x));
    const Point mean = std::accumulate(x.begin(), x.end(), Point()) / 3;
    CHECK(mean.same_as(std::accumulate(y.begin(), y.end(), Point()) / 3));
    Scalar before;
    Scalar after;
    for (int a = 0; a < 3; ++a) {
      before += squared_norm(x[a] - mean);
      after += dot(y[a] - mean, against_start ? mean - x[a] : y[a] - mean);
    }
    model.initial_condition(before <= 1);
    return worst(model, after);
  };
  CHECK(two_rounds(-0.5, 0.25, false) == about(0.0625));
  CHECK(two_rounds(0.5, 0.5, false) == about(0.0625));
  // The square of one matrix is PSD, but the product of two need not be.
  CHECK(two_rounds(-0.5, 0.5, true) == about(time_varying ? 0.25 : 0));
}

TEST_CASE("a known mixing matrix combines the vectors") {
  const Model model;
  const std::vector<Point> x{model.point(), model.point()};
  const std::vector<Point> y = consensus_step({{0.75, 0.25}, {0.5, 0.5}}, x);
  CHECK(y[0].same_as((3 * x[0] + x[1]) / 4));
  CHECK(y[1].same_as((x[0] + x[1]) / 2));
  CHECK_THROWS_AS(consensus_step({{1, 0}, {1}}, x), std::invalid_argument);
}

TEST_CASE("the blocks of a vector are orthogonal, and are split once") {
  const Model model;
  const Partition partition(model, 3);
  const Point u = model.direction();
  CHECK(partition.block(u, 1).same_as(partition.block(2 * u - u, 1)));
  CHECK(u.same_as(partition.block(u, 0) + partition.block(u, 1) + partition.block(u, 2)));
  model.initial_condition(squared_norm(u) <= 1);
  model.measure(squared_norm(partition.block(u, 0)));
  model.measure(squared_norm(partition.block(u, 1)));
  CHECK(worst(model, squared_norm(partition.block(u, 2))) == about(1.0 / 3));
}

TEST_CASE("an affine function has one gradient") {
  const Model model;
  const Function f = model.function(affine());
  const Point x = model.point();
  model.initial_condition(squared_norm(f.gradient(x)) <= 1);
  const Point y = proximal_step(f, gradient_step(f, x, 1), 2).point;
  CHECK(worst(model, f(x) - f(y) + squared_norm(f.gradient(x) - f.gradient(y))) == about(3));
}

TEST_CASE("a skew-symmetric operator's output is orthogonal to its input") {
  const Model model;
  const Function M = model.function(skew_symmetric_linear(1));
  const Point x = model.point();
  model.initial_condition(squared_norm(x) <= 1);
  CHECK(worst(model, dot(x, M.gradient(x))) == about(0));
}

TEST_CASE("a set's radius bounds its diameter") {
  const Model model;
  const Function set = model.function(indicator(std::numeric_limits<double>::infinity(), 3));
  CHECK(worst(model, squared_norm(set.oracle(model.point()).point -
                                  set.oracle(model.point()).point)) == about(36));
}

TEST_CASE("a quadratic has one minimiser") {
  const Model model;
  const Function f = model.function(quadratic(1, 2));
  CHECK(f.minimizer().same_as(f.minimizer()));
}

TEST_CASE("the conditions on triples are stronger than those on pairs") {
  const auto cycle = [](const auto& members) {
    const Model model;
    const Partition partition(model, 2);
    const Function f = model.function(members(partition, {1, 1}));
    const Point star = f.minimizer();
    Point x = model.point();
    model.initial_condition(squared_norm(x - star) <= 1);
    for (const int k : {0, 1}) {
      x -= partition.block(f.gradient(x), k);
    }
    return worst(model, f(x) - f(star));
  };
  CHECK(cycle(block_smooth_convex_lmi) < cycle(block_smooth_convex) - 1e-4);
}

TEST_CASE("triples see that the zeros of a monotone operator are a convex set") {
  const auto output_between_zeros = [](const FunctionClass& members) {
    const Model model;
    const Function A = model.function(members);
    const Point a = A.minimizer();
    const Point b = A.minimizer();
    model.initial_condition(squared_norm(a - b) <= 1);
    return worst(model, squared_norm(A.gradient((a + b) / 2)));
  };
  CHECK(output_between_zeros(lipschitz_strongly_monotone(0, 2)) == about(1));
  CHECK(output_between_zeros(lipschitz_strongly_monotone_lmi(0, 2)) < 1e-3);
}

}  // namespace
}  // namespace tightbound::test::steps
