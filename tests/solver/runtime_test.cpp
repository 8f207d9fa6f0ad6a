#include "runtime/runtime.hpp"

#include <omp.h>
#include <sched.h>

#include <algorithm>
#include <atomic>
#include <catch2/catch.hpp>
#include <cmath>
#include <filesystem>
#include <stdexcept>
#include <thread>

#include "runtime/machine.hpp"
#include "runtime/openblas.hpp"
#include "support/paths.hpp"

namespace tightbound::sdp::detail {
namespace {

TEST_CASE("parallel_for visits each index once, and numbers its workers") {
  const Runtime runtime({.threads = GENERATE(1, 2, 1000)});
  const int threads = thread_count();
  CHECK(threads <= most_threads());
  for (const int size : {0, 1, 2, 1000}) {
    std::vector<int> visits(size);
    std::vector<std::atomic<int>> busy(threads);
    std::atomic<bool> is_sound = true;
    parallel_for(size, [&](int index, int worker) {
      if (++busy.at(worker) != 1 || (size > 1 && thread_count() != 1)) is_sound = false;
      ++visits[index];
      --busy[worker];
    });
    CHECK(is_sound);
    CHECK(visits == std::vector(size, 1));
  }
  CHECK(thread_count() == threads);
}

TEST_CASE("an exception on any thread reaches the caller, and ends the others' work") {
  const Runtime runtime({.threads = 2});
  const int thrower = GENERATE(0, 1) % thread_count();
  const auto body = [&](int /*index*/, int worker) {
    if (worker == thrower) throw std::domain_error("planted");
    while (true) {
      poll("waiting");
      std::this_thread::yield();
    }
  };
  CHECK_THROWS_AS(parallel_for(2, body), std::domain_error);
}

TEST_CASE("a job stops at the poll that refuses, and stays stopped") {
  int polls = 0;
  Runtime runtime({.poll = [&](std::string_view phase) { return ++polls < 3 && phase == "a"; }});
  poll("a");
  poll_within_phase();
  CHECK_THROWS_AS(poll_within_phase(), Stopped);
  CHECK_THROWS_AS(poll("a"), Stopped);
  CHECK_NOTHROW(poll_within_phase());
  CHECK(polls == 3);
  CHECK(runtime.stop() == Status::interrupted);
  CHECK(Runtime({.time_limit = 0}).check("a") == Status::limit);
}

TEST_CASE("an inner job has the outer one's threads, and no job changes the caller's") {
  const int callers = omp_get_max_threads();
  {
    const Runtime outer({.threads = 2});
    const int threads = thread_count();
    {
      const Runtime inner({});
      CHECK(thread_count() == threads);
      const SingleThreaded single;
      CHECK(thread_count() == 1);
    }
    CHECK(thread_count() == threads);
    omp_set_num_threads(7);
    {
      const BlasCall call;
      CHECK(omp_get_max_threads() == 1);
    }
    CHECK(omp_get_max_threads() == 7);
    omp_set_num_threads(callers);
  }
  CHECK(thread_count() == 1);
}

TEST_CASE("the default thread count respects the affinity mask") {
  int threads = 0;
  std::thread([&] {
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    sched_setaffinity(0, sizeof one, &one);
    omp_set_num_threads(8);
    threads = default_threads();
  }).join();
  CHECK(threads == 1);
}

TEST_CASE("a cgroup's limits are the tightest of its own and its ancestors'") {
  const test::TempFolder root;
  const auto put = [&](const std::string& name, const std::string& text) {
    const std::filesystem::path path = root.file(name);
    std::filesystem::create_directories(path.parent_path());
    test::write_file(path, text);
  };
  CHECK(std::isinf(cgroup_limits(root.file("")).processors));
  SECTION("version 2") {
    put("proc/self/cgroup", "0::/job/step\n");
    put("sys/fs/cgroup/job/cpu.max", "250000 100000\n");
    put("sys/fs/cgroup/job/memory.max", "max\n");
    put("sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
    put("sys/fs/cgroup/job/step/memory.max", "4096\n");
  }
  SECTION("version 1") {
    put("proc/self/cgroup", "5:cpuset:/a\n4:memory:/job\n2:cpu,cpuacct:/job\n0::/\n");
    put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
    put("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
    put("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_quota_us", "125000\n");
    put("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_period_us", "50000\n");
    put("sys/fs/cgroup/memory/memory.limit_in_bytes", "4096\n");
    put("sys/fs/cgroup/memory/job/memory.limit_in_bytes", "9223372036854771712\n");
  }
  const CgroupLimits limits = cgroup_limits(root.file(""));
  CHECK(limits.processors == 2.5);
  CHECK(limits.bytes == 4096);
}

}  // namespace
}  // namespace tightbound::sdp::detail
