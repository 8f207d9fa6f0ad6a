#include "exact/residue.hpp"

#include <stdexcept>
#include <utility>

namespace tightbound::pep::detail {

Residue::Residue(const Rational& value) {
  *this = from_integer(mpz_fdiv_ui(mpq_numref(value.gmp()), prime));
  const mpz_srcptr denominator = mpq_denref(value.gmp());
  if (mpz_popcount(denominator) == 1) {  // a double's, which needs no inversion
    *this = *this * from_integer((prime + 1) / 2).power(mpz_scan1(denominator, 0));
  } else {
    *this = *this * from_integer(mpz_fdiv_ui(denominator, prime)).inverse();
  }
  if (is_zero() && value.sign() != 0) {
    throw std::invalid_argument("a coefficient's numerator or denominator is a multiple of " +
                                std::to_string(prime) + ", which is not supported");
  }
}

// Scrambling commutes with doubling for about one seed in a hundred, which would make one leaf
// twice another. A power of the shifted residue keeps no such linear relation.
Residue Residue::random(std::uint64_t seed) {
  const Residue shifted = from_integer(scramble(seed)) + one();
  const Residue square = shifted * shifted;
  return square * square * shifted;
}

Residue Residue::power(std::uint64_t exponent) const {
  Residue result = one();
  for (Residue square = *this; exponent != 0; exponent >>= 1U) {
    if ((exponent & 1U) != 0) {
      result = result * square;
    }
    square = square * square;
  }
  return result;
}

Residue Residue::inverse() const { return power(prime - 2); }

// Euclid's algorithm keeps remainder = multiplier * residue, and is stopped half way.
Rational Residue::smallest_fraction() const {
  std::pair<long, long> remainders{prime, (*this * reduced(1)).bits_};
  std::pair<long, long> multipliers{0, 1};
  while (remainders.second >= 1L << 30) {
    const long quotient = remainders.first / remainders.second;
    remainders = {remainders.second, remainders.first - quotient * remainders.second};
    multipliers = {multipliers.second, multipliers.first - quotient * multipliers.second};
  }
  return {remainders.second, multipliers.second};
}

}  // namespace tightbound::pep::detail
