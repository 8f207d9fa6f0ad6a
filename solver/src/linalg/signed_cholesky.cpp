#include "linalg/signed_cholesky.hpp"

#include "linalg/dense.hpp"
#include "linalg/lanes.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::sdp::detail {
namespace {

constexpr int leaf_order = 48;
constexpr int panel_width = 256;

template <class Real>
void guarded_columns(View<Real> a, double* reference) {
  dispatch([a, reference](auto) {
    for (int j = 0; j < a.columns; ++j) {
      Real inverse = 0;
      for (int first = j; first < a.rows; first += lane_count) {
        const int height = std::min(lane_count, a.rows - first);
        Lanes<Real> sum;
        sum.load(&a(first, j), height);
        for (int k = 0; k < j; ++k) {
          Lanes<Real> earlier;
          earlier.load(&a(first, k), height);
          sum.add_product(earlier, -a(j, k));
        }
        sum.settle();
        Real pivot = 0;
        if (first == j) {
          pivot = guarded_pivot(sum[0], reference[j]);
          inverse = inverse_root(pivot);
        }
        sum.scale(inverse);
        sum.store(&a(first, j), height);
        if (first == j) a(j, j) = pivot * inverse;
      }
    }
  });
}

template <class Real>
void guarded_leaf(View<Real> a, double* reference) {
  const int n = a.rows;
  const LocalMatrix<Real, leaf_order * leaf_order> factor(n, n);
  for (int j = 0; j < n; ++j) std::copy(&a(j, j), a.column(j) + n, &factor(j, j));
  bool is_safe = Dense<Real>::cholesky(factor);
  for (int j = 0; j < n && is_safe; ++j) {
    is_safe = is_sound(factor(j, j) * factor(j, j), reference[j]);
  }
  if (!is_safe) guarded_columns(a, reference);
  for (int j = 0; j < n && is_safe; ++j) std::copy(&factor(j, j), factor.column(j) + n, &a(j, j));
}

/// LAPACK's blocked algorithm, except that it carries on past a bad pivot.
template <class Real>
void guarded_cholesky(View<Real> a, double* reference) {
  const int width = a.rows > 3 * panel_width ? panel_width : leaf_order;
  for (int first = 0; first < a.rows; first += width) {
    if (width == panel_width) poll("factoring");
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
void factor_panel(View<Real> panel, int sign, double* reference) {
  const int size = panel.columns;
  for (int j = 0; j < size; ++j) {
    for (int i = j; i < panel.rows && sign < 0; ++i) panel(i, j) = -panel(i, j);
    reference[j] = std::max(reference[j], std::abs(rounded(panel(j, j))));
    panel(j, j) += diagonal_shift<Real> * reference[j];
  }
  if (size <= lane_count) {
    guarded_columns(panel, reference);
    return;
  }
  const View<Real> corner = panel.part(0, 0, size, size);
  guarded_cholesky(corner, reference);
  if (panel.rows > size) {
    Dense<Real>::solve_right_transposed(corner, panel.part(size, 0, panel.rows - size, size));
  }
}

template <class Real>
void signed_cholesky(View<Real> k, std::span<const SignRun> runs, std::vector<double>& reference,
                     bool is_first_factored) {
  int first = 0;
  for (const auto [size, sign] : runs) {
    if (size == 0) continue;
    const int end = first + size;
    const int rest = k.rows - end;
    const View<Real> below = k.part(end, first, rest, size);
    if (first > 0 || !is_first_factored) {
      factor_panel(k.part(first, first, size + rest, size), sign, reference.data() + first);
    } else if (rest > 0) {
      Dense<Real>::solve_right_transposed(k.part(0, 0, size, size), below);
    }
    if (rest > 0)
      Dense<Real>::rank_update(-sign, below, Op::plain, 1, k.part(end, end, rest, rest));
    first = end;
  }
}

template void factor_panel(View<double>, int, double*);
template void factor_panel(View<DoubleDouble>, int, double*);
template void signed_cholesky(View<double>, std::span<const SignRun>, std::vector<double>&, bool);
template void signed_cholesky(View<DoubleDouble>, std::span<const SignRun>, std::vector<double>&,
                              bool);

}  // namespace tightbound::sdp::detail
