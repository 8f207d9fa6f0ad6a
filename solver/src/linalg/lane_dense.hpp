#pragma once

// The kernels of dense.hpp where BLAS cannot serve: for double-doubles, and for doubles in matrices
// so small that a call into BLAS costs more than the arithmetic. Each works on a register's worth
// of rows at a time, and on the stack.

#include "linalg/dense.hpp"

namespace tightbound::sdp::detail {

/// Up to this order a column is one register, and doubles use these kernels.
inline constexpr int small_order = 8;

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

}  // namespace tightbound::sdp::detail
