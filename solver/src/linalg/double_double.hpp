#pragma once

#include <cmath>

#include "linalg/dispatch.hpp"

namespace tightbound::sdp::detail {

/// a b + c, in one instruction inside a dispatched kernel.
TIGHTBOUND_INLINE double multiply_add(double a, double b, double c) {
  return has_fma() ? std::fma(a, b, c) : a * b + c;
}

/// a + b - sum, exactly, where `sum` is a + b rounded.
TIGHTBOUND_INLINE double sum_error(double a, double b, double sum) {
  const double from_b = sum - a;
  return (a - (sum - from_b)) + (b - from_b);
}

/// The unevaluated sum of two doubles: about 32 digits, from the error-free sum and product. It is
/// several times faster inside dispatch().
struct DoubleDouble {
  double high = 0;
  double low = 0;

  DoubleDouble() = default;
  DoubleDouble(double value) : high(value) {}
  explicit operator double() const { return high; }

  /// a + b, where |a| >= |b|.
  static DoubleDouble normalized(double a, double b) {
    DoubleDouble sum(a + b);
    sum.low = b - (sum.high - a);
    return sum;
  }

  /// The error is relative to the operands, not the result, which backward stability allows.
  friend DoubleDouble operator+(DoubleDouble a, DoubleDouble b) {
    const double sum = a.high + b.high;
    return normalized(sum, sum_error(a.high, b.high, sum) + (a.low + b.low));
  }
  /// What the product of the high parts, rounded, lacks of a b.
  TIGHTBOUND_INLINE static double remainder(DoubleDouble a, double b, double product) {
    return multiply_add(a.low, b, product_error(a.high, b, product));
  }
  TIGHTBOUND_INLINE static double remainder(DoubleDouble a, DoubleDouble b, double product) {
    return multiply_add(a.high, b.low, remainder(a, b.high, product));
  }
  TIGHTBOUND_INLINE friend DoubleDouble operator*(DoubleDouble a, DoubleDouble b) {
    return normalized(a.high * b.high, remainder(a, b, a.high * b.high));
  }
  TIGHTBOUND_INLINE friend DoubleDouble operator*(DoubleDouble a, double b) {
    return normalized(a.high * b, remainder(a, b, a.high * b));
  }
  friend DoubleDouble operator-(DoubleDouble a) {
    a.high = -a.high;
    a.low = -a.low;
    return a;
  }
  friend DoubleDouble operator-(DoubleDouble a, DoubleDouble b) { return a + -b; }
  friend DoubleDouble operator/(DoubleDouble a, DoubleDouble b) {
    const double first = a.high / b.high;
    return normalized(first, (a - b * first).high / b.high);
  }
  DoubleDouble& operator+=(DoubleDouble b) { return *this = *this + b; }
  DoubleDouble& operator-=(DoubleDouble b) { return *this = *this - b; }
  DoubleDouble& operator*=(DoubleDouble b) { return *this = *this * b; }
  DoubleDouble& operator/=(DoubleDouble b) { return *this = *this / b; }
};

inline double rounded(double value) { return value; }
inline double rounded(DoubleDouble value) { return value.high; }

inline double square_root(double value) { return std::sqrt(value); }
inline DoubleDouble square_root(DoubleDouble value) {
  const double root = std::sqrt(value.high);
  return DoubleDouble::normalized(root, (value - DoubleDouble(root) * root).high / (2 * root));
}

/// 1 / square_root(value). A Newton step doubles the digits of the estimate.
inline double inverse_root(double value) { return 1 / std::sqrt(value); }
TIGHTBOUND_INLINE DoubleDouble inverse_root(DoubleDouble value) {
  const double estimate = inverse_root(value.high);
  const double defect = (1 - value * estimate * estimate).high;
  return DoubleDouble::normalized(estimate, estimate * defect * (0.5 + 0.375 * defect));
}

/// sum += a b, where the low part of `sum` only collects errors until settled() is called. That
/// halves the work of a long sum, and shortens its chain of dependent operations.
inline void add_product(double& sum, double a, double b) { sum += a * b; }
template <class Factor>
TIGHTBOUND_INLINE void add_product(DoubleDouble& sum, DoubleDouble a, Factor b) {
  const double product = a.high * rounded(b);
  const double high = sum.high + product;
  sum.low += sum_error(sum.high, product, high) + DoubleDouble::remainder(a, b, product);
  sum.high = high;
}

inline double settled(double sum) { return sum; }
TIGHTBOUND_INLINE DoubleDouble settled(DoubleDouble sum) {
  DoubleDouble result(sum.high + sum.low);
  result.low = sum_error(sum.high, sum.low, result.high);
  return result;
}

/// The relative spacing of the numbers of an arithmetic.
template <class Real>
inline constexpr double rounding_unit = 2.2e-16;
template <>
inline constexpr double rounding_unit<DoubleDouble> = 1e-31;

}  // namespace tightbound::sdp::detail
