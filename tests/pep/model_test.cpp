#include <catch2/catch.hpp>
#include <cmath>
#include <limits>
#include <random>
#include <thread>

#include "model/model_data.hpp"
#include "tightbound/pep/classes.hpp"
#include "tightbound/pep/operators.hpp"
#include "tightbound/pep/solve.hpp"
#include "tightbound/pep/steps.hpp"

using namespace tightbound::pep;
using Catch::Contains;

namespace {

double solved_value(const Model& model) {
  const Result result = solve(model);
  REQUIRE(result.status == Status::optimal);
  CHECK(*result.max_violation < 1e-6);
  return *result.value;
}

Approx near_value(double value) { return Approx(value).epsilon(1e-7).margin(1e-9); }

}  // namespace

TEST_CASE("text is read as an exact fraction") {
  CHECK(Rational::parse("0.1") == Rational(1, 10));
  CHECK(Rational::parse("-1/3").to_string() == "-1/3");
  CHECK(Rational::parse("+2.5e-3") == Rational(1, 400));
  CHECK(Rational::parse("1E3") == 1000);
  for (const char* bad : {"", ".", "1,5", "1/0", "nan", "inf", "1e", "1e99999", "1 ", "1/2/3"}) {
    CHECK_THROWS_AS(Rational::parse(bad), std::invalid_argument);
  }
}

TEST_CASE("a double stands for a simple fraction, or else for itself") {
  CHECK(Rational(0.1) == Rational(1, 10));
  CHECK(Rational(-2.0 / 7) == Rational(-2, 7));
  CHECK(Rational(1e-30) == Rational::parse("1e-30"));
  CHECK(mpz_popcount(mpq_denref(Rational(std::sqrt(2.0)).gmp())) == 1);
  CHECK_THROWS_WITH(Rational(std::nan("")), Contains("finite"));
  CHECK_THROWS_WITH(Rational(1) / 0, Contains("zero"));
  CHECK_FALSE(Extended(std::numeric_limits<double>::infinity()).is_finite());

  std::mt19937_64 random(1);
  for (int trial = 0; trial < 2000; ++trial) {
    const double x =
        std::ldexp(std::uniform_real_distribution(-1.0, 1.0)(random), trial % 400 - 200);
    REQUIRE(Rational(x).to_double() == x);
    const std::string text = std::to_string(random()) + "e-" + std::to_string(trial % 40);
    REQUIRE(Rational::parse(text).to_double() == std::stod(text));
  }
}

TEST_CASE("points are the same exactly when they expand to the same combination") {
  const Model model;
  const Point x = model.point();
  const Point y = model.point();
  CHECK(((x + y) / 3 - y / 3).same_as(x / 3));
  CHECK((x - x).same_as(Point()));
  CHECK_FALSE((x + 1e-300 * y).same_as(x));
  Point halved = x;
  for (int step = 0; step < 200; ++step) {
    halved *= 0.5;
    REQUIRE_FALSE(halved.same_as(x));
  }
}

TEST_CASE("a second query reuses a unique gradient, and only the value of another") {
  const Model model;
  const Point x = model.point();
  const Function f = model.function(smooth_convex(1));
  const Function h = model.function(convex());
  CHECK(h.name() == "f2");
  CHECK((f - 2 * h).name() == "f - 2 f2");
  CHECK(f.gradient(x).same_as(f.gradient(2 * x - x)));
  const Sample first = h.oracle(x);
  const Sample second = h.oracle(x);
  CHECK_FALSE(first.gradient.same_as(second.gradient));
  model.measure(first.value - second.value + h(x) - first.value);
  CHECK(h.samples().size() == 2);
  CHECK(solved_value(model) == 0);
}

TEST_CASE("misuse of a model is refused with its cause") {
  const Model model;
  const Model other;
  const Point x = model.point();
  const Function f = model.function(convex());
  CHECK_THROWS_WITH(x + other.point(), Contains("different models"));
  CHECK_THROWS_WITH(f(other.point()), Contains("different models"));
  CHECK_THROWS_WITH(f + other.function(convex()), Contains("different models"));
  CHECK_THROWS_WITH(other.measure(squared_norm(x)), Contains("different models"));
  CHECK_THROWS_WITH(solve(model), Contains("no measure"));
  CHECK_THROWS_WITH(model.require_psd({{1, 0}}), Contains("square"));
  FunctionClass leaky{.name = "leaky"};
  leaky.each_sample.push_back({"ball", [x](const Sample& i) { return dot(i.point, x) <= 1; }});
  CHECK_THROWS_WITH(model.function(leaky), Contains("its own samples"));

  model.measure(-squared_norm(x));
  CHECK_THROWS_WITH(solve(model, {.tolerance = 0}), Contains("tolerance"));
  const Result result = solve(model);
  CHECK_THROWS_WITH(result.evaluate(other.point()), Contains("different model"));
  CHECK_THROWS_WITH(result.evaluate(model.point()), Contains("after the solve"));
  CHECK_THROWS_WITH(result.evaluate(f(x)), Contains("after the solve"));
  CHECK_THROWS_WITH(Result().evaluate(x), Contains("not come from a solve"));
}

TEST_CASE("a class that captures points of its model does not keep it alive") {
  std::weak_ptr<detail::ModelData> data;
  {
    const Model model;
    const Function set = model.function(indicator(Extended::infinity(), 1, model.point()));
    model.measure(squared_norm(set.minimizer() - set.minimizer()));
    CHECK(solved_value(model) == near_value(4));
    data = detail::Access::data(model);
  }
  CHECK(data.expired());
}

TEST_CASE("a constraint on a sum of functions is kept") {
  const Rational weight = GENERATE(1, 3, -2);
  const Model model;
  const Function sum = model.function(smooth_convex(1)) + weight * model.function(convex());
  const Scalar gap = sum(model.point()) - sum(sum.minimizer());
  model.initial_condition(gap <= 1);
  model.measure(gap);
  CHECK(solved_value(model) == near_value(1));
}

TEST_CASE("a sample of a sum ties its terms, also where all were sampled before") {
  const FunctionClass members = GENERATE(smooth_convex(1), differentiable(convex()));
  const Model model;
  const Function f = model.function(members);
  const Function h = model.function(members);
  const Point x = model.point();
  const Point y = model.point();
  const Scalar at_x = f(x) + h(x);
  (f + h).record(x, Point());
  model.measure(at_x - f(y) - h(y));  // x is a minimiser, and nothing else bounds this
  CHECK(solved_value(model) == near_value(0));
}

TEST_CASE("a second output recorded for a single-valued operator equals the first") {
  const Model model;
  const Function map = model.function(differentiable(monotone()));
  const Point x = model.point();
  const Point output = map.gradient(x);
  const Point recorded = model.direction();
  map.record(x, recorded);
  model.measure(dot(output - recorded, model.point()));
  CHECK(solved_value(model) == near_value(0));
}

TEST_CASE("a class holds on a sample paired with itself") {
  const Model model;
  const Function map = model.function(skew_symmetric_linear(1));
  const Point x = model.point();
  model.require(squared_norm(x) <= 1);
  model.measure(dot(x, map.gradient(x)));
  CHECK(solved_value(model) == near_value(0));
}

TEST_CASE("a quadratic's minimum need not be zero, nor at the sum's") {
  const Model model;
  const Function f = model.function(quadratic(0.1, 1));
  const Function h = model.function(convex());
  const Point solution = (f + h).minimizer();
  Point x = model.point();
  model.initial_condition(squared_norm(x - solution) <= 1);
  for (int step = 0; step < 3; ++step) {
    x = proximal_step(h, x - f.gradient(x), 1).point;
  }
  model.measure(squared_norm(x - solution));
  CHECK(solved_value(model) == near_value(std::pow(0.81, 3)));
}

TEST_CASE("a point that is tied to no function reads back") {
  const Model model;
  const Point g = model.point();
  const Point d = model.point();
  model.require(squared_norm(d - g) <= squared_norm(g) / 4);
  model.require(squared_norm(g) <= 1);
  model.measure(squared_norm(d));
  const Result result = solve(model);
  CHECK(*result.value == near_value(2.25));
  const std::vector<double> g_found = result.evaluate(g);
  const std::vector<double> d_found = result.evaluate(d);
  REQUIRE(d_found.size() == 1);
  CHECK(std::abs(g_found[0]) == Approx(1));
  CHECK(d_found[0] == Approx(1.5 * g_found[0]).epsilon(1e-4));
  CHECK(result.evaluate(dot(d, 2 * g) + 1) == Approx(4).epsilon(1e-4));
}

TEST_CASE("a worst case of zero is found") {
  const Rational L = GENERATE(1e-3, 1.0, 1e3);
  const bool is_bounded = GENERATE(false, true);
  const Model model;
  const Function f = model.function(smooth_convex(L));
  const Point x = model.point();
  if (is_bounded) {
    model.initial_condition(squared_norm(x - f.minimizer()) <= 1);
  }
  model.measure(f(gradient_step(f, x, 1 / L)) - f(x));
  CHECK(solved_value(model) == Approx(0).margin(1e-9 * L.to_double()));
}

TEST_CASE("an invariance is pinned only where the model has it") {
  const Model model;
  const Point x = model.point();
  SECTION("a ball about the origin") {
    const Point solution = model.function(smooth_convex(1)).minimizer();
    model.require(squared_norm(x) <= 1);
    model.require(squared_norm(solution) <= 1);
    model.measure(squared_norm(x - solution));
    CHECK(solved_value(model) == near_value(4));
  }
  SECTION("a linear operator") {
    const Function map = linear_operator(model, 2).map;
    model.require(squared_norm(x) <= 1);
    model.measure(squared_norm(map.gradient(x)));
    CHECK(solved_value(model) == near_value(4));
  }
  SECTION("a bound on a value itself") {
    const Function f = model.function(smooth_convex(1));
    model.require(f(x) <= 5);
    model.measure(f(f.minimizer()));
    CHECK(solved_value(model) == near_value(5));
  }
  SECTION("a bound on gradients, which a tilt would change") {
    const Function f = model.function(convex_lipschitz(3));
    const Point y = model.point();
    model.require(squared_norm(x - y) <= 1);
    model.measure(bregman_divergence(f, x, y));
    CHECK(solved_value(model) == near_value(6));
  }
  SECTION("a shrinkage towards the origin that is small but no rounding error") {
    const Point solution = model.function(convex()).minimizer();
    model.require(squared_norm(x - solution) <= 1);
    model.measure(squared_norm((1 - 1e-4) * x - solution));
    CHECK(solve(model).status != Status::optimal);  // it is unbounded; pinned, it is below 1
  }
}

TEST_CASE("a model can be solved again, changed, and solved on several threads") {
  const Model model;
  const Function f = model.function(convex_qg(1));  // its hooks add a minimiser and rows
  const Point x = model.point();
  model.initial_condition(f(x) <= 2);
  model.measure(f(x));
  const Result first = solve(model);
  std::vector<Result> again(2);
  {
    std::vector<std::jthread> threads;
    threads.reserve(again.size());
    for (Result& result : again) {
      threads.emplace_back([&] { result = solve(model, {.threads = 1}); });
    }
  }
  for (const Result& result : again) {
    CHECK(result.constraints == first.constraints);
    CHECK(*result.value == near_value(2));
  }
  CHECK(f.samples().size() == 1);
  model.require(f(x) <= 1);
  CHECK(solved_value(model) == near_value(1));
  CHECK(first.evaluate(f(x)) == near_value(2));
}

TEST_CASE("limits of a class's parameters give the limiting worst case") {
  const auto contraction = [](const FunctionClass& members) {
    const Model model;
    const Function f = model.function(members);
    const Point solution = f.minimizer();
    Point x = model.point();
    model.initial_condition(squared_norm(x - solution) <= 1);
    for (int step = 0; step < 6; ++step) {
      x = proximal_step(f, x, 0.1).point;
    }
    model.measure(squared_norm(x - solution));
    return solved_value(model);
  };
  CHECK(contraction(smooth_strongly_convex(0, 1)) == near_value(1));
  CHECK_THROWS_WITH(smooth_strongly_convex(1, 1), Contains("mu"));
  FunctionClass limit{.name = "mu = L = 1"};
  limit.each_pair.push_back({"same curvature", [](const Sample& i, const Sample& j) {
                               return squared_norm(i.point - j.point - i.gradient + j.gradient) <=
                                      0;
                             }});
  CHECK(contraction(limit) == near_value(std::pow(1.1, -12)));
  CHECK(contraction(smooth_strongly_convex(1, Extended::infinity())) ==
        near_value(std::pow(1.1, -12)));
}
