#pragma once

// How the dense layer shares its work among a job's threads, in tasks short enough to poll between.

#include <algorithm>
#include <cstdint>

#include "runtime/runtime.hpp"

namespace tightbound::sdp::detail {

/// Handing out fewer operations than this costs more than it saves.
inline constexpr double least_task_flops = 5e5;
/// These take 0.1 to 1 second on one core, which is then the time between two polls.
inline constexpr double most_task_flops = 8e9;

/// Into how many tasks to cut that work: a power of two for each thread that it is worth.
inline int task_count(double flops) {
  auto tasks = static_cast<int>(std::clamp<double>(flops / least_task_flops, 1, thread_count()));
  while (flops > tasks * most_task_flops) tasks *= 2;
  return tasks;
}

/// Where the k-th of `parts` like pieces of [0, size) starts: on a cache line, like its neighbours.
inline int piece_start(int size, int k, int parts) {
  return k == parts ? size : static_cast<int>(std::int64_t{size} * k / parts / 8 * 8);
}

/// Calls task(k) for each k below `tasks`, which together do `flops` operations.
template <class Task>
void run_tasks(int tasks, double flops, const Task& task) {
  const auto run = [&](int k, int /*worker*/) {
    if (flops > most_task_flops / 16) poll_within_phase();
    task(k);
  };
  if (tasks == 1) {
    run(0, 0);
  } else {
    parallel_for(tasks, run);
  }
}

/// Calls task(first, length) for pieces of [0, size).
template <class Task>
void for_pieces(int size, double flops, const Task& task) {
  constexpr int least_length = 32;  // each piece packs the whole of the other operand
  const int tasks = std::clamp(size / least_length, 1, task_count(flops));
  run_tasks(tasks, flops, [&](int k) {
    const int first = piece_start(size, k, tasks);
    task(first, piece_start(size, k + 1, tasks) - first);
  });
}

}  // namespace tightbound::sdp::detail
