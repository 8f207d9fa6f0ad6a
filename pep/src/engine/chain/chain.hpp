#pragma once

// Solves a model as a chain of small blocks, in time linear in its length but for the check of
// pairs. It widens the reach of its rows until an instance passes, or the chain costs too much.

#include <array>

#include "engine/chain/layout.hpp"
#include "engine/engine.hpp"
#include "engine/solve/sdp_calls.hpp"
#include "engine/solve/verdict.hpp"

namespace tightbound::pep::detail {

/// A function whose pairs fail moves on to the next of these.
constexpr std::array<Reach, 6> chain_reaches{{{1, false, false},
                                              {1, false, true},
                                              {2, false, false},
                                              {2, true, true},
                                              {3, true, true},
                                              {5, true, true}}};

[[nodiscard]] bool may_be_chain(const Constraints& constraints);
[[nodiscard]] Reduction pin_chain(const Constraints& constraints);
/// None if an iteration would cost more than the budget, or if the state is too wide.
[[nodiscard]] std::optional<ChainLayout> lay_out_chain(const Constraints& constraints,
                                                       const Timeline& timeline,
                                                       const Reduction& reduction,
                                                       const Schedule& plan, double budget);

class Chain {
 public:
  Chain(const Constraints& constraints, SdpCalls& calls, double tolerance);

  /// Goes on until the evidence is conclusive, or until its chains have cost as much as a single
  /// block would, and `extra_cost` more. A later call goes on from there. Throws Stopped and
  /// TooLarge.
  void run(Evidence& evidence, double extra_cost);

  [[nodiscard]] bool has_run() const { return rows_used_ > 0; }
  [[nodiscard]] std::size_t rows_used() const { return rows_used_; }
  /// Its pins; every other leaf counts as in the block.
  [[nodiscard]] const Reduction& reduction() const { return reduction_; }

 private:
  const Constraints& constraints_;
  SdpCalls& calls_;
  double tolerance_;
  bool is_possible_;                    // whether a chain is left to try
  std::vector<std::size_t> widenings_;  // for each function, its place in chain_reaches
  Reduction reduction_;
  std::size_t rows_used_ = 0;
};

}  // namespace tightbound::pep::detail
