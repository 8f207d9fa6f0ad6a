#pragma once

#include <memory>

#include "tightbound/pep/concrete.hpp"

namespace tightbound::pep {

/// The pair (f, h) of Dragomir, Taylor, d'Aspremont and Bolte (Section 3), in dimension 2N + 1. f
/// is L-smooth relative to h, and each oracle call uncovers at most one coordinate. So a method
/// that starts at 0, stays in the span of what it has seen and calls each oracle at most N times
/// ends with ratio(x) >= bound().
///
/// Copies, and the oracles that it hands out, share one count of calls.
class HardInstance {
 public:
  /// Throws std::invalid_argument unless N >= 1, 1e-12 <= epsilon < 1 and L is positive and finite.
  HardInstance(int N, double epsilon, double L = 1);

  [[nodiscard]] int dimension() const;
  /// The origin.
  [[nodiscard]] Vector start() const;
  [[nodiscard]] Vector minimizer() const;

  /// The oracles. They throw std::invalid_argument for a vector of another size, or not finite.
  [[nodiscard]] Oracle objective() const;
  [[nodiscard]] Kernel kernel() const;

  /// The primal oracle gives both gradients, so a call of f and the next of h, or the reverse,
  /// count once if they are at the same point.
  [[nodiscard]] int primal_calls() const;
  [[nodiscard]] int mirror_calls() const;

  /// (f(x) - f_*) / (L D_h(x_*, 0)). It counts as no call.
  [[nodiscard]] double ratio(const Vector& x) const;
  /// (1 - epsilon) / (2N + 1).
  [[nodiscard]] double bound() const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

/// f of that pair for any parameters, as in the paper's level curves: the Moreau envelope, with
/// parameter mu >= 0, of the largest |x_i - 1 - eta / i|.
[[nodiscard]] Oracle hard_objective(int dimension, double mu, double eta);

}  // namespace tightbound::pep
