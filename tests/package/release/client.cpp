// A program written against version 0.1.0, and the files that version wrote for NoLips with N = 3.
// Every later version must build and pass it unchanged. Its argument is this folder.

#include <cmath>
#include <cstdio>
#include <fstream>
#include <sstream>
#include <string>
#include <tightbound/checker/check.hpp>
#include <tightbound/pep.hpp>
#include <tightbound/sdp/sdpa.hpp>
#include <tightbound/sdp/solve.hpp>

namespace {

using namespace tightbound;
using namespace tightbound::pep;

int failures = 0;

void expect(bool holds, const char* what) {
  if (!holds) std::fprintf(stderr, "FAILED: %s (%d)\n", what, ++failures);
}

bool near(std::optional<double> found, double expected, double tolerance = 1e-6) {
  return found && std::abs(*found - expected) <= tolerance * std::abs(expected);
}

std::string text_of(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

void use_the_solver() {
  sdp::Problem problem;
  const int X = problem.add_block(2);
  const int t = problem.add_variable(sdp::Domain::nonnegative);
  const int ones = problem.add_vector(X, {{0, 1}, {1, 1}});
  problem.add_row({{}, {{X, 0, 0, 1}, {X, 1, 1, 1}}}, sdp::Relation::less_equal, 1);
  problem.add_row({{{t, -1}}, {{X, ones, ones, 1}}}, sdp::Relation::equal, 0);
  problem.set_objective(sdp::Goal::maximize, {{{t, 1}}, {}}, 1);
  int seen = 0;
  const auto watch = [&](const sdp::Iteration& now) { return (seen = now.number) < 1000; };
  const sdp::Result result =
      sdp::solve(problem, {1e-8, 1, 600, sdp::default_memory_limit(), 500, true, true, watch});
  expect(sdp::is_conclusive(result.status) && sdp::to_string(result.status) == "optimal", "status");
  expect(near(result.primal_value, 3) && near(result.multipliers[0], 2) && seen > 0, "SDP value");
  expect(near(result.blocks[X](0, 1), 0.5) && near(result.variables[t], 2), "SDP point");

  std::stringstream text;
  sdp::write_sdpa(problem, text);
  const auto [again, sizes] = sdp::read_sdpa_file(text);
  const sdp::Result second = sdp::solve(again);
  std::ostringstream solution;
  sdp::write_csdp_solution({again, sizes}, second, solution);
  expect(near(second.dual_value, 3) && !solution.str().empty(), "SDPA files");
}

void model_a_method() {
  const Model model;
  const Function f = model.function(smooth_strongly_convex(0, Rational(2, 2)), "f");
  const Point optimum = f.minimizer();
  Point x = model.point("x0");
  model.require(squared_norm(x - optimum) <= 1, "radius");
  for (int k = 0; k < 2; ++k) x = gradient_step(f, x, Rational::parse("1"));
  model.measure(f(x) - f.value(optimum));

  const auto watch = [](const Progress& now) {
    return now.round > 0 && now.iteration.seconds >= 0;
  };
  const Result result = solve(model, {1e-8, 1, 600, 0, true, {}, {}, watch});
  expect(near(result.value, 0.1) && near(result.primal_value, 0.1), "gradient descent");
  expect(near(result.multiplier("radius"), 0.1, 1e-3) && !result.multipliers().empty(), "weights");
  expect(near(result.evaluate(f(x) - f(optimum)), 0.1) && !result.evaluate(x).empty(), "evaluate");
  expect(result.multiplier_table(f).points.size() == 4 && !result.upper_bound_only, "table");
  expect(solve(model, {.disabled = {"radius"}}).status == Status::unbounded, "disabled");
  expect(near(sdp::solve(to_sdp(model)).primal_value, 0.1), "to_sdp");
}

void model_a_class() {
  const auto rule = [](const Sample& i, const Sample& j) {
    return dot(i.gradient - j.gradient, i.point - j.point) >= squared_norm(i.point - j.point);
  };
  const FunctionClass own{
      .name = "own", .exact = true, .has_values = false, .each_pair = {{"strong", rule, true}}};
  for (const FunctionClass& members : {own, strongly_monotone(1)}) {
    const Model model;
    const Function A = model.function(members, "A");
    const Point x = model.point();
    const Point y = model.point();
    model.initial_condition(squared_norm(x - y) <= 1);
    model.measure(squared_norm(proximal_step(A, x, 1).point - proximal_step(A, y, 1).point));
    expect(near(solve(model).value, 0.25), "a resolvent");
  }
}

void prove_and_replay() {
  const Method method = nolips({.N = 3, .L = 1, .metric = NoLipsSettings::Metric::value});
  const Result result = solve(method.model);
  expect(method.tight && near(result.value, method.theory.value_or(0)), "NoLips");
  const Proof proof = prove(result, [] { return true; });
  expect(near(proof.bound, 1.0 / 3) && !proof.terms.empty() && !proof.latex.empty(), "proof");
  const Certificate certificate = certify(result);
  expect(certificate && verify(certificate.json).bound == Rational(1, 3), "certificate");
  const auto [instance, failure] = find_instance(result, {.tolerance = 1e-6});
  expect(instance && near(instance_from_json(to_json(*instance)).value, 1.0 / 3, 1e-5), "instance");

  expect(near(solve(iga({.N = 5}).model).value, 0.0667408059), "IGA");
  expect(near(solve(build_method("gradient-descent", 3, {"L=1"}).model).value, 1.0 / 14),
         "the catalogue");
  expect(list_methods().size() > 50 && !method_info("gradient-descent").parameters.empty(), "list");
  const HardInstance hard(4, 0.01);
  const Vector last = run_nolips(hard.objective(), hard.kernel(), hard.start(), 1, 4).back();
  expect(hard.ratio(last) >= hard.bound(), "the lower bound");
  expect(plot_rate({1, 2}, {1, 0.5}).find("<svg") != std::string::npos, "a plot");
}

void open_stored_files(const std::string& folder) {
  const std::string certificate = text_of(folder + "/certificate.json");
  expect(verify(certificate).valid && checker::check(certificate).bound == "1/3", "stored proof");
  const Instance instance = instance_from_json(text_of(folder + "/instance.json"));
  expect(instance.dimension == 1 && instance.function("f").samples.size() == 5, "stored instance");
  const std::optional<Replay> replay = replay_nolips(instance, 1, 3);
  expect(replay && replay->value_ratio > 0.33 && interpolate(instance, "f"), "replay");
  expect(!plot_instance(instance).empty() && instance.point("x3").size() == 1, "its plot");
}

}  // namespace

int main(int argc, char** argv) {
  use_the_solver();
  model_a_method();
  model_a_class();
  prove_and_replay();
  open_stored_files(argc > 1 ? argv[1] : ".");
  return failures == 0 ? 0 : 1;
}
