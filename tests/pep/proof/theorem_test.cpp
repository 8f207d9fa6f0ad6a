// What pep-verify accepts is true, and reads as what was checked.

#include "pep/proof/certificate_support.hpp"
#include "tightbound/pep.hpp"

namespace tightbound::test::theorems {
namespace {

using namespace pep;
using Catch::Matchers::Contains;
using nlohmann::json;

Verdict stored(const std::string& name) {
  return verify(read_file(source_path("tests/data/certificates/" + name + ".json")));
}

TEST_CASE("a certificate that cites a false LMI opens, and is invalid for that reason") {
  for (const char* name :
       {"false_cocoercive_lmi", "false_lipschitz_lmi_relu", "false_made_by_certify"}) {
    const Verdict verdict = stored(std::string("invalid/") + name);
    CHECK(!verdict.valid);
    CHECK_THAT(verdict.reason, Contains("triple_") && Contains("members of its class break"));
  }
}

TEST_CASE("the three-point classes give a bound that their members attain") {
  // T(x) = min(x, 0) takes the measure to 8, and the conditions on pairs allow no more.
  const Model model;
  const Function T = model.function(lipschitz_strongly_monotone_lmi(0, 1), "T");
  const Point star = T.minimizer();
  const Point e = model.direction("e");
  model.initial_condition(squared_norm(e) <= 1);
  model.measure(-8 * dot(e, T.gradient(star - e)) - dot(e, T.gradient(star + 8 * e)));
  const Rational bound = *certified(model).bound;
  CHECK(bound >= 8);
  CHECK(bound.to_double() == Approx(8));
}

TEST_CASE("conditions on triples improve on those on pairs", "[slow]") {
  // The first is also the value under the scalar inequalities that the LMIs stand for.
  CHECK(*solve(build_method("optimistic-gradient-three-point", 3).model).value ==
        Approx(0.161989).epsilon(1e-5));
  CHECK(*solve(build_method("optimistic-gradient", 3).model).value ==
        Approx(0.169669).epsilon(1e-5));
}

TEST_CASE("a ray cannot give a function two values at one point") {
  CHECK_THAT(stored("invalid/false_ray_unspecified").reason, Contains("two values at one point"));
  json ray = sample_certificate("invalid/false_ray_unspecified");
  ray["vectors"][1].erase("equals");  // equal by their coordinates alone
  ray["ray"]["vectors"].push_back(ray["ray"]["vectors"][0]);
  CHECK(!verify_json(ray).valid);
  ray["ray"]["vectors"][1]["base"] = json::parse(R"([[0, "1"]])");
  CHECK(verify_json(ray).valid);
}

TEST_CASE("a ray gives two outputs at one point only to an operator that may be set-valued") {
  json ray = sample_certificate("invalid/misleading_ray_cocoercive_0");
  CHECK_THAT(verify_json(ray).reason, Contains("two outputs at one point"));
  ray["functions"][0]["parameters"] = json::object();
  ray["functions"][0]["class"] = "lipschitz";
  CHECK_THAT(verify_json(ray).reason, Contains("two outputs at one point"));
  ray["functions"][0]["class"] = "monotone";
  CHECK_THAT(verify_json(ray).theorem,
             Contains("possibly set-valued") && Contains("at equal points may differ"));
}

TEST_CASE("no name passes for a word or a formula of the theorem") {
  const std::string letter = stored("names/false_ray_name_C").theorem;
  CHECK_THAT(letter,
             Contains("these are numbers: t, C\n") && Contains("  t\nis arbitrarily large"));
  CHECK_THAT(letter, !Contains(">= C") && !Contains("number C"));
  CHECK_THAT(stored("names/misleading_name_origin").theorem, Contains("within 1 of \"origin\""));
  CHECK_THAT(stored("names/misleading_name_star").theorem, Contains("  \"a*a\"\nis arbitrarily"));

  for (const std::string name :
       {"min", "inf", "x*2", "x**", "O", "v", "zero", "x_squared", "e5x"}) {
    json renamed = sample_certificate("minimal");
    renamed["vectors"][2]["name"] = name;
    CHECK_THAT(verify_json(renamed).theorem,
               Contains("|\"" + name + "\" - x*|^2 <= 1") && Contains("is one symbol"));
  }
  json starred = sample_certificate("minimal");
  starred["functions"][0]["name"] = "f*";
  starred["hypotheses"][0]["label"] = "start" + std::string(100, ' ') + "Then";
  CHECK_THAT(verify_json(starred).theorem, Contains("\"f*\"(x1)") && Contains("\"start Then\""));
}

TEST_CASE("the theorem says which subgradients a sum adds") {
  json document = sample_certificate("minimal");
  document["functions"][0]["samples"].push_back({4, 0, 1});
  document["sums"] = json::parse(
      R"([{"name": "F", "terms": [[0, "2"]], "samples": [{"gradient": 0, "of": [2]}]}])");
  CHECK_THAT(verify_json(document).theorem, Contains("with F'(x1) = 2 f'(x1)#2\n"));
}

TEST_CASE("the corners of the format are as its page says") {
  CHECK_THROWS_WITH(stored("corners/empty_psd"), Contains("1 to 500 rows"));
  CHECK_THROWS_WITH(stored("corners/index_minus_zero"), Contains("must be an index"));
  CHECK(stored("corners/matrix_weight_on_scalar").bound == Rational(1, 2));
  CHECK(stored("corners/number_weight_on_1x1").bound == Rational(1, 2));
  CHECK_THAT(stored("corners/one_round_cited_twice").reason, Contains("one round at a time"));
  CHECK_THAT(stored("corners/zero_by_expansion").reason, Contains("is the zero vector"));
}

// Two proximal steps on a member of the class, whose name is given.
Model proximal_model(const FunctionClass& members, const std::string& name = "f") {
  const Model model;
  const Function f = model.function(members, name);
  const Point star = f.minimizer();
  const Point x0 = model.point("x0");
  model.initial_condition(squared_norm(x0 - star) <= 1);
  model.measure(f(proximal_step(f, proximal_step(f, x0, 1).point, 1).point) - f(star));
  return model;
}

TEST_CASE("a class is certified as a built-in one only while it has all its conditions") {
  const auto certified_as = [](const FunctionClass& members) {
    const json function = json::parse(certified(proximal_model(members)).json)["functions"][0];
    return function["class"].get<std::string>() + function["parameters"].value("L", "");
  };
  FunctionClass copy = smooth_convex(2);
  copy.name = "mine";
  copy.parameters = {{"L", 1}};
  CHECK(certified_as(differentiable(copy)) == "smooth_convex2");
  copy.each_sample.push_back(
      {"bounded", [](const Sample& i) { return squared_norm(i.gradient) <= 1; }});
  CHECK(certified_as(copy) == "smooth_convex2");

  copy = smooth_convex(2);
  copy.each_pair = convex().each_pair;
  CHECK(certified_as(copy) == "unspecified");
  copy.each_pair = smooth_convex(3).each_pair;
  CHECK(certified_as(copy) == "unspecified");
  copy = convex_qg(2);
  copy.all_samples = nullptr;
  CHECK(certified_as(copy) == "unspecified");
  CHECK(certified_as({.name = "convex", .each_pair = convex().each_pair}) == "unspecified");
}

TEST_CASE("a function of any name has a proof and a certificate") {
  for (const std::string name : {"f+2e-h", "f+2e+", "f-1e-99999999999", "a-b-c", "-", "2e-", "f+1/",
                                 "min", "+_plus_", "λ\\\""}) {
    CAPTURE(name);
    const Model model = proximal_model(convex(), name);
    const Proof proof = prove(solve(model));
    CHECK(proof.bound == Approx(0.125));
    CHECK_THAT(proof.latex, !Contains("10^{"));
    CHECK(certified(model).bound == Rational(1, 8));
  }
  CHECK_THAT(prove(solve(proximal_model(convex(), "f+2e-h"))).text, Contains("  (f+2e-h) is a"));
}

TEST_CASE("the values of a function with restricted secants make the class only necessary") {
  const Model model;
  const Function f = model.function(rsi_eb(1, 2));
  const Point star = f.minimizer();
  const Point x0 = model.point();
  model.initial_condition(squared_norm(x0 - star) <= 1);
  model.measure(squared_norm(f.gradient(x0)));
  CHECK(!solve(model).upper_bound_only);
  model.measure(f(x0) - f(star));  // at most 1 on members
  const Result result = solve(model);
  CHECK(result.value.value() == Approx(4));
  CHECK(result.upper_bound_only);
}

}  // namespace
}  // namespace tightbound::test::theorems
