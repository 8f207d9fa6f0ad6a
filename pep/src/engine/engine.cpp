#include "engine/engine.hpp"

#include <algorithm>
#include <chrono>
#include <stdexcept>
#include <utility>

#include "engine/describe.hpp"
#include "engine/realization.hpp"
#include "engine/solve/search.hpp"
#include "model/freeze.hpp"
#include "model/model_data.hpp"

namespace tightbound::pep {
namespace detail {
namespace {

void require_measure(const Statement& statement) {
  if (statement.measures.empty()) {
    throw std::invalid_argument("the model has no measure: call measure() before solving it");
  }
}

// What the engine itself holds, before any SDP: a few matrices on the leaves, the products of one
// function's samples, and a few numbers for each row.
double engine_bytes(const Statement& statement) {
  const auto square = [](std::size_t size) { return static_cast<double>(size * size); };
  double bytes = 4 * sizeof(double) * square(statement.leaves.size());
  double largest_gram = 0;
  for (const FunctionData& function : statement.functions) {
    const double pairs = function.rules.empty() ? 0 : square(function.samples.size());
    bytes += 32 * pairs * static_cast<double>(function.rules.size());
    largest_gram = std::max(largest_gram, 4 * sizeof(double) * pairs);
  }
  return bytes + largest_gram;
}

std::shared_ptr<const Statement> read_model(const Model& model, const Options& options) {
  auto statement = std::make_shared<const Statement>(freeze(model));
  for (const std::string& name : options.disabled) {
    if (!find_row(*statement, name) && !find_lmi(*statement, name)) {
      throw_unknown_constraint(*statement, name);
    }
  }
  return statement;
}

bool is_upper_bound_only(const Statement& statement) {
  return statement.relaxed || std::ranges::any_of(statement.functions, [](const FunctionData& f) {
           return !f.exact && !f.samples.empty();
         });
}

}  // namespace

Solution solve_statement(std::shared_ptr<const Statement> statement, const EngineOptions& options) {
  require_measure(*statement);
  Budget budget(options.user);
  budget.require(engine_bytes(*statement));
  Constraints constraints(*statement, options.user);
  const std::size_t constraint_count = constraints.size();
  const Frame frame = reduce(constraints, options, budget.max_bytes() / 2);
  Search search(constraints, frame, options, budget);
  Outcome outcome = search.run();

  Solution solution{.statement = std::move(statement),
                    .options = options.user,
                    .reduction = frame.reduction,
                    .status = outcome.status,
                    .bound = outcome.bound,
                    .rounds = budget.rounds(),
                    .iterations = budget.iterations(),
                    .constraints = constraint_count,
                    // Rows that became substitutions count as used.
                    .constraints_used = constraint_count - search.rows_left_out(),
                    .rows = std::move(outcome.dual.rows),
                    .weights = std::move(outcome.dual.weights),
                    .measure_weights = std::move(outcome.dual.measure_weights),
                    .lmi_weights = std::move(outcome.dual.lmi_weights)};
  solution.options.callback = nullptr;
  solution.options.poll = nullptr;
  if (solution.bound) solution.error = options.user.tolerance * std::abs(*solution.bound);
  if (outcome.witness) {
    Witness& witness = *outcome.witness;
    if (outcome.status != Status::unbounded) {
      solution.attained = witness.value;
    }
    solution.max_violation = witness.max_violation;
    solution.realization =
        std::make_shared<const Realization>(*solution.statement, frame, witness.assignment);
    solution.gram = solution.realization->leaf_gram().entries;
    solution.unknowns = std::move(witness.assignment.unknowns);
  }
  return solution;
}

}  // namespace detail

Result solve(const Model& model, const Options& options) {
  const auto start = std::chrono::steady_clock::now();
  const auto solution = std::make_shared<const detail::Solution>(
      detail::solve_statement(detail::read_model(model, options), {.user = options}));
  Result result;
  result.status = solution->status;
  result.value = solution->bound;
  result.error = solution->error;
  result.primal_value = solution->attained;
  result.max_violation = solution->max_violation;
  result.upper_bound_only = detail::is_upper_bound_only(*solution->statement);
  result.constraints = solution->constraints;
  result.constraints_used = solution->constraints_used;
  result.rounds = solution->rounds;
  result.iterations = solution->iterations;
  result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  detail::Access::solution(result) = solution;
  return result;
}

sdp::Problem to_sdp(const Model& model, const Options& options) {
  const std::shared_ptr<const detail::Statement> statement = detail::read_model(model, options);
  detail::require_measure(*statement);
  const detail::Budget budget(options);
  budget.require(detail::engine_bytes(*statement));
  detail::Constraints constraints(*statement, options);
  const detail::Frame frame = detail::reduce(constraints, {}, budget.max_bytes() / 2);
  std::vector<detail::RowId> rows = constraints.all_rows();
  budget.require(detail::estimate_bytes(constraints, frame, rows, true, false));
  return std::move(detail::Relaxation(constraints, frame, std::move(rows), {}, {}).problem());
}

}  // namespace tightbound::pep
