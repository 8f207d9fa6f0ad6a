#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "tightbound/pep.hpp"

namespace tightbound::test::linear_rates {
namespace {

using namespace pep;
using Catch::Contains;

// y = x + gamma (x - previous), and next = x + beta (x - previous) - alpha f'(y), for L = 1.
struct Momentum {
  double mu;
  double alpha;
  double beta = 0;
  double gamma = 0;

  [[nodiscard]] Rate rate(const RateOptions& options = {.threads = 1}) const {
    const Model model;
    const Function f = model.function(smooth_strongly_convex(mu, 1));
    const Point star = f.minimizer();
    std::vector<Point> x{model.point(), model.point()};
    std::vector<State> states;
    for (int k = 0; k < 2; ++k) {
      const Point y = x[k + 1] + gamma * (x[k + 1] - x[k]);
      states.push_back({x[k] - star, x[k + 1] - star, f.gradient(y), f(y) - f(star)});
      x.push_back(x[k + 1] + beta * (x[k + 1] - x[k]) - alpha * f.gradient(y));
    }
    model.measure(squared_norm(x[1] - star));
    return find_rate(model, states[0], states[1], options);
  }
};

Momentum triple_momentum(double mu) {
  const double r = 1 - std::sqrt(mu);
  return {mu, 1 + r, r * r / (2 - r), r * r / ((1 + r) * (2 - r))};
}

void check_rate(const Rate& found, double known) {
  INFO(found.reason);
  REQUIRE(found.status == Status::optimal);
  CHECK(*found.rate >= known * (1 - 1e-14));
  CHECK(*found.rate <= known * (1 + 1e-5));
  CHECK(found.lower_bound <= known);
  CHECK(verify(found.decrease.json).bound.value() <= 0);
  CHECK(verify(found.domination.json).bound.value() <= 0);
}

TEST_CASE("gradient descent and triple momentum have their known rates") {
  const double mu = GENERATE(1e-3, 0.03, 0.5);
  CAPTURE(mu);
  check_rate(Momentum{mu, 1}.rate(), std::pow(1 - mu, 2));
  check_rate(triple_momentum(mu).rate(), std::pow(1 - std::sqrt(mu), 2));
}

TEST_CASE("heavy ball with Polyak's tuning has no rate at mu/L = 1/25") {
  const Rate found = Momentum{1.0 / 25, 25.0 / 9, 4.0 / 9}.rate();
  CHECK(found.status == Status::infeasible);
  CHECK(!found.rate);
  CHECK(!found.decrease);
  CHECK(found.lower_bound >= 1 - 1e-5);
}

TEST_CASE("a Lyapunov function falls along runs on piecewise quadratics") {
  const Momentum method = GENERATE(triple_momentum(0.1), Momentum{0.1, 1, 0.3});
  const Rate found = method.rate();
  REQUIRE(found.status == Status::optimal);
  std::mt19937 random(5);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (int run = 0; run < 1000; ++run) {
    const double right = random() % 2 == 0 ? 1 : method.mu;  // the curvatures on each side of 0
    const double left = random() % 2 == 0 ? 1 : method.mu;
    std::vector<double> x{uniform(random), uniform(random)};
    double V[2] = {};
    double size = 0;
    for (int k = 0; k < 2; ++k) {
      const double y = x[k + 1] + method.gamma * (x[k + 1] - x[k]);
      const double gradient = (y > 0 ? right : left) * y;
      const double points[] = {x[k], x[k + 1], gradient};
      V[k] = found.weights[0] * gradient * y / 2;
      for (int i = 0; i < 9; ++i) {
        V[k] += found.matrix[i / 3][i % 3] * points[i / 3] * points[i % 3];
        size += std::abs(found.matrix[i / 3][i % 3]);
      }
      x.push_back(x[k + 1] + method.beta * (x[k + 1] - x[k]) - method.alpha * gradient);
    }
    REQUIRE(V[1] <= *found.rate * V[0] + 1e-14 * size);
    REQUIRE(V[0] >= x[1] * x[1] - 1e-14 * size);
  }
}

struct Descent {
  Model model;
  Function f = model.function(smooth_strongly_convex(0.1, 1));
  Point x = model.point("x0");
};

TEST_CASE("rates are found for steps of any kind") {
  const Descent problem;
  const auto& [model, f, x] = problem;
  SECTION("a projection on a bounded set") {
    const Function set = model.function(indicator(1), "set");
    const Point star = (f + set).minimizer();
    model.measure(squared_norm(x - star));
    const Point next = projection_step(set, x - f.gradient(x)).point;
    const Rate found = find_rate(model, {x - star}, {next - star});
    check_rate(found, 0.81);
    CHECK(found.matrix == std::vector<std::vector<double>>{{1}});
    CHECK_THAT(verify(found.decrease.json).theorem,
               Contains("-81/100 |x0 - x*|^2 + |x1 - x*|^2 <= 0"));
  }
  SECTION("a line search, with a state of scalars") {
    const Scalar least = f(f.minimizer());
    model.measure(f(x) - least);
    const Scalar next = line_search_step(f, x, {f.gradient(x)}).value;
    check_rate(find_rate(model, {f(x) - least}, {next - least}), std::pow(9.0 / 11, 2));
  }
  SECTION("a step to the solution, which must not be taken for a start there") {
    const Point star = f.minimizer();
    model.measure(squared_norm(x - star));
    const Rate found = find_rate(model, {x - star}, {Point()});
    CHECK(found.rate.value() <= 1e-7);
    CHECK(found.matrix[0][0] >= 1);
    CHECK_THAT(verify(found.domination.json).theorem, !Contains("x0 = ") && !Contains("x* = "));
  }
}

TEST_CASE("an initial condition does not improve a rate") {
  const Descent problem;
  const auto& [model, f, x] = problem;
  const Point star = f.minimizer();
  model.initial_condition(squared_norm(f.gradient(x)) >= squared_norm(x - star) / 4);
  model.measure(squared_norm(x - star));
  check_rate(find_rate(model, {x - star}, {x - f.gradient(x) - star}), 0.81);
}

TEST_CASE("a search for a rate names bad input, and can be stopped") {
  const Descent problem;
  const auto& [model, f, x] = problem;
  CHECK_THROWS_WITH(find_rate(model, {x}, {x}), Contains("no measure"));
  model.measure(squared_norm(x));
  CHECK_THROWS_WITH(find_rate(model, {}, {}), Contains("at least 1"));
  CHECK_THROWS_WITH(find_rate(model, {x}, {x, x}), Contains("1 and 2 entries"));
  CHECK_THROWS_WITH(find_rate(model, {x}, {f(x)}), Contains("entry 0"));
  CHECK_THROWS_WITH(find_rate(model, {f(x) + 1}, {f(x)}), Contains("constant term"));
  CHECK_THROWS_WITH(find_rate(model, {x}, {Model().point()}), Contains("different models"));

  for (const int polls : {0, 10, 1000}) {
    int left = polls;
    const Rate stopped =
        triple_momentum(0.1).rate({.poll = [&](std::string_view) { return left-- > 0; }});
    CHECK(stopped.status == Status::interrupted);
    CHECK(!stopped.rate);
  }
  CHECK(triple_momentum(0.1).rate({.time_limit = 1e-4}).status == Status::limit);
}

}  // namespace
}  // namespace tightbound::test::linear_rates
