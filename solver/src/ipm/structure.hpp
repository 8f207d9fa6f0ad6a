#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "linalg/threading.hpp"
#include "model/duality.hpp"
#include "schur/reduced_layout.hpp"

namespace tightbound::sdp::detail {

/// Which equations an iteration factors.
enum class SystemForm : std::uint8_t {
  dense,   ///< the Schur complement, in all the rows that touch a block
  sparse,  ///< the same, in which rows meet only if they share a block
  dual,    ///< that of the dual program, in the entries of the blocks; dense or sparse
};

/// All that the method needs of a Program, in any arithmetic. Nothing here is dense. In the dual
/// form the members describe the dual program.
struct Structure {
  /// By default it takes the form that costs the fewest operations.
  explicit Structure(const Program& program, std::optional<SystemForm> form = std::nullopt);

  /// Calls visit(b) for each block, on several threads where the blocks are too small for BLAS's.
  template <class Visit>
  void for_blocks(const Visit& visit) const {
    for_ranges(count(blocks), blocks_per_task, [&](int first, int end, int /*worker*/) {
      if (!blocks.empty()) poll("iterating");
      for (int b = first; b < end; ++b) visit(b);
    });
  }
  /// Likewise, and sums what the calls return.
  template <class Visit>
  auto sum_over_blocks(const Visit& visit) const {
    return reduce_ranges(count(blocks), blocks_per_task, [&](int first, int end) {
      decltype(visit(0)) sum{};
      for (int b = first; b < end; ++b) sum += visit(b);
      return sum;
    });
  }
  /// Calls visit(node) for each node, inside a dispatched kernel.
  template <class Visit>
  void for_nodes(const Visit& visit) const {
    constexpr int nodes_per_task = 8192;
    for_ranges(node_count(), nodes_per_task, [&](int first, int end, int /*worker*/) {
      dispatch([&](auto) {
        for (int node = first; node < end; ++node) visit(node);
      });
    });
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
  int blocks_per_task = 1;
  ReducedLayout layout;
  /// Set in the dual form.
  std::optional<Duality> duality;
  /// The form that was taken and why, in words.
  std::string choice;

 private:
  /// As given, with a dense or a sparse M; by default the cheaper.
  Structure(std::optional<bool> is_sparse, const Program& program);
};

}  // namespace tightbound::sdp::detail
