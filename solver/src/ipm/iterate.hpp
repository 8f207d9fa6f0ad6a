#pragma once

#include <vector>

#include "linalg/matrix.hpp"

namespace tightbound::sdp::detail {

/// A point of the homogeneous embedding, or a direction in it. The scalar parts are indexed by
/// node: first the rows, with slack s and multiplier y, then the variables, with value u and
/// reduced cost z. An equality's slack and a free variable's reduced cost stay zero.
template <class Real>
struct Iterate {
  std::vector<Matrix<Real>> x;
  std::vector<Matrix<Real>> z;
  std::vector<Real> primal;
  std::vector<Real> dual;
  Real tau = 0;
  Real kappa = 0;

  void add(Real primal_factor, Real dual_factor, const Iterate& other) {
    for (std::size_t b = 0; b < x.size(); ++b) {
      add_scaled(primal_factor, other.x[b].entries(), x[b].entries());
      add_scaled(dual_factor, other.z[b].entries(), z[b].entries());
    }
    add_scaled(primal_factor, other.primal, primal);
    add_scaled(dual_factor, other.dual, dual);
    tau += primal_factor * other.tau;
    kappa += dual_factor * other.kappa;
  }
  void add(Real factor, const Iterate& other) { add(factor, factor, other); }
};

/// The sum of the complementary products of one's primal side with the other's dual side.
template <class Real>
Real pairing(const Iterate<Real>& primal, const Iterate<Real>& dual) {
  Real sum = dot(primal.primal, dual.dual) + primal.tau * dual.kappa;
  for (int b = 0; b < count(primal.x); ++b) sum += dot(primal.x[b].entries(), dual.z[b].entries());
  return sum;
}

/// The residuals of an iterate: b tau - A x + s on rows, and C tau - A'y - Z on the rest.
template <class Real>
struct Residuals {
  std::vector<Matrix<Real>> blocks;
  std::vector<Real> nodes;
};

/// What a Newton direction aims at. It removes `feasibility` times the residuals, and changes each
/// complementary product by center - shrink * product, less the second-order term if there is one.
struct Target {
  double feasibility = 0;
  double shrink = 0;
  double center = 0;
  bool second_order = false;
};

}  // namespace tightbound::sdp::detail
