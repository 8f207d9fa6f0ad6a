#pragma once

// The Newton system. For a target (eta, ...) and residuals (r_p, R_d), with tau fixed:
//
//     A dx - ds = eta r_p,    A'dy + dZ = eta R_d,    dX + sym(P dZ Q) = R,
//
// and likewise y ds + s dy on inequalities and u dz + z du on nonnegative variables.
//
// The embedding's direction is d + theta * point, with theta = dtau / tau. Then d solves the system
// above for the target plus theta * (feasibility 1, shrink 2). By skew symmetry the gap's equation
// becomes r_p'dy - <R_d, dx> + theta S = eta S + (the aimed change in S), where S is the sum of all
// complementary products. No large terms cancel in that form.
//
// Towards a ray theta stays near -1, so d would be about the point itself, along which the system
// is nearly singular. There the direction is d + theta * t, where t answers to the data (b tau, C
// tau), and the gap's equation is taken as it stands: b'dy - <C, dx> - dkappa = eta r_g.

#include <memory>
#include <vector>

#include "ipm/linear_map.hpp"
#include "ipm/scaling.hpp"
#include "schur/reduced_system.hpp"

namespace tightbound::sdp::detail {

struct Strategy {
  SearchDirection direction = SearchDirection::nesterov_todd;
  /// With the homogeneous embedding, or else with tau = 1 and a step for each side.
  bool embedded = true;
  /// Whether QR may replace Cholesky once refinement stops converging.
  bool may_use_qr = false;
  /// Whether a run that is nearly done ends at that point instead, for double-double to go on.
  bool hands_over = false;
};

/// The Cholesky factors of an iterate's blocks.
template <class Real>
struct BlockFactors {
  std::vector<Matrix<Real>> x;
  std::vector<Matrix<Real>> z;
};

template <class Real>
class NewtonSystem {
 public:
  /// It follows `point`, `factors` and `residuals`, which must keep their shapes and outlive it.
  NewtonSystem(const Structure& structure, LinearMap<Real>& map, Strategy strategy,
               const Iterate<Real>& point, const BlockFactors<Real>& factors,
               const Residuals<Real>& residuals);

  /// Moves to a dearer but more accurate way of solving, if there is one left: the Nesterov-Todd
  /// direction, with QR in place of Cholesky if the strategy allows.
  bool escalate();
  bool factor();
  void set_second_order(const Iterate<Real>& direction);
  /// `direction` must have the iterate's shape. Refinement aims to leave errors below these sizes
  /// in the equations of the rows and of the variables. Returns the error left, over that aim.
  double solve(const Target& target, double row_error, double variable_error,
               Iterate<Real>& direction);

 private:
  void make_scalings();
  void solve_unrefined(const Target& target, Iterate<Real>& direction);
  /// Adds the multiple theta of tau's direction that meets the gap's equation, and keeps it in tau.
  void balance_gap(Real rhs, Iterate<Real>& direction);
  /// A direction's share of the left-hand side of the gap's equation.
  [[nodiscard]] Real gap_effect(const Iterate<Real>& direction);
  void find_tau_direction();
  /// The left-hand sides of the rows' and the variables' equations.
  void apply(const Iterate<Real>& direction, std::vector<Real>& nodes);
  void solve_once(const Target& target, Real cost_weight, std::vector<Real>& rhs,
                  Iterate<Real>& direction);
  double refine(const Target& target, double row_error, double variable_error,
                Iterate<Real>& direction);

  const Structure& structure_;
  LinearMap<Real>& map_;
  const Iterate<Real>& point_;
  const BlockFactors<Real>& factors_;
  const Residuals<Real>& residuals_;
  Strategy strategy_;
  bool is_escalated_ = false;
  bool uses_qr_ = false;
  std::vector<std::unique_ptr<Scaling<Real>>> scalings_;
  ReducedSystem<Real> reduced_;
  std::vector<Real> diagonal_;
  std::vector<Real> second_order_;
  // Kept so that an iteration allocates nothing.
  std::vector<Real> rhs_;
  std::vector<Real> error_;
  std::vector<Iterate<Real>> corrections_;
  std::vector<std::vector<Real>> effects_;
  // For the embedding.
  Iterate<Real> tau_direction_;
  std::vector<Real> tau_rhs_;  // by node
  bool is_near_ray_ = false;
  Real complementarity_ = 0;
  Real gap_pivot_ = 0;
  Real second_order_sum_ = 0;
  Real second_order_tau_ = 0;
};

}  // namespace tightbound::sdp::detail
