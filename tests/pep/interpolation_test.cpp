// Interpolants, smoothing and plots, on samples that need no solve.

#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "concrete/vectors.hpp"
#include "support/paths.hpp"
#include "tightbound/pep/interpolation.hpp"
#include "tightbound/pep/plot.hpp"

namespace {

using namespace tightbound::pep;
using Catch::Contains;
using detail::inner;
using detail::plus;

Vector normal_vector(std::mt19937& random, int size) {
  Vector x(size);
  for (double& entry : x) entry = std::normal_distribution<double>()(random);
  return x;
}

double distance_between(const Vector& a, const Vector& b) {
  return std::sqrt(inner(plus(a, -1, b), plus(a, -1, b)));
}

std::vector<InstanceSample> sample_of(const Oracle& f, std::mt19937& random, int size, int count) {
  std::vector<InstanceSample> samples;
  for (int k = 0; k < count; ++k) {
    const Vector x = normal_vector(random, size);
    samples.push_back({"x" + std::to_string(k), x, f(x).gradient, f(x).value});
  }
  return samples;
}

void check_passes_through(const Oracle& f, const std::vector<InstanceSample>& samples) {
  for (const auto& [name, x, gradient, value] : samples) {
    CHECK(f(x).value == Approx(value).margin(1e-9));
    CHECK(distance_between(f(x).gradient, gradient) < 1e-7);
  }
}

/// A function whose curvatures lie in [mu, mu + 1].
Oracle rounded_cone(double mu) {
  return [mu](const Vector& x) {
    const double root = std::sqrt(1 + inner(x, x));
    return Evaluation{root + mu * inner(x, x) / 2, detail::times(mu + 1 / root, x)};
  };
}

/// The paper's worst case for N steps of NoLips: f = |x - 1| and h = f + max(-N x, 0).
Instance published_worst_case(int N) {
  Instance instance{.dimension = 1, .value = 1};
  instance.functions = {{"f", "convex"}, {"d", "convex"}, {"h", "", {}, {{"f", 1}, {"d", 1}}}};
  const auto add = [&](const std::string& name, double x, double f_slope, double d_slope) {
    instance.functions[0].samples.push_back({name, {x}, {f_slope}, 1 - x});
    instance.functions[1].samples.push_back({name, {x}, {d_slope}, 0});
    instance.functions[2].samples.push_back({name, {x}, {f_slope + d_slope}, 1 - x});
  };
  add("x*", 1, 0, 0);
  for (int k = 0; k <= N; ++k) add("x" + std::to_string(k), 0, -1, k - N);
  return instance;
}

}  // namespace

TEST_CASE("interpolants pass through their samples and stay in their class") {
  std::mt19937 random(1);
  for (const auto& [mu, L] :
       {std::pair{0.0, 1.0}, {0.3, 1.3}, {-0.5, 0.5}, {0.0, HUGE_VAL}, {2.0, HUGE_VAL}}) {
    for (const int size : {1, 2, 5}) {
      CAPTURE(mu, L, size);
      const auto samples = sample_of(rounded_cone(mu), random, size, 12);
      const Oracle f = interpolate(samples, mu, L);
      check_passes_through(f, samples);
      const auto fresh = sample_of(f, random, size, 25);
      double least_slack = 0;
      for (const InstanceSample& i : fresh) {
        for (const InstanceSample& j : fresh) {
          const Vector dx = plus(i.x, -1, j.x);
          const Vector dg = plus(i.gradient, -1, j.gradient);
          const Vector mixed = plus(dx, -1 / L, dg);
          least_slack = std::min(least_slack, i.value - j.value - inner(j.gradient, dx) -
                                                  inner(dg, dg) / (2 * L) -
                                                  mu / (2 * (1 - mu / L)) * inner(mixed, mixed));
        }
      }
      CHECK(least_slack > -1e-10);
    }
  }
}

TEST_CASE("a smoothed interpolant is the Moreau envelope") {
  std::mt19937 random(2);
  for (const auto& [mu, L] : {std::pair{0.0, HUGE_VAL}, {0.3, 1.3}, {1.0, HUGE_VAL}}) {
    const auto samples = sample_of(rounded_cone(mu), random, 1, 6);
    const Oracle f = interpolate(samples, mu, L);
    const Oracle envelope = interpolate(samples, mu, L, 0.5);
    for (const double x : {-2.0, -0.3, 0.4, 1.7}) {
      double least = INFINITY;
      for (int k = -12000; k <= 12000; ++k) {
        least = std::min(least, f({k / 4000.0}).value + std::pow(x - k / 4000.0, 2));
      }
      CHECK(envelope({x}).value == Approx(least).margin(3e-4));
    }
  }
}

TEST_CASE("quadratics, indicators and operators are interpolated by their class") {
  std::mt19937 random(3);
  const Oracle quadratic = [](const Vector& x) {
    const Vector gradient{2 * x[0] + x[1], x[0] + 2 * x[1], x[2]};
    return Evaluation{inner(x, gradient) / 2, gradient};
  };
  Instance instance{.dimension = 3};
  instance.functions = {
      {"q", "quadratic", {{"mu", 1}, {"L", 3}}, {}, true, sample_of(quadratic, random, 3, 5)},
      {"set",
       "indicator",
       {},
       {},
       false,
       {{"a", {0, 0, 0}, {0, 0, 0}}, {"b", {2, 0, 0}, {0, 0, 0}}}},
      {"A", "monotone", {}, {}, false, {{"a", {0, 0, 0}, {0, 0, 0}}}}};
  check_passes_through(interpolate(instance, "q").value(), sample_of(quadratic, random, 3, 5));
  CHECK(interpolate(instance, "set").value()({1, 0, 0}).value == 0);
  CHECK(std::isinf(interpolate(instance, "set").value()({1, 0.1, 0}).value));
  CHECK(interpolate(instance, "set", 0.5).value()({5, 4, 0}).value == Approx(25));
  CHECK_FALSE(interpolate(instance, "A"));
  CHECK_THROWS_WITH(interpolate(instance, "g"), Contains("no function named 'g'"));
  CHECK_THROWS_WITH(interpolate(instance.functions[0].samples, 1, 1), Contains("mu"));
}

TEST_CASE("the test of strict convexity") {
  std::mt19937 random(4);
  auto samples = sample_of(rounded_cone(0), random, 2, 8);
  samples.push_back(samples[0]);
  CHECK(from_strictly_convex_function(samples));
  samples.back().gradient[0] += 1e-9;  // two gradients at one point
  CHECK_FALSE(from_strictly_convex_function(samples));
  CHECK(from_strictly_convex_function(samples, 1e-8));
  CHECK_FALSE(from_strictly_convex_function({{"a", {0}, {1}, 0}, {"b", {1}, {2}, 1}}));

  const Instance limit = published_worst_case(3);
  CHECK_FALSE(from_strictly_convex_function(limit.function("h").samples));
  CHECK(from_strictly_convex_function(
      sample_of(smooth_pair(limit, 0.1, 0.1).h.oracle, random, 1, 9)));
}

TEST_CASE("a smoothed kernel's mirror map inverts its gradient") {
  std::mt19937 random(5);
  for (const int size : {1, 2, 4}) {
    const auto samples = sample_of(rounded_cone(0), random, size, 10);
    const Instance instance{.dimension = size,
                            .functions = {{"h", "convex", {}, {}, true, samples}}};
    const Kernel h = smooth_pair(instance, 1e-3, 1e-3, "h", "h").h;
    for (const InstanceSample& sample : sample_of(h.oracle, random, size, 10)) {
      CHECK(distance_between(h.mirror(sample.gradient), sample.x) < 1e-7);
    }
  }
}

TEST_CASE("NoLips attains nearly 1/N on the smoothed form of the paper's worst case") {
  for (const int N : {1, 3, 20}) {
    const double ratio = replay_nolips(published_worst_case(N), 1, N).value().value_ratio;
    CHECK(ratio * N > 0.999);
    CHECK(ratio * N <= 1);
  }
}

TEST_CASE("an instance of format 1 is read, and written back the same") {
  using namespace tightbound::test;
  const std::string text = read_file(source_path("tests/data/instance-format-1.json"));
  const Instance instance = instance_from_json(text);
  CHECK(instance.dimension == 1);
  CHECK(instance.value == Approx(0.5));
  CHECK(instance.function("h").summands.size() == 2);
  CHECK(replay_nolips(instance, 1, 2).value().value_ratio == Approx(0.5).epsilon(0.01));
  CHECK(to_json(instance) == text);

  const auto changed = [&](const std::string& from, const std::string& to) {
    return instance_from_json(std::string(text).replace(text.find(from), from.size(), to));
  };
  CHECK_THROWS_WITH(changed("\"format\": 1", "\"format\": 2"), Contains("its format is 2"));
  CHECK_THROWS_WITH(changed("\"dimension\": 1", "\"dimension\": 2"), Contains("2 numbers"));
  CHECK_THROWS_WITH(changed("\"dimension\"", "\"value\""), Contains("twice"));
  CHECK_THROWS_WITH(changed("\"gradient\"", "\"slope\""), Contains("\"gradient\" is missing"));
  CHECK_THROWS_WITH(changed("false", "0"), Contains("true or false"));
  CHECK_THROWS_WITH(instance_from_json(std::string(100000, '[')), Contains("nested"));
  CHECK_THROWS_AS(instance_from_json(text.substr(0, text.size() / 2)), std::invalid_argument);
}

TEST_CASE("level curves lie on their level, and closed ones close") {
  const Series circles = level_curves(euclidean_kernel().oracle, {-2, 2, -2, 2}, {0.5});
  REQUIRE(circles.x.size() > 100);
  for (std::size_t k = 0; k + 1 < circles.x.size(); ++k) {
    REQUIRE(std::hypot(circles.x[k], circles.y[k]) == Approx(1).margin(1e-3));
  }
  CHECK(circles.x.front() == circles.x.end()[-2]);
}

TEST_CASE("plots keep names as text, and draw no number that is not finite") {
  Instance instance = published_worst_case(2);
  instance.functions[2].name = "<script>&\"\x01\xff";
  instance.functions[2].samples[0].point = "</text>";
  for (const int dimension : {1, 2, 3}) {
    instance.dimension = dimension;
    for (InstanceFunction& function : instance.functions) {
      for (InstanceSample& sample : function.samples) {
        sample.x.resize(dimension);
        sample.gradient.resize(dimension, sample.value);
      }
    }
    const std::string svg = plot_instance(instance, "a < b");
    CHECK_THAT(svg, Contains("&lt;script&gt;&amp;&quot;\uFFFD\uFFFD") &&
                        Contains("&lt;/text&gt;") && Contains("a &lt; b") && !Contains("<script") &&
                        !Contains("nan"));
  }
  for (const Vector& values : {Vector{1, NAN, 1e-30}, {0, -1, 2}, {NAN, NAN, NAN}, {2, 2, 2}}) {
    CHECK_THAT(plot_rate({3, 1, 2}, values, {1, 2, 3}),
               Contains(">theory<") && !Contains("nan") && !Contains("inf"));
  }
  CHECK_THAT(plot_rate({1, 2}, {1, 0.5}, {2, 1}, "", false), Contains("only a bound"));
  CHECK_THROWS_AS(plot_rate({1, 2}, {1}), std::invalid_argument);
  CHECK(to_csv({{"a,b", "", "", {{"say \"s\"", {1, NAN}, {0.5, 2}}}}}) ==
        "panel,series,x,y,note\n\"a,b\",\"say \"\"s\"\"\",1,0.5,\n\"a,b\",\"say \"\"s\"\"\",,,\n");
}
