#pragma once

// The kernels of dense.hpp where BLAS cannot serve: for double-doubles, and for doubles in matrices
// so small that a call into BLAS costs more than the arithmetic. Each works on a register's worth
// of rows at a time, and on the stack.

#include "linalg/dense.hpp"

namespace tightbound::sdp::detail {

/// Up to this order doubles use these kernels.
inline constexpr int small_order = 16;

/// Whether a product of these three dimensions is as small.
inline bool is_small_product(int rows, int columns, int depth) {
  return (rows + small_order / 4.0) * columns * depth <=
         1.25 * small_order * small_order * small_order;
}

template <class Real>
struct LaneDense {
  using In = View<const Real>;
  using Out = View<Real>;

  static void multiply(double alpha, In a, Op op_a, In b, Op op_b, double beta, Out c);
  static void rank_update(double alpha, In a, Op op, double beta, Out c);
  static void solve_right_transposed(In l, Out b);
  static void solve_left(In l, Out b);
  /// B = op(L) B.
  static void multiply_left(In l, Op op, Out b);
  static bool cholesky(Out a);
  static void invert_from_cholesky(Out l);
};

/// Sets V to the right singular vectors of a square A of order up to lane_count, and `squares` to
/// the squares of its singular values, in no order.
void small_singular_vectors(View<const double> a, View<double> v, double* squares);

}  // namespace tightbound::sdp::detail
