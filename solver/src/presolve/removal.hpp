#pragma once

// Taking rows, variables and coordinates out of a Program, and putting zeros back in their place.

#include <vector>

#include "presolve/presolve.hpp"

namespace tightbound::sdp::detail {

using Mask = std::vector<bool>;

inline bool any(const Mask& mask) {
  return std::find(mask.begin(), mask.end(), true) != mask.end();
}

/// A mask for each block, with nothing marked.
std::vector<Mask> coordinate_masks(const Program& program);

/// Each returns nothing if nothing is marked. Blocks that become empty stay, for split_blocks().
Undo remove_rows(Program& program, const Mask& marked);
Undo remove_variables(Program& program, const Mask& marked);
Undo remove_coordinates(Program& program, const std::vector<Mask>& marked);

/// The undo of several steps that were taken in this order. Empty ones are skipped.
Undo in_sequence(std::vector<Undo> steps);

}  // namespace tightbound::sdp::detail
