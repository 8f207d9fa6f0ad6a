#pragma once

#include <cstddef>
#include <span>
#include <type_traits>
#include <vector>

#include "linalg/matrix.hpp"
#include "tightbound/sdp/problem.hpp"

namespace tightbound::sdp::detail {

/// Lists stored end to end.
template <class Item>
class Lines {
 public:
  [[nodiscard]] int size() const { return count(starts_) - 1; }
  [[nodiscard]] std::size_t entry_count() const { return entries_.size(); }
  /// How many entries the earlier lines have.
  [[nodiscard]] std::size_t start(int line) const { return starts_[line]; }
  std::span<const Item> operator[](int line) const {
    return {entries_.data() + starts_[line], starts_[line + 1] - starts_[line]};
  }

  void reserve(std::size_t lines, std::size_t entries) {
    starts_.reserve(lines + 1);
    entries_.reserve(entries);
  }
  /// Adds an entry to the line that the next end_line() completes.
  void push(Item entry) { entries_.push_back(entry); }
  void end_line() { starts_.push_back(entries_.size()); }
  void append(std::span<const Item> line) {
    entries_.insert(entries_.end(), line.begin(), line.end());
    end_line();
  }

  /// `size` lines, from a function that calls put(line, entry) for each entry. It is called twice.
  template <class Source>
  static Lines grouped(int size, const Source& source) {
    Lines result;
    result.starts_.assign(size + 1, 0);
    source([&](int line, const Item& /*entry*/) { ++result.starts_[line + 1]; });
    for (int j = 0; j < size; ++j) result.starts_[j + 1] += result.starts_[j];
    result.entries_.resize(result.starts_.back());
    std::vector<std::size_t> next(result.starts_);
    source([&](int line, const Item& entry) { result.entries_[next[line]++] = entry; });
    return result;
  }

  /// The other orientation, with ascending indices. All indices here must be below `width`.
  [[nodiscard]] Lines transposed(int width) const {
    return grouped(width, [this](const auto& put) {
      for (int line = 0; line < size(); ++line) {
        for (const Item& entry : (*this)[line]) {
          if constexpr (std::is_same_v<Item, int>) {
            put(entry, line);
          } else {
            put(entry.index, {line, entry.value});
          }
        }
      }
    });
  }

 private:
  std::vector<std::size_t> starts_{0};
  std::vector<Item> entries_;
};

/// The rows, or the columns, of a sparse matrix; and of its pattern.
using SparseLines = Lines<Entry>;
using IndexLines = Lines<int>;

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
