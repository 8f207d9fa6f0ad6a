#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "job.hpp"

namespace tightbound::cli {

/// Runs job(i, share) for each size, side by side where that is faster, and hands the reports to
/// `deliver` in order, on the calling thread. After Ctrl-C no more jobs start. What a job throws is
/// thrown here in its turn.
void run_in_order(const std::vector<int>& sizes, int threads, std::size_t memory,
                  const std::function<JobReport(std::size_t, const Share&)>& job,
                  const std::function<void(const JobReport&)>& deliver);

}  // namespace tightbound::cli
