#include "engine/solve/budget.hpp"

#include <omp.h>

#include <algorithm>
#include <stdexcept>

namespace tightbound::pep::detail {

Budget::Budget(const Options& options)
    : options_(options),
      max_bytes_(static_cast<double>(options.max_memory > 0 ? options.max_memory
                                                            : sdp::default_memory_limit())),
      previous_threads_(omp_get_max_threads()) {
  if (!(options.tolerance > 0 && options.tolerance < 1)) {
    throw std::invalid_argument("tolerance must be between 0 and 1");
  }
  if (!(options.time_limit >= 0)) {
    throw std::invalid_argument("time_limit must not be negative");
  }
  if (options.threads < 0) {
    throw std::invalid_argument("threads must not be negative");
  }
  if (options.threads > 0) {
    omp_set_num_threads(std::min(options.threads, omp_get_num_procs()));
  }
}

Budget::~Budget() { omp_set_num_threads(previous_threads_); }

void Budget::require(double bytes) const {
  if (bytes > max_bytes_) {
    throw sdp::TooLarge(bytes, max_bytes_);
  }
}

void Budget::begin_round(std::size_t constraints_used) {
  ++progress_.round;
  progress_.constraints_used = constraints_used;
}

sdp::Result Budget::solve(const sdp::Problem& problem, double tolerance) {
  return run(problem, {.tolerance = tolerance});
}

sdp::Result Budget::polish(const sdp::Problem& problem, double aim) {
  constexpr double finest_tolerance = 1e-13;
  sdp::Result result =
      run(problem, {.tolerance = std::max(aim, finest_tolerance), .extended_precision = false});
  if (result.status == Status::inaccurate && least_error_ <= options_.tolerance) {
    result.status = Status::optimal;
  }
  return result;
}

sdp::Result Budget::run(const sdp::Problem& problem, sdp::Options options) {
  const double started = seconds();
  options.threads = options_.threads;
  options.time_limit = std::max(options_.time_limit - started, 0.0);
  options.max_memory = static_cast<std::size_t>(max_bytes_);
  least_error_ = 1;
  options.callback = [&](const sdp::Iteration& now) {
    least_error_ = std::min(least_error_, std::max({now.primal_error, now.dual_error, now.gap}));
    progress_.iteration = now;
    progress_.iteration.seconds += started;
    is_interrupted_ = is_interrupted_ || (options_.callback && !options_.callback(progress_));
    return !is_interrupted_;
  };
  sdp::Result result = sdp::solve(problem, options);
  iterations_ += result.iterations;
  return result;
}

std::optional<Status> Budget::stop() const {
  if (is_interrupted_) {
    return Status::interrupted;
  }
  return seconds() >= options_.time_limit ? std::optional(Status::limit) : std::nullopt;
}

double Budget::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

}  // namespace tightbound::pep::detail
