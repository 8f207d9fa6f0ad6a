#include "proof/dense.hpp"

#include <lapacke.h>

#include <algorithm>
#include <cmath>

namespace tightbound::pep::proofs {

std::optional<Matrix> cholesky(Matrix matrix, Real shift) {
  for (int k = 0; k < matrix.size; ++k) {
    matrix(k, k) -= shift;
    if (!(matrix(k, k) > 0)) {
      return std::nullopt;
    }
    const Real root = std::sqrt(matrix(k, k));
    for (int j = 0; j < matrix.size; ++j) {
      matrix(k, j) = j < k ? 0 : matrix(k, j) / root;
    }
    for (int i = k + 1; i < matrix.size; ++i) {
      const Real factor = matrix(k, i);
      for (int j = i; j < matrix.size; ++j) {
        matrix(i, j) -= factor * matrix(k, j);
      }
    }
  }
  return matrix;
}

std::vector<Eigenpair> eigenpairs(const Matrix& matrix) {
  const int n = matrix.size;
  std::vector<double> vectors(matrix.entries.begin(), matrix.entries.end());
  std::vector<double> values(n);
  std::vector<Eigenpair> pairs;
  if (n > 0 &&
      LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', n, vectors.data(), n, values.data()) == 0) {
    for (int k = 0; k < n; ++k) {
      pairs.push_back({values[k], {vectors.begin() + k * n, vectors.begin() + (k + 1) * n}});
    }
  }
  return pairs;
}

// The reduced row echelon form of a subspace is unique once the pivots are chosen, so it is
// rational if the subspace is.
bool add_rational_span(Kernel& kernel, std::vector<std::vector<double>> basis, double tolerance) {
  std::vector<std::size_t> pivots;
  for (std::vector<double>& vector : basis) {
    const auto largest = std::ranges::max_element(vector, {}, [](double x) { return std::abs(x); });
    pivots.push_back(largest - vector.begin());
    std::ranges::transform(vector, vector.begin(),
                           [pivot = *largest](double x) { return x / pivot; });
    for (std::vector<double>& other : basis) {
      const double factor = other[pivots.back()];
      for (std::size_t i = 0; i < other.size() && &other != &vector; ++i) {
        other[i] -= factor * vector[i];
      }
    }
  }
  std::vector<Combination> vectors;
  for (std::size_t k = 0; k < basis.size(); ++k) {
    Combination& vector = vectors.emplace_back(Combination{{kernel.block[pivots[k]], 1}});
    for (std::size_t i = 0; i < basis[k].size(); ++i) {
      const std::optional<Number> entry = evident_fraction(basis[k][i], tolerance);
      if (!entry) {
        return false;
      }
      if (i != pivots[k] && *entry != 0) {
        vector.push_back({kernel.block[i], *entry});
      }
    }
  }
  for (const Combination& vector : vectors) {
    kernel.add(vector[0].index, vector);
  }
  return true;
}

// Rounding R to multiples of u changes a row of R'R by at most u n times the largest sum of a
// column of |R|, and that must stay below the shift.
std::optional<std::vector<checker::Square>> rounded_squares(const Matrix& matrix,
                                                            const std::vector<int>& block,
                                                            Real margin) {
  Matrix lowered = matrix;  // large entries have errors of their own, far above the margin
  for (int k = 0; k < lowered.size; ++k) {
    lowered(k, k) *= 1 - 0x1p-50L;
  }
  const std::optional<Matrix> factor = cholesky(std::move(lowered), margin);
  if (!factor) {
    return std::nullopt;
  }
  const int n = matrix.size;
  Real largest = std::sqrt(margin);
  for (int j = 0; j < n; ++j) {
    Real sum = 0;
    for (int k = 0; k <= j; ++k) {
      sum += std::abs((*factor)(k, j));
    }
    largest = std::max(largest, sum);
  }
  const Real unit = std::ldexp(Real{1}, std::ilogb(margin / (4 * (n + 1) * largest)));
  const Number weight = to_number(unit) * to_number(unit);
  std::vector<checker::Square> squares;
  for (int k = 0; k < n; ++k) {
    checker::Square& square = squares.emplace_back(checker::Square{weight});
    for (int j = k; j < n; ++j) {
      if (const Real units = std::round((*factor)(k, j) / unit); units != 0) {
        square.vector.push_back({block[j], to_number(units)});
      }
    }
  }
  return squares;
}

std::optional<std::vector<checker::Square>> exact_squares(std::vector<std::vector<Number>> matrix,
                                                          const std::vector<int>& block) {
  std::vector<checker::Square> squares;
  for (std::size_t k = 0; k < matrix.size(); ++k) {
    checker::Square square{matrix[k][k], {{block[k], 1}}};
    for (std::size_t i = k + 1; i < matrix.size(); ++i) {
      if (matrix[k][i] == 0) {
        continue;
      }
      if (square.weight <= 0 || !is_short(matrix[k][i], 1000)) {
        return std::nullopt;
      }
      square.vector.push_back({block[i], matrix[k][i] / square.weight});
      for (std::size_t j = i; j < matrix.size(); ++j) {
        matrix[i][j] -= square.vector.back().weight * matrix[k][j];
      }
    }
    if (square.weight < 0) {
      return std::nullopt;
    }
    if (square.weight > 0) {
      squares.push_back(std::move(square));
    }
  }
  return squares;
}

// The pivot is the first diagonal entry that is not far below the largest, which is stable and
// keeps the model's order.
std::vector<checker::Square> approximate_squares(Matrix matrix, const std::vector<int>& block,
                                                 Real noise) {
  std::vector<checker::Square> squares;
  while (true) {
    Real largest = 0;
    for (int i = 0; i < matrix.size; ++i) {
      largest = std::max(largest, matrix(i, i));
    }
    if (largest <= noise) {
      return squares;
    }
    int pivot = 0;
    while (matrix(pivot, pivot) < std::max(noise, largest / 1000)) {
      ++pivot;
    }
    const std::vector<Real> row(&matrix(pivot, 0), &matrix(pivot, 0) + matrix.size);
    checker::Square square{to_number(row[pivot]), {{block[pivot], 1}}};
    for (int i = 0; i < matrix.size; ++i) {
      if (i != pivot && std::abs(row[i]) > noise / 100) {
        square.vector.push_back({block[i], to_number(row[i] / row[pivot])});
      }
      for (int j = 0; j < matrix.size; ++j) {
        matrix(i, j) -= row[i] * row[j] / row[pivot];
      }
    }
    squares.push_back(std::move(square));
  }
}

}  // namespace tightbound::pep::proofs
