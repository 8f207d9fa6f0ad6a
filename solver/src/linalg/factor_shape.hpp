#pragma once

// Where the entries of a sparse Cholesky factor lie. Its first columns, the head, are grouped into
// supernodes: consecutive columns of one sign with the same rows below them, stored as one dense
// panel. The other columns, the tail, are a dense matrix.

#include <vector>

#include "linalg/signed_cholesky.hpp"
#include "linalg/sparse.hpp"

namespace tightbound::sdp::detail {

struct Supernode {
  int first;
  int width;
  int sign;
  std::size_t offset;  ///< of its panel, among the entries of the head
};

/// A supernode's share in a later one, or in the tail: its rows from `first` on, of which `columns`
/// are columns there.
struct Update {
  int source;
  int first;
  int columns;
};

struct FactorShape {
  FactorShape() = default;
  /// `position` has each node's column, and the head's columns have the signs `head_signs`. They
  /// must be in postorder.
  FactorShape(const IndexLines& cliques, const std::vector<int>& position,
              const std::vector<int>& head_signs, int size);

  /// The first columns whose elimination, with the rest as a tail, is cheapest.
  [[nodiscard]] int cheapest_head() const;
  /// Fills the members that only a factorisation needs.
  void schedule();

  int head_size = 0;
  int tail_size = 0;
  std::vector<Supernode> supernodes;
  IndexLines rows;  ///< below each supernode, ascending
  std::size_t head_entries = 0;
  /// Multiplications in one factorisation, with the head's weighted by their lower speed.
  double cost = 0;

  std::vector<SignRun> tail_runs;
  std::vector<int> supernode_of;
  /// Of each supernode, and then of the tail.
  Lines<Update> updates;
  /// Ranges of supernodes that need no others, and so can be factored at once. The rest follow.
  std::vector<std::array<int, 2>> subtrees;
  std::vector<int> trunk;

 private:
  [[nodiscard]] double supernode_cost(int s) const;
};

/// In the time that one entry is added to a scattered place, BLAS does this many multiplications.
inline constexpr double scatter_cost = 25;

}  // namespace tightbound::sdp::detail
