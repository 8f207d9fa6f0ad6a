#pragma once

// Finding the rows or the columns that repeat others.

#include <vector>

#include "model/program.hpp"

namespace tightbound::sdp::detail {

/// Data that agree to this, relative, differ by the rounding of a few operations.
inline constexpr double data_rounding = 4e-15;

/// The columns of the variables of one domain, each ending with its cost; the others are empty.
SparseLines costed_columns(const Program& program, Domain domain);

/// The groups of two or more nonempty lines that are multiples of one another, up to rounding.
std::vector<std::vector<int>> parallel_groups(const SparseLines& lines);

/// Projects vectors off the span of some nonempty lines, through their Gram matrix.
class SpanProjector {
 public:
  SpanProjector(const SparseLines& lines, int width);

  /// The Gram matrix squares the condition number, so repeating this refines the result.
  void remove_span(std::vector<double>& x) const;
  /// The lines that seem to be combinations of the rest.
  [[nodiscard]] std::span<const int> suspects() const { return std::span(order_).subspan(rank_); }
  [[nodiscard]] std::span<const Entry> unit_line(int line) const { return lines_[line]; }

 private:
  SparseLines lines_;
  Matrix<double> factor_;
  std::vector<int> order_;
  int rank_ = 0;
};

/// The lines that are combinations of the others that remain, up to rounding. The search works on
/// the lines or on their indices, whichever are fewer. It gives up
/// where it would cost more than about an iteration on `program`, whose guarded pivots then cope.
std::vector<bool> dependent_lines(const SparseLines& lines, int width, const Program& program);

}  // namespace tightbound::sdp::detail
