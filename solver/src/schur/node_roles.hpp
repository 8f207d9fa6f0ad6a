#pragma once

// What becomes of each node of the system in reduced_layout.hpp.

#include <cstdint>
#include <vector>

#include "model/program.hpp"

namespace tightbound::sdp::detail {

enum class Role : std::uint8_t {
  block_row,  ///< a row that touches a PSD block
  strong,     ///< kept, with a diagonal of its own or from a fold
  folded,     ///< eliminated first
  weak,       ///< kept, without a diagonal: eliminated after its neighbours
  augmented,  ///< weak, and folded too
};

struct NodeRoles {
  /// Unless `is_sparse`, the block rows all meet, so a fold among them adds no entries.
  NodeRoles(const Program& program, bool is_sparse);

  [[nodiscard]] bool is_kept(int node) const { return roles[node] != Role::folded; }
  [[nodiscard]] bool has_fold(int node) const {
    return roles[node] == Role::folded || roles[node] == Role::augmented;
  }
  /// The safe order of pivots: block rows, other rows with a diagonal, variables, rows without.
  [[nodiscard]] int pivot_class(int node) const {
    if (node >= row_count) return 2;
    return roles[node] == Role::block_row ? 0 : roles[node] == Role::strong ? 1 : 3;
  }

  int row_count;
  /// The entries of B and B' in each node's line, indexed by node.
  SparseLines lines;
  std::vector<Role> roles;
};

}  // namespace tightbound::sdp::detail
