#pragma once

#include <vector>

#include "ipm/iterate.hpp"
#include "ipm/structure.hpp"

namespace tightbound::sdp::detail {

/// The whole map A of a program, and its adjoint.
template <class Real>
class LinearMap {
 public:
  explicit LinearMap(const Structure& structure) : structure_(structure) {
    blocks_.reserve(structure.blocks.size());
    for (const BlockRows& rows : structure.blocks) {
      blocks_.emplace_back(rows);
      rows_.append(rows.rows);
    }
    shares_.resize(rows_.entry_count());
  }

  [[nodiscard]] const BlockOperator<Real>& block(int b) const { return blocks_[b]; }

  /// Sets `nodes` to A x - s on rows and to B'y + z on variables. Returns the objective at x.
  Real apply(const Iterate<Real>& point, std::vector<Real>& nodes) {
    const int m = structure_.row_count;
    nodes = point.dual;
    Real objective = 0;
    dispatch([&](auto) {
      for (int i = 0; i < m; ++i) {
        nodes[i] = sparse_dot(structure_.linear_rows[i], point.primal.data() + m) - point.primal[i];
        add_sparse(point.dual[i], structure_.linear_rows[i], nodes.data() + m);
      }
      for (int j = m; j < count(nodes); ++j) objective += point.primal[j] * structure_.data[j];
    });
    return objective + apply_blocks(point.x, nodes);
  }

  /// Adds the blocks' share of A x to the rows of `nodes`, and returns their share of the
  /// objective.
  Real apply_blocks(const std::vector<Matrix<Real>>& x, std::vector<Real>& nodes) {
    const Real objective = structure_.sum_over_blocks(
        [&](int b) { return blocks_[b].evaluate(x[b], shares_.data() + rows_.start(b)); });
    const Real* share = shares_.data();
    for (int b = 0; b < count(blocks_); ++b) {
      for (const int row : rows_[b]) nodes[row] += *share++;
    }
    return objective;
  }

  void slack(int b, Real objective_weight, const std::vector<Real>& y, Matrix<Real>& out) {
    blocks_[b].slack(objective_weight, y, out);
  }

 private:
  const Structure& structure_;
  std::vector<BlockOperator<Real>> blocks_;
  IndexLines rows_;           // of each block
  std::vector<Real> shares_;  // in those rows
};

}  // namespace tightbound::sdp::detail
