#include "engine/engine.hpp"

#include <algorithm>
#include <chrono>
#include <stdexcept>
#include <utility>

#include "engine/chain/chain.hpp"
#include "engine/describe.hpp"
#include "engine/solve/gram_realization.hpp"
#include "engine/solve/rounds.hpp"
#include "model/freeze.hpp"
#include "model/model_data.hpp"

namespace tightbound::pep {
namespace detail {
namespace {

/// A chain has a scale for each step, and may resolve what a single block could not. It then gets
/// this much more than that block cost: a second or so.
constexpr double second_opinion_cost = 1e7;
/// A block that needs a second round may need dozens. From so many leaves on, those take longer
/// than a chain or two, which cost this much for each leaf.
constexpr std::size_t fewest_racing_leaves = 40;
constexpr double racing_leaf_cost = 3e4;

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

// Calls the caller's `disable_if` now, since its captures may be gone when a proof is sought.
Constraints constraints_of(const Statement& statement, Options& options) {
  Options asking = options;
  if (const auto disable_if = std::exchange(options.disable_if, nullptr)) {
    asking.disable_if = [&options, disable_if](const ConstraintInfo& row) {
      sdp::detail::poll("reading the model");
      const bool is_disabled = disable_if(row);
      if (is_disabled) options.disabled.push_back(row.name);
      return is_disabled;
    };
  }
  return {statement, asking};
}

// Adds what a single block shows, unless `is_answered` settles the evidence after its first round.
void solve_as_block(Solution& solution, Constraints& constraints, const EngineOptions& options,
                    SdpCalls& calls, Evidence& evidence, const std::function<bool()>& is_answered) {
  calls.runtime().require(engine_bytes(*solution.statement));
  const auto frame =
      std::make_shared<Frame>(reduce(constraints, options, calls.runtime().max_bytes() / 2));
  solution.frame = frame;
  Rounds rounds(constraints, *frame, options, calls);
  bool has_lost = false;
  Evidence found = rounds.run([&] { return has_lost = is_answered(); });
  if (has_lost) return;
  solution.reduction = frame->reduction;
  // Rows that became substitutions count as used.
  solution.constraints_used = solution.constraints - rounds.rows_left_out();
  if (evidence.bound) found.add(std::move(*evidence.bound));
  evidence = std::move(found);
}

void gather_evidence(Solution& solution, const EngineOptions& options, SdpCalls& calls,
                     Evidence& evidence) {
  require_measure(*solution.statement);
  const auto constraints =
      std::make_shared<Constraints>(constraints_of(*solution.statement, solution.options));
  solution.constraints = constraints->size();
  solution.reduced = constraints;
  const double tolerance = options.user.tolerance;
  const auto is_open = [&] {
    const Verdict verdict = judge(evidence, tolerance, {});
    return !calls.runtime().stop() &&
           (!sdp::is_conclusive(verdict.status) || verdict.is_near_zero());
  };
  const bool may_chain = options.shape != Shape::single_block && !options.user.all_constraints &&
                         !options.keep_whole_gram && options.gram_objective.empty() &&
                         options.start_rows.empty();
  Chain chain(*constraints, calls, tolerance);
  const auto try_chain = [&](double extra_cost) {
    if (!may_chain) return;
    const Evidence before = evidence;
    chain.run(evidence, extra_cost);
    // A smaller bound on a value near zero is of no use without an instance as near.
    if (judge(before, tolerance, {}).status == Status::optimal &&
        judge(evidence, tolerance, {}).status != Status::optimal) {
      evidence = before;
      return;
    }
    const std::optional<Witness>& witness = evidence.instance ? evidence.instance : evidence.latest;
    if (!chain.has_run() || (solution.frame && !(witness && witness->realization))) return;
    solution.reduction = chain.reduction();
    solution.constraints_used = chain.rows_used();
  };
  try {
    if (options.shape == Shape::chain) return try_chain(std::numeric_limits<double>::infinity());
    try_chain(0);
    const auto race = [&] {
      const std::size_t leaves = solution.statement->leaves.size();
      if (leaves < fewest_racing_leaves || chain.has_run()) return false;
      try_chain(racing_leaf_cost * static_cast<double>(leaves));
      return !is_open() && !calls.runtime().stop();
    };
    if (is_open()) solve_as_block(solution, *constraints, options, calls, evidence, race);
    if (is_open()) try_chain(second_opinion_cost);
  } catch (const sdp::TooLarge&) {
    if (!evidence.bound) throw;
    calls.runtime().end(Status::limit);
  }
}

// Keeps the two sides that the verdict rests on.
void keep_sides(Evidence& evidence, Solution& solution) {
  if (evidence.farkas_ray || evidence.bound) {
    DualSide& dual = evidence.bound && solution.bound ? evidence.bound->dual : *evidence.farkas_ray;
    solution.rows = std::move(dual.rows);
    solution.weights = std::move(dual.weights);
    solution.measure_weights = std::move(dual.measure_weights);
    solution.lmi_weights = std::move(dual.lmi_weights);
  }
  std::optional<Witness>& witness = solution.status == Status::unbounded ? evidence.ray
                                    : solution.status == Status::optimal ? evidence.instance
                                                                         : evidence.latest;
  if (!witness || solution.status == Status::infeasible) return;
  if (solution.status != Status::unbounded) solution.attained = witness->value;
  solution.max_violation = witness->max_violation;
  solution.realization = witness->realization;
  solution.is_chain = witness->realization != nullptr;
  if (!solution.is_chain) {
    solution.realization = std::make_shared<const GramRealization>(
        *solution.statement, *solution.frame, witness->assignment);
    solution.gram = std::move(solution.realization->leaf_gram().entries());
  }
  solution.unknowns = std::move(witness->assignment.unknowns);
}

// `read` gives the statement, and may be stopped like the rest.
template <class Read>
Solution solve_within_limits(const Read& read, const EngineOptions& options) {
  if (!(options.user.tolerance > 0 && options.user.tolerance < 1)) {
    throw std::invalid_argument("tolerance must be between 0 and 1");
  }
  Runtime runtime(limits_of(options.user));
  Solution solution{.statement = std::make_shared<const Statement>(), .options = options.user};
  solution.options.callback = nullptr;
  solution.options.poll = nullptr;
  Evidence evidence;
  SdpCalls calls(options.user, runtime);
  try {
    solution.statement = read();
    gather_evidence(solution, options, calls, evidence);
  } catch (const sdp::detail::Stopped&) {
    solution.options.disable_if = nullptr;
  }
  solution.rounds = calls.rounds();
  solution.iterations = calls.iterations();
  Verdict verdict = judge(evidence, options.user.tolerance, runtime.stop());
  solution.status = verdict.status;
  solution.bound = verdict.value;
  solution.error = verdict.error;
  solution.reason = std::move(verdict.reason);
  // A stopped job still returns its instance, so this is a job without limits.
  const Runtime whole({.max_memory = SIZE_MAX});
  keep_sides(evidence, solution);
  return solution;
}

}  // namespace

Solution solve_statement(std::shared_ptr<const Statement> statement, const EngineOptions& options) {
  return solve_within_limits([&] { return std::move(statement); }, options);
}

Reduction block_reduction(const Solution& solution) {
  if (solution.frame) return solution.frame->reduction;
  Constraints constraints = *solution.reduced;
  return reduce(constraints, {}, std::numeric_limits<double>::infinity()).reduction;
}

}  // namespace detail

Result solve(const Model& model, const Options& options) {
  const auto start = std::chrono::steady_clock::now();
  const auto solution = std::make_shared<const detail::Solution>(detail::solve_within_limits(
      [&] { return detail::read_model(model, options); }, {.user = options}));
  Result result;
  result.status = solution->status;
  result.value = solution->bound;
  result.error = solution->error;
  result.reason = solution->reason;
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
  const detail::Runtime runtime({.threads = options.threads, .max_memory = options.max_memory});
  runtime.require(detail::engine_bytes(*statement));
  detail::Constraints constraints(*statement, options);
  const detail::Frame frame = detail::reduce(constraints, {}, runtime.max_bytes() / 2);
  std::vector<detail::RowId> rows = constraints.all_rows();
  runtime.require(detail::estimate_bytes(constraints, frame, rows, true, false));
  return detail::Relaxation(constraints, frame, {}).compile(std::move(rows));
}

}  // namespace tightbound::pep
