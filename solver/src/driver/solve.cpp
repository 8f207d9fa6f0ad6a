#include "tightbound/sdp/solve.hpp"

#include <omp.h>

#include <cstdio>

#include "driver/search.hpp"
#include "linalg/tune.hpp"

namespace tightbound::sdp {
namespace detail {
namespace {

/// Below this many multiplications an iteration, threads cost more than they save.
constexpr double kSmallestThreadedCost = 3e6;

/// Sets how many threads OpenMP, and OpenBLAS with it, give the calling thread, for a scope.
class ThreadScope {
 public:
  explicit ThreadScope(int threads) : previous_(omp_get_max_threads()) {
    if (threads > 0) omp_set_num_threads(std::min(threads, omp_get_num_procs()));
  }
  ThreadScope(const ThreadScope&) = delete;
  ThreadScope& operator=(const ThreadScope&) = delete;
  ~ThreadScope() { omp_set_num_threads(previous_); }

 private:
  int previous_;
};

void check_options(const Options& options) {
  if (!(options.tolerance > 0 && options.tolerance < 1)) {
    throw std::invalid_argument("tolerance must be between 0 and 1");
  }
  if (options.threads < 0) throw std::invalid_argument("threads must not be negative");
  if (!(options.time_limit >= 0)) throw std::invalid_argument("time_limit must not be negative");
  if (options.max_iterations < 1) throw std::invalid_argument("max_iterations must be positive");
}

/// The bytes of the caller's data in all its copies, and of the answers held at once.
double data_bytes(const Problem& problem) {
  double bytes = 300.0 * problem.row_count() + 200.0 * problem.variable_count();
  for (int i = 0; i < problem.row_count(); ++i) {
    const FormView row = problem.row(i);
    bytes += 150.0 * static_cast<double>(row.variables.size() + row.products.size());
  }
  for (int b = 0; b < problem.block_count(); ++b) {
    bytes += 6.0 * sizeof(double) * problem.block_size(b) * problem.block_size(b);
  }
  return bytes;
}

/// HKM without the embedding needs a third of the dense products, and suits the usual strictly
/// feasible problem. Free variables and factored rows mark one that is often degenerate.
bool suits_plain_method(const Structure& structure) {
  const bool has_free_variable = std::find(structure.is_conic.begin() + structure.row_count,
                                           structure.is_conic.end(), 0) != structure.is_conic.end();
  const bool is_factored = std::any_of(structure.blocks.begin(), structure.blocks.end(),
                                       [](const BlockRows& block) { return block.is_factored(); });
  return !structure.blocks.empty() && !has_free_variable && !is_factored;
}

Answer best_answer(Search& search, const Structure& structure, bool may_extend) {
  Answer best;
  const auto consider = [&best](Answer answer) {
    if (answer.holds() || !(best.excess < answer.excess)) best = std::move(answer);
  };
  if (const int only = static_cast<int>(tune("ONLY", -1)); only >= 0) {
    const Strategy s{(only & 1) != 0 ? SearchDirection::nesterov_todd : SearchDirection::hkm, (only & 2) != 0};
    return only >= 4 ? search.run<DoubleDouble>(s) : search.run<double>(s);
  }
  if (suits_plain_method(structure)) consider(search.run<double>({SearchDirection::hkm, false}));
  if (!best.holds() && !search.stop()) {
    consider(search.run<double>({SearchDirection::nesterov_todd, true}));
  }
  const bool is_settled = best.holds() && (!best.is_provisional || structure.blocks.empty());
  if (!is_settled && may_extend && !search.stop()) {
    consider(search.run<DoubleDouble>({SearchDirection::hkm, true}));
  }
  return best;
}

Status status_of(const Answer& answer, std::optional<Status> stop) {
  if (stop == Status::interrupted || !answer.holds()) return stop.value_or(Status::inaccurate);
  if (answer.claim == Claim::solution) return Status::optimal;
  return answer.claim == Claim::farkas_ray ? Status::infeasible : Status::unbounded;
}

Result solve_problem(const Problem& problem, const Options& options) {
  const Clock::time_point start = Clock::now();
  check_options(options);
  const ThreadScope threads(options.threads);
  const auto memory =
      static_cast<double>(options.max_memory > 0 ? options.max_memory : default_memory_limit());
  const double fixed_bytes = data_bytes(problem);
  if (fixed_bytes > memory) throw TooLarge(fixed_bytes, memory);

  Program program = to_program(problem);
  const Equilibration scaling = equilibrate(program);
  Program reduced = program;
  const Presolve presolve(reduced, options.presolve);
  const Structure structure(reduced);
  reduced = {};
  const double method_bytes = sizeof(double) * structure.storage();
  if (fixed_bytes + method_bytes > memory) throw TooLarge(fixed_bytes + method_bytes, memory);

  const double cost = structure.iteration_cost();
  if (tune("LOG", 0) > 0) std::fprintf(stderr, "cost %.2e head %d tail %d dense %d t %.3f\n", cost, structure.layout.head_size(), structure.layout.shape.tail_size, structure.layout.dense_rows, std::chrono::duration<double>(Clock::now() - start).count());
  const ThreadScope small_problem(cost < kSmallestThreadedCost ? 1 : 0);
  const bool may_extend = options.extended_precision && cost <= tune("DDCOST", 5e8) &&
                          fixed_bytes + 2 * method_bytes <= memory;
  Auditor auditor(problem, program, scaling);
  Search search(structure, presolve, auditor, scaling, options, problem.goal(), start);
  Answer answer = best_answer(search, structure, may_extend);

  Result result;
  result.status = status_of(answer, search.stop());
  auditor.export_point(std::move(answer.point), answer.audit, answer.claim, result);
  result.iterations = search.iterations();
  result.seconds = std::chrono::duration<double>(Clock::now() - start).count();
  return result;
}

}  // namespace
}  // namespace detail

std::string_view to_string(Status status) {
  constexpr std::array kNames{"optimal",    "infeasible", "unbounded",
                              "inaccurate", "limit",      "interrupted"};
  return kNames.at(static_cast<std::size_t>(status));
}

bool is_conclusive(Status status) {
  return status == Status::optimal || status == Status::infeasible || status == Status::unbounded;
}

Result solve(const Problem& problem, const Options& options) {
  return detail::solve_problem(problem, options);
}

}  // namespace tightbound::sdp
