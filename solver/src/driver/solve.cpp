#include "tightbound/sdp/solve.hpp"

#include "driver/ladder.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::sdp {
namespace detail {
namespace {

void check_options(const Options& options) {
  if (!(options.tolerance > 0 && options.tolerance < 1)) {
    throw std::invalid_argument("tolerance must be between 0 and 1");
  }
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

Status status_of(const Answer& answer, std::optional<Status> stop) {
  if (stop == Status::interrupted || !answer.holds()) return stop.value_or(Status::inaccurate);
  if (answer.claim == Claim::solution) return Status::optimal;
  return answer.claim == Claim::farkas_ray ? Status::infeasible : Status::unbounded;
}

Result solve_problem(const Problem& problem, const Options& options) {
  const Clock::time_point start = Clock::now();
  check_options(options);
  const Runtime runtime({options.threads, options.time_limit, options.max_memory, options.poll});
  const double memory = runtime.max_bytes();
  const double fixed_bytes = data_bytes(problem);
  if (fixed_bytes > memory) throw TooLarge(fixed_bytes, memory);

  Program program = to_program(problem);
  const Equilibration scaling = equilibrate(program);
  Auditor auditor(problem, program, scaling);
  Search search(auditor, scaling, options, problem.goal(), start);
  Answer answer = best_answer(program, search, options, {fixed_bytes, memory});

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
  constexpr std::array names{"optimal",    "infeasible", "unbounded",
                             "inaccurate", "limit",      "interrupted"};
  return names.at(static_cast<std::size_t>(status));
}

bool is_conclusive(Status status) {
  return status == Status::optimal || status == Status::infeasible || status == Status::unbounded;
}

Result solve(const Problem& problem, const Options& options) {
  return detail::solve_problem(problem, options);
}

}  // namespace tightbound::sdp
