#pragma once

// The one owner of a job's threads, time, memory and cancellation, in both libraries.

#include <chrono>
#include <cstddef>
#include <functional>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "tightbound/sdp/solve.hpp"

namespace tightbound::sdp::detail {

/// As in Options.
struct Limits {
  int threads = 0;
  double time_limit = std::numeric_limits<double>::infinity();
  std::size_t max_memory = 0;
  std::function<bool(std::string_view phase)> poll;
};

/// Thrown by poll(), and caught by whoever made the Runtime: it never reaches a caller.
struct Stopped {
  Status status;  ///< `limit` or `interrupted`
};

class Team;

/// A job's limits and threads. While it lives, it governs the functions below on the thread that
/// made it. One made inside another replaces it until it ends, and by default has as many threads.
class Runtime {
 public:
  /// Throws std::invalid_argument for a bad limit, and TooLarge if there is no room for BLAS.
  explicit Runtime(Limits limits);
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime();

  /// Asks the caller and the clock. Once it has returned a status, it always returns that one.
  [[nodiscard]] std::optional<Status> check(std::string_view phase);
  /// What check() or end() last decided.
  [[nodiscard]] std::optional<Status> stop() const { return stop_; }
  void end(Status status) { stop_ = stop_.value_or(status); }

  [[nodiscard]] double seconds() const;
  [[nodiscard]] double max_bytes() const { return max_bytes_; }
  /// Throws TooLarge if the bytes are over the limit.
  void require(double bytes) const;

  /// Options for a solve that is a part of this job: its threads, memory and poll, and the time
  /// that is left.
  [[nodiscard]] Options solver_options();

 private:
  friend void poll_within_phase();

  Limits limits_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double max_bytes_ = 0;
  std::string phase_;
  std::unique_ptr<Team> team_;  ///< null if it borrows that of an outer job
  std::optional<Status> stop_;
  Runtime* outer_;
  int outer_threads_;
};

/// For a scope, gives a job that has ended half a second more in which to check what it has. It
/// does nothing to a job that goes on.
class Grace {
 public:
  explicit Grace(const Runtime& job) {
    if (job.stop()) extension_.emplace(Limits{.time_limit = 0.5, .max_memory = SIZE_MAX});
  }

 private:
  std::optional<Runtime> extension_;
};

/// Throws Stopped if the calling thread's job has to end. A long loop calls it at least ten times a
/// second; a call costs about 50 ns. It does nothing outside a job. Inside parallel_for it asks on
/// the job's own thread only, and ends the other threads' work once that has ended.
void poll(std::string_view phase);

/// For kernels, which serve any phase. It lets a job that has already ended compute its report.
void poll_within_phase();

/// How many threads parallel_for would use here: one outside a job.
[[nodiscard]] int thread_count();

/// Calls body(index, worker) for each index below `count`, on up to thread_count() threads, which
/// `worker` numbers. Inside it, all else runs on one thread. The first exception ends the
/// loop, and reaches the caller.
void parallel_for(int count, const std::function<void(int index, int worker)>& body);

/// Holds the calling thread's job to one thread, for a scope, if `is_active`.
class SingleThreaded {
 public:
  explicit SingleThreaded(bool is_active = true);
  SingleThreaded(const SingleThreaded&) = delete;
  SingleThreaded& operator=(const SingleThreaded&) = delete;
  ~SingleThreaded();

 private:
  int previous_;
};

}  // namespace tightbound::sdp::detail
