// Worst-case instances from solves, checked from their samples alone.

#include <catch2/catch.hpp>
#include <cmath>
#include <utility>

#include "concrete/vectors.hpp"
#include "engine/engine.hpp"
#include "tightbound/pep.hpp"

namespace {

using namespace tightbound::pep;
using Catch::Contains;
using detail::inner;
using detail::plus;

Instance instance_of(const Model& model, const InstanceOptions& options = {},
                     const Options& solve_options = {}) {
  const InstanceResult found = find_instance(solve(model, solve_options), options);
  INFO(found.failure);
  REQUIRE(found.instance);
  return *found.instance;
}

const InstanceSample& sample_named(const Instance& instance, const char* function,
                                   const std::string& point) {
  const auto& samples = instance.function(function).samples;
  const auto found = std::ranges::find(samples, instance.point(point), &InstanceSample::x);
  const auto named = std::ranges::find(samples, point, &InstanceSample::point);
  REQUIRE(found != samples.end());
  return named == samples.end() ? *found : *named;
}

double divergence_between(const InstanceSample& i, const InstanceSample& j) {
  return i.value - j.value - inner(j.gradient, plus(i.x, -1, j.x));
}

/// The largest violation of D_f(x_i, x_j) >= mu |dx|^2 / 2 + |dg|^2 / (2 L), with mu or 1/L zero.
double convexity_violation(const InstanceFunction& f, double mu = 0, double L = HUGE_VAL) {
  double violation = 0;
  for (const InstanceSample& i : f.samples) {
    for (const InstanceSample& j : f.samples) {
      const Vector dx = plus(i.x, -1, j.x);
      const Vector dg = plus(i.gradient, -1, j.gradient);
      violation = std::max(
          violation, mu * inner(dx, dx) / 2 + inner(dg, dg) / (2 * L) - divergence_between(i, j));
    }
  }
  return violation;
}

/// Whether the supremum is only approached: with every vector held to a length of 100, far above
/// those of the initial condition, the worst case falls by more than the solves' errors.
bool is_unattained(const Result& result) {
  auto held = std::make_shared<detail::Statement>(*detail::solution_of(result).statement);
  for (const detail::Leaf& leaf : held->leaves) {
    held->rows.push_back({{detail::Origin::Kind::required, "short"},
                          false,
                          {10000, {}, {{leaf.node, leaf.node, -1}}}});
  }
  const detail::Solution shorter = detail::solve_statement(held, {.user = {.tolerance = 1e-7}});
  return shorter.bound && shorter.attained &&
         *shorter.bound + std::abs(*shorter.bound - *shorter.attained) <
             *result.value - *result.error;
}

double gap_after(const Instance& instance, int N) {
  return sample_named(instance, "f", "x" + std::to_string(N)).value -
         sample_named(instance, "f", "x*").value;
}

double start_divergence(const Instance& instance) {
  return divergence_between(sample_named(instance, "h", "x*"), sample_named(instance, "h", "x0"));
}

/// Checks that the samples are a run of NoLips, and returns its ratio.
double nolips_ratio(const Instance& instance, int N, double step) {
  CHECK(convexity_violation(instance.function("f")) <= 1e-6);
  CHECK(convexity_violation(instance.function("Lh-f")) <= 1e-6);
  for (int k = 0; k < N; ++k) {
    const std::string x = "x" + std::to_string(k);
    const Vector miss = plus(plus(sample_named(instance, "h", x).gradient, -step,
                                  sample_named(instance, "f", x).gradient),
                             -1, sample_named(instance, "h", "x" + std::to_string(k + 1)).gradient);
    CHECK(inner(miss, miss) <= 1e-14);
  }
  return gap_after(instance, N) / start_divergence(instance);
}

}  // namespace

TEST_CASE("NoLips has a worst case in dimension 1, which a real run attains") {
  for (int N = 1; N <= 10; ++N) {
    CAPTURE(N);
    const Instance instance = instance_of(nolips({.N = N}).model);
    REQUIRE(instance.dimension == 1);
    CHECK(nolips_ratio(instance, N, 1) == Approx(1.0 / N).epsilon(1e-6));
    CHECK(instance.max_violation <= 1e-6);
    const double replayed = replay_nolips(instance, 1, N).value().value_ratio;
    CHECK(replayed * N >= 0.999);
    CHECK(replayed * N <= 1);
  }
}

TEST_CASE("the replay follows other steps, scales and constraints") {
  for (const NoLipsSettings& settings : {NoLipsSettings{.N = 4, .L = 4, .step = 0.125},
                                         {.N = 3, .L = 1e6, .step = 1e-6},
                                         {.N = 3, .L = 1e-6, .step = 1e6},
                                         {.N = 5, .step = 0.5, .constrained = true}}) {
    const double step = settings.step->to_double();
    const auto replay = replay_nolips(instance_of(nolips(settings).model), step, settings.N);
    CHECK(replay.value().value_ratio == Approx(1 / (step * settings.N)).epsilon(0.01));
  }
}

TEST_CASE("orthogonal gradients need a dimension each") {
  for (int N = 1; N <= 5; ++N) {
    const Instance instance = instance_of(nolips({.N = N, .orthogonal = true}).model);
    CHECK(instance.dimension == N + 1);
    CHECK(nolips_ratio(instance, N, 1) == Approx(1.0 / N).epsilon(1e-6));
    for (int i = 0; i <= N; ++i) {
      for (int j = 0; j < i; ++j) {
        const Vector& a = sample_named(instance, "f", "x" + std::to_string(i)).gradient;
        const Vector& b = sample_named(instance, "f", "x" + std::to_string(j)).gradient;
        CHECK(std::abs(inner(a, b)) < 1e-6 * std::sqrt(inner(a, a) * inner(b, b)));
      }
    }
  }
}

TEST_CASE("gradient descent, run on its interpolated worst case, attains the closed form") {
  for (const double L : {1e-6, 3.0, 1e6}) {
    const int N = 20;
    const Instance instance =
        instance_of(build_method("gradient-descent", N, {"L=" + Rational(L).to_string()}).model);
    CHECK(instance.dimension == 1);
    const Oracle f = interpolate(instance, "f").value();
    const Vector last = run_nolips(f, euclidean_kernel(), instance.point("x0"), 1 / L, N).back();
    CHECK(f(last).value - f(instance.point("x*")).value == Approx(L / (4 * N + 2)).epsilon(1e-5));
  }
}

TEST_CASE("IGA yields an instance that checks, with or without a search") {
  for (const bool reduce : {true, false}) {
    const Instance instance = instance_of(iga({.N = 10}).model, {.reduce_dimension = reduce});
    CHECK(convexity_violation(instance.function("f"), 0, 1) <= 1e-6);
    CHECK(convexity_violation(instance.function("h"), 1) <= 1e-6);
    CHECK(start_divergence(instance) + gap_after(instance, 0) <= 1 + 1e-6);
    CHECK(gap_after(instance, 10) == Approx(0.02470336197).epsilon(1e-6));
    if (reduce) CHECK(instance.dimension <= 2);
  }
}

TEST_CASE("the many worst cases of an optimal method are separated") {
  const Model model;
  const double q = 0.1;
  Point x = model.point("x0");
  Point best;
  double expected = 0;
  SECTION("Prox-ITEM, where a whole function vanishes") {
    const Function f = model.function(smooth_strongly_convex(q, 1));
    const Function h = model.function(convex());
    best = (f + h).minimizer();
    model.initial_condition(squared_norm(x - best) <= 1);
    Point ahead = x;
    double A = 0;
    for (int k = 0; k < 8; ++k) {
      const double B = ((1 + q) * A + 2 + 2 * std::sqrt((1 + A) * (1 + q * A))) / (1 - q) / (1 - q);
      const double step = std::sqrt(B / (1 + q * B));
      const Point y = x + A / ((1 - q) * B) * (ahead - x);
      const Sample next = proximal_step(h, x + q * step * (y - x) - step * f.gradient(y), step);
      ahead = y - f.gradient(y) - next.gradient;
      x = next.point;
      A = B;
    }
    expected = 1 / (1 + q * A);
  }
  SECTION("Chebyshev's iteration, under an LMI") {
    const Function f = model.function(quadratic(q, 1));
    best = f.minimizer();
    model.initial_condition(squared_norm(x - best) <= 1);
    const int N = 12;
    const double s = (1 + q) / (1 - q);
    Point before = std::exchange(x, x - 2 / (1 + q) * f.gradient(x));
    double d = 1 / s;
    for (int k = 1; k < N; ++k) {
      d = 1 / (2 * s - d);
      before =
          std::exchange(x, x - 4 * d / (1 - q) * f.gradient(x) + (1 - 2 * d * s) * (before - x));
    }
    expected = std::pow(std::cosh(N * std::acosh(s)), -2);
  }
  model.measure(squared_norm(x.named("last") - best));
  const Instance instance = instance_of(model);
  REQUIRE(instance.dimension == 1);
  const auto distance = [&](const char* name) {
    return instance.point(name)[0] - instance.point("x*")[0];
  };
  CHECK(std::pow(distance("last") / distance("x0"), 2) == Approx(expected).epsilon(2e-6));
}

TEST_CASE("a kink that holds the run back gets a panel of slopes") {
  const std::vector<Panel> panels = instance_panels(instance_of(iga({.N = 10}).model));
  REQUIRE(panels.size() == 3);
  CHECK_THAT(panels[2].title, Contains("x0") && Contains("h′"));
  const Series& run = panels[2].series.back();
  REQUIRE(run.x.size() == 11);
  CHECK(run.x[3] == Approx(run.x[0]).epsilon(0.01));
  CHECK(std::abs(run.y[3] - run.y[0]) > 0.1 * std::abs(run.y[10] - run.y[0]));
  CHECK(instance_panels(instance_of(build_method("gradient-descent", 10).model)).size() == 1);
}

TEST_CASE("a supremum that is not attained is approached") {
  const Instance instance =
      instance_of(iga({.N = 5, .t0 = 1.618033988749895, .constrained = true}).model);
  CHECK(convexity_violation(instance.function("f"), 0, 1) <= 1e-6);
  CHECK(gap_after(instance, 5) == Approx(0.0680789253).epsilon(1e-6));
}

TEST_CASE("an unbounded model yields a ratio above 1000") {
  const Instance long_step = instance_of(nolips({.N = 5, .step = 1.01}).model);
  CHECK(long_step.unbounded);
  CHECK(nolips_ratio(long_step, 5, 1.01) >= 1000);

  const Instance inertia =
      instance_of(iga({.N = 3, .function_class = IgaSettings::Class::relative}).model);
  CHECK(convexity_violation(inertia.function("f")) <= 1e-6);
  CHECK(convexity_violation(inertia.function("Lh-f")) <= 1e-6);
  CHECK(gap_after(inertia, 3) / (start_divergence(inertia) + gap_after(inertia, 0)) >= 1000);
}

TEST_CASE("an instance holds free points and scalars, and heeds LMIs and disabled constraints") {
  const Model model;
  const Point g = model.direction("g");
  const Point d = model.direction("d");
  const Scalar t = model.scalar("t");
  model.require(squared_norm(d - g) <= squared_norm(g) / 4);
  model.require(squared_norm(g) <= 1);
  model.require(squared_norm(d) <= 1, "short");
  model.require_psd({{squared_norm(d), t}, {t, 1}});
  model.measure(t);
  CHECK(instance_of(model).value == Approx(1).epsilon(1e-6));

  const Instance instance = instance_of(model, {}, {.disabled = {"short"}});
  REQUIRE(instance.dimension == 1);
  CHECK(instance.point("d")[0] == Approx(1.5 * instance.point("g")[0]));
  CHECK(instance.scalars.at(0).second == Approx(1.5));
  CHECK_THAT(plot_instance(instance), Contains(">d<"));
}

TEST_CASE("a search that is stopped returns what it has, and a failed solve has no instance") {
  const Model model = nolips({.N = 6}).model;
  for (const InstanceOptions& options :
       {InstanceOptions{.time_limit = 0}, {.keep_going = [] { return false; }}}) {
    const Instance instance = instance_of(model, options);
    CHECK(instance.dimension > 1);
    CHECK(nolips_ratio(instance, 6, 1) == Approx(1.0 / 6).epsilon(1e-6));
  }
  const Result stopped = solve(model, {.callback = [](const Progress&) { return false; }});
  CHECK_FALSE(find_instance(stopped).instance);
  CHECK_THAT(find_instance(stopped).failure, Contains("interrupted"));
  CHECK_THROWS_WITH(find_instance(solve(model), {.tolerance = 0}), Contains("tolerance"));
}

TEST_CASE("every ready-made method yields an instance, a file and a plot", "[slow]") {
  for (const MethodInfo& info : list_methods()) {
    CAPTURE(info.name);
    const Result result = solve(build_method(info.name).model);
    const InstanceResult found = find_instance(result, {.reduce_dimension = false});
    INFO(found.failure);
    if (!found.instance && is_unattained(result)) {
      // Its instances near the supremum are so long that rounding decides whether one passes.
      CHECK_THAT(found.failure, Contains("no instance passed the check"));
      continue;
    }
    REQUIRE(found.instance);
    const Instance instance = instance_from_json(to_json(*found.instance));
    CHECK(instance.value == Approx(result.value.value()).epsilon(1e-6).margin(1e-8));
    CHECK(instance.max_violation <= 1e-6 * std::max(1.0, std::abs(instance.value)));
    for (const InstanceFunction& function : instance.functions) {
      if (function.class_name.find("convex") == std::string::npos) continue;
      CHECK(convexity_violation(function) <= 1e-6 * std::max(1.0, std::abs(instance.value)));
    }
    CHECK_THAT(plot_instance(instance), !Contains("nan ") && !Contains("\"nan"));
  }
}
