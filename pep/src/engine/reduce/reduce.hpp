#pragma once

#include <vector>

#include "engine/constraints.hpp"
#include "engine/engine.hpp"
#include "engine/reduce/expansion.hpp"

namespace tightbound::pep::detail {

/// The coordinates in which a model is solved. A product of two vectors is the sum of its block
/// part, read from `nodes` on block coordinates, and its free part, read from `sparse_nodes`
/// wherever a free coordinate is a factor.
struct Frame {
  Reduction reduction;
  Basis leaves;
  std::vector<int> block_index;  // of each coordinate; -1 if it is free or not in use
  std::vector<bool> is_free;
  std::vector<SparseVector> nodes;  // the used nodes
  double cancellation = 1;          // the largest in their coefficients

  Basis sparse_basis;  // each coordinate in the sparse ones; empty if they are the same
  std::vector<SparseVector> own_sparse_nodes;

  [[nodiscard]] const std::vector<SparseVector>& sparse_nodes() const {
    return sparse_basis.empty() ? nodes : own_sparse_nodes;
  }
  [[nodiscard]] int coordinates() const { return static_cast<int>(leaves.size()); }
  [[nodiscard]] int block_size() const { return static_cast<int>(reduction.block_leaves.size()); }
  [[nodiscard]] bool has_free() const;
};

/// Chooses the coordinates, and removes from `constraints` the rows that hold identically in them.
[[nodiscard]] Frame reduce(Constraints& constraints, const EngineOptions& options,
                           double max_bytes);

}  // namespace tightbound::pep::detail
