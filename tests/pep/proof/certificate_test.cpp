// Certificates made from solves.

#include <functional>
#include <set>

#include "pep/proof/certificate_support.hpp"
#include "tightbound/pep/classes.hpp"
#include "tightbound/pep/methods.hpp"
#include "tightbound/pep/operators.hpp"
#include "tightbound/pep/steps.hpp"

namespace tightbound::test {
namespace {

using namespace pep;
using Catch::Contains;
using nlohmann::json;

void check_exact_nolips(int N, const Rational& L, const Rational& step) {
  INFO("N = " << N << ", L = " << L.to_string() << ", step = " << step.to_string());
  for (const auto metric : {NoLipsSettings::Metric::value, NoLipsSettings::Metric::divergence}) {
    const bool by_value = metric == NoLipsSettings::Metric::value;
    if (by_value || N > 1) {
      const Certificate certificate = certified(nolips({N, L, step, metric}).model);
      CHECK(certificate.bound == (by_value ? 1 / (step * N) : Rational(2, N * (N - 1))));
      CHECK(std::ssize(json::parse(certificate.json)["proof"]["terms"]) <= 6 * N + 6);
    }
  }
}

std::set<std::string> hypothesis_labels(const Certificate& certificate) {
  std::set<std::string> labels;
  const json document = json::parse(certificate.json);
  for (const json& hypothesis : document["hypotheses"]) {
    labels.insert(hypothesis["label"].get<std::string>());
  }
  return labels;
}

// The checker must rebuild every condition, so the initial condition is the only hypothesis.
void check_without_hypotheses(const Model& model) {
  const Certificate certificate = certified(model, 1e-5);
  CHECK(hypothesis_labels(certificate) == std::set<std::string>{"initial condition"});
  CHECK_THAT(certificate.json, !Contains("unspecified"));
}

// Two explicit steps from near a stationary point, measured by a distance.
Model forward_model(const std::function<FunctionClass(const Model&)>& members) {
  const Model model;
  const Function f = model.function(members(model));
  const Point star = f.minimizer();
  Point x = model.point("x0");
  model.initial_condition(squared_norm(x - star) <= 1);
  const Point first = f.gradient(x);
  x = x - first / 2;
  x = x - f.gradient(x) / 3;
  model.measure(squared_norm(x - star + first / 4));
  return model;
}

// Two implicit steps, which need no bound on the gradients.
Model backward_model(const FunctionClass& members) {
  const Model model;
  const Function f = model.function(members);
  const Point star = f.minimizer();
  const Point x0 = model.point("x0");
  model.initial_condition(squared_norm(x0 - star) <= 1);
  const Sample last = proximal_step(f, proximal_step(f, x0, 1).point, 2);
  model.measure(squared_norm(last.gradient) + squared_norm(last.point - star) / 8);
  return model;
}

TEST_CASE("NoLips is certified with its exact bound") {
  for (const int N : {1, 2, 3, 7, 20}) {
    check_exact_nolips(N, 1, 1);
    check_exact_nolips(N, 4, Rational(1, 8));
    check_exact_nolips(N, Rational(7, 3), Rational(2, 5));
  }
  CHECK(certified(nolips({.N = 5, .step = Rational(1, 2), .constrained = true}).model).bound ==
        Rational(2, 5));
  CHECK(certified(nolips({.N = 5, .orthogonal = true}).model).bound == Rational(1, 5));
}

TEST_CASE("NoLips is certified with its exact bound at N = 100", "[slow]") {
  check_exact_nolips(100, 1, 1);
  check_exact_nolips(100, 10, Rational(3, 70));
}

TEST_CASE("irrational methods are certified just above their value") {
  certified(iga({.N = 5}).model);
  certified(iga({.N = 20}).model);
  certified(build_method("fista", 10).model);
}

TEST_CASE("long runs are certified just above their value", "[slow]") {
  certified(iga({.N = 100}).model);
  CHECK(certified(build_method("gradient-descent", 50).model).bound >= Rational(3, 202));
  certified(build_method("optimized-gradient", 50).model);
}

TEST_CASE("the catalogue is certified", "[slow]") {
  for (const MethodInfo& info : list_methods()) {
    INFO(info.name);
    CHECK_THAT(certified(build_method(info.name).model, 1e-5).json, !Contains("unspecified"));
  }
}

TEST_CASE("unbounded linear models get an exact ray") {
  const Model shifted = nolips({.N = 2, .step = Rational(3, 2)}).model;
  shifted.require(shifted.scalar() >= 2);  // the zero instance is not feasible
  for (const Model& model :
       {nolips({.N = 5, .step = Rational(101, 100)}).model,
        nolips({.N = 1, .metric = NoLipsSettings::Metric::divergence}).model,
        nolips({.N = 3, .step = Rational(3, 2), .orthogonal = true}).model,
        iga({.N = 3, .function_class = IgaSettings::Class::relative}).model, shifted}) {
    const Certificate certificate = certify(solve(model));
    INFO(certificate.reason);
    REQUIRE(certificate);
    CHECK(!certificate.bound);
    CHECK_THAT(verify(certificate.json).theorem, Contains("The worst case is infinite"));
  }
}

TEST_CASE("the checker rebuilds the conditions of every class") {
  const Rational mu(1, 5);
  for (const FunctionClass& members : {smooth_convex(2),
                                       smooth_strongly_convex(mu, 2),
                                       smooth(2),
                                       convex_lipschitz(2),
                                       smooth_convex_lipschitz(2, 1),
                                       convex_bounded_gradients(1, 2),
                                       smooth_convex_bounded_gradients(2, 1, 1),
                                       support_function(2, 1),
                                       convex_qg(2),
                                       rsi_eb(mu, 2),
                                       quadratic(mu, 2),
                                       smooth_lojasiewicz(mu, 2),
                                       smooth_lojasiewicz(mu, 2, Rational(1, 20)),
                                       smooth_lojasiewicz_lmi(mu, 2),
                                       cocoercive(2),
                                       lipschitz(2),
                                       nonexpansive(),
                                       lipschitz_strongly_monotone(mu, 2),
                                       cocoercive_strongly_monotone(mu, 2),
                                       lipschitz_strongly_monotone_lmi(mu, 2),
                                       cocoercive_strongly_monotone_lmi(mu, 2),
                                       symmetric_linear(-mu, 2),
                                       skew_symmetric_linear(2),
                                       affine()}) {
    INFO(members.name);
    check_without_hypotheses(forward_model([&](const Model&) { return members; }));
  }
  for (const FunctionClass& members :
       {convex(), strongly_convex(mu), strongly_convex_bounded_domain(mu, mu, 1), indicator(1, 2),
        support_function(), monotone(), strongly_monotone(mu), negatively_comonotone(mu)}) {
    INFO(members.name);
    check_without_hypotheses(backward_model(members));
  }
  for (const auto members : {block_smooth_convex, block_smooth_convex_lmi}) {
    check_without_hypotheses(forward_model([&](const Model& model) {
      return members(Partition(model, 2), {1, 3});
    }));
  }
}

TEST_CASE("the checker rebuilds the conditions that speak of more than samples") {
  const Model model;
  const Point x = model.point("x");
  const Point y = model.point("y");
  model.initial_condition(squared_norm(x) + squared_norm(y) <= 1);
  SECTION("a centre") {
    const Function set = model.function(indicator(Extended::infinity(), 2, x + y));
    model.measure(squared_norm(projection_step(set, x).point));
  }
  SECTION("a displacement vector") {
    const Function T = model.function(nonexpansive(x - y));
    static_cast<void>(T.record(x, y));
    model.measure(-dot(y - T.gradient(y) - (x - y), x - y) + squared_norm(y - T.gradient(y)));
  }
  SECTION("an adjoint") {
    const auto [M, adjoint] = linear_operator(model, 2);
    model.measure(dot(adjoint.gradient(M.gradient(x) + y), x - y));
  }
  SECTION("a mixing matrix") {
    const MixingMatrix W(model, 3, Rational(-1, 4), Rational(1, 2), GENERATE(false, true));
    const std::vector<Point> mixed = consensus_step(W, consensus_step(W, {x, y, -x}));
    model.measure(squared_norm(mixed[0] - mixed[1]));
  }
  check_without_hypotheses(model);
}

TEST_CASE("the conditions of a caller's own class are hypotheses, whatever it is called") {
  FunctionClass own{.name = GENERATE("my class", "convex"), .has_values = false};
  own.each_pair = {{"contraction",
                    [](const Sample& i, const Sample& j) {
                      return 4 * squared_norm(i.gradient - j.gradient) <=
                             squared_norm(i.point - j.point);
                    },
                    true}};
  const Model model;
  const Function T = model.function(own, "T");
  const Point x = model.point("x \"0\"\n");
  const Point y = model.point("λ");
  model.initial_condition(squared_norm(x - y) <= 1);
  model.measure(squared_norm(T.gradient(x) - T.gradient(y)));
  const Certificate certificate = certified(model);
  CHECK(certificate.bound == Rational(1, 4));
  CHECK(hypothesis_labels(certificate).size() == 2);
  CHECK_THAT(verify(certificate.json).theorem, Contains("contraction of T"));
}

TEST_CASE("a pin that holds only up to rounding is stated") {
  const double a = 1 / std::sqrt(7.0) / 10;
  REQUIRE(Rational(a) + Rational(1 - a) != 1);
  const Model model;
  const Function f = model.function(smooth_convex(1));
  const Point star = f.minimizer();
  const Point x0 = model.point("x0");
  model.initial_condition(squared_norm(x0 - star) <= 1);
  const Point x1 = (1 - a) * x0 + a * gradient_step(f, x0, 1);
  model.measure((1 - a) * f(x1) + a * f(x0) - f(star));
  CHECK_THAT(verify(certified(model).json).theorem, Contains("x* = 0") && Contains("pin: "));
}

TEST_CASE("where there is no certificate there is a reason") {
  const Model model = iga({.N = 5}).model;
  const Result stopped = solve(model, {.callback = [](const Progress&) { return false; }});
  CHECK_THAT(certify(stopped).reason, Contains("interrupted"));
  const Certificate given_up = certify(solve(model), [] { return false; });
  CHECK(!given_up);
  CHECK_THAT(given_up.reason, Contains("interrupted"));

  // Without these inequalities the model is unbounded, but its class is not.
  Options options;
  options.disable_if = [](const ConstraintInfo& c) { return c.function == "f"; };
  const Result relaxed = solve(nolips({.N = 2}).model, options);
  REQUIRE(relaxed.status == Status::unbounded);
  CHECK(!certify(relaxed));
}

}  // namespace
}  // namespace tightbound::test
