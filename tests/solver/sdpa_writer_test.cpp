#include <catch2/catch.hpp>
#include <cmath>
#include <random>
#include <sstream>
#include <string>
#include <vector>

#include "support/paths.hpp"
#include "support/process.hpp"
#include "tightbound/sdp/sdpa.hpp"

namespace tightbound::sdp {
namespace {

std::string written_as_sdpa(const Problem& problem) {
  std::ostringstream text;
  write_sdpa(problem, text);
  return text.str();
}

/// X = [1 a; a 4] gives (e1 + e2)'X(e1 + e2) = 5 + 2a, from 1 to 9. With t = -3 and u from 1 to 2,
/// the objective runs from 1 - 3 + 1 + 10 = 9 to 9 - 3 + 2 + 10 = 18.
Problem problem_with_every_feature(Goal goal) {
  Problem problem;
  const int block = problem.add_block(2);
  const int sum = problem.add_vector(block, {{0, 1}, {1, 1}});
  const int t = problem.add_variable(Domain::free);
  const int u = problem.add_variable(Domain::nonnegative);
  problem.add_row({{}, {{block, 0, 0, 1}}}, Relation::equal, 1);
  problem.add_row({{}, {{block, 1, 1, 0.5}, {block, 1, 1, 0.5}}}, Relation::equal, 4);
  problem.add_row({{{t, 1}}, {}}, Relation::equal, -3);
  problem.add_row({{{u, 1}}, {}}, Relation::less_equal, 2);
  problem.add_row({{{u, 1}}, {}}, Relation::greater_equal, 1);
  problem.add_row({{}, {{block, 0, 1, 1}, {block, 1, 0, -1}}}, Relation::equal, 0);
  problem.set_objective(goal, {{{t, 1}, {u, 1}}, {{block, sum, sum, 1}}}, 10);
  return problem;
}

TEST_CASE("a written problem has the same value, or its opposite for a minimisation") {
  const auto [goal, value] = GENERATE(std::pair(Goal::maximize, 18), std::pair(Goal::minimize, -9));
  std::istringstream text(written_as_sdpa(problem_with_every_feature(goal)));
  const Result result = solve(read_sdpa(text));
  CHECK(result.status == Status::optimal);
  CHECK(result.dual_value == Approx(value).epsilon(1e-7));
}

TEST_CASE("csdp finds the value of a written problem", "[slow]") {
  const test::TempFolder folder;
  test::write_file(folder.file("p.dat-s"),
                   written_as_sdpa(problem_with_every_feature(Goal::maximize)));
  const std::string log = test::run("csdp", {folder.file("p.dat-s")}).out;
  const std::string label = "Primal objective value:";
  REQUIRE_THAT(log, Catch::Contains(label));
  CHECK(std::stod(log.substr(log.find(label) + label.size())) == Approx(18).epsilon(1e-6));
}

TEST_CASE("an empty row that cannot hold stays infeasible when written") {
  Problem problem;
  problem.add_block(1);
  problem.add_row({}, Relation::equal, GENERATE(-2.0, 2.0));
  std::istringstream text(written_as_sdpa(problem));
  CHECK(solve(read_sdpa(text)).status == Status::infeasible);
}

TEST_CASE("numbers are written without loss") {
  std::mt19937 random(11);
  std::uniform_real_distribution<double> uniform(-1, 1);
  Problem problem;
  problem.add_block(2);
  for (int row = 0; row < 5000; ++row) {
    const double weight = uniform(random) * std::exp(600 * uniform(random));
    problem.add_row({{}, {{0, 0, row % 2, weight}}}, Relation::equal, uniform(random));
  }
  std::istringstream text(written_as_sdpa(problem));
  const Problem copy = read_sdpa(text);
  REQUIRE(copy.row_count() == problem.row_count());
  for (int row = 0; row < problem.row_count(); ++row) {
    REQUIRE(copy.rhs(row) == problem.rhs(row));
    REQUIRE(copy.row(row).products[0].weight == problem.row(row).products[0].weight);
  }
}

TEST_CASE("a solution is written in the file's block layout") {
  std::istringstream input("2\n3\n-1 2 -2\n1 1\n");
  const SdpaFile file = read_sdpa_file(input);
  Result result;
  result.multipliers = {0.5, -2};
  result.variable_slacks = {1, 0, 3};
  result.block_slacks = {{2, {4, -5, -5, 0}}};
  result.variables = {0, 7, 0};
  result.blocks = {{2, {0, 0, 0, 0.1}}};
  std::ostringstream text;
  write_csdp_solution(file, result, text);
  CHECK(text.str() == test::read_file(test::source_path("tests/data/sdpa/layout.sol")));

  text.setstate(std::ios::badbit);
  CHECK_THROWS_AS(write_csdp_solution(file, result, text), std::runtime_error);
  result.variables.pop_back();
  CHECK_THROWS_AS(write_csdp_solution(file, result, text), std::invalid_argument);
}

}  // namespace
}  // namespace tightbound::sdp
