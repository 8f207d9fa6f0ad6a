#pragma once

#include <cstdint>
#include <memory>

#include "ipm/iterate.hpp"
#include "schur/schur.hpp"

namespace tightbound::sdp::detail {

/// How X Z = mu I is linearised, as dX + sym(P dZ Q) = R.
enum class SearchDirection : std::uint8_t {
  hkm,           ///< P = X and Q = Z^-1: no eigenvalues, and sparse data stay sparse
  nesterov_todd  ///< P = Q = W with W Z W = X: steadier near a degenerate solution
};

/// One block of an iterate, with the Cholesky factors of X and Z.
template <class Real>
struct BlockState {
  const Matrix<Real>& x;
  const Matrix<Real>& x_factor;
  const Matrix<Real>& z_factor;
  const Matrix<Real>& dual_residual;
};

/// The linearised complementarity condition of one PSD block.
template <class Real>
class Scaling {
 public:
  Scaling() = default;
  Scaling(const Scaling&) = delete;
  Scaling& operator=(const Scaling&) = delete;
  virtual ~Scaling() = default;

  /// Follows the state to a new iterate; false if that is numerically impossible.
  virtual bool update() = 0;
  virtual void add_schur(const SchurTarget<Real>& target) = 0;
  /// As set_schur_root(). Only a scaling with P = Q has a root.
  virtual void set_root(const std::vector<int>& /*place*/, View<double> /*root*/) {}
  virtual void set_second_order(const Matrix<Real>& dx, const Matrix<Real>& dz) = 0;
  /// The dX for dy = 0. Only the entries that rows use need be right.
  virtual void predict(const Target& target, Matrix<Real>& dx) = 0;
  /// The dX for this dZ.
  virtual void complete(const Target& target, const Matrix<Real>& dz, Matrix<Real>& dx) = 0;
};

/// Both arguments' referents must outlive the scaling.
template <class Real>
std::unique_ptr<Scaling<Real>> make_hkm(const BlockOperator<Real>& block, BlockState<Real> state);
std::unique_ptr<Scaling<double>> make_nesterov_todd(const BlockOperator<double>& block,
                                                    BlockState<double> state);

}  // namespace tightbound::sdp::detail
