#pragma once

#include <gmp.h>

#include <compare>
#include <concepts>
#include <optional>
#include <string>
#include <string_view>

namespace tightbound::pep {

/// An exact fraction. Every coefficient of a model is one.
class Rational {
 public:
  Rational();
  template <std::integral Integer>
  Rational(Integer value) : Rational(static_cast<long>(value), 1L) {}
  /// The fraction with a small denominator that rounds to `value` (0.1 is 1/10), or else `value`
  /// itself. Throws std::invalid_argument unless it is finite.
  Rational(double value);
  Rational(long numerator, long denominator);
  explicit Rational(mpq_srcptr value);
  /// Reads "3", "-0.1", "1/3" or "1e-3" exactly. Throws std::invalid_argument otherwise.
  [[nodiscard]] static Rational parse(std::string_view text);

  Rational(const Rational& other);
  Rational(Rational&& other) noexcept;
  Rational& operator=(const Rational& other);
  Rational& operator=(Rational&& other) noexcept;
  ~Rational();

  /// The nearest double.
  [[nodiscard]] double to_double() const;
  /// "3" or "-1/10".
  [[nodiscard]] std::string to_string() const;
  [[nodiscard]] int sign() const { return mpq_sgn(value_); }
  [[nodiscard]] mpq_srcptr gmp() const { return value_; }

  Rational& operator+=(const Rational& other);
  Rational& operator-=(const Rational& other);
  Rational& operator*=(const Rational& other);
  /// Throws std::invalid_argument on division by zero.
  Rational& operator/=(const Rational& other);

  friend Rational operator+(Rational a, const Rational& b) { return a += b; }
  friend Rational operator-(Rational a, const Rational& b) { return a -= b; }
  friend Rational operator*(Rational a, const Rational& b) { return a *= b; }
  friend Rational operator/(Rational a, const Rational& b) { return a /= b; }
  friend Rational operator-(Rational a) { return a *= -1; }
  friend bool operator==(const Rational& a, const Rational& b) {
    return mpq_equal(a.value_, b.value_) != 0;
  }
  friend std::strong_ordering operator<=>(const Rational& a, const Rational& b) {
    return mpq_cmp(a.value_, b.value_) <=> 0;
  }

 private:
  mpq_t value_;
};

/// A fraction or plus infinity: a class parameter such as L, or a diameter.
class Extended {
 public:
  Extended(const Rational& value) : value_(value) {}
  template <std::integral Integer>
  Extended(Integer value) : value_(value) {}
  /// Throws std::invalid_argument for NaN and minus infinity.
  Extended(double value);
  [[nodiscard]] static Extended infinity();

  [[nodiscard]] bool is_finite() const { return value_.has_value(); }
  /// Throws std::invalid_argument if it is infinite.
  [[nodiscard]] const Rational& finite() const;
  /// As Rational's, or "inf".
  [[nodiscard]] std::string to_string() const;

 private:
  std::optional<Rational> value_;
};

}  // namespace tightbound::pep
