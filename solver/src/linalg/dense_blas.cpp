// Products, triangular solves and Cholesky factors in doubles. OpenBLAS runs each tile on one
// thread.

#include <cblas.h>
#include <lapacke.h>

#include <limits>

#include "linalg/lane_dense.hpp"
#include "linalg/tiles.hpp"
#include "runtime/openblas.hpp"

namespace tightbound::sdp::detail {
namespace {

using Operand = View<const double>;
using Target = View<double>;
using Small = LaneDense<double>;

/// Below this order a call into OpenBLAS costs more than the arithmetic.
constexpr int tiny_order = 24;
/// OpenBLAS's triangular solves run well below its products, so larger ones are split in two.
constexpr int triangle_leaf = 48;
/// Below this order a factorisation gains nothing from threads.
constexpr int factor_leaf = 160;

CBLAS_TRANSPOSE to_blas(Op op) { return op == Op::plain ? CblasNoTrans : CblasTrans; }

Op flipped(Op op) { return op == Op::plain ? Op::transposed : Op::plain; }

/// The part of A that holds that part of op(A).
Operand part_of(Operand a, Op op, int i, int j, int height, int width) {
  return op == Op::plain ? a.part(i, j, height, width) : a.part(j, i, width, height);
}

/// A lower triangle [top 0; corner bottom], cut near its middle.
template <class Real>
struct Halves {
  explicit Halves(View<Real> l)
      : h((l.rows / 2 + 7) / 8 * 8),
        rest(l.rows - h),
        top(l.part(0, 0, h, h)),
        corner(l.part(h, 0, rest, h)),
        bottom(l.part(h, h, rest, rest)) {}
  int h, rest;
  View<Real> top, corner, bottom;
};

/// Whether LAPACK is left to factor or invert a triangle of that order, in one call.
bool is_one_task(int n) { return n <= factor_leaf || task_count(1.0 * n * n * n / 3) == 1; }

/// Cuts a long sum of outer products into slices, so that tiles stay large while tasks stay short.
/// Calls add(first, length, beta) for each.
template <class Add>
void for_slices(int depth, double flops_per_term, double beta, const Add& add) {
  constexpr double least_length = 768;  // twice what OpenBLAS packs at a time
  const double most = thread_count() * most_task_flops / std::max(flops_per_term, 1.0);
  const auto length = static_cast<int>(std::min<double>(depth, std::max(most, least_length)));
  add(0, length, beta);
  for (int first = length; first < depth; first += length) {
    add(first, std::min(length, depth - first), 1.0);
  }
}

/// The divisor of `tiles` that, as their number down C, makes them most nearly square.
int tiles_down(int tiles, Target c) {
  int best = 1;
  const auto perimeter = [&](int down) {
    return 1.0 * c.rows / down + 1.0 * c.columns * down / tiles;
  };
  for (int down = 2; down <= tiles; ++down) {
    if (tiles % down == 0 && perimeter(down) < perimeter(best)) best = down;
  }
  return best;
}

void multiply_tile(double alpha, Operand a, Op op_a, Operand b, Op op_b, double beta, Target c) {
  if (c.rows == 0 || c.columns == 0) return;
  const BlasCall call;
  cblas_dgemm(CblasColMajor, to_blas(op_a), to_blas(op_b), c.rows, c.columns,
              op_a == Op::plain ? a.columns : a.rows, alpha, a.data, a.stride, b.data, b.stride,
              beta, c.data, c.stride);
}

/// B = alpha f(op(L)) B, or B = alpha B f(op(L)), where `routine` is dtrmm, or dtrsm for the
/// inverse.
void apply_triangle(decltype(cblas_dtrsm)* routine, CBLAS_SIDE side, double alpha, Operand l, Op op,
                    Target b) {
  const bool is_left = side == CblasLeft;
  for_pieces(is_left ? b.columns : b.rows, 1.0 * l.rows * b.rows * b.columns,
             [&](int first, int length) {
               const Target piece =
                   is_left ? b.part(0, first, b.rows, length) : b.part(first, 0, length, b.columns);
               const BlasCall call;
               routine(CblasColMajor, side, CblasLower, to_blas(op), CblasNonUnit, piece.rows,
                       piece.columns, alpha, l.data, l.stride, piece.data, piece.stride);
             });
}

}  // namespace

template <>
void Dense<double>::multiply(double alpha, In a, Op op_a, In b, Op op_b, double beta, Out c) {
  const double flops_per_term = 2.0 * c.rows * c.columns;
  const int depth = op_a == Op::plain ? a.columns : a.rows;
  if (is_small_product(c.rows, c.columns, depth))
    return Small::multiply(alpha, a, op_a, b, op_b, beta, c);
  if (flops_per_term * depth < 2 * least_task_flops) {
    multiply_tile(alpha, a, op_a, b, op_b, beta, c);
    return;
  }
  for_slices(depth, flops_per_term, beta, [&](int first, int length, double kept) {
    const int tiles = task_count(flops_per_term * length);
    const int down = tiles_down(tiles, c);
    run_tasks(tiles, flops_per_term * length, [&](int k) {
      const int i = piece_start(c.rows, k % down, down);
      const int j = piece_start(c.columns, k / down, tiles / down);
      const int height = piece_start(c.rows, k % down + 1, down) - i;
      const int width = piece_start(c.columns, k / down + 1, tiles / down) - j;
      multiply_tile(alpha, part_of(a, op_a, i, first, height, length), op_a,
                    part_of(b, op_b, first, j, length, width), op_b, kept,
                    c.part(i, j, height, width));
    });
  });
}

template <>
void Dense<double>::rank_update(double alpha, In a, Op op, double beta, Out c) {
  const int n = c.rows;
  const int depth = op == Op::plain ? a.columns : a.rows;
  if (is_small_product(n, n, depth)) return Small::rank_update(alpha, a, op, beta, c);
  for_slices(depth, 1.0 * n * n, beta, [&](int first, int length, double kept) {
    const int strips = task_count(1.0 * n * n * length);
    // Strips of columns, with equal shares of the triangle.
    const auto start = [&](int k) {
      return k == strips ? n
                         : static_cast<int>(n * (1 - std::sqrt(1 - 1.0 * k / strips)) + 2) / 4 * 4;
    };
    run_tasks(strips, 1.0 * n * n * length, [&](int k) {
      const int j = std::min(start(k), n);
      const int end = std::min(start(k + 1), n);
      const In rows = part_of(a, op, j, first, end - j, length);
      if (end < n) {
        multiply_tile(alpha, part_of(a, op, end, first, n - end, length), op, rows, flipped(op),
                      kept, c.part(end, j, n - end, end - j));
      }
      const BlasCall call;
      cblas_dsyrk(CblasColMajor, CblasLower, to_blas(op), end - j, length, alpha, rows.data,
                  rows.stride, kept, c.column(j) + j, c.stride);
    });
  });
}

namespace {

void solve_right_by_halves(Operand l, Target b) {
  if (l.rows <= triangle_leaf) {
    apply_triangle(cblas_dtrsm, CblasRight, 1, l, Op::transposed, b);
    return;
  }
  const Halves half(l);
  const Target left = b.part(0, 0, b.rows, half.h);
  const Target right = b.part(0, half.h, b.rows, half.rest);
  solve_right_by_halves(half.top, left);
  Dense<double>::multiply(-1, left, Op::plain, half.corner, Op::transposed, 1, right);
  solve_right_by_halves(half.bottom, right);
}

/// Runs one of LAPACK's routines that work on a lower triangle in place.
template <class Routine>
bool in_place(const Routine& routine, Target l) {
  const BlasCall call;
  return routine(LAPACK_COL_MAJOR, 'L', l.rows, l.data, l.stride) == 0;
}

/// L = L^-1; false if it is singular.
bool invert_triangle(Target l) {
  if (is_one_task(l.rows)) {
    const BlasCall call;
    return LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'L', 'N', l.rows, l.data, l.stride) == 0;
  }
  const Halves half(l);
  std::array<bool, 2> is_regular{};
  parallel_for(
      2, [&](int k, int) { is_regular[k] = invert_triangle(k == 0 ? half.top : half.bottom); });
  apply_triangle(cblas_dtrmm, CblasRight, 1, half.top, Op::plain, half.corner);
  apply_triangle(cblas_dtrmm, CblasLeft, -1, half.bottom, Op::plain, half.corner);
  return is_regular[0] && is_regular[1];
}

/// L = the lower triangle of L'L.
bool square_triangle(Target l) {
  if (is_one_task(l.rows)) return in_place(LAPACKE_dlauum_work, l);
  const Halves half(l);
  if (!square_triangle(half.top)) return false;
  Dense<double>::rank_update(1, half.corner, Op::transposed, 1, half.top);
  apply_triangle(cblas_dtrmm, CblasLeft, 1, half.bottom, Op::transposed, half.corner);
  return square_triangle(half.bottom);
}

}  // namespace

template <>
void Dense<double>::solve_right_transposed(In l, Out b) {
  if (is_small_product(b.rows, l.rows, l.rows)) return Small::solve_right_transposed(l, b);
  for_pieces(b.rows, 1.0 * l.rows * l.rows * b.rows, [&](int first, int length) {
    solve_right_by_halves(l, b.part(first, 0, length, b.columns));
  });
}

template <>
void Dense<double>::solve_left(In l, Out b) {
  if (is_small_product(b.columns, l.rows, l.rows)) return Small::solve_left(l, b);
  apply_triangle(cblas_dtrsm, CblasLeft, 1, l, Op::plain, b);
}

template <>
void Dense<double>::multiply_left(In l, Out b) {
  if (is_small_product(l.rows, b.columns, l.rows)) return Small::multiply_left(l, Op::plain, b);
  apply_triangle(cblas_dtrmm, CblasLeft, 1, l, Op::plain, b);
}

template <>
void Dense<double>::multiply_left_transposed(In l, Out b) {
  if (is_small_product(l.rows, b.columns, l.rows))
    return Small::multiply_left(l, Op::transposed, b);
  apply_triangle(cblas_dtrmm, CblasLeft, 1, l, Op::transposed, b);
}

template <>
void Dense<double>::solve_vector(In l, Op op, double* x) {
  const int n = l.rows;
  if (n <= tiny_order) {
    substitute(l, op, x);
  } else {
    const BlasCall call;
    cblas_dtrsv(CblasColMajor, CblasLower, to_blas(op), CblasNonUnit, n, l.data, l.stride, x, 1);
  }
}

template <>
void Dense<double>::multiply_vector(In a, const double* x, double* y) {
  if (a.rows <= 4 * tiny_order) {
    for (int j = 0; j < a.rows; ++j) y[j] = dot(a.rows, a.column(j), x);
  } else {
    const BlasCall call;
    cblas_dsymv(CblasColMajor, CblasLower, a.rows, 1, a.data, a.stride, x, 1, 0, y, 1);
  }
}

template <>
bool Dense<double>::cholesky(Out a) {
  if (a.rows <= small_order) return Small::cholesky(a);
  if (is_one_task(a.rows)) {
    // OpenBLAS lets NaN through; it reaches the last pivot.
    return in_place(LAPACKE_dpotrf_work, a) &&
           (a.rows == 0 || std::isfinite(a(a.rows - 1, a.rows - 1)));
  }
  const Halves half(a);
  if (!cholesky(half.top)) return false;
  solve_right_transposed(half.top, half.corner);
  rank_update(-1, half.corner, Op::plain, 1, half.bottom);
  return cholesky(half.bottom);
}

template <>
void Dense<double>::invert_from_cholesky(Out l) {
  if (l.rows <= small_order) return Small::invert_from_cholesky(l);
  if (invert_triangle(l) && square_triangle(l)) return;
  for (int j = 0; j < l.rows; ++j) l(j, j) = std::numeric_limits<double>::quiet_NaN();
}

}  // namespace tightbound::sdp::detail
