#pragma once

// Dense symmetric matrices: their factors and their rational subspaces.

#include <optional>
#include <vector>

#include "proof/dual.hpp"

namespace tightbound::pep::proofs {

/// The upper triangular R with R'R = matrix - shift I, if that is positive definite.
[[nodiscard]] std::optional<Matrix> cholesky(Matrix matrix, Real shift = 0);

struct Eigenpair {
  double value;
  std::vector<double> vector;
};
/// In ascending order.
[[nodiscard]] std::vector<Eigenpair> eigenpairs(const Matrix& matrix);

/// Adds the span of orthonormal vectors on the kernel's block, if it has a basis of evident
/// fractions at that tolerance. Returns whether it has.
[[nodiscard]] bool add_rational_span(Kernel& kernel, std::vector<std::vector<double>> basis,
                                     double tolerance);

/// Squares with short integer coefficients, on `block`, that leave the matrix diagonally dominant.
/// None unless its eigenvalues exceed `margin`.
[[nodiscard]] std::optional<std::vector<checker::Square>> rounded_squares(
    const Matrix& matrix, const std::vector<int>& block, Real margin);

/// Squares that add up to an exact matrix, each with the leading coefficient 1. None unless it is
/// PSD, or if their numbers grow past 1000 digits.
[[nodiscard]] std::optional<std::vector<checker::Square>> exact_squares(
    std::vector<std::vector<Number>> matrix, const std::vector<int>& block);

/// The same in floating point, leaving out what is below `noise` on the diagonal.
[[nodiscard]] std::vector<checker::Square> approximate_squares(Matrix matrix,
                                                               const std::vector<int>& block,
                                                               Real noise);

}  // namespace tightbound::pep::proofs
