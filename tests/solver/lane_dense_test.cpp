#include "linalg/lane_dense.hpp"

#include <catch2/catch.hpp>
#include <random>

namespace tightbound::test {
namespace {

using sdp::detail::Op;

/// Entries that fill all the digits of the arithmetic.
template <class Real>
sdp::detail::Matrix<Real> full_matrix(int rows, int columns, std::mt19937& random) {
  sdp::detail::Matrix<Real> a(rows, columns);
  for (Real& entry : a.entries()) entry = Real(std::normal_distribution<double>()(random)) / 3;
  return a;
}

/// The largest entry of op(A) op(B) - C, in rounding units.
template <class Real>
double product_defect(const sdp::detail::Matrix<Real>& a, Op op_a,
                      const sdp::detail::Matrix<Real>& b, Op op_b, sdp::detail::Matrix<Real> c) {
  for (int j = 0; j < c.columns(); ++j) {
    for (int i = 0; i < c.rows(); ++i) {
      for (int k = 0; k < (op_a == Op::plain ? a.columns() : a.rows()); ++k) {
        c(i, j) -=
            (op_a == Op::plain ? a(i, k) : a(k, i)) * (op_b == Op::plain ? b(k, j) : b(j, k));
      }
    }
  }
  return sdp::detail::largest_magnitude(c.entries()) / sdp::detail::rounding_unit<Real>;
}

}  // namespace

TEMPLATE_TEST_CASE("The vectorised kernels agree with three plain loops", "", double,
                   sdp::detail::DoubleDouble) {
  using Kernels = sdp::detail::LaneDense<TestType>;
  using Square = sdp::detail::Matrix<TestType>;
  const int n = GENERATE(1, 3, 4, 5, 8, 9, 21, 101);
  CAPTURE(n);
  std::mt19937 random(n);
  const double allowed = 20.0 * n;
  const Square a = full_matrix<TestType>(n, n, random);
  const Square b = full_matrix<TestType>(n, n, random);
  Square c(n, n);
  for (const Op op_a : {Op::plain, Op::transposed}) {
    const Op op_b = op_a == Op::plain ? Op::transposed : Op::plain;
    Kernels::multiply(3, a, op_a, b, op_b, 0, c);
    Kernels::multiply(-0.5, a, op_a, b, op_b, 0.5, c);
    CHECK(product_defect(a, op_a, b, op_b, c) < allowed);
    Kernels::rank_update(1, a, op_a, 0, c);
    mirror_lower(c);
    CHECK(product_defect(a, op_a, a, op_b, c) < allowed);
  }

  for (int i = 0; i < n; ++i) c(i, i) += 1;
  Square factor = c;  // its upper triangle must not be read
  REQUIRE(Kernels::cholesky(factor));
  Square l = factor;
  for (int j = 0; j < n; ++j) std::fill_n(l.column(j), j, TestType(0));
  CHECK(product_defect(l, Op::plain, l, Op::transposed, c) < allowed);
  Square x = b;
  Kernels::solve_left(factor, x);
  CHECK(product_defect(l, Op::plain, x, Op::plain, b) < allowed);
  x = b;
  Kernels::solve_right_transposed(factor, x);
  CHECK(product_defect(x, Op::plain, l, Op::transposed, b) < allowed);
  for (const Op op : {Op::plain, Op::transposed}) {
    x = b;
    Kernels::multiply_left(factor, op, x);
    CHECK(product_defect(l, op, b, Op::plain, x) < allowed);
  }
  Kernels::invert_from_cholesky(factor);
  mirror_lower(factor);
  Square identity(n, n);
  for (int i = 0; i < n; ++i) identity(i, i) = 1;
  CHECK(product_defect(factor, Op::plain, c, Op::plain, identity) < allowed);
  c(n - 1, n - 1) = -1;
  CHECK_FALSE(Kernels::cholesky(c));
}

}  // namespace tightbound::test
