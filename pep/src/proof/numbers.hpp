#pragma once

// The passage between exact and floating-point numbers.

#include <optional>
#include <string>

#include "exact/residue.hpp"
#include "runtime/runtime.hpp"
#include "tightbound/checker/algebra.hpp"

namespace tightbound::pep::proofs {

using checker::Combination;
using checker::Expression;
using checker::Number;
using checker::Relation;
using checker::Term;
using detail::Residue;

using sdp::detail::poll;
using sdp::detail::Runtime;

constexpr std::string_view reading_phase = "reading the model for a proof";
constexpr std::string_view rounding_phase = "rounding a proof";

[[nodiscard]] inline Number to_number(const Rational& x) { return Number(x.gmp()); }
[[nodiscard]] inline Rational to_rational(const Number& x) { return Rational(x.get_mpq_t()); }
[[nodiscard]] Residue to_residue(const Number& x);

/// The fraction with the least denominator within `tolerance` of x.
[[nodiscard]] Number simplest_near(double x, double tolerance);
/// The same, unless its denominator is so large that some such fraction was bound to be near.
[[nodiscard]] std::optional<Number> evident_fraction(double x, double tolerance);
/// The power of `base` that is nearest to x in ratio; 1 unless x is a positive number.
[[nodiscard]] Number nearest_power(int base, double x);
/// Whether its numerator and denominator together have at most `digits` digits.
[[nodiscard]] bool is_short(const Number& x, std::size_t digits);
/// Itself if its denominator has at most so many bits, and else the nearest binary fraction of that
/// many significant ones.
[[nodiscard]] Number to_bits(const Number& x, int bits);
/// The most digits of a fraction that an exact proof shows as one.
constexpr std::size_t exact_digits = 40;
/// As a proof shows it: a short fraction, or else 8 digits.
[[nodiscard]] std::string number_text(const Number& x, bool is_exact);
/// The least decimal of 10 significant digits that is at least x.
[[nodiscard]] Number rounded_up(const Number& x);

/// With like terms merged and zeros left out, in the order of their first appearance.
[[nodiscard]] Combination merged(const Combination& terms);

}  // namespace tightbound::pep::proofs
