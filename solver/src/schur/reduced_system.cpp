#include "schur/reduced_system.hpp"

#include <type_traits>
#include <utility>

#include "linalg/dense.hpp"
#include "linalg/threading.hpp"

namespace tightbound::sdp::detail {
namespace {

/// The shares of a wave stay in cache until they are scattered.
constexpr std::size_t entries_in_wave = 1 << 16;
/// A block with this many multiplications can keep the threads busy by itself.
constexpr double large_block_cost = 1e5;
/// With more rows, scattering a share takes as long as computing it.
constexpr int large_block_rows = 64;
/// What holds a dependent row or variable still, beside data of unit size.
constexpr double anchor_weight = 1e-8;

}  // namespace

template <class Real>
ReducedSystem<Real>::ReducedSystem(const ReducedLayout& layout,
                                   const std::vector<BlockRows>& blocks)
    : layout_(layout),
      cholesky_(layout.shape),
      places_(layout.position.begin(), layout.position.begin() + layout.row_count),
      fold_weights_(layout.folded_nodes.size()),
      work_(layout.node_at.size()),
      sizes_(layout.node_at.size()),
      anchors_(layout.node_at.size(), 0) {
  for (int& place : places_) place -= layout.shape.head_size;
  std::vector<Member> members;
  std::size_t used = 0;
  double cost = 0;
  for (int b = 0; b < count(blocks); ++b) {
    const std::vector<int>& rows = blocks[b].rows;
    const std::size_t entries = rows.size() * rows.size();
    const bool is_large = blocks[b].schur_cost > large_block_cost || count(rows) > large_block_rows;
    if ((is_large || blocks.size() == 1) &&
        std::all_of(rows.begin(), rows.end(), [&](int row) { return places_[row] >= 0; })) {
      large_blocks_.push_back(b);
      continue;
    }
    members.clear();
    for (int k = 0; k < count(rows); ++k) members.push_back({layout.position[rows[k]], k});
    std::ranges::sort(members, {}, &Member::position);
    members_.append(members);
    if (waves_.empty() || used + entries > entries_in_wave) {
      waves_.push_back({count(small_blocks_), 0, 0});
      used = 0;
      cost = 0;
    }
    small_blocks_.push_back(b);
    offsets_.push_back(std::exchange(used, used + entries));
    shares_.resize(std::max(shares_.size(), used));
    cost += blocks[b].schur_cost + 1;
    Wave& wave = waves_.back();
    wave.end = count(small_blocks_);
    wave.blocks_per_task =
        1 + static_cast<int>((wave.end - wave.first) * std::min(1.0, large_block_cost / 4 / cost));
  }
}

template <class Real>
void ReducedSystem<Real>::assemble(const BlockSource& source) {
  if (count(scratch_) < thread_count()) scratch_.resize(thread_count());
  cholesky_.clear();
  const int size = layout_.shape.tail_runs.front().size;
  const View<Real> m = cholesky_.tail().view().part(0, 0, size, size);
  for (const int b : large_blocks_) source(b, {m, places_.data(), scratch_});
  if (!large_blocks_.empty()) add_upper_to_lower(m);
  for (const Wave& wave : waves_) add_wave(wave, source);
}

template <class Real>
void ReducedSystem<Real>::add_wave(const Wave& wave, const BlockSource& source) {
  poll("assembling the Schur complement");
  const auto share = [&](int k) {
    const int size = count(members_[k]);
    return View<Real>{shares_.data() + offsets_[k], size, size, size};
  };
  const int size = wave.end - wave.first;
  for_ranges(size, wave.blocks_per_task, [&](int first, int end, int worker) {
    for (int k = wave.first + first; k < wave.first + end; ++k) {
      const View<Real> m = share(k);
      std::fill(m.data, m.column(m.columns), Real(0));
      source(small_blocks_[k], {m, nullptr, std::span(scratch_).subspan(worker)});
    }
  });
  const int parts =
      size > wave.blocks_per_task || share(wave.first).rows > 100 ? thread_count() : 1;
  for_ranges(parts, 1, [&](int part, int /*end*/, int /*worker*/) {
    for (int k = wave.first; k < wave.end; ++k) {
      cholesky_.add_clique(members_[k], share(k), part, parts);
    }
  });
}

template <class Real>
void ReducedSystem<Real>::factor(const std::vector<Real>& diagonal, Matrix<double>* root) {
  dispatch([&](auto) { weigh_folds(diagonal); });
  const int head = layout_.shape.head_size;
  for (const int sign : {-1, 1}) {
    const std::vector<int>& folds = layout_.long_folds[sign > 0];
    const auto spread = [&](int k, Real* vector) {
      const Real weight = fold_weights_[folds[k]] * sign;
      if (rounded(weight) > 0) {
        const Real factor = square_root(weight);
        for (const auto [p, value] : layout_.folds[folds[k]]) vector[p - head] = factor * value;
      }
    };
    cholesky_.add_squares(count(folds), head, sign, std::cref(spread));
  }
  const auto source = [&](int p, Real* column, const int* place) {
    dispatch([&](auto) { add_column(p, diagonal, column, place); });
  };
  const auto by_qr = [&] { factor_by_qr(diagonal, *root); };
  cholesky_.factor(std::cref(source), root != nullptr ? std::cref(by_qr) : std::function<void()>());
  if (std::exchange(has_anchors_, true)) return;
  // The first matrix is well scaled, so a pivot that vanishes there belongs to a row or a variable
  // that depends on others. Unless it is held still, rounding drives it off along the null space.
  for (const int p : cholesky_.vanishing_pivots()) anchors_[p] = anchor_weight;
}

template <class Real>
void ReducedSystem<Real>::factor_by_qr(const std::vector<Real>& diagonal, Matrix<double>& root) {
  if constexpr (std::is_same_v<Real, double>) {
    constexpr double shift = 1e-24;  // relative, for rows that depend on others
    const int head = layout_.shape.head_size;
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
  if (layout_.folds.size() == 0) return;
  for (int p = 0; p < count(sizes_); ++p) {
    sizes_[p] = rounded(diagonal[layout_.node_at[p]]) + rounded(cholesky_.diagonal(p));
  }
  for (int f = 0; f < layout_.folds.size(); ++f) {
    const int node = layout_.folded_nodes[f];
    if (layout_.position[node] >= 0) continue;
    fold_weights_[f] = -layout_.sign(node) / diagonal[node];
    for (const auto [p, value] : layout_.folds[f]) {
      sizes_[p] += value * value * std::abs(rounded(fold_weights_[f]));
    }
  }
  // An augmentation has unit norm relative to the diagonal, so that it swamps nothing.
  for (int f = 0; f < layout_.folds.size(); ++f) {
    const int node = layout_.folded_nodes[f];
    if (layout_.position[node] < 0) continue;
    double norm = 0;
    for (const auto [p, value] : layout_.folds[f])
      norm += sizes_[p] > 0 ? value * value / sizes_[p] : 0;
    // An anchored node's equation holds only up to rounding, which a large weight would spread.
    const bool is_anchored = anchors_[layout_.position[node]] > 0;
    fold_weights_[f] = is_anchored ? 0 : -layout_.sign(node) / (norm > 0 ? norm : 1);
  }
}

template <class Real>
void ReducedSystem<Real>::add_column(int p, const std::vector<Real>& diagonal, Real* column,
                                     const int* place) const {
  const int node = layout_.node_at[p];
  column[place[p]] += (diagonal[node] + anchors_[p]) * layout_.sign(node);
  for (const Entry& entry : layout_.couplings[p]) column[place[entry.index]] += entry.value;
  for (const Entry& fold : layout_.folds_at[p]) {
    const Real factor = fold_weights_[fold.index] * fold.value;
    const auto line = layout_.folds[fold.index];
    for (auto entry = line.rbegin(); entry != line.rend() && entry->index >= p; ++entry) {
      column[place[entry->index]] += factor * entry->value;
    }
  }
}

template <class Real>
void ReducedSystem<Real>::solve(std::vector<Real>& x) {
  for (int p = 0; p < count(work_); ++p) work_[p] = x[layout_.node_at[p]];
  dispatch([&](auto) {
    for (int f = 0; f < layout_.folds.size(); ++f) {
      add_sparse(fold_weights_[f] * x[layout_.folded_nodes[f]], layout_.folds[f], work_.data());
    }
  });
  cholesky_.solve(work_);
  dispatch([&](auto) {
    for (int f = 0; f < layout_.folds.size(); ++f) {
      Real& entry = x[layout_.folded_nodes[f]];
      entry = fold_weights_[f] * (sparse_dot(layout_.folds[f], work_.data()) - entry);
    }
  });
  for (int p = 0; p < count(work_); ++p) x[layout_.node_at[p]] = work_[p];
}

template class ReducedSystem<double>;
template class ReducedSystem<DoubleDouble>;

}  // namespace tightbound::sdp::detail
