#pragma once

// An exact proof that the search's worst case is 0, as the two proofs that it is made of.

#include "proof/argument.hpp"
#include "rates/lyapunov.hpp"

namespace tightbound::pep::rates {

struct Halves {
  /// The weights of the ties. They meet, exactly, each equation that all Lyapunov functions do, as
  /// that a shift of f leaves V alone.
  Coefficients coefficients;
  checker::Document decrease;
  checker::Document domination;
};

[[nodiscard]] Halves halves_of(const Lyapunov& lyapunov, const proofs::Dual& dual,
                               const proofs::Argument& argument);

/// The proof of a bound of zero, for a positive multiple of the measure.
[[nodiscard]] checker::Document multiple_of(checker::Document document, const Rational& factor);

}  // namespace tightbound::pep::rates
