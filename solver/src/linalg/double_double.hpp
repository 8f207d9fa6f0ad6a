#pragma once

#include <cmath>

namespace tightbound::sdp::detail {

/// The unevaluated sum of two doubles: about 32 digits, from the error-free sum and product.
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
    const double from_b = sum - a.high;
    const double error = (a.high - (sum - from_b)) + (b.high - from_b);
    return normalized(sum, error + (a.low + b.low));
  }
  friend DoubleDouble operator*(DoubleDouble a, DoubleDouble b) {
    const double product = a.high * b.high;
    const double error = std::fma(a.high, b.high, -product);
    return normalized(product, std::fma(a.high, b.low, std::fma(a.low, b.high, error)));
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

/// The relative spacing of the numbers of an arithmetic.
template <class Real>
inline constexpr double rounding_unit = 2.2e-16;
template <>
inline constexpr double rounding_unit<DoubleDouble> = 1e-31;

}  // namespace tightbound::sdp::detail
