#pragma once

#include "driver/request.hpp"
#include "driver/runner.hpp"

namespace tightbound::sdp::detail {

/// Tries the ways of solving a problem, from the fastest to the most careful, until one's answer
/// holds or none is left. Throws TooLarge if even the first is over the memory limit.
Report attempt_all(const Problem& problem, const Options& options, const Request& request,
                   Runtime& runtime);

}  // namespace tightbound::sdp::detail
