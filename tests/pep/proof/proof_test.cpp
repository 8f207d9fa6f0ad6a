#include "tightbound/pep/proof.hpp"

#include <algorithm>
#include <catch2/catch.hpp>

#include "support/paths.hpp"
#include "support/process.hpp"
#include "tightbound/pep/classes.hpp"
#include "tightbound/pep/methods.hpp"
#include "tightbound/pep/steps.hpp"

namespace tightbound::test {
namespace {

using namespace pep;
using Catch::Contains;

TEST_CASE("the proof of one proximal step is the textbook's") {
  const Model model;
  const Function f = model.function(convex());
  const Point star = f.minimizer();
  const Point x0 = model.point("x0");
  model.initial_condition(squared_norm(x0 - star) <= 1);
  model.measure(f(proximal_step(f, x0, Rational(1, 2)).point.named("x1")) - f(star));
  const Proof proof = prove(solve(model));
  CHECK(proof.exact);
  CHECK(proof.bound == 0.5);
  REQUIRE(proof.terms.size() == 2);
  const auto convexity =
      std::ranges::find(proof.terms, "convexity of f, x* to x1", &ProofTerm::name);
  REQUIRE(convexity != proof.terms.end());
  CHECK(convexity->fraction == Rational(1));
  CHECK(convexity->formula == "f(x*) - f(x1) - <f'(x1), x* - x1> >= 0");
  CHECK(proof.squares == std::vector<std::string>{"1/2 |x0 - x* - f'(x1)|^2"});
  CHECK_THAT(proof.text, Contains("f(x1) - f(x*) <= 1/2") && Contains("x1 = x0 - 1/2 f'(x1)"));
}

TEST_CASE("proofs are sparse, and suffice by themselves") {
  const auto [method, most_terms, is_exact] = GENERATE(table<Method, std::size_t, bool>({
      {nolips({.N = 8, .L = 3, .step = Rational(1, 4)}), 54, true},
      {build_method("gradient-descent", 6), 14, true},
      {build_method("optimized-gradient", 6), 14, false},
      {iga({.N = 6}), 45, false},
  }));
  const Result result = solve(method.model, {.all_constraints = true});
  const Proof proof = prove(result);
  CHECK(proof.exact == is_exact);
  CHECK(proof.terms.size() <= most_terms);
  CHECK(proof.bound == Approx(*result.value).epsilon(1e-7));
  CHECK(std::ranges::all_of(proof.terms, [&](const ProofTerm& term) {
    return term.weight > 0 && term.fraction.has_value() == proof.exact;
  }));

  Options only_those;
  only_those.disable_if = [&](const ConstraintInfo& constraint) {
    return std::ranges::count(proof.terms, constraint.name, &ProofTerm::name) == 0;
  };
  CHECK(solve(method.model, only_those).value.value() == Approx(*result.value).epsilon(1e-6));
}

TEST_CASE("a search that is stopped still gives the solve's proof") {
  const Result result = solve(iga({.N = 3}).model);
  CHECK(prove(result, [] { return false; }).bound == Approx(*result.value).epsilon(1e-6));
}

TEST_CASE("only an optimal result has a proof") {
  CHECK_THROWS_WITH(prove(solve(nolips({.N = 2, .step = 2}).model)), Contains("unbounded"));
}

TEST_CASE("the LaTeX of a proof compiles", "[slow]") {
  const Model hostile;
  const Function f = hostile.function(smooth_convex(1), "\\input{a}$_%");
  const Point star = f.minimizer("x^*_{");
  const Point x0 = hostile.point("λ & #1");
  hostile.require(squared_norm(x0 - star) <= 1, "100% \\end{document} ~^_{é");
  hostile.measure(f(gradient_step(f, x0, 1)) - f(star));
  for (const Model& model :
       {hostile, nolips({.N = 3, .metric = NoLipsSettings::Metric::divergence}).model,
        iga({.N = 3}).model, build_method("gradient-descent-quadratic", 2).model,
        build_method("lojasiewicz-lmi").model,
        build_method("cyclic-coordinate-descent", 2).model}) {
    const TempFolder folder;
    write_file(folder.file("proof.tex"), prove(solve(model)).latex);
    const RunResult latex =
        run("pdflatex", {"-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape",
                         "-output-directory", folder.path().string(), folder.file("proof.tex")});
    INFO(latex.out);
    CHECK(latex.exit_code == 0);
    CHECK_THAT(latex.out, !Contains("Overfull"));
  }
}

}  // namespace
}  // namespace tightbound::test
