#include "tightbound/sdp/solve.hpp"

#include "driver/attempts.hpp"

namespace tightbound::sdp {

detail::Report detail::solve(const Problem& problem, const Options& options,
                             const Request& request) {
  if (!(options.tolerance > 0 && options.tolerance < 1)) {
    throw std::invalid_argument("tolerance must be between 0 and 1");
  }
  if (options.max_iterations < 1) throw std::invalid_argument("max_iterations must be positive");
  Runtime runtime({options.threads, options.time_limit, options.max_memory, options.poll});
  Report report = attempt_all(problem, options, request, runtime);
  report.result.seconds = runtime.seconds();
  return report;
}

std::string_view to_string(Status status) {
  constexpr std::array names{"optimal",    "infeasible", "unbounded",
                             "inaccurate", "limit",      "interrupted"};
  return names.at(static_cast<std::size_t>(status));
}

bool is_conclusive(Status status) {
  return status == Status::optimal || status == Status::infeasible || status == Status::unbounded;
}

Result solve(const Problem& problem, const Options& options) {
  return detail::solve(problem, options, {}).result;
}

Result solve(const Problem& problem, const Options& options, const Result& start) {
  return detail::solve(problem, options, {.start = &start}).result;
}

}  // namespace tightbound::sdp
