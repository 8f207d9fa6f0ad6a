#pragma once

#include "driver/request.hpp"
#include "runtime/runtime.hpp"
#include "tightbound/pep/solve.hpp"

namespace tightbound::pep::detail {

using sdp::detail::Runtime;

[[nodiscard]] sdp::detail::Limits limits_of(const Options& options);

/// A job's calls of the SDP solver, which share its limits and report to its callback.
class SdpCalls {
 public:
  SdpCalls(const Options& options, Runtime& runtime) : options_(options), runtime_(runtime) {}

  /// Later calls report a new round.
  void begin_round(std::size_t constraints_used);
  /// Without `is_decisive`, a solve that ends short is not worth a finer arithmetic.
  /// It is `interrupted` once its gap and its residuals are below `last_error`, whatever its
  /// verdict.
  [[nodiscard]] sdp::detail::Report solve(const sdp::Problem& problem, double tolerance,
                                          const sdp::detail::Request& request, bool is_decisive,
                                          double last_error = 0);
  /// Counts an iteration of a solve that the caller drives. Throws Stopped.
  void report(const sdp::Iteration& iteration);

  [[nodiscard]] Runtime& runtime() const { return runtime_; }
  [[nodiscard]] int rounds() const { return progress_.round; }
  [[nodiscard]] int iterations() const { return iterations_; }

 private:
  const Options& options_;
  Runtime& runtime_;
  Progress progress_;
  int iterations_ = 0;
};

}  // namespace tightbound::pep::detail
