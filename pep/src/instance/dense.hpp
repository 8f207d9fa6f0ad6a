#pragma once

#include <Eigen/Core>

namespace tightbound::pep::detail::dense {

using Matrix = Eigen::MatrixXd;
using Column = Eigen::VectorXd;

/// Eigenvalues, the largest first, and their vectors as columns.
struct Spectrum {
  Column values;
  Matrix vectors;
};
/// Of a symmetric matrix. The values are NaN if an entry is not finite.
[[nodiscard]] Spectrum spectrum(Matrix symmetric);

/// a b, a' b and a b', through BLAS.
[[nodiscard]] Matrix product(const Matrix& a, const Matrix& b);
[[nodiscard]] Matrix inner_products(const Matrix& a, const Matrix& b);
[[nodiscard]] Matrix outer_products(const Matrix& a, const Matrix& b);

/// Solves (symmetric + shift I) x = right in place. False unless the matrix is positive definite.
[[nodiscard]] bool solve_shifted(Matrix symmetric, double shift, Column& right);

}  // namespace tightbound::pep::detail::dense
