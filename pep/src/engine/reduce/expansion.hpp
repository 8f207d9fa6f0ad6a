#pragma once

#include <vector>

#include "exact/number.hpp"

namespace tightbound::pep::detail {

/// A long loop of the reduction calls this at each step.
inline void poll_reduction() { sdp::detail::poll("reducing the model"); }

/// Each leaf as a combination of basis vectors, or coordinates. A coordinate has the index of the
/// leaf that it replaces, and is in use if it occurs in that leaf's combination.
using Basis = std::vector<SparseVector>;

[[nodiscard]] Basis identity_basis(std::size_t leaves);

/// The basis that `first` becomes when its coordinates are written as `second` says.
[[nodiscard]] Basis compose(const Basis& first, const Basis& second);

/// Nodes as combinations of coordinates.
struct Expansion {
  std::vector<SparseVector> nodes;  // empty for those that were not asked for
  bool rounded = false;             // whether a coefficient was dropped as a rounding error
  double cancellation = 1;          // as in Combiner
};

/// Throws sdp::TooLarge before the result takes more than `max_bytes`.
[[nodiscard]] Expansion expand(const std::vector<Node>& nodes, const std::vector<bool>& wanted,
                               const Basis& basis, double max_bytes);

}  // namespace tightbound::pep::detail
