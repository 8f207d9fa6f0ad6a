#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "exact/number.hpp"

namespace tightbound::pep::detail {

/// A square matrix, row by row.
struct Square {
  int size = 0;
  std::vector<double> entries;

  Square() = default;
  explicit Square(int size) : size(size), entries(static_cast<std::size_t>(size) * size) {}

  [[nodiscard]] double* row(int i) { return entries.data() + static_cast<std::size_t>(i) * size; }
  [[nodiscard]] const double* row(int i) const {
    return entries.data() + static_cast<std::size_t>(i) * size;
  }
  [[nodiscard]] double& operator()(int i, int j) { return row(i)[j]; }
  [[nodiscard]] double operator()(int i, int j) const { return row(i)[j]; }
};

/// result += v' M.
void add_image(const SparseVector& v, const Square& matrix, double* result);

/// result(a, b) += v_a' M v_b, for a symmetric M. An empty M counts as zero.
void add_congruence(std::span<const SparseVector* const> vectors, const Square& matrix,
                    Square& result);
void add_congruence(const std::vector<SparseVector>& vectors, const Square& matrix, Square& result);

/// The eigenvalues of a symmetric matrix, ascending. Its rows become the eigenvectors.
[[nodiscard]] std::vector<double> diagonalize(Square& matrix);

}  // namespace tightbound::pep::detail
