#pragma once

#include <cstdint>

#include "ipm/newton.hpp"

namespace tightbound::sdp::detail {

/// What an iterate claims to be.
enum class Claim : std::uint8_t { solution, farkas_ray, improving_ray };

/// How good an iterate is. The errors are relative, but for the value's.
struct Measures {
  double primal_value = 0;
  double dual_value = 0;
  double primal_error = 0;
  double dual_error = 0;
  /// The gap, the complementarity and each residual weighted by the other side's solution.
  double value_error = 0;
  double farkas_error = 0;
  double ray_error = 0;
  /// The largest magnitudes in the solution.
  double primal_size = 0;
  double dual_size = 0;
  double step = 0;
};

/// Mehrotra's predictor-corrector method, one iteration at a time.
template <class Real>
class InteriorPoint {
 public:
  InteriorPoint(const Structure& structure, Strategy strategy);
  /// Goes on from an iterate of a run in doubles on the same structure, with any strategy. That
  /// iterate may already be a solution or a ray.
  InteriorPoint(const Structure& structure, Strategy strategy, const Iterate<double>& start);

  /// False if no step can be taken.
  bool step();
  /// Moves towards the central path, at the same level of all errors.
  bool center();
  [[nodiscard]] const Measures& measures() const { return reported_; }
  /// A ray is scaled to a unit objective.
  [[nodiscard]] Point point(Claim claim) const;
  [[nodiscard]] const Iterate<Real>& iterate() const { return point_; }
  /// Whether the last step was a fair one along an accurate direction. The last such iterate is the
  /// one to go on from: later ones are jammed against the boundary.
  [[nodiscard]] bool is_sound() const;

 private:
  struct Steps {
    double primal;
    double dual;
  };

  bool find_step(Steps& steps);
  void measure();
  void find_direction(const Target& target, double accuracy, Iterate<Real>& direction);
  [[nodiscard]] Steps longest_steps(const Iterate<Real>& direction, double accuracy) const;
  [[nodiscard]] double centering(Steps affine) const;
  [[nodiscard]] double mean_complementarity() const;
  /// Takes most of these steps to the boundary, and at most a full step.
  bool advance(Steps steps);
  bool factor_blocks();
  /// Calls visit(is_primal, first, end) for ranges of the blocks of X and of Z, on all threads, and
  /// returns the least that it returned on each side.
  template <class Visit>
  Steps least_on_each_side(const Visit& visit) const;

  const Structure& structure_;
  Strategy strategy_;
  Iterate<Real> point_;
  BlockFactors<Real> factors_;
  Residuals<Real> residuals_;
  LinearMap<Real> map_;
  NewtonSystem<Real> newton_;
  Iterate<Real> direction_;
  Iterate<Real> other_direction_;
  int extra_correctors_;

  Measures measures_;
  Measures reported_;         // as of the caller's program, which differs in the dual form
  double newton_error_ = 0;   // the worst of this iteration, over what is harmless
  Real complementarity_ = 0;  // the sum of all complementary products, tau kappa included
  Real primal_objective_ = 0;
  Real dual_objective_ = 0;
};

}  // namespace tightbound::sdp::detail
