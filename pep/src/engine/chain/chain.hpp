#pragma once

// Solves a model as a chain of small blocks, in time linear in its length but for the check of
// pairs. It widens the reach of its rows until an instance passes, or the chain costs too much.

#include "engine/engine.hpp"
#include "engine/solve/sdp_calls.hpp"
#include "engine/solve/verdict.hpp"

namespace tightbound::pep::detail {

class Chain {
 public:
  Chain(const Constraints& constraints, SdpCalls& calls, double tolerance);

  /// Goes on until the evidence is conclusive, or until its chains have cost as much as a single
  /// block would, and `extra_cost` more. It runs once at most. Throws Stopped and TooLarge.
  void run(Evidence& evidence, double extra_cost);

  [[nodiscard]] bool has_run() const { return rows_used_ > 0; }
  [[nodiscard]] std::size_t rows_used() const { return rows_used_; }
  /// Its pins; every other leaf counts as in the block.
  [[nodiscard]] const Reduction& reduction() const { return reduction_; }

 private:
  const Constraints& constraints_;
  SdpCalls& calls_;
  double tolerance_;
  bool is_possible_;
  Reduction reduction_;
  std::size_t rows_used_ = 0;
};

}  // namespace tightbound::pep::detail
