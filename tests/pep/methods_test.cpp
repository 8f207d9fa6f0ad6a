// The ready-made methods, against published closed forms and reference values.

#include "tightbound/pep/methods.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <set>

#include "support/paths.hpp"
#include "support/table.hpp"
#include "tightbound/pep/solve.hpp"

namespace tightbound::test::methods {
namespace {

using namespace pep;
using Catch::Matchers::Contains;
using Settings = std::vector<std::string>;

// NaN, which fails every comparison, unless the solve is optimal.
double worst(const Method& method) {
  const Result result = solve(method.model);
  return result.status == Status::optimal ? *result.value : std::nan("");
}

Approx about(double value) { return Approx(value).epsilon(1e-6).margin(value == 0 ? 1e-6 : 0); }

void check_theory(const Method& method) {
  if (method.tight) {
    CHECK(worst(method) == about(*method.theory));
  } else {
    CHECK(worst(method) <= *method.theory * (1 + 1e-6));
  }
}

TEST_CASE("every method has its known value at its defaults") {
  const std::vector<TsvRow> rows = read_tsv(source_path("tests/data/catalogue.tsv"));
  CHECK(rows.size() == list_methods().size());
  for (const TsvRow& row : rows) {
    CAPTURE(row.at("method"));
    const Method method = build_method(row.at("method"));
    const double known = std::stod(row.at("value"));
    CHECK(worst(method) == about(known));
    if (method.tight) CHECK(*method.theory == about(known));
    if (method.theory && !method.tight) CHECK(*method.theory >= known * (1 - 1e-6));
  }
}

TEST_CASE("the defaults are those of the reference data", "[reference]") {
  int count = 0;
  std::string name;
  for (const std::string& line : lines(read_file(shared_path("pep/methods.md")))) {
    if (line.starts_with("### ")) {  // ### name (`file`)
      name = split(line, ' ')[1];
      ++count;
    } else if (const std::string head = "- Parameters: "; line.starts_with(head)) {
      const Settings listed =
          split(line.substr(head.size(), line.find(". Reference") - head.size()), ',');
      CAPTURE(name, listed);
      const Method defaults = build_method(name);
      const Method spelled_out = build_method(name, {}, listed);
      CHECK(spelled_out.N == defaults.N);
      if (defaults.theory && spelled_out.theory) {
        CHECK(*spelled_out.theory == about(*defaults.theory));
      }
    }
  }
  CHECK(count == 96);
}

TEST_CASE("every method is described, and reads the parameters that it lists") {
  std::set<std::string> names;
  for (const MethodInfo& info : list_methods()) {
    CAPTURE(info.name);
    names.insert(info.name);
    for (const std::string& text :
         {info.family, info.problem, info.recursion, info.start, info.measure, info.source}) {
      CHECK_FALSE(text.empty());
    }
    CHECK(build_method(info.name).N == info.default_N.value_or(1));
    for (const MethodParameter& parameter : info.parameters) {
      CHECK_THROWS_WITH(build_method(info.name, {}, {parameter.name + "=oops"}),
                        Contains(parameter.name) && Contains("oops"));
    }
  }
  CHECK(names.size() == 97);
}

TEST_CASE("a default follows the parameters that it depends on") {
  const Method method = build_method("gradient-descent", 2, {"L=10"});
  CHECK(method.parameters == decltype(method.parameters){{"L", "10"}, {"gamma", "1/10"}});
  CHECK(worst(method) == about(1));
}

TEST_CASE("gradient descent takes a schedule in units of 1/L") {
  const Method silver =
      build_method("gradient-descent", {}, {"L=10", "steps=1.4142135623731,2,1.4142135623731"});
  CHECK(silver.N == 3);
  CHECK_FALSE(silver.theory);
  CHECK(worst(silver) == about(10 / (4 * std::pow(1 + std::sqrt(2), 2) - 2)));

  const Method repeated = build_method("gradient-descent", 3, {"L=10", "steps=1.4142135623731,2"});
  CHECK_THAT(repeated.note, Contains("repeated"));
  CHECK(worst(repeated) == about(worst(silver)));
}

TEST_CASE("silver steps round N down, and say so") {
  const Method method = build_method("silver-steps-convex", 6);
  CHECK(method.N == 3);
  CHECK_THAT(method.note, Contains("rounded down to 3"));
  CHECK(build_method("silver-steps-convex", 7).note.empty());
}

TEST_CASE("methods hold at the limits of their parameters") {
  const auto [name, setting] = GENERATE(
      table<std::string, std::string>({{"gradient-descent-quadratic", "mu=0"},
                                       {"gradient-descent-linear-composition", "mug=0"},
                                       {"inexact-gradient-descent", "epsilon=0"},
                                       {"information-theoretic-exact", "mu=0"},
                                       {"inexact-proximal-point", "sigma=0"},
                                       {"inexact-douglas-rachford", "sigma=0"},
                                       {"inexact-fast-forward-backward", "zeta=0"},
                                       {"epsilon-subgradient", "eps=0"},
                                       {"sgd", "v=0"},
                                       {"optimal-strongly-monotone-proximal-point", "mu=0"},
                                       {"halpern-contractive", "gamma=1"},
                                       {"krasnoselskii-mann", "gamma=1"},
                                       {"robust-momentum", "lam=0"},
                                       {"robust-momentum", "lam=1"}}));
  CAPTURE(name, setting);
  const Method method = build_method(name, {}, {setting});
  REQUIRE(method.theory);
  check_theory(method);
}

TEST_CASE("bad names and settings are refused with their cause") {
  const auto build = [](const std::string& name, std::optional<int> N,
                        const Settings& settings = {}) { return build_method(name, N, settings); };
  CHECK_THROWS_WITH(build("gradient-decent", {}), Contains("did you mean 'gradient-descent'"));
  CHECK_THROWS_WITH(build("FISTA", {}), Contains("did you mean 'fista'"));
  CHECK_THROWS_WITH(build("silver-steps", {}), Contains("did you mean 'silver-steps-convex'"));
  CHECK_THROWS_WITH(build("proximal-point", {}, {"gama=1"}), Contains("did you mean 'gamma'"));
  CHECK_THROWS_WITH(build("fista", {}, {"L"}), Contains("KEY=VALUE"));
  CHECK_THROWS_WITH(build("fista", {}, {"L=1", "L=2"}), Contains("L is given twice"));
  CHECK_THROWS_WITH(build("fista", 2, {"n=3"}), Contains("N is given twice"));
  CHECK_THROWS_WITH(build("fista", {}, {"n=2.5"}), Contains("n must be a whole number"));
  CHECK_THROWS_WITH(build("fista", 0), Contains("N must be from 1 to 100000"));
  CHECK_THROWS_WITH(build("fista", {}, {"L=inf"}), Contains("L must be finite"));
  CHECK_THROWS_WITH(build("fista", {}, {"mu=1"}), Contains("mu must be less than L"));
  CHECK_THROWS_WITH(build("robust-momentum", 2), Contains("single step"));
  CHECK_THROWS_WITH(build("gradient-descent", {}, {"steps=1,,2"}), Contains("steps"));
  CHECK_THROWS_WITH(build("gradient-descent", {}, {"steps=1", "gamma=1"}), Contains("one of them"));
  CHECK_THROWS_WITH(nolips({.N = 100001}), Contains("N must be from 1 to 100000"));
  CHECK_THROWS_WITH(nolips({.step = 0}), Contains("step must be positive"));
  CHECK_THROWS_WITH(iga({.sigma = -1}), Contains("sigma must be positive"));
  CHECK_THROWS_WITH(iga({.t = {0.5}}), Contains("t must be at least 1"));
  CHECK_THROWS_WITH(iga({.N = 3, .t = {1, 2}}), Contains("at least N = 3"));
}

TEST_CASE("NoLips attains its rates") {
  const bool constrained = GENERATE(false, true);
  const auto metric = GENERATE(NoLipsSettings::Metric::value, NoLipsSettings::Metric::divergence);
  CHECK(
      worst(nolips({.N = 4, .L = 3, .step = 0.2, .metric = metric, .constrained = constrained})) ==
      about(metric == NoLipsSettings::Metric::value ? 1.25 : 1.0 / 6));
  CHECK_FALSE(nolips({.step = 1.01}).theory);
}

TEST_CASE("IGA keeps within its guarantee, also on a set") {
  const Method method = iga({.N = 4, .L = 2, .sigma = 3, .constrained = GENERATE(false, true)});
  REQUIRE(method.theory);
  check_theory(method);
}

TEST_CASE("the longest runs can be built", "[slow]") {
  for (const char* name :
       {"information-theoretic-exact", "halpern-contractive", "improved-interior-gradient",
        "optimal-strongly-monotone-proximal-point", "silver-steps-strongly-convex"}) {
    CHECK(build_method(name, max_iterations, {}).N == max_iterations);
  }
}

}  // namespace
}  // namespace tightbound::test::methods
