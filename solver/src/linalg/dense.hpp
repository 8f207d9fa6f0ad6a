#pragma once

// Dense kernels: BLAS and LAPACK for doubles, lane_dense.hpp for the rest. A triangular matrix L
// is lower triangular, and its other triangle is not read. Large ones use the job's threads, and
// poll.

#include <cstdint>
#include <vector>

#include "linalg/matrix.hpp"

namespace tightbound::sdp::detail {

enum class Op : std::uint8_t { plain, transposed };

template <class Real>
struct Dense {
  using In = View<const Real>;
  using Out = View<Real>;

  /// C = alpha op(A) op(B) + beta C.
  static void multiply(double alpha, In a, Op op_a, In b, Op op_b, double beta, Out c);
  /// The lower triangle of C = alpha op(A) op(A)' + beta C.
  static void rank_update(double alpha, In a, Op op, double beta, Out c);
  /// B = B L^-T.
  static void solve_right_transposed(In l, Out b);
  /// B = L^-1 B.
  static void solve_left(In l, Out b);
  /// B = L B.
  static void multiply_left(In l, Out b);
  /// B = L' B.
  static void multiply_left_transposed(In l, Out b);
  /// x = op(L)^-1 x.
  static void solve_vector(In l, Op op, Real* x);
  /// y = A x, for a symmetric A with both triangles stored.
  static void multiply_vector(In a, const Real* x, Real* y);
  /// Overwrites the lower triangle with its Cholesky factor; false unless it is positive definite.
  static bool cholesky(Out a);
  /// Overwrites the factor L with the lower triangle of (L L')^-1. If L is singular, the
  /// diagonal becomes NaN.
  static void invert_from_cholesky(Out l);

 private:
  static void substitute(In l, Op op, Real* x) {
    constexpr int short_column = 8;
    const int n = l.rows;
    if (op == Op::plain) {
      for (int j = 0; j < n; ++j) {
        x[j] /= l(j, j);
        if (n - j > short_column) {
          add_scaled(n - j - 1, -x[j], l.column(j) + j + 1, x + j + 1);
        } else {
          for (int i = j + 1; i < n; ++i) x[i] -= x[j] * l(i, j);
        }
      }
      return;
    }
    for (int j = n - 1; j >= 0; --j) {
      x[j] = (x[j] - dot(n - j - 1, l.column(j) + j + 1, x + j + 1)) / l(j, j);
    }
  }
};

/// out = op(A) op(A)', with both triangles stored.
template <class Real>
void gram_matrix(const Matrix<Real>& a, Op op, Matrix<Real>& out) {
  const int size = op == Op::plain ? a.rows() : a.columns();
  out.reshape(size, size);
  Dense<Real>::rank_update(1, a, op, 0, out);
  mirror_lower(out);
}

/// Overwrites a symmetric matrix with its eigenvectors. The eigenvalues ascend; there are none if
/// LAPACK fails.
std::vector<double> eigen_decompose(Matrix<double>& a);

/// NaN if LAPACK fails.
double smallest_eigenvalue(Matrix<double> a);

/// Zero if a Cholesky factorisation succeeds, and otherwise minus the smallest eigenvalue, or a
/// bound on it where huge entries hide it.
double cone_violation(const Matrix<double>& a);

/// The lower triangular L with L L' = A'A, by QR, so that A's condition number is not squared. A
/// has at least as many rows as columns, and is overwritten.
void gram_factor(Matrix<double>& a, View<double> l);

/// The shortest x that minimises |A x - b|, with singular values below `cut` times the largest
/// taken as zero. Both arguments are overwritten; x is NaN if LAPACK fails.
void least_squares(Matrix<double>& a, double cut, std::vector<double>& b);

/// QR with column pivoting, in place. Returns the columns in the order of their pivots.
std::vector<int> pivoted_qr(Matrix<double>& a);

/// Cholesky with diagonal pivoting of the lower triangle, in place, until pivots fall to
/// `threshold`. Returns the rank; `order` gets the pivots' order.
int pivoted_cholesky(Matrix<double>& a, double threshold, std::vector<int>& order);

}  // namespace tightbound::sdp::detail
