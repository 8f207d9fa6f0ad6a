#include "cli/solving.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "runtime/runtime.hpp"

namespace tightbound::cli {

void add_solve_flags(Command& command, sdp::Options& options) {
  command.section("Solving");
  command.option(
      "--tol", "NUMBER",
      [&options](const std::string& text) {
        options.tolerance = parse_positive(text);
        if (options.tolerance >= 1) throw std::invalid_argument("must be below 1, not " + text);
      },
      "Relative tolerance (default 1e-8)");
  command.option("--threads", "COUNT", whole_number(options.threads, 1, 1024),
                 "Threads to use (default: the cores that the process may use)");
  command.option("--time-limit", "SECONDS", positive_number(options.time_limit),
                 "Stop each solve after this time");
  command.option(
      "--max-memory", "SIZE",
      [&options](const std::string& text) { options.max_memory = parse_size(text); },
      "Refuse a job that needs more, such as 500M or 4G (default: most of the memory)");
}

std::string describe(const sdp::Iteration& iteration) {
  return fmt::format("iteration {:3}  value {:.6e}  gap {:.0e}  residual {:.0e}  {:.1f} s",
                     iteration.number, iteration.dual_value, iteration.gap,
                     std::max(iteration.primal_error, iteration.dual_error), iteration.seconds);
}

std::optional<sdp::Status> prepare(sdp::Options& options, Verbosity verbosity,
                                   const std::function<void()>& work) {
  const ProgressLine progress(verbosity);
  const auto poll = [&progress](std::string_view phase) { return progress.poll(phase); };
  const sdp::detail::Runtime runtime(
      {options.threads, options.time_limit, options.max_memory, poll});
  try {
    work();
  } catch (const sdp::detail::Stopped& stopped) {
    return stopped.status;
  }
  options.time_limit = std::max(options.time_limit - runtime.seconds(), 0.0);
  return std::nullopt;
}

sdp::Result solve(const sdp::Problem& problem, sdp::Options options, Verbosity verbosity) {
  const ProgressLine progress(verbosity);
  options.callback = [&progress](const sdp::Iteration& iteration) {
    if (!iteration.note.empty()) progress.update(iteration.note);
    progress.update(describe(iteration));
    return !interrupted();
  };
  options.poll = [&progress](std::string_view phase) { return progress.poll(phase); };
  return sdp::solve(problem, options);
}

int exit_code(sdp::Status status) {
  return sdp::is_conclusive(status) ? exit_conclusive : exit_inconclusive;
}

}  // namespace tightbound::cli
