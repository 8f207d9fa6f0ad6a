#include <catch2/catch.hpp>
#include <random>

#include "linalg/dense.hpp"
#include "staged/method.hpp"
#include "tightbound/sdp/solve.hpp"

namespace {

namespace sdp = tightbound::sdp;
using sdp::detail::Fine;
using sdp::detail::StagedProblem;

// Each block has a bounded trace, and adds to a running total that the objective follows.
StagedProblem random_staged_problem(std::mt19937& random) {
  std::normal_distribution<double> normal;
  StagedProblem problem;
  problem.variables = 3 + static_cast<int>(random() % 4);
  problem.objective = problem.variables - 1;
  for (int k = 0, state = 0; k < problem.variables; ++k) {
    const int order = state + 1 + static_cast<int>(random() % 4);
    const int next = k == problem.objective ? 0 : 1 + static_cast<int>(random() % order);
    sdp::detail::Stage& stage = problem.stages.emplace_back();
    stage = {{order, 2 * order + 2 + next}, state, next};
    for (int j = 0; j < stage.vectors.columns(); ++j) {
      for (int i = 0; i < order; ++i)
        stage.vectors(i, j) = j < 2 * order ? i == j % order : normal(random);
    }
    const auto out = stage.vectors.view().part(0, 2 * order + 2, order, next);
    sdp::detail::Matrix<Fine> root(next, next);
    sdp::detail::Dense<Fine>::rank_update(1, out, sdp::detail::Op::transposed, 0, root);
    REQUIRE(sdp::detail::Dense<Fine>::cholesky(root));
    sdp::detail::Dense<Fine>::solve_right_transposed(root, out);

    stage.rows = {{false, 1.0 + k}, {false, 0, {{k, -1}}, {{2 * order, 2 * order + 1, 1}}}};
    for (int i = order; i < 2 * order; ++i) stage.rows[0].products.push_back({i, i, -1});
    if (k > 0) stage.rows[1].terms.push_back({k - 1, 0.5});
    if (order > 2) stage.rows.push_back({true, 0, {}, {{order, 2 * order - 1, 1}}});
    state = next;
  }
  return problem;
}

sdp::Problem as_general_problem(const StagedProblem& staged) {
  sdp::Problem problem;
  for (int j = 0; j < staged.variables; ++j) problem.add_variable();
  for (const sdp::detail::Stage& stage : staged.stages) {
    const int order = stage.vectors.rows();
    const int block = problem.add_block(order);
    for (int j = order; j < stage.vectors.columns(); ++j) {
      std::vector<sdp::Entry> entries(order);
      for (int i = 0; i < order; ++i) entries[i] = {i, stage.vectors(i, j).high};
      problem.add_vector(block, entries);
    }
    for (int a = 0; a < stage.state_in; ++a) {
      const int first = staged.stages[block - 1].vectors.columns() - stage.state_in;
      for (int b = 0; b <= a; ++b) {
        problem.add_row({{}, {{block - 1, first + a, first + b, 1}, {block, a, b, -1}}},
                        sdp::Relation::equal, 0);
      }
    }
    for (const sdp::detail::StagedRow& row : stage.rows) {
      sdp::Form form;
      for (const auto& [j, weight] : row.terms) form.variables.push_back({j, weight.high});
      for (const auto& [a, b, weight] : row.products)
        form.products.push_back({block, a, b, weight.high});
      problem.add_row(form, row.is_equality ? sdp::Relation::equal : sdp::Relation::greater_equal,
                      -row.constant.high);
    }
  }
  problem.set_objective(sdp::Goal::maximize, {{{staged.objective, 1}}, {}});
  return problem;
}

}  // namespace

TEST_CASE("The staged method agrees with the general one on random chains", "[staged]") {
  std::mt19937 random(GENERATE(range(0, 12)));
  const StagedProblem problem = random_staged_problem(random);
  const sdp::Result general = sdp::solve(as_general_problem(problem), {.threads = 1});
  REQUIRE(general.status == sdp::Status::optimal);

  sdp::detail::StagedMethod method(problem);
  const sdp::detail::StagedMeasures& measures = method.state().measures;
  for (int iteration = 0; iteration < 60 && measures.error() > 1e-13; ++iteration) {
    REQUIRE(method.step());
  }
  CHECK(measures.error() <= 1e-13);
  CHECK(measures.dual_value == Approx(general.dual_value).epsilon(1e-7).margin(1e-8));
  double bound = 0;
  for (int k = 0; k < problem.variables; ++k) {
    bound += (1.0 + k) * method.multiplier(method.state(), k, 0).high;
  }
  CHECK(bound == Approx(method.variable(method.state(), problem.objective).high).margin(1e-12));
}
