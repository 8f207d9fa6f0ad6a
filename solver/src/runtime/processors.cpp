#include <omp.h>
#include <sched.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "runtime/machine.hpp"

namespace tightbound::sdp::detail {

int most_threads() { return std::min(omp_get_num_procs(), omp_get_thread_limit()); }

int default_threads() {
  if (omp_in_parallel() != 0) return 1;  // the caller's own threads fill the machine
  const int threads = std::min(most_threads(), omp_get_max_threads());
  if (threads == 1) return 1;
  return static_cast<int>(std::min<double>(threads, std::ceil(cgroup_limits().processors)));
}

void unbind_thread() {
  if (omp_get_num_places() == 0) return;
  cpu_set_t all;
  CPU_ZERO(&all);
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> processors(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, processors.data());
    for (const int processor : processors) CPU_SET(processor, &all);
  }
  sched_setaffinity(0, sizeof all, &all);  // if it fails, the thread is only slower
}

}  // namespace tightbound::sdp::detail
