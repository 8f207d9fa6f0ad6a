#include "model/residue.hpp"

#include <stdexcept>

namespace tightbound::pep::detail {

Residue::Residue(const Rational& value) {
  *this = from_integer(mpz_fdiv_ui(mpq_numref(value.gmp()), prime));
  const Residue denominator = from_integer(mpz_fdiv_ui(mpq_denref(value.gmp()), prime));
  if (denominator != one()) {
    *this = *this * denominator.inverse();
  }
  if (is_zero() && value.sign() != 0) {
    throw std::invalid_argument("a coefficient's numerator or denominator is a multiple of " +
                                std::to_string(prime) + ", which is not supported");
  }
}

Residue Residue::random(std::uint64_t seed) { return from_integer(scramble(seed)); }

Residue Residue::inverse() const {
  Residue result = one();
  Residue square = *this;
  for (std::uint64_t exponent = prime - 2; exponent != 0; exponent >>= 1U) {  // Fermat
    if ((exponent & 1U) != 0) {
      result = result * square;
    }
    square = square * square;
  }
  return result;
}

}  // namespace tightbound::pep::detail
