// The tiled kernels against OpenBLAS's own, called whole.

#include <cblas.h>
#include <lapacke.h>

#include <catch2/catch.hpp>
#include <random>

#include "linalg/dense.hpp"
#include "linalg/tiles.hpp"
#include "runtime/openblas.hpp"

namespace tightbound::sdp::detail {
namespace {

using Tiled = Dense<double>;

Matrix<double> noise(int rows, int columns, double diagonal = 0) {
  std::minstd_rand random(rows + 7 * columns);
  Matrix<double> a(rows, columns);
  for (double& entry : a.entries()) entry = std::uniform_real_distribution(-1.0, 1.0)(random);
  for (int i = 0; i < std::min(rows, columns); ++i) a(i, i) += diagonal;
  return a;
}

/// Gives each function a copy of `start` to change, and compares what they leave.
template <class Ours, class Theirs>
bool agree(const Matrix<double>& start, const Ours& ours, const Theirs& theirs) {
  Matrix<double> found = start;
  Matrix<double> expected = start;
  ours(found);
  const BlasCall call;
  theirs(expected.column(0));
  const double allowed = 1e-13 * largest_magnitude(expected.entries());
  return std::ranges::equal(found.entries(), expected.entries(),
                            [&](double x, double y) { return std::abs(x - y) <= allowed; });
}

void check_products(int m, int n, int k, Op op) {
  const bool plain = op == Op::plain;
  const auto flag = plain ? CblasNoTrans : CblasTrans;
  const auto a = plain ? noise(m, k) : noise(k, m);
  const auto b = plain ? noise(k, n) : noise(n, k);
  CHECK(agree(
      noise(m, n), [&](auto& c) { Tiled::multiply(2, a, op, b, op, 3, c); },
      [&](double* c) {
        cblas_dgemm(CblasColMajor, flag, flag, m, n, k, 2, a.column(0), a.rows(), b.column(0),
                    b.rows(), 3, c, m);
      }));
  CHECK(agree(
      noise(m, m), [&](auto& c) { Tiled::rank_update(2, a, op, 3, c); },
      [&](double* c) {
        cblas_dsyrk(CblasColMajor, CblasLower, flag, m, k, 2, a.column(0), a.rows(), 3, c, m);
      }));
}

TEST_CASE("tiled products, solves and factors agree with whole ones") {
  const Runtime runtime({.threads = GENERATE(1, 2)});
  const int n = GENERATE(1, 3, 50, 171, 333);
  const int m = GENERATE(2, 130);
  CAPTURE(n, m, thread_count());
  check_products(n, m, 97, Op::plain);
  check_products(m, n, 2001, Op::transposed);

  const auto l = noise(n, n, n + 1);
  const auto whole = [&](auto* routine, CBLAS_SIDE side, CBLAS_TRANSPOSE op) {
    const int rows = side == CblasLeft ? n : m;
    return [=, &l](double* b) {
      routine(CblasColMajor, side, CblasLower, op, CblasNonUnit, rows, n + m - rows, 1, l.column(0),
              n, b, rows);
    };
  };
  CHECK(agree(
      noise(m, n), [&](auto& b) { Tiled::solve_right_transposed(l, b); },
      whole(cblas_dtrsm, CblasRight, CblasTrans)));
  CHECK(agree(
      noise(n, m), [&](auto& b) { Tiled::solve_left(l, b); },
      whole(cblas_dtrsm, CblasLeft, CblasNoTrans)));
  CHECK(agree(
      noise(n, m), [&](auto& b) { Tiled::multiply_left(l, b); },
      whole(cblas_dtrmm, CblasLeft, CblasNoTrans)));
  CHECK(agree(
      noise(n, m), [&](auto& b) { Tiled::multiply_left_transposed(l, b); },
      whole(cblas_dtrmm, CblasLeft, CblasTrans)));
  CHECK(agree(
      l, [](auto& a) { CHECK(Tiled::cholesky(a)); },
      [&](double* a) { LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', n, a, n); }));
  CHECK(agree(
      l, [](auto& a) { Tiled::invert_from_cholesky(a); },
      [&](double* a) { LAPACKE_dpotri(LAPACK_COL_MAJOR, 'L', n, a, n); }));

  const auto tall = noise(n + m, n);
  const auto by_qr = [&](auto& gram) {
    Matrix<double> copy = tall;
    Matrix<double> root(n, n);
    gram_factor(copy, root);
    Tiled::rank_update(1, root, Op::plain, 0, gram);
  };
  CHECK(agree(Matrix<double>(n, n), by_qr, [&](double* gram) {
    cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, n, n + m, 1, tall.column(0), n + m, 0, gram,
                n);
  }));
}

TEST_CASE("a long product polls between its tiles, and can be stopped there", "[slow]") {
  int polls = 0;
  int allowed = 1000;
  const Runtime runtime(
      {.threads = 1, .poll = [&](std::string_view) { return ++polls < allowed; }});
  check_products(2400, 2300, 1500, Op::plain);
  CHECK(polls >= 2400.0 * 1500 * (2 * 2300 + 2400) / most_task_flops);

  allowed = polls + 2;
  Matrix<double> a = noise(3000, 3000, 3000);
  CHECK_THROWS_AS(Tiled::cholesky(a), Stopped);
  CHECK(polls == allowed);
}

TEST_CASE("each decomposition reports a matrix that it cannot handle") {
  const Runtime runtime({.threads = 2});
  const int n = GENERATE(4, 200);
  Matrix<double> singular = noise(n, n, n);
  singular(n - 2, n - 2) = 0;
  Matrix<double> a = singular;
  CHECK_FALSE(Tiled::cholesky(a));
  Tiled::invert_from_cholesky(singular);
  CHECK(std::isnan(singular(0, 0)));

  Matrix<double> broken = noise(n, n, n);
  broken(1, 0) = NAN;
  CHECK_FALSE(Tiled::cholesky(a = broken));
  CHECK(eigen_decompose(a = broken).empty());
  CHECK(std::isnan(smallest_eigenvalue(broken)));
  CHECK(pivoted_qr(a = broken).back() == n - 1);
  std::vector<double> b(n, 1);
  least_squares(a = broken, 1e-10, b);
  CHECK(std::isnan(b[0]));
}

}  // namespace
}  // namespace tightbound::sdp::detail
