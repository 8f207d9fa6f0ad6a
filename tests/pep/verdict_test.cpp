#include "engine/solve/verdict.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <random>
#include <set>

#include "tightbound/pep.hpp"

using namespace tightbound::pep;

namespace {

/// Projected steps with momentum, whose rows on neighbouring samples are badly scaled.
Model projected_momentum(int seed) {
  std::mt19937 random(seed);
  const Model model;
  const Function f = model.function(smooth_strongly_convex(Rational(random() % 30, 1000), 1));
  const Function set = model.function(indicator());
  const Point solution = (f + set).minimizer();
  Point x = model.point();
  model.initial_condition(squared_norm(x - solution) <= 1);
  Point y = x;
  const unsigned longest = 80 + random() % 200;
  const unsigned momentum = 1 + random() % 80;
  for (unsigned k = 0, steps = 8 + random() % 9; k < steps; ++k) {
    const Rational step(20 + random() % longest, 100);
    const Point next = proximal_step(set, y - step * f.gradient(y), step).point;
    y = next + Rational(random() % momentum, 100) * (next - x);
    x = next;
  }
  model.measure(f(x) - f(solution));
  return model;
}

Result solve_method(const std::string& name, int N, const std::vector<std::string>& parameters,
                    double tolerance = 1e-8) {
  return solve(build_method(name, N, parameters).model, {.tolerance = tolerance});
}

void check_within_error(const Result& result, double truth, double tolerance = 1e-8) {
  REQUIRE(result.status == Status::optimal);
  CHECK(result.reason.empty());
  CHECK(std::abs(*result.value - truth) <= *result.error + 1e-14 * truth);
  CHECK(*result.error <= 10 * tolerance * *result.value);
}

}  // namespace

TEST_CASE("the verdict brackets the worst case between a bound and an instance") {
  std::mt19937 random(1);
  const auto small = [&] {
    return std::pow(10.0, -std::uniform_real_distribution(4., 12.)(random));
  };
  for (int trial = 0; trial < 300; ++trial) {
    const double unit = std::pow(10.0, trial - 150);
    const double upper = unit * (1 + small());
    const double lower = unit * (1 - small());
    detail::Evidence evidence;
    evidence.add(detail::Bound{2 * upper});
    evidence.add(detail::Bound{unit, upper - unit});
    evidence.add(detail::Witness{.value = unit, .error = unit - lower});
    evidence.add(detail::Witness{.value = 3 * unit, .error = INFINITY});
    const detail::Verdict verdict = detail::judge(evidence, 1e-8, {});
    const double widest = std::max(upper - unit, unit - lower);
    CHECK(*verdict.error / widest == Approx(1).epsilon(1e-3));
    CHECK((verdict.status == Status::optimal) == (widest <= 1e-7 * unit));
    CHECK(verdict.reason.empty() == (verdict.status == Status::optimal));
  }
}

TEST_CASE("the verdict needs both halves of each claim") {
  detail::Evidence evidence;
  evidence.ray = detail::Witness{};
  CHECK(detail::judge(evidence, 1e-8, {}).status == Status::inaccurate);
  evidence.add(detail::Witness{});
  CHECK(detail::judge(evidence, 1e-8, {}).status == Status::unbounded);
  evidence.add(detail::Bound{1e-20, 1e-19});  // which contradicts the ray
  CHECK(detail::judge(evidence, 1e-8, {}).status == Status::inaccurate);
  evidence.ray.reset();
  evidence.bound->is_near_zero = true;
  CHECK(detail::judge(evidence, 1e-8, {}).is_near_zero());
  const detail::Verdict stopped = detail::judge(evidence, 1e-8, Status::limit);
  CHECK(stopped.status == Status::limit);
  CHECK(*stopped.value / 1.1e-19 == Approx(1));
}

TEST_CASE("without presolve, a badly scaled relaxation has no ray and no other value") {
  const int seed = GENERATE(6, 58, 173, 282);
  const auto is_far = [](const ConstraintInfo& row) {
    return row.samples.size() == 2 && row.samples[0] != 0 && row.samples[1] != 0 &&
           std::abs(row.samples[0] - row.samples[1]) > 1;
  };
  const Result expected = solve(projected_momentum(seed), {.disable_if = is_far});
  REQUIRE(expected.status == Status::optimal);
  CHECK(certify(expected).bound.value().to_double() == Approx(*expected.value).epsilon(1e-3));
  const auto problem = to_sdp(projected_momentum(seed), {.disable_if = is_far});
  const tightbound::sdp::Result result = tightbound::sdp::solve(problem, {.presolve = false});
  REQUIRE((result.status == Status::optimal || result.status == Status::inaccurate));
  if (result.status == Status::optimal) {
    CHECK(result.dual_value == Approx(*expected.value).epsilon(1e-7));
  }
}

TEST_CASE("the steep regime wins where the flat one only nearly does") {
  // Both methods contract by max(|1 - gamma mu|, |1 - gamma L|) at each step.
  const auto* const name = GENERATE("proximal-gradient", "proximal-gradient-quadratic");
  const auto [N, mu, gamma, tolerance] =
      GENERATE(table<int, double, double, double>({{6, 1.96e-6, 2.002, 1e-3},
                                                   {2, 1.39e-6, 2, 1e-7},
                                                   {2, 1.02e-8, 2.000002, 1e-8},
                                                   {4, 4.36e-6, 1.999998, 1e-8},
                                                   {2, 1.02e-5, 2.0002, 1e-3},
                                                   {3, 7.78e-8, 2, 1e-8}}));
  CAPTURE(name, N, mu, gamma);
  check_within_error(
      solve_method(name, N,
                   {"mu=" + Rational(mu).to_string(), "gamma=" + Rational(gamma).to_string()},
                   tolerance),
      std::pow(std::max(1 - gamma * mu, gamma - 1), 2 * N), tolerance);
}

TEST_CASE("the error covers the last digits") {
  // The flat regime falls short by 3e-8, and shows it only in the function values.
  check_within_error(solve_method("gradient-descent-contraction", 1, {"gamma=2", "mu=7.83e-9"}), 1);
  // The coefficient 1 - gamma L has lost six digits.
  check_within_error(
      solve_method("nonconvex-nolips-forward", 1, {"L=1820", "gamma=10989/20000000"}), 549.45);
}

TEST_CASE("a value far below the terms that cancel in it keeps its digits") {
  const Result result = solve_method("gradient-descent-contraction", 10, {"mu=0.9"});
  check_within_error(result, 1e-20);
  CHECK(*result.primal_value / 1e-20 == Approx(1).epsilon(1e-7));
  check_within_error(solve_method("exact-line-search", 12, {"mu=0.9"}), std::pow(19, -24));
}

TEST_CASE("multipliers that are graded down to the noise still give a bounded instance") {
  const Result result = solve(nolips({.N = 20, .L = Rational(7, 3), .step = Rational(2, 5)}).model);
  check_within_error(result, 0.125);
  CHECK(*result.max_violation < 1e-9);
}

TEST_CASE("no point of a model is taken for a multiple of another") {
  std::set<std::uint64_t> seen;
  for (int leaf = 0; leaf < 20000; ++leaf) {
    detail::Residue multiple;
    for (int factor = 1; factor <= 4; ++factor) {
      multiple = multiple + detail::Residue::random(leaf);
      seen.insert(multiple.hash());
    }
  }
  CHECK(seen.size() == 80000);
}

TEST_CASE("a run that is stopped in its first round keeps its iterate") {
  const Result result =
      solve(build_method("gradient-descent", 3).model,
            {.callback = [](const Progress& now) { return now.iteration.number < 6; }});
  CHECK(result.status == Status::interrupted);
  CHECK(result.primal_value.value() == Approx(3.0 / 14).epsilon(0.05));
  CHECK_THAT(result.reason, Catch::Contains("interrupted"));
}

TEST_CASE("a result does not keep the caller's predicate") {
  auto capture = std::make_shared<int>(0);
  const std::weak_ptr<int> watch = capture;
  const Result result =
      solve(build_method("gradient-descent", 3).model,
            {.disable_if = [held = std::move(capture)](const ConstraintInfo& row) {
              return row.samples.size() == 2 && row.samples[0] > row.samples[1] + 1;
            }});
  CHECK(watch.expired());
  CHECK(find_instance(result).instance.value().value == Approx(*result.value));
}
