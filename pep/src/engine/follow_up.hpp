#pragma once

// What proofs and instances share: work on a finished solve, under that solve's limits afresh.

#include <algorithm>
#include <functional>
#include <utility>

#include "engine/engine.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::pep::detail {

/// Work that is stopped may take so long to return what it has.
constexpr double seconds_after_a_stop = 1;

[[nodiscard]] inline sdp::detail::Limits follow_up_limits(const Solution& solution,
                                                          const std::function<bool()>& keep_going) {
  return {solution.options.threads, solution.options.time_limit, solution.options.max_memory,
          [keep_going](std::string_view) { return !keep_going || keep_going(); }};
}

/// Solves an altered statement with the options of an earlier solve, but for a looser tolerance or
/// a callback in `options`. Throws Stopped if the runtime ends.
[[nodiscard]] inline Solution solve_again(const Solution& earlier, Statement statement,
                                          EngineOptions options, sdp::detail::Runtime& runtime) {
  const Options own = std::exchange(options.user, earlier.options);
  options.user.tolerance = std::max(earlier.options.tolerance, own.tolerance);
  options.user.callback = own.callback;
  options.user.time_limit = runtime.solver_options().time_limit;
  options.user.poll = runtime.solver_options().poll;
  Solution solved =
      solve_statement(std::make_shared<const Statement>(std::move(statement)), options);
  sdp::detail::poll("solving again");
  return solved;
}

}  // namespace tightbound::pep::detail
