#pragma once

// With the blocks and the slacks eliminated, the Newton system is
//
//     [ M + D   B ] [ dy ]   [ f ]     M: the Schur complement, on rows that touch a PSD block
//     [ B'     -H ] [ du ] = [ g ]     D = s/y on inequalities, H = z/u on nonnegative variables
//
// Its nodes are the rows and then the variables. The layout says how they are eliminated. Two rows
// meet in M only if they share a block.

#include <vector>

#include "linalg/sparse_cholesky.hpp"
#include "schur/block_rows.hpp"

namespace tightbound::sdp::detail {

struct ReducedLayout {
  ReducedLayout() = default;
  /// Unless `is_sparse`, M is taken as dense, and nothing that is eliminated before it meets it.
  ReducedLayout(const Program& program, const std::vector<BlockRows>& blocks, bool is_sparse);

  [[nodiscard]] int sign(int node) const { return node < row_count ? 1 : -1; }

  int row_count = 0;
  /// The order of M if it is dense, and otherwise 0. Its rows then open the factor's tail.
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
  /// The v of each fold, by ascending position, and for each position the short folds that hold it.
  SparseLines folds;
  SparseLines folds_at;
  /// The folds of rows, and of variables, that fill enough of the tail to go through BLAS.
  std::array<std::vector<int>, 2> long_folds;
  /// The folds that hold a dense row.
  std::vector<int> dense_folds;
  /// Multiplications in adding the folds, weighted as in the shape's cost.
  double fold_cost = 0;

  FactorShape shape;

 private:
  void add_fold(int node, std::span<const Entry> line, SparseLines& short_folds);
};

}  // namespace tightbound::sdp::detail
