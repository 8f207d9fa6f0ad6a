#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "tightbound/pep/solve.hpp"

namespace tightbound::pep {

/// One inequality, or equation, that a proof uses.
struct ProofTerm {
  std::string name;     ///< "convexity of f, x3 to x*"
  std::string formula;  ///< "f(x3) - f(x*) - <f'(x*), x3 - x*> >= 0"
  /// For a matrix inequality, the trace of its matrix of weights.
  double weight = 0;
  /// The weight itself, where the proof is exact and the weight is a short fraction.
  std::optional<Rational> fraction;
};

/// A weighted sum of a model's inequalities that equals (bound - measure) less a sum of squares.
struct Proof {
  double bound = 0;
  /// Whether the identity was checked in exact arithmetic. If not, it holds to the solver's
  /// accuracy.
  bool exact = false;
  std::vector<ProofTerm> terms;
  /// The squares that remain, such as "1/2 |x0 - x* - 3 f'(x0)|^2".
  std::vector<std::string> squares;
  /// The claim, the terms and the squares, for a terminal.
  std::string text;
  /// The same as a whole LaTeX document.
  std::string latex;
};

/// A proof of the result's upper bound that uses few inequalities. It may solve again a few times,
/// under the limits of the first solve. `keep_going` is called often, on the calling thread; once
/// it returns false, the sparsest proof so far is returned. Throws std::invalid_argument unless the
/// result's status is `optimal`.
[[nodiscard]] Proof prove(const Result& result, const std::function<bool()>& keep_going = {});

}  // namespace tightbound::pep
