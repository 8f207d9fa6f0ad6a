// A proof's claim states the method as it was written.

#include "pep/proof/certificate_support.hpp"
#include "tightbound/pep.hpp"

namespace tightbound::test::claims {
namespace {

using namespace pep;
using Catch::Matchers::Contains;

std::string claim(const Model& model) {
  const std::string text = prove(solve(model)).text;
  return text.substr(0, text.find("\nProof."));
}

TEST_CASE("the claim of NoLips speaks of h and of its divergence") {
  const Proof proof = prove(solve(nolips({.N = 2}).model));
  CHECK(proof.text.starts_with(R"(Claim. Suppose that
  f is a closed proper convex function
  h - f is a closed proper convex function
  f and h are differentiable at the points below
  f'(x*) = 0
  D_h(x*, x0) <= 1
Define the method's steps by
  h'(x1) = h'(x0) - f'(x0)
  h'(x2) = h'(x1) - f'(x1)
Then f(x2) - f(x*) <= 1/2.
Here
  D_h(x, y) = h(x) - h(y) - <h'(y), x - y>
)"));
  CHECK_THAT(proof.text, Contains("h(x*) - f(x*) >= h(x2) - f(x2) + <h'(x2) - f'(x2), x* - x2>"));
  CHECK_THAT(proof.latex, Contains("{D}_{h}({x}_{*}"));

  const Model constrained = nolips({.N = 2,
                                    .L = 4,
                                    .step = Rational(1, 8),
                                    .metric = NoLipsSettings::Metric::divergence,
                                    .constrained = true})
                                .model;
  CHECK_THAT(claim(constrained), Contains("  4 h - f is a") &&
                                     Contains("  f'(x*) + set'(x*) = 0\n") &&
                                     Contains("  h'(x2) + set'(x2) = h'(x1) - 1/8 f'(x1)\n") &&
                                     Contains("min{D_h(x0, x1), D_h(x1, x2)} <="));
}

TEST_CASE("a step on a caller's own sum is written in that sum") {
  const Model model;
  const Function f = model.function(differentiable(convex()));
  const Function h = (f + model.function(differentiable(convex()), "d")).named("h");
  const Point star = f.minimizer();
  const Point x0 = model.point();
  model.initial_condition(bregman_divergence(h, star, x0) <= 1);
  model.measure(f(bregman_gradient_step(h, h.gradient(x0), f.gradient(x0), 1).point) - f(star));
  CHECK_THAT(claim(model), Contains("  h = f + d\n") && Contains("  D_h(x*, x0) <= 1\n") &&
                               Contains("by\n  h'(x1) = h'(x0) - f'(x0)\nThen"));
}

TEST_CASE("what defines a step is listed with the steps, and a start with the hypotheses") {
  CHECK_THAT(claim(build_method("exact-line-search", 1).model),
             Contains("f(x0) - f(x*) <= 1\nDefine the method's steps by\n  <f'(x1), x1 - x0> = 0"));
  CHECK_THAT(claim(build_method("inexact-gradient-descent", 1).model),
             Contains("steps by\n  |e1|^2 <= 1/100 |f'(x0)|^2\n  x1 = x0 - "));
  CHECK_THAT(claim(build_method("frank-wolfe", 2).model),
             Contains("x0 is in the domain of set\nDefine"));
  CHECK_THAT(claim(build_method("halpern-no-fixed-point", 1).model),
             Contains("x1 = 1/2 x0 + 1/2 T(x0)\nThen |x1 - v - T(x1)|^2"));
}

// Two gradient steps, of which only the start may have a name.
Model descent(const std::string& function, const std::string& start) {
  const Model model;
  const Function f = model.function(smooth_convex(1), function);
  const Point star = f.minimizer();
  const Point x0 = model.point(start);
  model.require(squared_norm(x0 - star) <= 1);
  model.measure(f(gradient_step(f, gradient_step(f, x0, 1), 1)) - f(star));
  return model;
}

TEST_CASE("unnamed iterates continue the sequence of their start") {
  CHECK_THAT(claim(descent("", "")),
             Contains("|x0 - x*|^2 <= 1\nDefine the method's steps by\n  x1 = x0 - f'(x0)\n  x2 = "
                      "x1 - f'(x1)\nThen f(x2) - f(x*) <= 1/10.\n") &&
                 !Contains("Here"));
  CHECK_THAT(claim(descent("", "w_3")), Contains("w_5 = w_4 - f'(w_4)"));

  const Model model;
  const Function f = model.function(smooth_convex(1));
  const Point star = f.minimizer();
  const Point x0 = model.point("x0");
  model.initial_condition(squared_norm(x0 - star) <= 1);
  const Point x1 = (x0 - f.gradient(gradient_step(f, x0, 0.5)) / 2).named("x1");
  model.measure(f(x1) - f(star));
  CHECK_THAT(claim(model), Contains("y0 = x0 - 1/2 f'(x0)\n  x1 = x0 - 1/2 f'(y0)\n"));
}

TEST_CASE("the symbols of a theorem change no name that a program looks up") {
  const Model model = descent("f", "x0");
  const Result result = solve(model);
  const std::string name = "smooth convexity of f, p1 to p2";
  CHECK(result.multiplier(name) > 0);
  CHECK(solve(model, {.disabled = {name}}).constraints == result.constraints - 1);
  const Proof proof = prove(result);
  CHECK(std::ranges::count(proof.terms, name, &ProofTerm::name) == 1);
  CHECK_THAT(proof.text, Contains("smooth convexity of f, x1 to x2") && !Contains("p1"));

  const auto point_names = [](const char* method) {
    const InstanceResult found = find_instance(solve(build_method(method, 1).model));
    std::string names;
    for (const auto& point : found.instance.value().points) names += point.first + ",";
    return names;
  };
  CHECK(point_names("douglas-rachford-contraction") == "w0,v0,p1,p2,w1,p3,p4,v1,");
  CHECK_THAT(claim(build_method("douglas-rachford-contraction", 1).model),
             Contains("X0") && !Contains("p1"));
}

TEST_CASE("Greek names survive in text and LaTeX, and a certificate spells them") {
  const Model model = descent("φ", "θ0");
  const Proof proof = prove(solve(model));
  CHECK_THAT(proof.text, Contains("θ2 = θ1 - φ'(θ1)"));
  CHECK_THAT(proof.latex, Contains("{\\varphi}'({{\\theta}}_{1})") && !Contains("?"));
  CHECK_THAT(verify(certified(model).json).theorem, Contains("\"phi\"(\"theta2\")"));
  CHECK_THAT(prove(solve(descent("psi", "x_{k-1}"))).latex, Contains("{\\psi}'({x}_{k-1})"));
}

TEST_CASE("a checked theorem warns of unequal subgradients only where they can be") {
  const auto theorem = [](const char* name) {
    return verify(certified(build_method(name, 1).model).json).theorem;
  };
  CHECK_THAT(theorem("gradient-descent"), !Contains("may differ"));
  CHECK_THAT(theorem("proximal-point"), Contains("may differ"));
  CHECK_THAT(theorem("gradient-descent-qg"), Contains("may differ"));
}

}  // namespace
}  // namespace tightbound::test::claims
