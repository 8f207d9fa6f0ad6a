#pragma once

#include <string>

namespace tightbound::cli {

/// From now on, memory that runs out where no exception can say so also ends the program by
/// exit_out_of_memory().
void catch_failed_allocations(const std::string& program);

/// Names the cause and the limit, without allocating, and exits with exit_refused.
[[noreturn]] void exit_out_of_memory();

}  // namespace tightbound::cli
