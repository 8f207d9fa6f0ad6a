#include "runtime/openblas.hpp"

#include <omp.h>
#include <pthread.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <cmath>
#include <thread>

#include "runtime/machine.hpp"
#include "tightbound/sdp/solve.hpp"

extern "C" {
void* blas_memory_alloc(int unused);
void blas_memory_free(void* buffer);
}

namespace tightbound::sdp::detail {
namespace {

/// OpenBLAS's buffer on x86-64, its largest on the common architectures, and a margin.
constexpr double buffer_bytes = 132 << 20;
/// What is left of OpenBLAS's table of buffers when its own threads have theirs.
constexpr int most_calls = 64;

std::atomic<int> calls_allowed = 0;  // 0 before the first reservation
std::atomic<int> calls_running = 0;
std::atomic<bool> calls_barred = false;
std::atomic<bool> buffers_are_mapped = false;

template <class Condition>
void wait_until(const Condition& holds) {
  while (!holds()) std::this_thread::sleep_for(std::chrono::microseconds(20));
}

void bar_calls() {
  wait_until([] { return !calls_barred.exchange(true); });
  wait_until([] { return calls_running == 0; });
}

void admit_calls() { calls_barred = false; }

void admit_calls_in_child() {
  calls_running = 0;  // another thread may have been in try_to_enter()
  admit_calls();
}

[[maybe_unused]] const int fork_handlers =
    pthread_atfork(bar_calls, admit_calls, admit_calls_in_child);

bool try_to_enter() {
  if (calls_barred) return false;
  if (++calls_running <= calls_allowed && !calls_barred) return true;
  --calls_running;
  return false;
}

/// Buffers beyond the first may take a quarter of the room: the job needs the rest.
void map_buffers(double room) {
  const int wanted = std::min(most_threads(), most_calls);
  const auto count = static_cast<int>(std::clamp<double>(1 + room / 4 / buffer_bytes, 1, wanted));
  bar_calls();
  if (!buffers_are_mapped) {
    std::array<void*, most_calls> buffers{};
    for (int k = 0; k < count; ++k) buffers[k] = blas_memory_alloc(0);
    for (int k = 0; k < count; ++k) blas_memory_free(buffers[k]);  // they stay mapped
    calls_allowed = count;
    buffers_are_mapped = true;
  }
  admit_calls();
}

}  // namespace

int reserve_blas_buffers() {
  if (buffers_are_mapped) return calls_allowed;
  const double room = address_space_left();
  if (std::isinf(room)) {
    int none = 0;
    calls_allowed.compare_exchange_strong(none, most_calls);
  } else if (room >= buffer_bytes) {
    map_buffers(room - buffer_bytes);
  } else {
    // Another thread may just have taken the room, for the same purpose.
    wait_until([] { return !calls_barred; });
    if (!buffers_are_mapped) throw TooLarge(buffer_bytes, room);
  }
  return calls_allowed;
}

// OpenBLAS runs on one thread, and leaves its variable alone, where OpenMP's count is 1. That count
// is the calling thread's own.
BlasCall::BlasCall() : callers_threads_(omp_get_max_threads()) {
  if (calls_allowed == 0) reserve_blas_buffers();
  wait_until(try_to_enter);
  if (callers_threads_ > 1) omp_set_num_threads(1);
}

BlasCall::~BlasCall() {
  if (callers_threads_ > 1) omp_set_num_threads(callers_threads_);
  --calls_running;
}

}  // namespace tightbound::sdp::detail
