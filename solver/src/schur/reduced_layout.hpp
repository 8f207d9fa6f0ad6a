#pragma once

// With the blocks and the slacks eliminated, the Newton system is
//
//     [ M + D   B ] [ dy ]   [ f ]     M: the Schur complement, on rows that touch a PSD block
//     [ B'     -H ] [ du ] = [ g ]     D = s/y on inequalities, H = z/u on nonnegative variables
//
// Its nodes are the rows and then the variables. The layout says how they are eliminated.

#include <vector>

#include "linalg/hybrid_cholesky.hpp"
#include "linalg/sparse.hpp"
#include "model/program.hpp"

namespace tightbound::sdp::detail {

struct ReducedLayout {
  explicit ReducedLayout(const Program& program);

  [[nodiscard]] int sign(int node) const { return node < row_count ? 1 : -1; }
  [[nodiscard]] int head_size() const { return count(shape.head_signs); }

  int row_count = 0;
  /// The rows that touch a PSD block. They open the factor's tail.
  int dense_rows = 0;
  /// Each node's position in the factor, or -1 if it is folded away.
  std::vector<int> position;
  std::vector<int> node_at;
  /// For each position, the entries of B and B' at later positions.
  SparseLines couplings;

  /// A fold adds a multiple of v v' to the matrix, where v is a node's column of B or B'. For a
  /// node with a diagonal this eliminates it. A node without one stays, and its fold adds a
  /// multiple of its own equation to its neighbours', which changes no solution but makes them
  /// definite.
  std::vector<int> folded_nodes;
  /// The v of each fold, by ascending position, and for each position the folds that hold it.
  SparseLines folds;
  SparseLines folds_at;

  /// The folds that hold a dense row.
  std::vector<int> dense_folds;

  HybridShape shape;
};

}  // namespace tightbound::sdp::detail
