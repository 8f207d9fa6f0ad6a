#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <limits>
#include <numeric>

#include "solver/planted.hpp"

namespace tightbound::test {
namespace {

using sdp::Domain;
using sdp::Relation;
using sdp::Status;

/// Checks the status, the certificate and, for an optimum, the value.
sdp::Result check_solves(const Sdp& sdp, Status status, const sdp::Options& options = {}) {
  const sdp::Problem problem = sdp.problem();
  sdp::Result result = sdp::solve(problem, options);
  CHECK(sdp::to_string(result.status) == sdp::to_string(status));
  if (result.status != status) return result;
  CHECK(worst_violation(problem, result) < 1e-6);
  if (status == Status::optimal)
    CHECK(result.dual_value == Approx(sdp.value).epsilon(1e-7).margin(1e-9));
  return result;
}

Status status_for_seed(int seed) {
  return seed % 4 == 0 ? Status::infeasible : seed % 4 == 1 ? Status::unbounded : Status::optimal;
}

void permute_blocks(Sdp& sdp) {
  const int last = static_cast<int>(sdp.sizes.size()) - 1;
  std::reverse(sdp.sizes.begin(), sdp.sizes.end());
  std::reverse(sdp.vectors.begin(), sdp.vectors.end());
  for (sdp::Product& product : sdp.objective.products) product.block = last - product.block;
  for (Sdp::Row& row : sdp.rows) {
    for (sdp::Product& product : row.form.products) product.block = last - product.block;
  }
}

/// Adds a multiple of a row, and the sum of two that point the same way.
void add_redundant_rows(Sdp& sdp, std::mt19937& random) {
  const std::size_t rows = sdp.rows.size();
  for (int k = 0; k < 3; ++k) {
    Sdp::Row sum = sdp.rows[random() % rows];
    multiply(sum.form, 3);
    sum.rhs *= 3;
    sdp.rows.push_back(sum);
    const Sdp::Row other = sdp.rows[random() % rows];
    if (other.relation != sum.relation) continue;
    sum.form.variables.insert(sum.form.variables.end(), other.form.variables.begin(),
                              other.form.variables.end());
    sum.form.products.insert(sum.form.products.end(), other.form.products.begin(),
                             other.form.products.end());
    sum.rhs += other.rhs;
    sdp.rows.push_back(sum);
  }
}

/// The same problem with only equalities and nonnegative variables, as files have it, or with
/// each equality as two inequalities.
Sdp in_raw_form(Sdp sdp, bool splits_equalities) {
  const int variables = static_cast<int>(sdp.domains.size());
  for (int j = 0; j < variables; ++j) {
    if (std::exchange(sdp.domains[j], Domain::nonnegative) != Domain::free) continue;
    const auto add_negative_part = [&,
                                    minus = static_cast<int>(sdp.domains.size())](sdp::Form& form) {
      for (const sdp::Entry entry : std::vector(form.variables)) {
        if (entry.index == j) form.variables.push_back({minus, -entry.value});
      }
    };
    add_negative_part(sdp.objective);
    for (Sdp::Row& row : sdp.rows) add_negative_part(row.form);
    sdp.domains.push_back(Domain::nonnegative);
  }
  for (std::size_t i = 0; i < sdp.rows.size(); ++i) {
    if (sdp.rows[i].relation == Relation::equal && splits_equalities) {
      sdp.rows.push_back(sdp.rows[i]);
      sdp.rows.back().relation = Relation::greater_equal;
      sdp.rows[i].relation = Relation::less_equal;
    }
    Sdp::Row& row = sdp.rows[i];
    if (row.relation == Relation::equal) continue;
    const double sign =
        std::exchange(row.relation, Relation::equal) == Relation::less_equal ? 1 : -1;
    row.form.variables.push_back({static_cast<int>(sdp.domains.size()), sign});
    sdp.domains.push_back(Domain::nonnegative);
  }
  return sdp;
}

sdp::Form products(std::vector<sdp::Product> terms) { return {{}, std::move(terms)}; }

}  // namespace

TEST_CASE("Planted optima and rays are found, with and without presolve") {
  for (int seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    const Sdp sdp = planted(random_shape(random), status_for_seed(seed), random);
    check_solves(sdp, status_for_seed(seed));
    if (seed % 5 == 0) check_solves(sdp, status_for_seed(seed), {.presolve = false});
  }
}

TEST_CASE("Larger planted problems use the sparse and the dense path together") {
  std::mt19937 random(7);
  check_solves(planted({{}, 0, 300, 100, 40, 1500, 1, 2}, Status::optimal, random),
               Status::optimal);
  check_solves(planted({{}, 0, 0, 900, 300, 0, 1, 6}, Status::optimal, random), Status::optimal);
  check_solves(planted({{12}, 9, 200, 20, 30, 900, 0.85, 2}, Status::optimal, random),
               Status::optimal);
  check_solves(planted({{40, 9}, 0, 0, 5, 250, 0, 0, 8}, Status::optimal, random), Status::optimal);
}

TEST_CASE("Order, scale and redundancy change neither the status nor the value") {
  for (int seed = 0; seed < 120; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(1000 + seed);
    const Status status = status_for_seed(seed);
    Sdp sdp = planted(random_shape(random), status, random);
    const auto magnitude = [&] {
      return std::pow(10.0, std::uniform_real_distribution(-6.0, 6.0)(random));
    };
    add_redundant_rows(sdp, random);
    if (seed % 3 == 0) sdp = in_raw_form(sdp, false);
    std::shuffle(sdp.rows.begin(), sdp.rows.end(), random);
    permute_blocks(sdp);
    const double rhs_factor = magnitude();
    const double objective_factor = magnitude();
    for (Sdp::Row& row : sdp.rows) {
      const double factor = magnitude();
      multiply(row.form, factor);
      row.rhs *= factor * rhs_factor;
    }
    multiply(sdp.objective, objective_factor);
    const sdp::Result result = sdp::solve(sdp.problem());
    CHECK(sdp::to_string(result.status) == sdp::to_string(status));
    if (status != Status::optimal) continue;
    CHECK(result.dual_value / (rhs_factor * objective_factor) ==
          Approx(sdp.value).epsilon(1e-7).margin(1e-9));
  }
}

TEST_CASE("Postsolve returns slacks, split variables and split equalities as they were given") {
  for (int seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(2000 + seed);
    const Sdp sdp = planted(random_shape(random), status_for_seed(seed), random);
    check_solves(in_raw_form(sdp, seed % 3 == 0), status_for_seed(seed));
  }
}

TEST_CASE("Facial reductions return a point of the whole cone") {
  SECTION("a block with no diagonal in the data is a linear program") {
    check_solves({.sizes = {3},
                  .rows = {{products({{0, 0, 1, 1}, {0, 0, 2, 1}}), Relation::less_equal, 5},
                           {products({{0, 0, 2, 1}}), Relation::greater_equal, -2}},
                  .objective = products({{0, 0, 1, 1}}),
                  .value = 7},
                 Status::optimal);
  }
  SECTION("three unit vectors that sum to zero meet at 120 degrees") {
    Sdp sdp{.sizes = {3},
            .vectors = {{{{0, 1}, {1, 1}, {2, 1}}}},
            .objective = products({{0, 0, 1, 1}}),
            .value = -0.5};
    for (int i = 0; i < 3; ++i) sdp.rows.push_back({products({{0, i, i, 1}}), Relation::equal, 1});
    sdp.rows.push_back({products({{0, 3, 3, 1}}), Relation::less_equal, 0});
    check_solves(sdp, Status::optimal);
  }
  SECTION("only differences occur: the triangle inequality") {
    const Sdp sdp{.sizes = {3},
                  .vectors = {{{{0, 1}, {1, -1}}, {{1, 1}, {2, -1}}, {{0, 1}, {2, -1}}}},
                  .rows = {{products({{0, 3, 3, 1}}), Relation::less_equal, 1},
                           {products({{0, 4, 4, 1}}), Relation::less_equal, 4}},
                  .objective = products({{0, 5, 5, 1}}),
                  .value = 9};
    check_solves(sdp, Status::optimal);
  }
}

TEST_CASE("A duality gap is never called optimal, in any basis") {
  // max -2 <c, c> with 2 <a, b> + <c, c> = 1 and <b, b> = 0 is -2, and its dual's value is 0.
  for (int seed = 0; seed < 12; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    Sdp sdp{.sizes = {3}, .vectors = {{{{0, 1}}, {{1, 1}}, {{2, 1}}}}};
    for (int k = 0; k < seed; ++k) {  // integer shears keep the data exact
      const std::size_t to = random() % 3;
      for (const sdp::Entry entry : sdp.vectors[0][(to + 1 + random() % 2) % 3]) {
        if (k < 4) sdp.vectors[0][to].push_back(entry);
      }
    }
    sdp.objective = products({{0, 5, 5, -2}});
    sdp.rows = {{products({{0, 3, 4, 2}, {0, 5, 5, 1}}), Relation::equal, 1},
                {products({{0, 4, 4, 1}}), Relation::equal, 0}};
    CHECK_FALSE(sdp::is_conclusive(sdp::solve(sdp.problem()).status));
  }
}

TEST_CASE("Tiny and huge values are right to the relative tolerance") {
  // Each of `steps` rows lets |x_k|^2 be `rate` times |x_(k-1)|^2.
  const double rate = GENERATE(0.1, 10.0);
  const int steps = 14;
  Sdp sdp{.sizes = {steps + 1}, .objective = products({{0, steps, steps, 1}})};
  sdp.rows.push_back({products({{0, 0, 0, 1}}), Relation::less_equal, 1});
  for (int k = 1; k <= steps; ++k) {
    sdp.rows.push_back(
        {products({{0, k, k, 1}, {0, k, k - 1, -std::sqrt(rate)}}), Relation::less_equal, 0});
  }
  const sdp::Result result = sdp::solve(sdp.problem());
  CHECK(result.status == Status::optimal);
  CHECK(result.dual_value / std::pow(rate, steps) == Approx(1).epsilon(1e-7));
}

TEST_CASE("Minimisation keeps the objective's constant and the multipliers' signs") {
  sdp::Problem problem;  // min X00 + 4 X11 + 3 with X01 >= 3 has the value 4 * 3 + 3
  problem.add_block(2);
  problem.add_row(products({{0, 0, 1, 1}}), Relation::greater_equal, 3);
  problem.set_objective(sdp::Goal::minimize, products({{0, 0, 0, 1}, {0, 1, 1, 4}}), 3);
  const sdp::Result result = sdp::solve(problem);
  REQUIRE(result.status == Status::optimal);
  CHECK(result.primal_value == Approx(15));
  CHECK(result.multipliers[0] == Approx(4));
  CHECK(result.blocks[0](0, 0) == Approx(6).epsilon(1e-3));
  CHECK(sdp::solve(sdp::Problem()).status == Status::optimal);
}

TEST_CASE("Limits and the callback stop a run, which returns its best iterate") {
  std::mt19937 random(3);
  const sdp::Problem problem = planted({{8}, 0, 2, 2, 10, 5}, Status::optimal, random).problem();
  int calls = 0;
  const sdp::Result stopped = sdp::solve(
      problem, {.callback = [&](const sdp::Iteration& now) { return (calls = now.number) < 3; }});
  CHECK(stopped.status == Status::interrupted);
  CHECK(calls == 3);
  CHECK(stopped.iterations == 3);
  CHECK(stopped.blocks.at(0).size == 8);
  CHECK(sdp::solve(problem, {.max_iterations = 2}).status == Status::limit);
  CHECK(sdp::solve(problem, {.time_limit = 0}).status == Status::limit);
}

TEST_CASE("Bad problems and options are refused by name") {
  using Catch::Contains;
  sdp::Problem problem;
  problem.add_block(2);
  CHECK_THROWS_WITH(problem.add_block(0), Contains("size"));
  CHECK_THROWS_WITH(problem.add_row(products({{0, 0, 2, 1}}), Relation::equal, 0),
                    Contains("vector 2"));
  CHECK_THROWS_WITH(problem.add_row({{{0, 1}}, {}}, Relation::equal, 0), Contains("variable 0"));
  CHECK_THROWS_WITH(problem.add_row({}, Relation::equal, std::nan("")), Contains("not finite"));
  CHECK(problem.row_count() == 0);
  CHECK_THROWS_WITH(sdp::solve(problem, {.tolerance = 0}), Contains("tolerance"));
  CHECK_THROWS_WITH(sdp::solve(problem, {.threads = -1}), Contains("threads"));
  problem.add_block(1000000);
  CHECK_THROWS_AS(sdp::solve(problem), sdp::TooLarge);
}

}  // namespace tightbound::test
