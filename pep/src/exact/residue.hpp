#pragma once

#include <cstdint>

#include "tightbound/pep/rational.hpp"

namespace tightbound::pep::detail {

/// A rational number modulo a 61-bit prime. Equal numbers have equal residues, and different ones
/// do with probability 2^-60, so an exact test for zero costs a machine word.
class Residue {
 public:
  constexpr Residue() = default;
  explicit Residue(const Rational& value);
  [[nodiscard]] static constexpr Residue one() { return from_integer(1); }
  /// A fixed pseudo-random residue for each seed.
  [[nodiscard]] static Residue random(std::uint64_t seed);

  [[nodiscard]] constexpr bool is_zero() const { return bits_ == 0; }
  [[nodiscard]] constexpr std::uint64_t hash() const { return bits_; }
  /// Zero for zero.
  [[nodiscard]] Residue inverse() const;
  /// The number that this is the residue of, if its numerator and denominator are below 2^29.
  [[nodiscard]] Rational smallest_fraction() const;

  friend constexpr Residue operator+(Residue a, Residue b) { return reduced(a.bits_ + b.bits_); }
  friend constexpr Residue operator-(Residue a, Residue b) {
    return reduced(a.bits_ + prime - b.bits_);
  }
  friend constexpr Residue operator-(Residue a) { return Residue() - a; }
  /// Montgomery's product: a residue x is stored as x 2^64.
  friend constexpr Residue operator*(Residue a, Residue b) {
    const Wide product = static_cast<Wide>(a.bits_) * b.bits_;
    const std::uint64_t quotient = static_cast<std::uint64_t>(product) * minus_inverse_prime;
    return reduced(
        static_cast<std::uint64_t>((product + static_cast<Wide>(quotient) * prime) >> 64U));
  }
  friend constexpr bool operator==(Residue a, Residue b) = default;

 private:
  __extension__ using Wide = unsigned __int128;

  // A safe prime far from any power of two. Modulo 2^61 - 1, a point halved 61 times is itself.
  static constexpr std::uint64_t prime = 0x1b7e151628aed30bU;
  static constexpr std::uint64_t minus_inverse_prime = [] {
    std::uint64_t inverse = 1;
    for (int step = 0; step < 6; ++step) {  // Newton's method doubles the correct bits
      inverse *= 2 - prime * inverse;
    }
    return 0 - inverse;
  }();

  static constexpr Residue reduced(std::uint64_t bits) {
    Residue result;
    result.bits_ = bits >= prime ? bits - prime : bits;
    return result;
  }
  static constexpr Residue from_integer(std::uint64_t value) {
    return reduced(static_cast<std::uint64_t>((static_cast<Wide>(value) << 64U) % prime));
  }

  [[nodiscard]] Residue power(std::uint64_t exponent) const;

  std::uint64_t bits_ = 0;
};

/// The output function of the SplitMix64 generator.
[[nodiscard]] constexpr std::uint64_t scramble(std::uint64_t seed) {
  std::uint64_t bits = (seed + 1) * 0x9e3779b97f4a7c15U;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31U);
}

}  // namespace tightbound::pep::detail
