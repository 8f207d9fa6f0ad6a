#include "proof/numbers.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>

namespace tightbound::pep::proofs {
namespace {

// For 0 < low <= high.
Number simplest_between(const Number& low, const Number& high) {
  const mpz_class whole = low.get_num() / low.get_den();
  if (whole == low) {
    return low;
  }
  if (whole + 1 <= high) {
    return {whole + 1};
  }
  return whole + 1 / simplest_between(1 / (high - whole), 1 / (low - whole));
}

}  // namespace

Residue to_residue(const Number& x) {
  if (x == 0) {
    return {};
  }
  if (x == 1 || x == -1) {
    return x == 1 ? Residue::one() : -Residue::one();
  }
  return Residue(to_rational(x));
}

Number simplest_near(double x, double tolerance) {
  if (!std::isfinite(x) || std::abs(x) <= tolerance) {
    return 0;
  }
  const Number size = simplest_between(std::abs(x) - tolerance, std::abs(x) + tolerance);
  return x < 0 ? Number(-size) : size;
}

// Fractions with denominators up to q are about 1/q^2 apart.
std::optional<Number> evident_fraction(double x, double tolerance) {
  const Number fraction = simplest_near(x, tolerance);
  const double denominator = fraction.get_den().get_d();
  return denominator * denominator * tolerance < 0.05 ? std::optional(fraction) : std::nullopt;
}

Number nearest_power(int base, double x) {
  const long exponent = x > 0 && std::isfinite(x) ? std::lround(std::log(x) / std::log(base)) : 0;
  mpz_class power;
  mpz_ui_pow_ui(power.get_mpz_t(), base, std::abs(exponent));
  return exponent < 0 ? Number(1, power) : Number(power);
}

bool is_short(const Number& x, std::size_t digits) {
  return mpz_sizeinbase(x.get_num_mpz_t(), 10) + mpz_sizeinbase(x.get_den_mpz_t(), 10) <= digits;
}

Number to_bits(const Number& x, int bits) {
  const auto size = [](const mpz_class& n) {
    return static_cast<long>(mpz_sizeinbase(n.get_mpz_t(), 2));
  };
  if (size(x.get_den()) <= bits) return x;
  const auto places =
      static_cast<mp_bitcnt_t>(std::max(0L, bits + size(x.get_den()) - size(x.get_num())));
  mpz_class units = (x.get_num() << (places + 1)) + x.get_den();
  const mpz_class divisor = 2 * x.get_den();
  mpz_fdiv_q(units.get_mpz_t(), units.get_mpz_t(), divisor.get_mpz_t());
  return Number(units) >> places;
}

std::string number_text(const Number& x, bool is_exact) {
  constexpr std::size_t approximate_digits = 10;
  return is_short(x, is_exact ? exact_digits : approximate_digits)
             ? x.get_str()
             : fmt::format("{:.8g}", x.get_d());
}

Number rounded_up(const Number& x) {
  if (x == 0) {
    return x;
  }
  Number unit = 1;
  const Number digits = 1'000'000'000L;
  while (unit * digits > abs(x)) {
    unit /= 10;
  }
  const Number units = x / unit;
  mpz_class count;
  mpz_cdiv_q(count.get_mpz_t(), units.get_num_mpz_t(), units.get_den_mpz_t());
  return count * unit;
}

Combination merged(const Combination& terms) {
  std::map<int, std::size_t> places;
  Combination result;
  for (const Term& term : terms) {
    const auto [place, is_new] = places.emplace(term.index, result.size());
    if (is_new) {
      result.push_back(term);
    } else {
      result[place->second].weight += term.weight;
    }
  }
  std::erase_if(result, [](const Term& term) { return term.weight == 0; });
  return result;
}

}  // namespace tightbound::pep::proofs
