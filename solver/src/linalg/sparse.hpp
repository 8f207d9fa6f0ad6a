#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "linalg/matrix.hpp"
#include "tightbound/sdp/problem.hpp"

namespace tightbound::sdp::detail {

/// Sparse vectors stored end to end: the rows, or the columns, of a sparse matrix.
class SparseLines {
 public:
  [[nodiscard]] int size() const { return count(starts_) - 1; }
  [[nodiscard]] std::size_t entry_count() const { return entries_.size(); }
  std::span<const Entry> operator[](int line) const {
    return {entries_.data() + starts_[line], starts_[line + 1] - starts_[line]};
  }

  /// Adds an entry to the line that the next end_line() completes.
  void push(Entry entry) { entries_.push_back(entry); }
  void end_line() { starts_.push_back(entries_.size()); }
  void append(std::span<const Entry> line) {
    entries_.insert(entries_.end(), line.begin(), line.end());
    end_line();
  }

  /// The other orientation, with ascending indices. All indices here must be below `width`.
  [[nodiscard]] SparseLines transposed(int width) const {
    SparseLines result;
    result.starts_.assign(width + 1, 0);
    for (const Entry& entry : entries_) ++result.starts_[entry.index + 1];
    for (int j = 0; j < width; ++j) result.starts_[j + 1] += result.starts_[j];
    result.entries_.resize(entries_.size());
    std::vector<std::size_t> next(result.starts_);
    for (int line = 0; line < size(); ++line) {
      for (const Entry& entry : (*this)[line]) {
        result.entries_[next[entry.index]++] = {line, entry.value};
      }
    }
    return result;
  }

 private:
  std::vector<std::size_t> starts_{0};
  std::vector<Entry> entries_;
};

template <class Real>
Real sparse_dot(std::span<const Entry> line, const Real* x) {
  Real sum = 0;
  for (const Entry& entry : line) add_product(sum, x[entry.index], entry.value);
  return settled(sum);
}

template <class Real>
void add_sparse(Real factor, std::span<const Entry> line, Real* x) {
  for (const Entry& entry : line) x[entry.index] += factor * entry.value;
}

}  // namespace tightbound::sdp::detail
