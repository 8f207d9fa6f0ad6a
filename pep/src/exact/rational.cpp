#include "tightbound/pep/rational.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstring>
#include <limits>
#include <stdexcept>

namespace tightbound::pep {
namespace {

// A fraction p/q with p q below this is one that a person wrote, not an accident of rounding.
constexpr double simple_fraction_height = 0x1p40;
constexpr int short_decimal_digits = 12;
constexpr int largest_decimal_exponent = 1000;

class ScratchInteger {
 public:
  ScratchInteger() { mpz_init(value_); }
  ScratchInteger(const ScratchInteger&) = delete;
  ScratchInteger& operator=(const ScratchInteger&) = delete;
  ~ScratchInteger() { mpz_clear(value_); }
  mpz_ptr get() { return value_; }

 private:
  mpz_t value_;
};

// The first convergent of the continued fraction that rounds to `value`, if it is simple.
std::optional<Rational> simple_fraction(double value) {
  const double size = std::abs(value);
  std::array<double, 2> numerators{0, 1};
  std::array<double, 2> denominators{1, 0};
  std::array<double, 2> remainders{size, 1};  // Euclid's algorithm: fmod is exact
  while (remainders[1] != 0) {
    const double remainder = std::fmod(remainders[0], remainders[1]);
    const double quotient = std::round((remainders[0] - remainder) / remainders[1]);
    const double p = quotient * numerators[1] + numerators[0];
    const double q = quotient * denominators[1] + denominators[0];
    if (!(std::max(p, 1.0) * q <= simple_fraction_height)) {
      break;
    }
    if (p / q == size) {
      return Rational(static_cast<long>(std::copysign(p, value)), static_cast<long>(q));
    }
    numerators = {numerators[1], p};
    denominators = {denominators[1], q};
    remainders = {remainders[1], remainder};
  }
  return std::nullopt;
}

std::optional<Rational> short_decimal(double value) {
  std::array<char, 40> buffer{};
  const char* end = std::to_chars(buffer.data(), buffer.data() + buffer.size(), value,
                                  std::chars_format::scientific)
                        .ptr;
  const std::string_view text(buffer.data(), end - buffer.data());
  const auto digits = std::ranges::count_if(text.substr(0, text.find('e')),
                                            [](char c) { return c >= '0' && c <= '9'; });
  return digits <= short_decimal_digits ? std::optional(Rational::parse(text)) : std::nullopt;
}

bool take_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) {
    text.remove_prefix(1);
  }
  return negative;
}

std::string_view take_digits(std::string_view& text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return digits;
}

bool read_decimal(std::string_view text, mpq_ptr result) {
  const bool negative = take_sign(text);
  std::string digits(take_digits(text));
  long exponent = 0;
  if (text.starts_with('.')) {
    text.remove_prefix(1);
    const std::string_view decimals = take_digits(text);
    digits += decimals;
    exponent = -static_cast<long>(decimals.size());
  }
  if (text.starts_with('e') || text.starts_with('E')) {
    text.remove_prefix(1);
    const bool downwards = take_sign(text);
    const std::string_view written = take_digits(text);
    int power = 0;
    if (std::from_chars(written.data(), written.data() + written.size(), power).ec != std::errc() ||
        power > largest_decimal_exponent) {
      return false;
    }
    exponent += downwards ? -power : power;
  }
  if (digits.empty() || !text.empty()) {
    return false;
  }
  mpz_set_str(mpq_numref(result), digits.c_str(), 10);
  mpz_ui_pow_ui(mpq_denref(result), 10, std::abs(exponent));
  if (exponent > 0) {
    mpz_mul(mpq_numref(result), mpq_numref(result), mpq_denref(result));
    mpz_set_ui(mpq_denref(result), 1);
  }
  mpq_canonicalize(result);
  if (negative) {
    mpq_neg(result, result);
  }
  return true;
}

}  // namespace

Rational::Rational() { mpq_init(value_); }

Rational::Rational(double value) : Rational() {
  if (!std::isfinite(value)) {
    throw std::invalid_argument("a coefficient must be finite, but it is " + std::to_string(value));
  }
  if (auto fraction = simple_fraction(value)) {
    *this = std::move(*fraction);
  } else if (auto decimal = short_decimal(value)) {
    *this = std::move(*decimal);
  } else {
    mpq_set_d(value_, value);
  }
}

Rational::Rational(long numerator, long denominator) : Rational() {
  if (denominator == 0) {
    throw std::invalid_argument("division by zero");
  }
  mpz_set_si(mpq_numref(value_), numerator);
  if (denominator != 1) {
    mpz_set_si(mpq_denref(value_), denominator);
    mpq_canonicalize(value_);
  }
}

Rational::Rational(mpq_srcptr value) : Rational() { mpq_set(value_, value); }

Rational Rational::parse(std::string_view text) {
  const std::size_t slash = text.find('/');
  Rational numerator;
  Rational denominator = 1;
  if (!read_decimal(text.substr(0, slash), numerator.value_) ||
      (slash != std::string_view::npos &&
       !read_decimal(text.substr(slash + 1), denominator.value_))) {
    throw std::invalid_argument("'" + std::string(text) +
                                "' is not a finite number such as 3, -0.1, 1/3 or 1e-3");
  }
  if (denominator.sign() == 0) {
    throw std::invalid_argument("'" + std::string(text) + "' divides by zero");
  }
  return numerator / denominator;
}

Rational::Rational(const Rational& other) : Rational(other.gmp()) {}
Rational::Rational(Rational&& other) noexcept : Rational() { mpq_swap(value_, other.value_); }
Rational::~Rational() { mpq_clear(value_); }

Rational& Rational::operator=(const Rational& other) {
  if (this != &other) {
    mpq_set(value_, other.value_);
  }
  return *this;
}

Rational& Rational::operator=(Rational&& other) noexcept {
  mpq_swap(value_, other.value_);
  return *this;
}

double Rational::to_double() const {
  constexpr long mantissa = std::numeric_limits<double>::digits;
  const auto top = static_cast<long>(mpz_sizeinbase(mpq_numref(value_), 2));
  const auto bottom = static_cast<long>(mpz_sizeinbase(mpq_denref(value_), 2));
  if (top <= mantissa && bottom <= mantissa) {
    return mpz_get_d(mpq_numref(value_)) / mpz_get_d(mpq_denref(value_));
  }
  // GMP truncates. A quotient of 60 bits, made odd if it is inexact, rounds as the fraction does.
  const long shift = 60 - (top - bottom);
  ScratchInteger quotient;
  ScratchInteger remainder;
  mpz_mul_2exp(quotient.get(), mpq_numref(value_), std::max(shift, 0L));
  mpz_mul_2exp(remainder.get(), mpq_denref(value_), std::max(-shift, 0L));
  mpz_tdiv_qr(quotient.get(), remainder.get(), quotient.get(), remainder.get());
  const unsigned long bits = mpz_get_ui(quotient.get()) | (mpz_size(remainder.get()) > 0 ? 1U : 0U);
  return sign() * std::scalbln(static_cast<double>(bits), -shift);
}

std::string Rational::to_string() const {
  std::string text(
      mpz_sizeinbase(mpq_numref(value_), 10) + mpz_sizeinbase(mpq_denref(value_), 10) + 3, '\0');
  mpq_get_str(text.data(), 10, value_);
  text.resize(std::strlen(text.c_str()));
  return text;
}

Rational& Rational::operator+=(const Rational& other) {
  mpq_add(value_, value_, other.value_);
  return *this;
}

Rational& Rational::operator-=(const Rational& other) {
  mpq_sub(value_, value_, other.value_);
  return *this;
}

Rational& Rational::operator*=(const Rational& other) {
  mpq_mul(value_, value_, other.value_);
  return *this;
}

Rational& Rational::operator/=(const Rational& other) {
  if (other.sign() == 0) {
    throw std::invalid_argument("division by zero");
  }
  mpq_div(value_, value_, other.value_);
  return *this;
}

Extended::Extended(double value) {
  if (value != std::numeric_limits<double>::infinity()) {
    value_ = Rational(value);
  }
}

Extended Extended::infinity() { return {std::numeric_limits<double>::infinity()}; }

const Rational& Extended::finite() const {
  if (!value_) {
    throw std::invalid_argument("a parameter is infinite where it must be finite");
  }
  return *value_;
}

std::string Extended::to_string() const { return value_ ? value_->to_string() : "inf"; }

}  // namespace tightbound::pep
