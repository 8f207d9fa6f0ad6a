#include "runtime/runtime.hpp"

#include <omp.h>

#include <algorithm>
#include <exception>
#include <stdexcept>
#include <utility>

namespace tightbound::sdp::detail {
namespace {

/// The innermost job of this thread. It is null between jobs, so no state outlives a call.
thread_local Runtime* current_job = nullptr;

Limits checked(Limits limits) {
  if (limits.threads < 0) throw std::invalid_argument("threads must not be negative");
  if (!(limits.time_limit >= 0)) throw std::invalid_argument("time_limit must not be negative");
  return limits;
}

}  // namespace

Runtime::Runtime(Limits limits)
    : limits_(checked(std::move(limits))),
      max_bytes_(static_cast<double>(limits_.max_memory > 0 ? limits_.max_memory
                                                            : default_memory_limit())),
      outer_(std::exchange(current_job, this)),
      outer_threads_(omp_get_max_threads()) {
  if (limits_.threads > 0) omp_set_num_threads(std::min(limits_.threads, omp_get_num_procs()));
}

Runtime::~Runtime() {
  omp_set_num_threads(outer_threads_);
  current_job = outer_;
}

std::optional<Status> Runtime::check(std::string_view phase) {
  if (!stop_ && limits_.poll && !limits_.poll(phase)) end(Status::interrupted);
  if (!stop_ && seconds() >= limits_.time_limit) end(Status::limit);
  return stop_;
}

double Runtime::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

void Runtime::require(double bytes) const {
  if (bytes > max_bytes_) throw TooLarge(bytes, max_bytes_);
}

Options Runtime::solver_options() {
  Options options{.threads = limits_.threads,
                  .time_limit = std::max(limits_.time_limit - seconds(), 0.0),
                  .max_memory = static_cast<std::size_t>(max_bytes_)};
  options.poll = [this](std::string_view phase) { return check(phase) != Status::interrupted; };
  return options;
}

void poll(std::string_view phase) {
  if (current_job == nullptr || omp_in_parallel() != 0) return;
  if (const std::optional<Status> status = current_job->check(phase)) throw Stopped{*status};
}

int thread_count() { return omp_in_parallel() != 0 ? 1 : omp_get_max_threads(); }

void parallel_for(int count, const std::function<void(int, int)>& body) {
  if (count < 2 || thread_count() == 1) {
    for (int index = 0; index < count; ++index) body(index, 0);
    return;
  }
  std::exception_ptr failure;
#pragma omp parallel for schedule(dynamic)
  for (int index = 0; index < count; ++index) {
    try {
      body(index, omp_get_thread_num());
    } catch (...) {
#pragma omp critical
      failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

SingleThreaded::SingleThreaded(bool is_active) : previous_(omp_get_max_threads()) {
  if (is_active) omp_set_num_threads(1);
}

SingleThreaded::~SingleThreaded() { omp_set_num_threads(previous_); }

}  // namespace tightbound::sdp::detail
