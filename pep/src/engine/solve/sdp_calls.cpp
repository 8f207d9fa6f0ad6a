#include "engine/solve/sdp_calls.hpp"

#include <algorithm>

namespace tightbound::pep::detail {

sdp::detail::Limits limits_of(const Options& options) {
  return {options.threads, options.time_limit, options.max_memory, options.poll};
}

void SdpCalls::begin_round(std::size_t constraints_used) {
  ++progress_.round;
  progress_.constraints_used = constraints_used;
}

void SdpCalls::report(const sdp::Iteration& iteration) {
  ++iterations_;
  progress_.iteration = iteration;
  progress_.iteration.seconds = runtime_.seconds();
  if (options_.callback && !options_.callback(progress_)) runtime_.end(Status::interrupted);
  sdp::detail::poll("iterating");
}

sdp::detail::Report SdpCalls::solve(const sdp::Problem& problem, double tolerance,
                                    const sdp::detail::Request& request, bool is_decisive,
                                    double last_error) {
  const double started = runtime_.seconds();
  sdp::Options options = runtime_.solver_options();
  options.tolerance = tolerance;
  options.extended_precision = is_decisive;
  options.callback = [&](const sdp::Iteration& now) {
    progress_.iteration = now;
    progress_.iteration.seconds += started;
    if (options_.callback && !options_.callback(progress_)) runtime_.end(Status::interrupted);
    return runtime_.stop() != Status::interrupted &&
           !(std::max({now.gap, now.primal_error, now.dual_error}) < last_error);
  };
  sdp::detail::Report report = sdp::detail::solve(problem, options, request);
  iterations_ += report.result.iterations;
  static_cast<void>(runtime_.check("checking"));
  return report;
}

}  // namespace tightbound::pep::detail
