#pragma once

// For programs that solve; they link tightbound_cli_solver.

#include <functional>
#include <optional>
#include <string>

#include "cli/command.hpp"
#include "tightbound/sdp/solve.hpp"

namespace tightbound::cli {

/// Adds --tol, --threads, --time-limit and --max-memory, which set `options`.
void add_solve_flags(Command& command, sdp::Options& options);

/// One line on an iteration, for a ProgressLine.
[[nodiscard]] std::string describe(const sdp::Iteration& iteration);

/// Does the work that precedes a solve, such as reading a file or building a model, and takes its
/// time off the limit in `options`. Returns the status if that limit or Ctrl-C ended it.
std::optional<sdp::Status> prepare(sdp::Options& options, Verbosity verbosity,
                                   const std::function<void()>& work);

/// Solves with a progress line, and stops on Ctrl-C.
[[nodiscard]] sdp::Result solve(const sdp::Problem& problem, sdp::Options options,
                                Verbosity verbosity);

[[nodiscard]] int exit_code(sdp::Status status);

}  // namespace tightbound::cli
