#pragma once

// The homogeneous predictor-corrector method on a staged problem, with the HKM direction.
//
// After each step every block changes its coordinates so that X is the identity again. So nothing
// depends on a stage's scale or basis, which may differ from the next one's by any factor.

#include <cstdint>

#include "ipm/iterate.hpp"
#include "staged/fronts.hpp"

namespace tightbound::sdp::detail {

struct StagedMeasures {
  double primal_value = 0;
  double dual_value = 0;
  /// The larger of the gap and the complementarity.
  double gap = 0;
  /// The sizes of each side's residuals, weighted by the other side's solution.
  double primal_effect = 0;
  double dual_effect = 0;
  /// Of a row, at most.
  double violation = 0;
  /// The largest factor by which a block exceeds the one before, or the first one the constants.
  double growth = 0;
  double step = 0;

  [[nodiscard]] double error() const { return std::max({gap, primal_effect, dual_effect}); }
};

/// An iterate with its coordinates.
struct StagedState {
  /// Its nodes are those of Fronts, and each X is the identity.
  Iterate<Fine> point;
  std::vector<Matrix<Fine>> vectors;
  /// They take a vector from the problem's coordinates to the present ones.
  std::vector<Matrix<Fine>> bases;
  /// Matrices whose products with the blocks are subtracted from the objective; empty for none.
  std::vector<Matrix<Fine>> penalties;
  StagedMeasures measures;
};

class StagedMethod {
 public:
  /// The problem must outlive it.
  explicit StagedMethod(const StagedProblem& problem);

  /// False if no step can be taken.
  bool step();
  [[nodiscard]] const StagedState& state() const { return state_; }
  /// Goes on from a state. The objective then loses the squared norms of the columns of
  /// `penalized`, which is empty or has a matrix for each stage, in the problem's coordinates.
  void restart(const StagedState& from, const std::vector<Matrix<Fine>>& penalized);
  /// The same with the state's own penalties.
  void restart(const StagedState& from);

  [[nodiscard]] Fine variable(const StagedState& state, int index) const;
  [[nodiscard]] Fine multiplier(const StagedState& state, int stage, int row) const;

 private:
  template <class Visit>
  void for_stages(const Visit& visit) const;
  void start();
  void measure();
  void factor();
  /// The direction with tau held.
  void solve(const Target& target, Iterate<Fine>& direction);
  void find_direction(const Target& target, Iterate<Fine>& direction);
  [[nodiscard]] Fine gap_effect(const Iterate<Fine>& direction) const;
  void set_second_order(const Iterate<Fine>& direction);
  [[nodiscard]] double longest_step(const Iterate<Fine>& direction) const;
  bool advance(double step);
  void change_coordinates(int stage);
  /// Adds the nodes' terms at a matrix for each stage, which `make` writes.
  template <class Make>
  void add_images(const Make& make, std::vector<Fine>& nodes) const;
  /// The sum of the stage's matrices, weighted by the multipliers of its nodes.
  void adjoint(int stage, const std::vector<Fine>& multipliers, Matrix<Fine>& sum) const;

  const StagedProblem& problem_;
  Fronts fronts_;
  int rows_;
  std::vector<std::uint8_t> is_conic_;
  int degree_ = 1;
  Fine objective_weight_ = 1;  // which puts the objective's variable on the scale of its rows

  StagedState state_;
  Residuals<Fine> residuals_;
  Fine complementarity_;
  std::vector<Matrix<Fine>> x_factors_;
  std::vector<Matrix<Fine>> z_factors_;
  std::vector<Matrix<Fine>> z_inverses_;
  Iterate<Fine> second_order_;  // the products of a direction's two sides, in x, primal and tau
  Fine second_order_sum_;
  Iterate<Fine> tau_direction_;
  Fine gap_pivot_;
  Iterate<Fine> direction_;
  Iterate<Fine> other_direction_;
  std::vector<Fine> work_;
};

}  // namespace tightbound::sdp::detail
