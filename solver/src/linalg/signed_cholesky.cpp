#include "linalg/signed_cholesky.hpp"

#include <limits>
#include <utility>

#include "linalg/dense.hpp"

namespace tightbound::sdp::detail {
namespace {

constexpr int leaf_order = 48;
constexpr int panel_width = 256;

/// The shift alone would make an exact pivot larger than this.
template <class Real>
bool is_sound(Real pivot, double reference) {
  return rounded(pivot) > diagonal_shift<Real> / 4 * reference;
}

template <class Real>
void guarded_leaf(View<Real> a, double* reference) {
  const int n = a.rows;
  Matrix<Real> factor(n, n);
  for (int j = 0; j < n; ++j) std::copy(&a(j, j), a.column(j) + n, &factor(j, j));
  bool is_safe = Dense<Real>::cholesky(factor);
  for (int j = 0; j < n && is_safe; ++j) {
    is_safe = is_sound(factor(j, j) * factor(j, j), reference[j]);
  }
  for (int j = 0; j < n; ++j) {
    if (is_safe) {
      std::copy(&factor(j, j), factor.column(j) + n, &a(j, j));
      continue;
    }
    for (int k = 0; k < j; ++k) add_scaled(n - j, -a(j, k), &a(j, k), &a(j, j));
    a(j, j) = square_root(guarded_pivot(a(j, j), reference[j]));
    for (int i = j + 1; i < n; ++i) a(i, j) /= a(j, j);
  }
}

/// LAPACK's blocked algorithm, except that it carries on past a bad pivot.
template <class Real>
void guarded_cholesky(View<Real> a, double* reference) {
  const int width = a.rows > 3 * panel_width ? panel_width : leaf_order;
  for (int first = 0; first < a.rows; first += width) {
    const int size = std::min(width, a.rows - first);
    const int rest = a.rows - first - size;
    const View<Real> corner = a.part(first, first, size, size);
    if (size <= leaf_order) {
      guarded_leaf(corner, reference + first);
    } else {
      guarded_cholesky(corner, reference + first);
    }
    if (rest == 0) break;
    const View<Real> panel = a.part(first + size, first, rest, size);
    Dense<Real>::solve_right_transposed(corner, panel);
    Dense<Real>::rank_update(-1, panel, Op::plain, 1,
                             a.part(first + size, first + size, rest, rest));
  }
}

}  // namespace

template <class Real>
Real guarded_pivot(Real pivot, double& reference) {
  if (is_sound(pivot, reference)) return pivot;
  const double size = std::exchange(reference, std::numeric_limits<double>::infinity());
  // A small replacement would amplify the noise in its column, and ruin all later pivots.
  return size == 0 ? rounding_unit<Real>
                   : std::max(1e12 * rounding_unit<Real> * size, -rounded(pivot));
}

template <class Real>
void signed_cholesky(View<Real> k, std::span<const SignRun> runs, std::vector<double>& reference,
                     bool is_first_factored) {
  int first = 0;
  for (const auto [size, sign] : runs) {
    if (size == 0) continue;
    const int end = first + size;
    const View<Real> corner = k.part(first, first, size, size);
    if (first > 0 || !is_first_factored) {
      for (int j = first; j < end; ++j) {
        for (int i = j; i < k.rows && sign < 0; ++i) k(i, j) = -k(i, j);
        reference[j] = std::max(reference[j], std::abs(rounded(k(j, j))));
        k(j, j) += diagonal_shift<Real> * reference[j];
      }
      guarded_cholesky(corner, reference.data() + first);
    }
    if (const int rest = k.rows - end; rest > 0) {
      const View<Real> panel = k.part(end, first, rest, size);
      Dense<Real>::solve_right_transposed(corner, panel);
      Dense<Real>::rank_update(-sign, panel, Op::plain, 1, k.part(end, end, rest, rest));
    }
    first = end;
  }
}

template double guarded_pivot(double, double&);
template DoubleDouble guarded_pivot(DoubleDouble, double&);
template void signed_cholesky(View<double>, std::span<const SignRun>, std::vector<double>&, bool);
template void signed_cholesky(View<DoubleDouble>, std::span<const SignRun>, std::vector<double>&,
                              bool);

}  // namespace tightbound::sdp::detail
