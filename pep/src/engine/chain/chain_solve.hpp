#pragma once

// The solves on one chain: for its bound, and for an instance that passes every pair.

#include "engine/chain/far_pairs.hpp"
#include "engine/solve/sdp_calls.hpp"
#include "engine/solve/verdict.hpp"

namespace tightbound::pep::detail {

class ChainSolve {
 public:
  /// All must outlive it.
  ChainSolve(const Constraints& constraints, const std::vector<LocalRow>& rows,
             const ChainLayout& layout, SdpCalls& calls, double tolerance);

  /// Adds what it finds to the evidence. Returns the last check of pairs, if it came to one.
  std::optional<PairCheck> run(Evidence& evidence);

 private:
  using State = sdp::detail::StagedState;

  /// Iterates until the error is below `aim` times the value, or progress ends, or the value is
  /// seen to be below `least_value`. The best state is then `best_`.
  void iterate(double aim, double least_value = -std::numeric_limits<double>::infinity());
  [[nodiscard]] DualSide dual_side() const;
  /// How far the value moves with the errors of the data.
  [[nodiscard]] double data_error() const;
  [[nodiscard]] bool record_bound(Evidence& evidence);
  PairCheck record_instance(Evidence& evidence);
  void record_origin(Evidence& evidence) const;
  PairCheck polished_instance(Evidence& evidence, double aim);
  [[nodiscard]] bool is_done(const Evidence& evidence) const;
  void try_slopes(Evidence& evidence);
  PairCheck shorten_path(Evidence& evidence, PairCheck check);

  const Constraints& constraints_;
  const std::vector<LocalRow>& rows_;
  const ChainLayout& layout_;
  SdpCalls& calls_;
  double tolerance_;
  sdp::detail::StagedMethod method_;
  double first_error_;
  State best_;
  std::optional<State> rough_;  // the first that is near the optimal face, and still well inside
  Bound bound_;
  double attained_ = 0;
  std::shared_ptr<const Frames> frames_;
};

}  // namespace tightbound::pep::detail
