#pragma once

#include <algorithm>

#include "runtime/runtime.hpp"
#include "tightbound/pep/solve.hpp"

namespace tightbound::pep::detail {

/// solve(), as a part of a longer job and within what is left of its limits.
[[nodiscard]] inline Result solve_within(sdp::detail::Runtime& runtime, const Model& model,
                                         Options options) {
  const sdp::Options limits = runtime.solver_options();
  options.time_limit = limits.time_limit;
  options.poll = limits.poll;
  Result result = solve(model, options);
  if (result.status == Status::interrupted) runtime.end(Status::interrupted);
  static_cast<void>(runtime.check("solving"));
  return result;
}

}  // namespace tightbound::pep::detail
