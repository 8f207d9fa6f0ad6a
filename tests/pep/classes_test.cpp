// Real members of each class satisfy its conditions, and functions outside it violate one.

#include <limits>

#include "classes_margin.hpp"
#include "tightbound/pep.hpp"

namespace tightbound::test::classes {
namespace {

using namespace pep;
using Declare = std::function<void(const Model&)>;

constexpr double unbounded = std::numeric_limits<double>::infinity();

double least_margin(const Declare& declare, const Assignment& real) {
  std::mt19937 random(7);
  const Model model;
  declare(model);
  double least = 0;
  for (int trial = 0; trial < 8 && least > -1e-3; ++trial) {
    least = std::min(least, Margin(model, real, random).least());
  }
  return least;
}

void check_class(const std::string& name, const Declare& declare,
                 const std::vector<Assignment>& members, const std::vector<Assignment>& outsiders) {
  for (std::size_t k = 0; k < members.size(); ++k) {
    INFO(name << ", member " << k);
    CHECK(least_margin(declare, members[k]) > -1e-7);
  }
  for (std::size_t k = 0; k < outsiders.size(); ++k) {
    INFO(name << ", outsider " << k);
    CHECK(least_margin(declare, outsiders[k]) < -1e-3);
  }
}

void sample_at_free_points(const Function& f, int count = 4) {
  for (int k = 0; k < count; ++k) {
    f.oracle(f.model().point());
  }
}

void check_class(const FunctionClass& members, const std::vector<Real>& inside,
                 const std::vector<Real>& outside) {
  const int samples = members.name.ends_with("_lmi") ? 3 : 4;
  const auto assign = [](const std::vector<Real>& functions) {
    std::vector<Assignment> assignments;
    assignments.reserve(functions.size());
    for (const Real& f : functions) {
      assignments.push_back({{{"f", f}}});
    }
    return assignments;
  };
  check_class(
      members.name,
      [&](const Model& model) { sample_at_free_points(model.function(members), samples); },
      assign(inside), assign(outside));
}

Real sum(const Real& a, const Real& b) {
  return {[=](const Vec& x, int k) -> Vec { return a.gradient(x, k) + b.gradient(x, k); },
          [=](const Vec& x) { return a.value(x) + b.value(x); }};
}

// Its least value is not zero, since no class may assume that.
Real diagonal(const Vec& spectrum) {
  return {[=](const Vec& x, int) -> Vec { return spectrum * x; },
          [=](const Vec& x) { return 5 + inner(x, spectrum * x) / 2; }};
}
Real isotropic(double curvature) { return diagonal(Vec(curvature, dimension)); }

Real tilted(const Vec& slope) {
  return {[=](const Vec&, int) { return slope; },
          [=](const Vec& x) { return 1 + inner(slope, x); }};
}

// L-smooth, convex and M-Lipschitz; M |x| for an infinite L.
Real huber(double L, double M) {
  return {[=](const Vec& x, int) -> Vec { return std::min(L, M / std::sqrt(inner(x, x))) * x; },
          [=](const Vec& x) {
            const double r = std::sqrt(inner(x, x));
            return r <= M / L ? L * r * r / 2 : M * r - M * M / (2 * L);
          }};
}
Real cone(double M) { return huber(unbounded, M); }

// Its curvature ranges over [-L, L].
Real waves(double L) {
  return {[=](const Vec& x, int) -> Vec { return L * std::sin(x); },
          [=](const Vec& x) { return -L * std::cos(x).sum(); }};
}

// Multiplies the plane of the first two coordinates by a + ib, and the third by c.
Real spiral(double a, double b, double c) {
  return {[=](const Vec& x, int) {
    return Vec{a * x[0] - b * x[1], b * x[0] + a * x[1], c * x[2]};
  }};
}

TEST_CASE("classes of convex and smooth functions hold their members only") {
  check_class(convex(), {cone(2), diagonal({0, 1, 9}), tilted({1, 2, 3})}, {isotropic(-0.05)});
  check_class(strongly_convex(0.5), {isotropic(0.5), sum(isotropic(0.5), cone(1))},
              {isotropic(0.49)});
  check_class(smooth_convex(3), {huber(3, 4), diagonal({0, 1, 3})},
              {isotropic(3.05), isotropic(-0.05), cone(9)});
  check_class(smooth_strongly_convex(0.5, 3),
              {sum(isotropic(0.5), huber(2.5, 4)), diagonal({0.5, 1, 3})},
              {isotropic(0.45), isotropic(3.05)});
  check_class(smooth(3), {waves(3), diagonal({-3, 0, 3})}, {isotropic(3.05), isotropic(-3.05)});
  check_class(affine(), {tilted({1, -2, 3})}, {isotropic(0.1), {tilted({1, 0, 0}).gradient}});
}

TEST_CASE("classes with bounded gradients hold their members only") {
  const Real shifted = sum(huber(3, 1), tilted({2, 0, 0}));
  check_class(convex_lipschitz(2), {cone(2)}, {cone(2.05), isotropic(-0.05)});
  check_class(smooth_convex_lipschitz(3, 2), {huber(3, 2)}, {huber(3, 2.05), isotropic(-0.05)});
  check_class(convex_bounded_gradients(2, 3), {shifted},
              {cone(1.5), tilted({3.05, 0, 0}), isotropic(-0.05)});
  check_class(smooth_convex_bounded_gradients(3, 2, 3), {shifted},
              {huber(3, 1.5), tilted({3.05, 0, 0})});
  check_class(smooth_convex_bounded_gradients(0.2, 9, 9), {isotropic(0.2)}, {isotropic(0.25)});
  check_class(support_function(2, 4), {cone(2)}, {cone(2.05), huber(3, 2), cone(-1)});
  check_class(support_function(unbounded, 2), {cone(1)}, {cone(1.5)});
}

TEST_CASE("classes with a bounded domain hold their members only") {
  const auto sampled = [](const FunctionClass& members) -> Declare {
    return [=](const Model& model) {
      const Function f = model.function(members);
      f.oracle(model.point("corner"));
      sample_at_free_points(f);
    };
  };
  const auto on_cube = [](const Real& f, double side) -> Assignment {
    return {{{"f", f}}, {{"corner", Vec(side, dimension)}}, side};
  };
  const auto normal = [](double sign) -> Real {
    return {[=](const Vec&, int sample) { return Vec(sample == 0 ? sign : 0, dimension); }};
  };
  check_class("indicator", sampled(indicator()), {on_cube(normal(1), 1)}, {on_cube(normal(-1), 1)});
  check_class("diameter", sampled(indicator(3.5)), {on_cube(normal(1), 1)},
              {on_cube(normal(1), 1.5)});
  check_class("radius", sampled(indicator(unbounded, 1.75)), {on_cube(normal(1), 1)},
              {on_cube(normal(1), 1.05)});
  check_class("given centre",
              [](const Model& model) {
                sample_at_free_points(model.function(indicator(unbounded, 2, model.point("c"))));
              },
              {{{{"f", normal(0)}}, {{"c", {0.2, 0, 0}}}, 1}},
              {{{{"f", normal(0)}}, {{"c", {2, 0, 0}}}, 1}});
  check_class("domain", sampled(strongly_convex_bounded_domain(1, 3.5, 1.75)),
              {on_cube(isotropic(1), 1)},
              {on_cube(isotropic(0.9), 1), on_cube(isotropic(1), 1.05)});
  check_class("domain diameter", sampled(strongly_convex_bounded_domain(1, 3.5)),
              {on_cube(isotropic(1), 1)}, {on_cube(isotropic(1), 1.5)});
}

TEST_CASE("classes that speak of a minimiser hold their members only") {
  // The square of the largest coordinate is not smooth.
  const auto largest = [](const Vec& x) {
    return std::ranges::max_element(x, {}, [](double c) { return c * c; }) - begin(x);
  };
  const Real peak{[=](const Vec& x, int) {
                    Vec g(0.0, dimension);
                    g[largest(x)] = 3 * x[largest(x)];
                    return g;
                  },
                  [=](const Vec& x) { return 1.5 * x[largest(x)] * x[largest(x)]; }};
  const Real bent = sum(isotropic(0.5), huber(2.5, 2));
  check_class(convex_qg(3), {peak, huber(3, 2)}, {isotropic(3.05), isotropic(-0.05)});
  check_class(rsi_eb(0.6, 1), {spiral(0.6, 0.8, 1)},
              {spiral(0.55, 0.8, 0.55), spiral(0.6, 0.85, 1)});
  check_class(quadratic(0.5, 3), {diagonal({0.5, 1, 3})},
              {bent,
               diagonal({0.45, 1, 3}),
               diagonal({0.5, 1, 3.05}),
               {spiral(1, 0.1, 1).gradient, isotropic(1).value}});
  // The sum of t^2 + 3 sin(t)^2 is 8-smooth and not convex, and satisfies the inequality with 1/32.
  const Real rippled{
      [](const Vec& x, int) -> Vec { return 2.0 * x + 3.0 * std::sin(2.0 * x); },
      [](const Vec& x) { return inner(x, x) + 3 * inner(std::sin(x), std::sin(x)); }};
  for (const FunctionClass& members :
       {smooth_lojasiewicz(0.5, 3), smooth_lojasiewicz(0.5, 3, Rational(2, 13)),
        smooth_lojasiewicz(0.5, 3, Rational(1, 20)), smooth_lojasiewicz_lmi(0.5, 3)}) {
    check_class(members, {diagonal({0, 0.5, 3}), bent}, {isotropic(0.4), isotropic(3.2)});
  }
  check_class(smooth_lojasiewicz_lmi(Rational(1, 32), 8), {rippled}, {isotropic(8.5)});
}

TEST_CASE("block-smooth classes hold their members only") {
  // Block m is coordinate m. The Hessian v v' is (1, 4, 9)-smooth by blocks, and 14-smooth.
  const auto rank_one = [](const Vec& v) -> Real {
    return {[=](const Vec& x, int) -> Vec { return inner(v, x) * v; },
            [=](const Vec& x) { return inner(v, x) * inner(v, x) / 2; }};
  };
  const Real split{[](const Vec& u, int sample) {
    Vec part(0.0, dimension);
    part[sample % dimension] = u[sample % dimension];
    return part;
  }};
  const Real thirds{[](const Vec& u, int) -> Vec { return u / 3.0; }};
  for (const auto members : {block_smooth_convex, block_smooth_convex_lmi}) {
    check_class(
        "block smooth",
        [=](const Model& model) {
          sample_at_free_points(model.function(members(Partition(model, 3), {1, 4, 9}), "f"));
        },
        {{{{"f", rank_one({1, 2, 3})}, {"blocks", split}}},
         {{{"f", diagonal({1, 4, 9})}, {"blocks", split}}}},
        {{{{"f", rank_one({1.05, 2, 3})}, {"blocks", split}}},
         {{{"f", isotropic(1)}, {"blocks", thirds}}}});
  }
}

TEST_CASE("relatively smooth pairs hold their members only") {
  // With h = |x|^4/4 + |x|^2/2, the function a h + b |x|^2/2 is convex for a >= 0 and a + b >= 0.
  const auto blend = [](double a, double b) -> Real {
    return {[=](const Vec& x, int) -> Vec { return (a * inner(x, x) + a + b) * x; },
            [=](const Vec& x) {
              return a * inner(x, x) * inner(x, x) / 4 + (a + b) * inner(x, x) / 2;
            }};
  };
  const auto pair = [&](double a, double b) -> Assignment {
    return {{{"f", blend(a, b)}, {"Lh-f", blend(2 - a, -b)}, {"Lh+f", blend(2 + a, b)}}};
  };
  check_class(
      "convex",
      [](const Model& model) { sample_at_free_points(relatively_smooth_convex(model, 2).h); },
      {pair(2, -2), pair(0, 2)}, {pair(2.1, 0), pair(-1, 0)});
  check_class("nonconvex",
              [](const Model& model) { sample_at_free_points(relatively_smooth(model, 2).f); },
              {pair(2, -4), pair(-2, 4)}, {pair(2.1, 0), pair(-2.1, 0)});
}

TEST_CASE("classes of operators hold their members only") {
  check_class(monotone(), {cone(1), spiral(0, 3, 1)}, {spiral(-0.05, 3, 0)});
  check_class(strongly_monotone(0.5), {spiral(0.5, 3, 9)}, {spiral(0.45, 3, 0.45)});
  check_class(cocoercive(0.5), {spiral(1, 1, 2), huber(2, 2)}, {spiral(1, 1.05, 2)});
  check_class(lipschitz(5), {spiral(3, 4, -5), waves(5)}, {spiral(3, 4.05, 5)});
  check_class(nonexpansive(), {spiral(0.6, 0.8, -1)}, {spiral(0.6, 0.85, 1)});
  check_class(negatively_comonotone(0.5), {spiral(-1, 1, -2), spiral(0, 3, 1)},
              {spiral(-1, 0.9, -2)});
  for (const auto members : {lipschitz_strongly_monotone, lipschitz_strongly_monotone_lmi}) {
    check_class(members(3, 5), {spiral(3, 4, 4), spiral(4, 1, 3.5), sum(isotropic(3), huber(2, 2))},
                {spiral(2.9, 4, 2.9), spiral(3, 4.1, 5)});
  }
  for (const auto members : {cocoercive_strongly_monotone, cocoercive_strongly_monotone_lmi}) {
    check_class(members(1, 0.2), {spiral(1, 2, 3), spiral(2, 1, 4), sum(isotropic(1), huber(4, 4))},
                {spiral(0.9, 1, 0.9), spiral(1, 2.1, 5)});
  }
  const Declare with_displacement = [](const Model& model) {
    sample_at_free_points(model.function(nonexpansive(model.direction("v"))));
  };
  const Real screw = sum(spiral(0.6, 0.8, 1), tilted({0, 0, -1}));
  check_class("displacement", with_displacement, {{{{"f", screw}}, {{"v", {0, 0, 1}}}}},
              {{{{"f", screw}}, {{"v", {0, 0, 1.1}}}}});
}

TEST_CASE("classes of linear operators hold their members only") {
  check_class(symmetric_linear(-2, 2), {diagonal({-2, 1, 2})},
              {diagonal({-2.05, 1, 2}), diagonal({-2, 1, 2.05}), spiral(1, 0.1, 1), huber(1, 1)});
  check_class(skew_symmetric_linear(2), {spiral(0, 2, 0)}, {spiral(0, 2.05, 0), spiral(0, 1, 0.1)});
  const Declare both = [](const Model& model) {
    const auto [map, adjoint] = linear_operator(model, 5);
    sample_at_free_points(map);
    sample_at_free_points(adjoint);
  };
  const auto pair = [](const Real& map, const Real& adjoint) -> Assignment {
    return {{{"M", map}, {"M^T", adjoint}}};
  };
  check_class("linear", both, {pair(spiral(3, 4, -1), spiral(3, -4, -1))},
              {pair(spiral(3, 4, 1), spiral(3, 4, 1)), pair(spiral(3, 4.1, 1), spiral(3, -4.1, 1)),
               pair(waves(1), waves(1))});
}

TEST_CASE("mixing matrices hold their members only") {
  for (const bool time_varying : {false, true}) {
    const Declare two_rounds = [=](const Model& model) {
      const MixingMatrix W(model, 3, -0.5, 0.25, time_varying);
      consensus_step(W, consensus_step(W, {model.point(), model.point(), model.point()})).clear();
    };
    const auto scaling = [](double first, double second) -> Assignment {
      return {{{"W", {[=](const Vec& x, int sample) -> Vec {
                  return (sample < 3 ? first : second) * x;
                }}}}};
    };
    check_class("mixing", two_rounds, {scaling(-0.5, -0.5), scaling(0.1, 0.1)},
                {scaling(0.3, 0.3), scaling(-0.55, -0.55)});
    CHECK((least_margin(two_rounds, scaling(-0.5, 0.25)) > -1e-7) == time_varying);
  }
}

TEST_CASE("a limit of the parameters gives the limiting class") {
  CHECK(strongly_convex(0).name == "convex");
  CHECK(smooth_convex(unbounded).name == "convex");
  CHECK(smooth_strongly_convex(0, 2).name == "smooth_convex");
  CHECK(smooth_strongly_convex(1, unbounded).name == "strongly_convex");
  CHECK(smooth_convex_lipschitz(unbounded, 1).name == "convex_lipschitz");
  CHECK(smooth_convex_lipschitz(1, unbounded).name == "smooth_convex");
  CHECK(convex_qg(unbounded).name == "convex");
  CHECK(cocoercive(0).name == "monotone");
  CHECK(lipschitz_strongly_monotone_lmi(1, unbounded).name == "strongly_monotone");
  CHECK(cocoercive_strongly_monotone_lmi(0, 1).name == "cocoercive");
}

TEST_CASE("a parameter out of range is named") {
  using Catch::Matchers::StartsWith;
  CHECK_THROWS_WITH(smooth_strongly_convex(2, 2), "mu must be less than L = 2, but it is 2");
  CHECK_THROWS_WITH(quadratic(2, 2), StartsWith("mu must be less than L"));
  CHECK_THROWS_WITH(quadratic(1, unbounded), StartsWith("L must be finite"));
  CHECK_THROWS_WITH(smooth(unbounded), StartsWith("L must be finite"));
  CHECK_THROWS_WITH(smooth_convex(0), StartsWith("L must be positive"));
  CHECK_THROWS_WITH(strongly_convex(-1), StartsWith("mu must be at least 0"));
  CHECK_THROWS_WITH(convex_lipschitz(-1), StartsWith("M must be at least 0"));
  CHECK_THROWS_WITH(indicator(-1), StartsWith("D must be at least 0"));
  CHECK_THROWS_WITH(smooth_lojasiewicz(0, 1), StartsWith("mu must be positive"));
  CHECK_THROWS_WITH(smooth_lojasiewicz(1, 1, Rational(1)), StartsWith("alpha must be between"));
  CHECK_THROWS_WITH(cocoercive_strongly_monotone(2, 1), StartsWith("mu must be at most 1/beta"));
  const Model model;
  CHECK_THROWS_WITH(Partition(model, 0), StartsWith("the number of blocks"));
  CHECK_THROWS_WITH(Partition(model, 2).block(model.point(), 2), StartsWith("the block"));
  CHECK_THROWS_WITH(block_smooth_convex(Partition(model, 2, "halves"), {1}),
                    StartsWith("L must have"));
  CHECK_THROWS_WITH(MixingMatrix(model, 2, 0.5, 0.25), StartsWith("lo must be"));
}

}  // namespace
}  // namespace tightbound::test::classes
