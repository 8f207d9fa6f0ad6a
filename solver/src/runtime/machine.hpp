#pragma once

// What the operating system lets this process use.

#include <string>

namespace tightbound::sdp::detail {

/// The processors in the affinity mask, and at most OMP_THREAD_LIMIT.
[[nodiscard]] int most_threads();

/// The same, and at most the cgroup's CPU quota and OMP_NUM_THREADS.
[[nodiscard]] int default_threads();

/// OMP_PROC_BIND binds the first thread to one core, and new threads inherit that. This lets the
/// calling thread run on any core of the process.
void unbind_thread();

/// The bytes that can still be mapped under RLIMIT_AS and RLIMIT_DATA; infinite without them.
[[nodiscard]] double address_space_left();

struct CgroupLimits {
  double processors;
  double bytes;
};

/// The tightest limits on the process's cgroups, of either version, and on their ancestors;
/// infinite where there is none. `root` holds proc/ and sys/.
[[nodiscard]] CgroupLimits cgroup_limits(const std::string& root = "");

}  // namespace tightbound::sdp::detail
