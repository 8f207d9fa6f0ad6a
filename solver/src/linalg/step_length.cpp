#include "linalg/step_length.hpp"

#include <cstdint>
#include <limits>

#include "linalg/lane_dense.hpp"

namespace tightbound::sdp::detail {
namespace {

constexpr int max_lanczos_steps = 40;

/// The Lanczos matrix: off[k] couples k and k + 1.
struct Tridiagonal {
  std::array<double, max_lanczos_steps> diagonal;
  std::array<double, max_lanczos_steps> off;
  int size = 0;

  /// Laguerre's iteration on the characteristic polynomial climbs monotonically from Gershgorin's
  /// bound to the smallest eigenvalue.
  [[nodiscard]] double smallest_eigenvalue() const {
    double x = diagonal[0];
    double radius = 0;
    for (int k = 0; k < size; ++k) {
      const double reach = (k > 0 ? off[k - 1] : 0) + (k + 1 < size ? off[k] : 0);
      x = std::min(x, diagonal[k] - reach);
      radius = std::max(radius, std::abs(diagonal[k]) + reach);
    }
    x -= 1e-12 * radius;
    for (int pass = 0; pass < 50; ++pass) {
      // With pivots q_k(x) of T - x I: first = sum -q'/q and second = its derivative.
      double pivot = 1;
      double ratio = 0;
      double curvature = 0;
      double first = 0;
      double second = 0;
      for (int k = 0; k < size; ++k) {
        const double coupling = k > 0 ? off[k - 1] * off[k - 1] / pivot : 0;
        pivot = diagonal[k] - x - coupling;
        if (!(pivot > 0)) return x;
        curvature = coupling * (curvature + 2 * ratio * ratio) / pivot;
        ratio = (1 + coupling * ratio) / pivot;
        first += ratio;
        second += ratio * ratio + curvature;
      }
      const double spread = std::sqrt(std::max(0.0, (size - 1) * (size * second - first * first)));
      const double move = size / (first + spread);
      x += move;
      if (move < 1e-5 * (std::abs(x) + 1e-2)) break;
    }
    return x;
  }
};

/// A fixed start that no structure in the data is orthogonal to.
void fill_start(double* x, int n) {
  std::uint32_t state = 12345;
  for (int i = 0; i < n; ++i) {
    state = state * 1664525U + 1013904223U;
    x[i] = (state >> 8) * 0x1p-24 - 0.4;
  }
  const double norm = std::sqrt(dot(n, x, x));
  for (int i = 0; i < n; ++i) x[i] /= norm;
}

}  // namespace

template <class Real>
double step_to_boundary(const Matrix<Real>& l, const Matrix<Real>& d, double cap, double accuracy) {
  const int n = l.rows();
  const int steps = std::min(n, max_lanczos_steps);
  const LocalMatrix<double, (small_order + 1) * small_order> basis(n, steps + 1);
  const LocalMatrix<Real, 2 * small_order> work(n, 2);
  fill_start(basis.column(0), n);
  Tridiagonal lanczos;
  double smallest = std::numeric_limits<double>::infinity();
  double uncertainty = 0;
  for (int k = 0; k < steps; ++k) {
    double* const next = basis.column(k + 1);
    std::copy_n(basis.column(k), n, work.column(0));
    Dense<Real>::solve_vector(l, Op::transposed, work.column(0));
    Dense<Real>::multiply_vector(d, work.column(0), work.column(1));
    Dense<Real>::solve_vector(l, Op::plain, work.column(1));
    for (int i = 0; i < n; ++i) next[i] = rounded(work(i, 1));
    lanczos.diagonal[k] = dot(n, next, basis.column(k));
    for (int j = k; j >= 0; --j) {
      add_scaled(n, -dot(n, next, basis.column(j)), basis.column(j), next);
    }
    lanczos.off[k] = std::sqrt(dot(n, next, next));
    lanczos.size = k + 1;
    if (!std::isfinite(lanczos.off[k])) return 0;
    const bool is_exact = k + 1 == n || lanczos.off[k] <= 1e-10 * std::abs(lanczos.diagonal[k]);
    if (is_exact || k + 1 == steps || k % 3 == 2) {
      const double estimate = lanczos.smallest_eigenvalue();
      uncertainty = is_exact ? 0 : smallest - estimate;
      smallest = estimate;
      const bool is_slack = k >= 5 && (smallest - 5 * uncertainty) * cap > -1;
      if (is_exact || is_slack || uncertainty < accuracy * std::abs(smallest)) break;
    }
    for (int i = 0; i < n; ++i) next[i] /= lanczos.off[k];
  }
  smallest -= uncertainty;
  return smallest * cap < -1 ? -1 / smallest : cap;
}

template <class Real>
double step_to_boundary(const std::vector<Matrix<Real>>& x, const std::vector<Matrix<Real>>& l,
                        const std::vector<Matrix<Real>>& d, int first, int end, double cap,
                        double accuracy) {
  for (int b = first; b < end; ++b) {
    const int n = x[b].rows();
    if (n <= small_order && b > first) {
      const LocalMatrix<Real, small_order * small_order> trial(n, n);
      std::copy(x[b].entries().begin(), x[b].entries().end(), trial.data);
      add_scaled(d[b].entries().size(), Real(cap), d[b].column(0), trial.data);
      if (Dense<Real>::cholesky(trial)) continue;
    }
    cap = step_to_boundary(l[b], d[b], cap, accuracy);
  }
  return cap;
}

template double step_to_boundary(const std::vector<Matrix<double>>&,
                                 const std::vector<Matrix<double>>&,
                                 const std::vector<Matrix<double>>&, int, int, double, double);
template double step_to_boundary(const std::vector<Matrix<DoubleDouble>>&,
                                 const std::vector<Matrix<DoubleDouble>>&,
                                 const std::vector<Matrix<DoubleDouble>>&, int, int, double,
                                 double);
template double step_to_boundary(const Matrix<double>&, const Matrix<double>&, double, double);
template double step_to_boundary(const Matrix<DoubleDouble>&, const Matrix<DoubleDouble>&, double,
                                 double);

}  // namespace tightbound::sdp::detail
