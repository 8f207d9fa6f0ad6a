#pragma once

#include <cstdint>
#include <vector>

#include "schur/block_rows.hpp"
#include "schur/reduced_layout.hpp"

namespace tightbound::sdp::detail {

/// All that the method needs of a Program, in any arithmetic. Nothing here is dense.
struct Structure {
  explicit Structure(const Program& program);

  /// Calls visit(b) for each block, on several threads where the blocks are too small for BLAS's.
  template <class Visit>
  void for_blocks(Visit visit) const {
    if (!has_many_small_blocks) {
      for (int b = 0; b < count(blocks); ++b) visit(b);
      return;
    }
#pragma omp parallel for schedule(guided)
    for (int b = 0; b < count(blocks); ++b) visit(b);
  }

  [[nodiscard]] int node_count() const { return count(is_conic); }
  /// Multiplications in one iteration, roughly.
  [[nodiscard]] double iteration_cost() const;
  /// How often it pays to solve again with the last direction's second-order term.
  [[nodiscard]] int extra_correctors() const;
  /// The rows of the matrix whose QR factorisation can replace the Schur complement's Cholesky.
  [[nodiscard]] double root_rows() const;
  /// How many numbers the method stores.
  [[nodiscard]] double storage() const;

  int row_count;
  std::vector<BlockRows> blocks;
  SparseLines linear_rows;
  /// By node: b and then c, and whether the node is an inequality or a nonnegative variable.
  std::vector<double> data;
  std::vector<std::uint8_t> is_conic;
  double constant;
  /// The number of complementary pairs, a block counting as its order.
  int degree = 0;
  /// The largest magnitudes in b and in the objective.
  double rhs_size = 0;
  double cost_size = 0;
  bool has_many_small_blocks = false;
  ReducedLayout layout;
};

}  // namespace tightbound::sdp::detail
