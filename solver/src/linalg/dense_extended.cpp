#include "linalg/lane_dense.hpp"

namespace tightbound::sdp::detail {
namespace {

using Extended = DoubleDouble;
using Kernels = LaneDense<Extended>;

}  // namespace

template <>
void Dense<Extended>::multiply(double alpha, In a, Op op_a, In b, Op op_b, double beta, Out c) {
  Kernels::multiply(alpha, a, op_a, b, op_b, beta, c);
}

template <>
void Dense<Extended>::rank_update(double alpha, In a, Op op, double beta, Out c) {
  Kernels::rank_update(alpha, a, op, beta, c);
}

template <>
void Dense<Extended>::solve_right_transposed(In l, Out b) {
  Kernels::solve_right_transposed(l, b);
}

template <>
void Dense<Extended>::solve_vector(In l, Op op, Extended* x) {
  dispatch([&](auto) { substitute(l, op, x); });
}

template <>
void Dense<Extended>::solve_left(In l, Out b) {
  Kernels::solve_left(l, b);
}

template <>
void Dense<Extended>::multiply_left_transposed(In l, Out b) {
  Kernels::multiply_left(l, Op::transposed, b);
}

template <>
void Dense<Extended>::multiply_vector(In a, const Extended* x, Extended* y) {
  for (int j = 0; j < a.rows; ++j) y[j] = dot(a.rows, a.column(j), x);
}

template <>
bool Dense<Extended>::cholesky(Out a) {
  return Kernels::cholesky(a);
}

template <>
void Dense<Extended>::invert_from_cholesky(Out l) {
  Kernels::invert_from_cholesky(l);
}

}  // namespace tightbound::sdp::detail
