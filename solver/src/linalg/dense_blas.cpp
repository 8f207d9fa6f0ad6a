#include <cblas.h>
#include <lapacke.h>

#include <limits>

#include "linalg/dense.hpp"

namespace tightbound::sdp::detail {
namespace {

/// Below this order a call into OpenBLAS costs more than the arithmetic.
constexpr int tiny_order = 24;
/// OpenBLAS's triangular solves run well below its products, so larger ones are split in two.
constexpr int triangle_leaf = 48;

CBLAS_TRANSPOSE to_blas(Op op) { return op == Op::plain ? CblasNoTrans : CblasTrans; }

int first_half(int n) { return (n / 2 + 7) / 8 * 8; }

}  // namespace

template <>
void Dense<double>::multiply(double alpha, In a, Op op_a, In b, Op op_b, double beta, Out c) {
  cblas_dgemm(CblasColMajor, to_blas(op_a), to_blas(op_b), c.rows, c.columns,
              op_a == Op::plain ? a.columns : a.rows, alpha, a.data, a.stride, b.data, b.stride,
              beta, c.data, c.stride);
}

template <>
void Dense<double>::rank_update(double alpha, In a, Op op, double beta, Out c) {
  cblas_dsyrk(CblasColMajor, CblasLower, to_blas(op), c.rows, op == Op::plain ? a.columns : a.rows,
              alpha, a.data, a.stride, beta, c.data, c.stride);
}

template <>
void Dense<double>::solve_right_transposed(In l, Out b) {
  const int n = l.rows;
  if (n <= triangle_leaf) {
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, b.rows, n, 1,
                l.data, l.stride, b.data, b.stride);
    return;
  }
  const int h = first_half(n);
  const Out left = b.part(0, 0, b.rows, h);
  const Out right = b.part(0, h, b.rows, n - h);
  solve_right_transposed(l.part(0, 0, h, h), left);
  multiply(-1, left, Op::plain, l.part(h, 0, n - h, h), Op::transposed, 1, right);
  solve_right_transposed(l.part(h, h, n - h, n - h), right);
}

template <>
void Dense<double>::solve_left(In l, Out b) {
  cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, b.rows, b.columns,
              1, l.data, l.stride, b.data, b.stride);
}

template <>
void Dense<double>::multiply_left(In l, Out b) {
  cblas_dtrmm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, b.rows, b.columns,
              1, l.data, l.stride, b.data, b.stride);
}

template <>
void Dense<double>::multiply_left_transposed(In l, Out b) {
  cblas_dtrmm(CblasColMajor, CblasLeft, CblasLower, CblasTrans, CblasNonUnit, b.rows, b.columns, 1,
              l.data, l.stride, b.data, b.stride);
}

template <>
void Dense<double>::solve_vector(In l, Op op, double* x) {
  const int n = l.rows;
  if (n <= tiny_order) {
    substitute(l, op, x);
  } else {
    cblas_dtrsv(CblasColMajor, CblasLower, to_blas(op), CblasNonUnit, n, l.data, l.stride, x, 1);
  }
}

template <>
void Dense<double>::multiply_vector(In a, const double* x, double* y) {
  if (a.rows <= 4 * tiny_order) {
    for (int j = 0; j < a.rows; ++j) y[j] = dot(a.rows, a.column(j), x);
  } else {
    cblas_dsymv(CblasColMajor, CblasLower, a.rows, 1, a.data, a.stride, x, 1, 0, y, 1);
  }
}

template <>
bool Dense<double>::cholesky(Out a) {
  if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', a.rows, a.data, a.stride) != 0) return false;
  // OpenBLAS lets NaN through; it reaches the last pivot.
  return a.rows == 0 || std::isfinite(a(a.rows - 1, a.rows - 1));
}

template <>
void Dense<double>::invert_from_cholesky(Out l) {
  LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', l.rows, l.data, l.stride);
}

std::vector<double> eigen_decompose(Matrix<double>& a) {
  std::vector<double> values(a.rows());
  if (LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', a.rows(), a.column(0), a.rows(), values.data()) !=
      0) {
    values.clear();
  }
  return values;
}

double smallest_eigenvalue(Matrix<double> a) {
  std::vector<double> values(a.rows());
  const int failure =
      LAPACKE_dsyev(LAPACK_COL_MAJOR, 'N', 'L', a.rows(), a.column(0), a.rows(), values.data());
  return failure == 0 ? values.front() : std::numeric_limits<double>::quiet_NaN();
}

double cone_violation(const Matrix<double>& a) {
  const auto is_definite_with = [&a](double shift) {
    Matrix<double> factor = a;
    for (int j = 0; j < a.rows(); ++j) factor(j, j) += shift;
    return Dense<double>::cholesky(factor);
  };
  if (is_definite_with(1e-100)) return 0;
  const double smallest = smallest_eigenvalue(a);
  if (std::isnan(smallest)) return std::numeric_limits<double>::infinity();
  // An eigenvalue's error follows the largest entry, but Cholesky's follows each row's own size.
  const double noise = 10 * rounding_unit<double> * largest_magnitude(a.entries());
  if (-smallest > noise || noise < 1e-11) return std::max(0.0, -smallest);
  double shift = 1e-12;
  while (shift < noise && !is_definite_with(shift)) shift *= 4;
  return std::min(shift, noise);
}

void gram_factor(Matrix<double>& a, View<double> l) {
  const int width = std::min(a.columns(), 96);
  Matrix<double> reflectors(width, a.columns());
  Matrix<double> work(width, a.columns());
  LAPACKE_dgeqrt_work(LAPACK_COL_MAJOR, a.rows(), a.columns(), width, a.column(0), a.rows(),
                      reflectors.column(0), width, work.column(0));
  for (int j = 0; j < l.rows; ++j) {
    for (int i = j; i < l.rows; ++i) l(i, j) = a(j, i);
  }
}

void least_squares(Matrix<double>& a, double cut, std::vector<double>& b) {
  b.resize(std::max(a.rows(), a.columns()), 0);
  std::vector<double> singular_values(b.size());
  int rank = 0;
  LAPACKE_dgelsd(LAPACK_COL_MAJOR, a.rows(), a.columns(), 1, a.column(0), a.rows(), b.data(),
                 count(b), singular_values.data(), cut, &rank);
  b.resize(a.columns());
}

std::vector<int> pivoted_qr(Matrix<double>& a) {
  std::vector<int> order(a.columns(), 0);
  std::vector<double> reflectors(a.columns());
  LAPACKE_dgeqp3(LAPACK_COL_MAJOR, a.rows(), a.columns(), a.column(0), a.rows(), order.data(),
                 reflectors.data());
  for (int& column : order) --column;
  return order;
}

int pivoted_cholesky(Matrix<double>& a, double threshold, std::vector<int>& order) {
  order.assign(a.rows(), 0);
  int rank = 0;
  std::vector<double> work(2 * order.size());
  LAPACKE_dpstrf_work(LAPACK_COL_MAJOR, 'L', a.rows(), a.column(0), a.rows(), order.data(), &rank,
                      threshold, work.data());
  for (int& column : order) --column;
  return rank;
}

}  // namespace tightbound::sdp::detail
