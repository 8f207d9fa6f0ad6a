#pragma once

// The check of a chain's instance on every pair of samples, in O(N) memory.

#include "engine/chain/frames.hpp"
#include "engine/solve/relaxation.hpp"

namespace tightbound::pep::detail {

struct PairCheck {
  double max_violation = 0;
  /// What the dearest violation may add to the value.
  double worth = 0;
  /// For each function, the largest ratio of a violation to its allowance.
  std::vector<double> excess;

  [[nodiscard]] double largest_excess() const {
    return excess.empty() ? 0 : std::ranges::max(excess);
  }
  [[nodiscard]] bool passes() const { return largest_excess() <= 1; }
};

/// A violation is allowed up to `tolerance` times the size of the row's terms, or times the slack
/// that is worth `value` at the multipliers on its two samples, whichever is less.
[[nodiscard]] PairCheck check_pairs(const Constraints& constraints, const ChainLayout& layout,
                                    const Frames& frames, const std::vector<double>& unknowns,
                                    const DualSide& dual, double value, double tolerance);

}  // namespace tightbound::pep::detail
