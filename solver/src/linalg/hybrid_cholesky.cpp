#include "linalg/hybrid_cholesky.hpp"

#include "linalg/dense.hpp"

namespace tightbound::sdp::detail {

template <class Real>
HybridCholesky<Real>::HybridCholesky(const HybridShape& shape)
    : head_size_(count(shape.head_signs)),
      signs_(shape.head_signs),
      tail_runs_(shape.tail_runs),
      starts_{0},
      updates_(head_size_ + shape.tail_size),
      first_updated_(shape.tail_size),
      tail_(shape.tail_size, shape.tail_size),
      head_references_(head_size_),
      tail_references_(shape.tail_size) {
  // A column's rows are its own neighbours and those of its children in the elimination tree.
  Graph children(head_size_);
  std::vector<int> seen_by(updates_.size(), -1);
  std::vector<int> column;
  for (int j = 0; j < head_size_; ++j) {
    column.assign(1, j);
    const auto add = [&](int i) {
      if (i > j && seen_by[i] != j) column.push_back(i);
      seen_by[i] = j;
    };
    for (const int child : children[j]) {
      for (std::size_t p = starts_[child]; p < starts_[child + 1]; ++p) add(rows_[p]);
    }
    for (const int i : shape.head_graph[j]) add(i);
    std::sort(column.begin(), column.end());
    if (column.size() > 1 && column[1] < head_size_) children[column[1]].push_back(j);
    const auto in_tail = std::lower_bound(column.begin(), column.end(), head_size_);
    if (in_tail != column.end()) first_updated_ = std::min(first_updated_, *in_tail - head_size_);
    tail_starts_.push_back(rows_.size() + (in_tail - column.begin()));
    rows_.insert(rows_.end(), column.begin(), column.end());
    starts_.push_back(rows_.size());
  }
  values_.resize(rows_.size());
  for (int j = 0; j < head_size_; ++j) {
    const std::size_t end = is_long(j) ? tail_starts_[j] : starts_[j + 1];
    for (std::size_t p = starts_[j] + 1; p < end; ++p) {
      updates_[rows_[p]].push_back({j, static_cast<int>(p - starts_[j])});
    }
  }
}

/// A dense product runs some 60 times faster than a scattered one, so it pays from an eighth full.
template <class Real>
bool HybridCholesky<Real>::is_long(int j) const {
  const auto in_tail = static_cast<int>(starts_[j + 1] - tail_starts_[j]);
  return in_tail > 8 && 8 * in_tail > tail_.rows() - first_updated_;
}

template <class Real>
void HybridCholesky<Real>::factor(const ColumnSource& head_column, bool is_first_run_factored) {
  for (int j = 0; j < tail_.rows(); ++j) tail_references_[j] = std::abs(rounded(tail_(j, j)));
  if (head_size_ > 0) {
    factor_head(head_column);
    update_tail_by_short_columns();
    update_tail_by_long_columns(1);
    update_tail_by_long_columns(-1);
  }
  signed_cholesky(tail_.view(), std::span<const SignRun>(tail_runs_), tail_references_,
                  is_first_run_factored);
}

template <class Real>
void HybridCholesky<Real>::factor_head(const ColumnSource& head_column) {
  std::vector<Real> work(updates_.size(), Real(0));
  for (int j = 0; j < head_size_; ++j) {
    head_column(j, work.data());
    double& reference = head_references_[j];
    reference = std::abs(rounded(work[j]));
    for (const auto [k, offset] : updates_[j]) {
      const std::size_t first = starts_[k] + offset;
      const Real factor = signs_[k] > 0 ? -values_[first] : values_[first];
      if (signs_[k] != signs_[j]) reference += rounded(factor * factor);
      for (std::size_t p = first; p < starts_[k + 1]; ++p) work[rows_[p]] += factor * values_[p];
    }
    const double sign = signs_[j];
    const Real root =
        square_root(guarded_pivot(work[j] * sign + diagonal_shift<Real> * reference, reference));
    const Real inverse = sign / root;
    for (std::size_t p = starts_[j]; p < starts_[j + 1]; ++p) {
      values_[p] = work[rows_[p]] * inverse;
      work[rows_[p]] = 0;
    }
    values_[starts_[j]] = root;
  }
}

template <class Real>
void HybridCholesky<Real>::update_tail_by_short_columns() {
#pragma omp parallel for schedule(dynamic, 8) if (rows_.size() > 100000)
  for (int j = first_updated_; j < tail_.rows(); ++j) {
    Real* const column = tail_.column(j);
    for (const auto [k, offset] : updates_[head_size_ + j]) {
      const std::size_t first = starts_[k] + offset;
      const Real factor = signs_[k] > 0 ? -values_[first] : values_[first];
      for (std::size_t p = first; p < starts_[k + 1]; ++p) {
        column[rows_[p] - head_size_] += factor * values_[p];
      }
    }
  }
}

template <class Real>
void HybridCholesky<Real>::update_tail_by_long_columns(int sign) {
  constexpr int batch = 256;
  std::vector<int> columns;
  for (int j = 0; j < head_size_; ++j) {
    if (signs_[j] == sign && is_long(j)) columns.push_back(j);
  }
  const int size = tail_.rows() - first_updated_;
  Matrix<Real> panel;
  for (int first = 0; first < count(columns); first += batch) {
    panel.reset(size, std::min(batch, count(columns) - first));
    for (int c = 0; c < panel.columns(); ++c) {
      const int j = columns[first + c];
      for (std::size_t p = tail_starts_[j]; p < starts_[j + 1]; ++p) {
        panel(rows_[p] - head_size_ - first_updated_, c) = values_[p];
      }
    }
    Dense<Real>::rank_update(-sign, panel, Op::plain, 1,
                             tail_.view().part(first_updated_, first_updated_, size, size));
  }
}

template <class Real>
std::vector<int> HybridCholesky<Real>::vanishing_pivots() const {
  std::vector<int> columns;
  for (int j = 0; j < head_size_ + tail_.rows(); ++j) {
    const int t = j - head_size_;
    const double root = rounded(t < 0 ? values_[starts_[j]] : tail_(t, t));
    if (root * root <= 1e-10 * (t < 0 ? head_references_[j] : tail_references_[t]))
      columns.push_back(j);
  }
  return columns;
}

template <class Real>
void HybridCholesky<Real>::solve(std::vector<Real>& x) const {
  for (int j = 0; j < head_size_; ++j) {
    const Real entry = x[j] / values_[starts_[j]];
    for (std::size_t p = starts_[j] + 1; p < starts_[j + 1]; ++p) x[rows_[p]] -= entry * values_[p];
    x[j] = signs_[j] > 0 ? entry : -entry;
  }
  Real* const tail = x.data() + head_size_;
  Dense<Real>::solve_vector(tail_, Op::plain, tail);
  int first = 0;
  for (const auto [size, sign] : tail_runs_) {
    for (int j = first; j < first + size && sign < 0; ++j) tail[j] = -tail[j];
    first += size;
  }
  Dense<Real>::solve_vector(tail_, Op::transposed, tail);
  for (int j = head_size_ - 1; j >= 0; --j) {
    Real entry = x[j];
    for (std::size_t p = starts_[j] + 1; p < starts_[j + 1]; ++p) entry -= x[rows_[p]] * values_[p];
    x[j] = entry / values_[starts_[j]];
  }
}

template class HybridCholesky<double>;
template class HybridCholesky<DoubleDouble>;

}  // namespace tightbound::sdp::detail
