#include "instance/dense.hpp"

#include <cblas.h>
#include <lapacke.h>

#include <limits>

namespace tightbound::pep::detail::dense {

namespace {

Matrix multiply(const Matrix& a, bool flip_a, const Matrix& b, bool flip_b) {
  Matrix c = Matrix::Zero(flip_a ? a.cols() : a.rows(), flip_b ? b.rows() : b.cols());
  if (a.size() == 0 || b.size() == 0) return c;
  cblas_dgemm(CblasColMajor, flip_a ? CblasTrans : CblasNoTrans, flip_b ? CblasTrans : CblasNoTrans,
              c.rows(), c.cols(), flip_a ? a.rows() : a.cols(), 1, a.data(), a.rows(), b.data(),
              b.rows(), 0, c.data(), c.rows());
  return c;
}

}  // namespace

Spectrum spectrum(Matrix symmetric) {
  const auto size = static_cast<int>(symmetric.rows());
  Column values(size);
  if (size > 0 &&
      (!symmetric.allFinite() || LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', size, symmetric.data(),
                                                size, values.data()) != 0)) {
    values.setConstant(std::numeric_limits<double>::quiet_NaN());
  }
  return {values.reverse(), symmetric.rowwise().reverse()};
}

Matrix product(const Matrix& a, const Matrix& b) { return multiply(a, false, b, false); }
Matrix inner_products(const Matrix& a, const Matrix& b) { return multiply(a, true, b, false); }
Matrix outer_products(const Matrix& a, const Matrix& b) { return multiply(a, false, b, true); }

bool solve_shifted(Matrix symmetric, double shift, Column& right) {
  const auto size = static_cast<int>(symmetric.rows());
  symmetric.diagonal().array() += shift;
  return size > 0 &&
         LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', size, 1, symmetric.data(), size, right.data(),
                            size) == 0 &&
         right.allFinite();
}

}  // namespace tightbound::pep::detail::dense
