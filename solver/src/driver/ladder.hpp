#pragma once

#include "driver/search.hpp"

namespace tightbound::sdp::detail {

/// In bytes.
struct MemoryBudget {
  double used;
  double limit;
};

/// Tries the ways of solving a program, from the fastest to the most careful, until one's answer
/// holds or none is affordable. Throws TooLarge if even the first is over the budget.
Answer best_answer(const Program& program, Search& search, const Options& options,
                   MemoryBudget memory);

}  // namespace tightbound::sdp::detail
