#pragma once

#include <omp.h>

#include <algorithm>

namespace tightbound::sdp::detail {

/// Sets how many threads OpenMP, and OpenBLAS with it, give the calling thread, for a scope. Zero
/// leaves the number alone.
class ThreadScope {
 public:
  explicit ThreadScope(int threads) : previous_(omp_get_max_threads()) {
    if (threads > 0) omp_set_num_threads(std::min(threads, omp_get_num_procs()));
  }
  ThreadScope(const ThreadScope&) = delete;
  ThreadScope& operator=(const ThreadScope&) = delete;
  ~ThreadScope() { omp_set_num_threads(previous_); }

 private:
  int previous_;
};

}  // namespace tightbound::sdp::detail
