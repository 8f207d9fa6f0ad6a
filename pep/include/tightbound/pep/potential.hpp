#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tightbound/pep/solve.hpp"

namespace tightbound::pep {

/// Scalars V_0 ... V_N of a model, with V_0 <= bound, V_{k+1} <= V_k and the measure <= V_N. Each
/// of these follows from the conditions of one step. It is empty if there is none.
struct Potential : std::vector<Scalar> {
  /// Why there is none.
  std::string reason;
  /// At most 1e-7 of the worst case above it, beside the result's `error`.
  double bound = 0;
  /// In the symbols of the proof. A number that is no short fraction is rounded to 8 digits, and
  /// terms below those are left out; the scalars have them all.
  std::vector<std::string> formulas;
  /// The formulas and what they prove, for a terminal.
  std::string text;
  /// The same as paragraphs of LaTeX.
  std::string latex;

  explicit operator bool() const { return !empty(); }
};

/// A potential that proves the result's bound, with few terms. There is one for the start, and one
/// for each round of the most queried function; a positive `steps` gives steps + 1, evenly spread.
/// It solves again a few times, under the limits of the first solve, and until `keep_going` returns
/// false. Throws std::invalid_argument unless the result's status is `optimal`.
[[nodiscard]] Potential potential(const Result& result, int steps = 0,
                                  const std::function<bool()>& keep_going = {});

}  // namespace tightbound::pep
