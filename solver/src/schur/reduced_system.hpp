#pragma once

#include <vector>

#include "schur/reduced_layout.hpp"

namespace tightbound::sdp::detail {

/// Factors and solves the system of reduced_layout.hpp. Vectors are indexed by node.
template <class Real>
class ReducedSystem {
 public:
  explicit ReducedSystem(const ReducedLayout& layout);

  /// Clears the matrix and returns the place of M, for add_schur_complement().
  View<Real> begin_assembly();
  /// Each row's index in M.
  [[nodiscard]] const std::vector<int>& places() const { return places_; }
  /// `diagonal` holds D and H, with zeros for equalities and free variables.
  /// `root`, if given, has a column for each dense row and M = root'root, after dense_rows +
  /// dense_folds rows of zeros. The dense rows are then factored by QR, which overwrites it.
  void factor(const std::vector<Real>& diagonal, Matrix<double>* root = nullptr);
  /// Overwrites (f, g) with (dy, du).
  void solve(std::vector<Real>& x);

 private:
  void weigh_folds(const std::vector<Real>& diagonal);
  void factor_by_qr(const std::vector<Real>& diagonal, Matrix<double>& root);
  /// Adds column p of all but M to column[position - offset].
  void add_column(int p, const std::vector<Real>& diagonal, Real* column, int offset) const;

  const ReducedLayout& layout_;
  HybridCholesky<Real> cholesky_;
  std::vector<int> places_;
  std::vector<Real> fold_weights_;  // signed: a fold adds weight * v v'
  std::vector<Real> work_;
  std::vector<double> anchors_;  // by position: added to the diagonal
  bool has_anchors_ = false;
};

}  // namespace tightbound::sdp::detail
