#pragma once

#include <vector>

#include "linalg/matrix.hpp"
#include "linalg/threading.hpp"

namespace tightbound::sdp::detail {

/// Threads take this many blocks at a time, in a pass that only reads and adds.
inline constexpr int blocks_in_pass = 256;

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
    for_ranges(count(x), blocks_in_pass, [&](int first, int end, int /*worker*/) {
      for (int b = first; b < end; ++b) {
        add_scaled(primal_factor, other.x[b].entries(), x[b].entries());
        add_scaled(dual_factor, other.z[b].entries(), z[b].entries());
      }
    });
    add_scaled(primal_factor, other.primal, primal);
    add_scaled(dual_factor, other.dual, dual);
    tau += primal_factor * other.tau;
    kappa += dual_factor * other.kappa;
  }
  void add(Real factor, const Iterate& other) { add(factor, factor, other); }
};

/// The sum of the inner products of two lists of blocks.
template <class Real>
Real block_pairing(const std::vector<Matrix<Real>>& x, const std::vector<Matrix<Real>>& z) {
  return reduce_ranges(count(x), blocks_in_pass, [&](int first, int end) {
    Real sum = 0;
    for (int b = first; b < end; ++b) sum += dot(x[b].entries(), z[b].entries());
    return sum;
  });
}

/// The sum of the complementary products of one's primal side with the other's dual side.
template <class Real>
Real pairing(const Iterate<Real>& primal, const Iterate<Real>& dual) {
  return dot(primal.primal, dual.dual) + primal.tau * dual.kappa + block_pairing(primal.x, dual.z);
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
