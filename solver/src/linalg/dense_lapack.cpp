// The decompositions of the dense layer.

#include <lapacke.h>

#include <limits>
#include <numeric>
#include <stdexcept>
#include <string>

#include "linalg/dense.hpp"
#include "linalg/tiles.hpp"
#include "runtime/openblas.hpp"

namespace tightbound::sdp::detail {
namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Calls a routine that returns LAPACK's `info`. False for a numerical failure.
template <class Routine>
bool succeeds(const Routine& routine) {
  const BlasCall call;
  const int info = routine();
  if (info < 0) throw std::logic_error("LAPACK refused its argument " + std::to_string(-info));
  return info == 0;
}

/// The same for routine(work, size, integer work, size), which is first asked for the sizes. It is
/// not given a matrix that is not finite, on which LAPACK may print or loop.
template <class Routine>
bool succeeds_on(const Matrix<double>& a, const Routine& routine) {
  if (!std::ranges::all_of(a.entries(), [](double entry) { return std::isfinite(entry); }))
    return false;
  constexpr int long_order = 300;
  if (a.rows() > long_order) poll_within_phase();
  double size = 1;
  int integer_size = 1;
  if (!succeeds([&] { return routine(&size, -1, &integer_size, -1); })) return false;
  std::vector<double> work(static_cast<std::size_t>(size));
  std::vector<int> integers(integer_size);
  return succeeds(
      [&] { return routine(work.data(), count(work), integers.data(), count(integers)); });
}

/// `job` is 'V' to overwrite the matrix with its eigenvectors, and 'N' for the values alone.
std::vector<double> eigenvalues_by(char job, Matrix<double>& a) {
  std::vector<double> values(a.rows());
  const auto routine = [&](auto... work) {
    return LAPACKE_dsyevd_work(LAPACK_COL_MAJOR, job, 'L', a.rows(), a.column(0), a.view().stride,
                               values.data(), work...);
  };
  for (int j = 1; j < a.rows(); ++j) std::fill_n(a.column(j), j, 0);  // not read, so not checked
  if (!succeeds_on(a, routine)) values.clear();
  return values;
}

}  // namespace

std::vector<double> eigen_decompose(Matrix<double>& a) { return eigenvalues_by('V', a); }

double smallest_eigenvalue(Matrix<double> a) {
  const std::vector<double> values = eigenvalues_by('N', a);
  return values.empty() ? not_a_number : values.front();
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
  constexpr int panel = 96;
  const int stride = a.view().stride;
  Matrix<double> reflectors(panel, panel);
  Matrix<double> work(panel, a.columns());
  // Neither routine has a numerical failure.
  for (int j = 0; j < a.columns(); j += panel) {
    const int width = std::min(panel, a.columns() - j);
    const int height = a.rows() - j;
    succeeds([&] {
      return LAPACKE_dgeqrt3_work(LAPACK_COL_MAJOR, height, width, &a(j, j), stride,
                                  reflectors.column(0), panel);
    });
    const int rest = a.columns() - j - width;
    if (rest == 0) break;
    for_pieces(rest, 4.0 * height * width * rest, [&](int first, int length) {
      succeeds([&] {
        return LAPACKE_dgemqrt_work(LAPACK_COL_MAJOR, 'L', 'T', height, length, width, width,
                                    &a(j, j), stride, reflectors.column(0), panel,
                                    &a(j, j + width + first), stride, work.column(first));
      });
    });
  }
  for (int j = 0; j < l.rows; ++j) {
    for (int i = j; i < l.rows; ++i) l(i, j) = a(j, i);
  }
}

void least_squares(Matrix<double>& a, double cut, std::vector<double>& b) {
  b.resize(std::max({a.rows(), a.columns(), 1}), 0);
  std::vector<double> singular_values(b.size());
  int rank = 0;
  const auto routine = [&](double* work, int size, int* integers, int /*size*/) {
    return LAPACKE_dgelsd_work(LAPACK_COL_MAJOR, a.rows(), a.columns(), 1, a.column(0),
                               a.view().stride, b.data(), count(b), singular_values.data(), cut,
                               &rank, work, size, integers);
  };
  const bool is_finite = std::ranges::all_of(b, [](double entry) { return std::isfinite(entry); });
  if (!is_finite || !succeeds_on(a, routine)) b.assign(b.size(), not_a_number);
  b.resize(a.columns());
}

std::vector<int> pivoted_qr(Matrix<double>& a) {
  std::vector<int> order(a.columns(), 0);
  std::vector<double> reflectors(a.columns());
  const auto routine = [&](double* work, int size, auto... /*integers*/) {
    return LAPACKE_dgeqp3_work(LAPACK_COL_MAJOR, a.rows(), a.columns(), a.column(0),
                               a.view().stride, order.data(), reflectors.data(), work, size);
  };
  if (!succeeds_on(a, routine)) std::iota(order.begin(), order.end(), 1);
  for (int& column : order) --column;
  return order;
}

int pivoted_cholesky(Matrix<double>& a, double threshold, std::vector<int>& order) {
  order.assign(a.rows(), 0);
  int rank = 0;
  std::vector<double> work(2 * order.size());
  // Its only numerical failure is a rank below the order.
  succeeds([&] {
    return LAPACKE_dpstrf_work(LAPACK_COL_MAJOR, 'L', a.rows(), a.column(0), a.view().stride,
                               order.data(), &rank, threshold, work.data());
  });
  for (int& column : order) --column;
  return rank;
}

}  // namespace tightbound::sdp::detail
