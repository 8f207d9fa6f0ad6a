#include "schur/reduced_system.hpp"

#include <type_traits>
#include <utility>

#include "linalg/dense.hpp"

namespace tightbound::sdp::detail {

template <class Real>
ReducedSystem<Real>::ReducedSystem(const ReducedLayout& layout)
    : layout_(layout),
      cholesky_(layout.shape),
      places_(layout.position.begin(), layout.position.begin() + layout.row_count),
      fold_weights_(layout.folded_nodes.size()),
      work_(layout.node_at.size()),
      anchors_(layout.node_at.size(), 0) {
  for (int& place : places_) place -= layout.head_size();
}

template <class Real>
View<Real> ReducedSystem<Real>::begin_assembly() {
  Matrix<Real>& tail = cholesky_.tail();
#pragma omp parallel for if (tail.rows() > 300)
  for (int j = 0; j < tail.rows(); ++j) std::fill_n(tail.column(j), tail.rows(), Real(0));
  return tail.view().part(0, 0, layout_.dense_rows, layout_.dense_rows);
}

template <class Real>
void ReducedSystem<Real>::factor(const std::vector<Real>& diagonal, Matrix<double>* root) {
  Matrix<Real>& tail = cholesky_.tail();
  add_upper_to_lower(tail.view().part(0, 0, layout_.dense_rows, layout_.dense_rows));
  weigh_folds(diagonal);
  const int head = layout_.head_size();
#pragma omp parallel for schedule(dynamic, 8) if (layout_.folds.entry_count() > 50000)
  for (int j = 0; j < tail.rows(); ++j) add_column(head + j, diagonal, tail.column(j), head);
  if (root != nullptr) factor_by_qr(diagonal, *root);
  cholesky_.factor([&](int p, Real* column) { add_column(p, diagonal, column, 0); },
                   root != nullptr);
  if (std::exchange(has_anchors_, true)) return;
  // The first matrix is well scaled, so a pivot that vanishes there belongs to a row or a variable
  // that depends on others. Unless it is held still, rounding drives it off along the null space.
  for (const int p : cholesky_.vanishing_pivots()) anchors_[p] = 1e-8;
}

template <class Real>
void ReducedSystem<Real>::factor_by_qr(const std::vector<Real>& diagonal, Matrix<double>& root) {
  if constexpr (std::is_same_v<Real, double>) {
    constexpr double shift = 1e-24;  // relative, for rows that depend on others
    const int head = layout_.head_size();
    const int size = layout_.dense_rows;
    Matrix<double>& tail = cholesky_.tail();
    for (int j = 0; j < size; ++j) {
      root(j, j) =
          std::sqrt(diagonal[layout_.node_at[head + j]] + anchors_[head + j] + shift * tail(j, j));
    }
    for (int k = 0; k < count(layout_.dense_folds); ++k) {
      const int f = layout_.dense_folds[k];
      for (const auto [p, value] : layout_.folds[f]) {
        if (p >= head && p < head + size)
          root(size + k, p - head) = value * std::sqrt(fold_weights_[f]);
      }
    }
    gram_factor(root, tail.view().part(0, 0, size, size));
  }
}

template <class Real>
void ReducedSystem<Real>::weigh_folds(const std::vector<Real>& diagonal) {
  const int head = layout_.head_size();
  std::vector<double> size(layout_.node_at.size());
  for (int p = 0; p < count(size); ++p) {
    size[p] = rounded(diagonal[layout_.node_at[p]]);
    if (p >= head) size[p] += rounded(cholesky_.tail()(p - head, p - head));
  }
  for (int f = 0; f < layout_.folds.size(); ++f) {
    const int node = layout_.folded_nodes[f];
    if (layout_.position[node] >= 0) continue;
    fold_weights_[f] = -layout_.sign(node) / diagonal[node];
    for (const auto [p, value] : layout_.folds[f]) {
      size[p] += value * value * std::abs(rounded(fold_weights_[f]));
    }
  }
  // An augmentation has unit norm relative to the diagonal, so that it swamps nothing.
  for (int f = 0; f < layout_.folds.size(); ++f) {
    const int node = layout_.folded_nodes[f];
    if (layout_.position[node] < 0) continue;
    double norm = 0;
    for (const auto [p, value] : layout_.folds[f])
      norm += size[p] > 0 ? value * value / size[p] : 0;
    // An anchored node's equation holds only up to rounding, which a large weight would spread.
    const bool is_anchored = anchors_[layout_.position[node]] > 0;
    fold_weights_[f] = is_anchored ? 0 : -layout_.sign(node) / (norm > 0 ? norm : 1);
  }
}

template <class Real>
void ReducedSystem<Real>::add_column(int p, const std::vector<Real>& diagonal, Real* column,
                                     int offset) const {
  const int node = layout_.node_at[p];
  column[p - offset] += (diagonal[node] + anchors_[p]) * layout_.sign(node);
  for (const Entry& entry : layout_.couplings[p]) column[entry.index - offset] += entry.value;
  for (const Entry& fold : layout_.folds_at[p]) {
    const Real factor = fold_weights_[fold.index] * fold.value;
    const auto line = layout_.folds[fold.index];
    for (auto entry = line.rbegin(); entry != line.rend() && entry->index >= p; ++entry) {
      column[entry->index - offset] += factor * entry->value;
    }
  }
}

template <class Real>
void ReducedSystem<Real>::solve(std::vector<Real>& x) {
  for (int p = 0; p < count(work_); ++p) work_[p] = x[layout_.node_at[p]];
  for (int f = 0; f < layout_.folds.size(); ++f) {
    add_sparse(fold_weights_[f] * x[layout_.folded_nodes[f]], layout_.folds[f], work_.data());
  }
  cholesky_.solve(work_);
  for (int f = 0; f < layout_.folds.size(); ++f) {
    Real& entry = x[layout_.folded_nodes[f]];
    entry = fold_weights_[f] * (sparse_dot(layout_.folds[f], work_.data()) - entry);
  }
  for (int p = 0; p < count(work_); ++p) x[layout_.node_at[p]] = work_[p];
}

template class ReducedSystem<double>;
template class ReducedSystem<DoubleDouble>;

}  // namespace tightbound::sdp::detail
