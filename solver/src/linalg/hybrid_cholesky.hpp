#pragma once

#include <functional>
#include <vector>

#include "linalg/ordering.hpp"
#include "linalg/signed_cholesky.hpp"

namespace tightbound::sdp::detail {

/// The shape of a factor whose first columns, the head, are sparse and whose tail is dense.
struct HybridShape {
  /// The neighbours of each head column, numbered in elimination order.
  Graph head_graph;
  std::vector<int> head_signs;
  std::vector<SignRun> tail_runs;
  int tail_size = 0;
  double head_entries = 0;
  /// Multiplications in one factorisation, with the head's weighted by their lower speed.
  double cost = 0;
};

/// K = L S L' for a sparse quasi-definite K, with the dense end of the factor left to BLAS.
template <class Real>
class HybridCholesky {
 public:
  /// Adds the entries of K's column j, on and below the diagonal, to a vector of K's order.
  using ColumnSource = std::function<void(int j, Real* column)>;

  explicit HybridCholesky(const HybridShape& shape);

  /// The lower triangle of the tail, which the caller fills before factor().
  Matrix<Real>& tail() { return tail_; }
  /// The head must not touch a first run that the caller has factored already.
  void factor(const ColumnSource& head_column, bool is_first_run_factored = false);
  /// The columns whose pivots the last factorisation found to be zero, up to rounding.
  [[nodiscard]] std::vector<int> vanishing_pivots() const;
  void solve(std::vector<Real>& x) const;

 private:
  void factor_head(const ColumnSource& head_column);
  void update_tail_by_short_columns();
  void update_tail_by_long_columns(int sign);
  [[nodiscard]] bool is_long(int j) const;

  int head_size_;
  std::vector<int> signs_;
  std::vector<SignRun> tail_runs_;
  // The head's columns, each starting with its diagonal. From tail_starts_ on, rows are the tail's.
  std::vector<std::size_t> starts_;
  std::vector<std::size_t> tail_starts_;
  std::vector<int> rows_;
  std::vector<Real> values_;
  // For each row of the factor, where the columns that update it hold their entry in that row.
  struct Position {
    int column;
    int offset;
  };
  std::vector<std::vector<Position>> updates_;
  int first_updated_ = 0;  // the head touches no earlier row of the tail
  Matrix<Real> tail_;
  // The size of the terms in each pivot.
  std::vector<double> head_references_;
  std::vector<double> tail_references_;
};

}  // namespace tightbound::sdp::detail
