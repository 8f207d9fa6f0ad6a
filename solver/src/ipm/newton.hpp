#pragma once

// The Newton system, with tau fixed. For a target (eta, ...) and residuals (r_p, R_d):
//
//     A dx - ds = eta r_p,    A'dy + dZ = eta R_d,    dX + sym(P dZ Q) = R,
//
// and likewise y ds + s dy on inequalities and u dz + z du on nonnegative variables.

#include <memory>
#include <vector>

#include "ipm/scaling.hpp"
#include "ipm/structure.hpp"
#include "schur/reduced_system.hpp"

namespace tightbound::sdp::detail {

/// The Cholesky factors of an iterate's blocks.
template <class Real>
struct BlockFactors {
  std::vector<Matrix<Real>> x;
  std::vector<Matrix<Real>> z;
};

/// The whole map A of a program, and its adjoint.
template <class Real>
class LinearMap {
 public:
  explicit LinearMap(const Structure& structure);

  [[nodiscard]] const BlockOperator<Real>& block(int b) const { return blocks_[b]; }
  /// Sets `nodes` to A x - s on rows and to B'y + z on variables. Returns the objective at x.
  Real apply(const Iterate<Real>& point, std::vector<Real>& nodes);
  /// Adds the blocks' share of A x to the rows of `nodes`, and returns their share of the objective.
  Real apply_blocks(const std::vector<Matrix<Real>>& x, std::vector<Real>& nodes);
  void slack(int b, Real objective_weight, const std::vector<Real>& y, Matrix<Real>& out) {
    blocks_[b].slack(objective_weight, y, out);
  }

 private:
  const Structure& structure_;
  std::vector<BlockOperator<Real>> blocks_;
};

template <class Real>
class NewtonSystem {
 public:
  /// It follows `point`, `factors` and `residuals`, which must keep their shapes and outlive it.
  NewtonSystem(const Structure& structure, LinearMap<Real>& map, SearchDirection direction,
               const Iterate<Real>& point, const BlockFactors<Real>& factors,
               const Residuals<Real>& residuals);

  /// Moves to a dearer but more accurate way of solving, if there is one left: the Nesterov-Todd
  /// direction, with QR in place of Cholesky if `may_use_qr`.
  bool escalate(bool may_use_qr);
  bool factor();
  void set_second_order(const Iterate<Real>& direction);
  /// `direction` must have the iterate's shape. Refinement aims to leave errors below these sizes
  /// in the equations of the rows and of the variables. Returns the error left, over that aim.
  double solve(const Target& target, double row_error, double variable_error,
             Iterate<Real>& direction);

 private:
  void make_scalings();
  void solve_once(const Target& target, std::vector<Real>& rhs, Iterate<Real>& direction);
  double refine(const Target& target, double row_error, double variable_error,
              Iterate<Real>& direction);

  const Structure& structure_;
  LinearMap<Real>& map_;
  const Iterate<Real>& point_;
  const BlockFactors<Real>& factors_;
  const Residuals<Real>& residuals_;
  SearchDirection direction_;
  bool is_escalated_ = false;
  bool uses_qr_ = false;
  std::vector<std::unique_ptr<Scaling<Real>>> scalings_;
  SchurWorkspace<Real> workspace_;
  ReducedSystem<Real> reduced_;
  std::vector<Real> diagonal_;
  std::vector<Real> second_order_;
};

}  // namespace tightbound::sdp::detail
