#include "linalg/dense.hpp"

namespace tightbound::sdp::detail {
namespace {

using Extended = DoubleDouble;

/// op(A), with high and low parts apart so that loops over a column vectorise.
struct SplitMatrix {
  SplitMatrix(View<const Extended> a, Op op) {
    const bool plain = op == Op::plain;
    high.reshape(plain ? a.rows : a.columns, plain ? a.columns : a.rows);
    low.reshape(high.rows(), high.columns());
    for (int j = 0; j < high.columns(); ++j) {
      for (int i = 0; i < high.rows(); ++i) {
        const Extended entry = plain ? a(i, j) : a(j, i);
        high(i, j) = entry.high;
        low(i, j) = entry.low;
      }
    }
  }
  Matrix<double> high;
  Matrix<double> low;
};

/// sum += a * factor. The low parts only collect errors, and are normalised once, by the caller.
void accumulate(int size, const double* __restrict a_high, const double* __restrict a_low,
                Extended factor, double* __restrict sum_high, double* __restrict sum_low) {
  for (int i = 0; i < size; ++i) {
    const double product = a_high[i] * factor.high;
    double error = std::fma(a_high[i], factor.high, -product);
    error = std::fma(a_high[i], factor.low, std::fma(a_low[i], factor.high, error));
    const double sum = sum_high[i] + product;
    const double from_product = sum - sum_high[i];
    sum_low[i] += (sum_high[i] - (sum - from_product)) + (product - from_product) + error;
    sum_high[i] = sum;
  }
}

void multiply_columns(double alpha, View<const Extended> a, Op op_a, View<const Extended> b,
                      Op op_b, double beta, View<Extended> c, bool lower_only) {
  const SplitMatrix left(a, op_a);
  const int depth = left.high.columns();
#pragma omp parallel if (1.0 * c.rows * c.columns * depth > 1e6)
  {
    std::vector<double> high;
    std::vector<double> low;
#pragma omp for schedule(dynamic, 4)
    for (int j = 0; j < c.columns; ++j) {
      const int first = lower_only ? j : 0;
      const int height = c.rows - first;
      high.assign(height, 0);
      low.assign(height, 0);
      for (int k = 0; k < depth; ++k) {
        const Extended factor = op_b == Op::plain ? b(k, j) : b(j, k);
        if (factor.high == 0) continue;
        accumulate(height, left.high.column(k) + first, left.low.column(k) + first, factor,
                   high.data(), low.data());
      }
      for (int i = 0; i < height; ++i) {
        const Extended sum = (Extended(high[i]) + low[i]) * alpha;
        c(first + i, j) = beta == 0 ? sum : sum + c(first + i, j) * beta;
      }
    }
  }
}

}  // namespace

template <>
void Dense<Extended>::multiply(double alpha, In a, Op op_a, In b, Op op_b, double beta, Out c) {
  multiply_columns(alpha, a, op_a, b, op_b, beta, c, false);
}

template <>
void Dense<Extended>::rank_update(double alpha, In a, Op op, double beta, Out c) {
  multiply_columns(alpha, a, op, a, op == Op::plain ? Op::transposed : Op::plain, beta, c, true);
}

template <>
void Dense<Extended>::solve_right_transposed(In l, Out b) {
  constexpr int panel = 16;
  for (int first = 0; first < l.rows; first += panel) {
    const int width = std::min(panel, l.rows - first);
    multiply(-1, b.part(0, 0, b.rows, first), Op::plain, l.part(first, 0, width, first),
             Op::transposed, 1, b.part(0, first, b.rows, width));
    for (int j = first; j < first + width; ++j) {
      for (int k = first; k < j; ++k) add_scaled(b.rows, -l(j, k), b.column(k), b.column(j));
      const Extended inverse = 1 / l(j, j);
      for (int i = 0; i < b.rows; ++i) b(i, j) *= inverse;
    }
  }
}

template <>
void Dense<Extended>::solve_vector(In l, Op op, Extended* x) {
  substitute(l, op, x);
}

template <>
void Dense<Extended>::solve_left(In l, Out b) {
  for (int j = 0; j < b.columns; ++j) substitute(l, Op::plain, b.column(j));
}

template <>
void Dense<Extended>::multiply_left_transposed(In l, Out b) {
  for (int j = 0; j < b.columns; ++j) {
    for (int i = 0; i < b.rows; ++i) b(i, j) = dot(b.rows - i, l.column(i) + i, b.column(j) + i);
  }
}

template <>
void Dense<Extended>::multiply_vector(In a, const Extended* x, Extended* y) {
  for (int j = 0; j < a.rows; ++j) y[j] = dot(a.rows, a.column(j), x);
}

template <>
bool Dense<Extended>::cholesky(Out a) {
  for (int j = 0; j < a.rows; ++j) {
    for (int k = 0; k < j; ++k) add_scaled(a.rows - j, -a(j, k), &a(j, k), &a(j, j));
    if (!(a(j, j).high > 0)) return false;
    const Extended inverse = 1 / square_root(a(j, j));
    for (int i = j; i < a.rows; ++i) a(i, j) *= inverse;
  }
  return true;
}

template <>
void Dense<Extended>::invert_from_cholesky(Out l) {
  Matrix<Extended> inverse_transposed(l.rows, l.rows);
  for (int i = 0; i < l.rows; ++i) inverse_transposed(i, i) = 1;
  solve_right_transposed(l, inverse_transposed);
  rank_update(1, inverse_transposed, Op::plain, 0, l);
}

}  // namespace tightbound::sdp::detail
