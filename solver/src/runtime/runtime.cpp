#include "runtime/runtime.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <stdexcept>
#include <utility>

#include "runtime/machine.hpp"
#include "runtime/openblas.hpp"
#include "runtime/team.hpp"

namespace tightbound::sdp::detail {
namespace {

/// What governs a thread. Between jobs it is as declared, so no state outlives a call.
struct Context {
  Runtime* job = nullptr;  ///< the innermost one that this thread made
  Team* team = nullptr;
  int threads = 1;
  const std::atomic<bool>* loop_failed = nullptr;  ///< set inside parallel_for
};
thread_local Context context;

Limits checked(Limits limits) {
  if (limits.threads < 0) throw std::invalid_argument("threads must not be negative");
  if (!(limits.time_limit >= 0)) throw std::invalid_argument("time_limit must not be negative");
  return limits;
}

}  // namespace

Runtime::Runtime(Limits limits)
    : limits_(checked(std::move(limits))), outer_(context.job), outer_threads_(context.threads) {
  const int blas_calls = reserve_blas_buffers();
  max_bytes_ =
      static_cast<double>(limits_.max_memory > 0 ? limits_.max_memory : default_memory_limit());
  if (context.loop_failed == nullptr) {
    int threads = std::min(limits_.threads, most_threads());
    if (threads == 0) threads = outer_ != nullptr ? outer_threads_ : default_threads();
    if (outer_ == nullptr) {
      team_ = std::make_unique<Team>();
      context.team = team_.get();
    }
    context.threads = std::min(threads, blas_calls);
  }
  context.job = this;
}

Runtime::~Runtime() {
  context.job = outer_;
  context.threads = outer_threads_;
  if (team_) context.team = nullptr;
}

std::optional<Status> Runtime::check(std::string_view phase) {
  if (!stop_ && limits_.poll) {
    if (phase_ != phase) phase_ = phase;
    if (!limits_.poll(phase)) end(Status::interrupted);
  }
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
  // parallel_for drops this one, in favour of the exception that ended the loop.
  if (context.loop_failed != nullptr && *context.loop_failed) throw Stopped{Status::interrupted};
  if (context.job == nullptr) return;
  if (const std::optional<Status> status = context.job->check(phase)) throw Stopped{*status};
}

void poll_within_phase() {
  if (context.job == nullptr) {
    poll("");
  } else if (!context.job->stop()) {
    poll(context.job->phase_.empty() ? "computing" : std::string(context.job->phase_));
  }
}

int thread_count() { return context.threads; }

void parallel_for(int count, const std::function<void(int, int)>& body) {
  const int threads = std::min(count, thread_count());
  if (threads <= 1) {
    for (int index = 0; index < count; ++index) body(index, 0);
    return;
  }
  std::atomic<int> next = 0;
  std::atomic<bool> failed = false;
  std::exception_ptr failure;
  context.team->run(threads, [&](int worker) {
    const Context outside = std::exchange(context, {.job = context.job, .loop_failed = &failed});
    try {
      for (int index = next++; index < count && !failed; index = next++) body(index, worker);
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
    context = outside;
  });
  if (failure) std::rethrow_exception(failure);
}

SingleThreaded::SingleThreaded(bool is_active) : previous_(context.threads) {
  if (is_active) context.threads = 1;
}

SingleThreaded::~SingleThreaded() { context.threads = previous_; }

}  // namespace tightbound::sdp::detail
