#pragma once

#include <functional>
#include <vector>

#include "schur/reduced_layout.hpp"
#include "schur/schur.hpp"

namespace tightbound::sdp::detail {

/// Factors and solves the system of reduced_layout.hpp. Vectors are indexed by node.
template <class Real>
class ReducedSystem {
 public:
  /// Calls add_schur_complement() for one block. Several threads may call it at once.
  using BlockSource = std::function<void(int block, const SchurTarget<Real>& target)>;

  /// Both arguments must outlive it.
  ReducedSystem(const ReducedLayout& layout, const std::vector<BlockRows>& blocks);

  /// Starts the matrix anew, with M.
  void assemble(const BlockSource& source);
  /// Each row's index in a dense M.
  [[nodiscard]] const std::vector<int>& places() const { return places_; }
  /// `diagonal` holds D and H, with zeros for equalities and free variables.
  /// `root`, if given, has a column for each dense row and M = root'root, after dense_rows +
  /// dense_folds rows of zeros. The dense rows are then factored by QR, which overwrites it.
  void factor(const std::vector<Real>& diagonal, Matrix<double>* root = nullptr);
  /// Overwrites (f, g) with (dy, du).
  void solve(std::vector<Real>& x);

 private:
  /// Blocks that compute their shares of M side by side, which are then scattered.
  struct Wave {
    int first;
    int end;
    int blocks_per_task;
  };

  void add_wave(const Wave& wave, const BlockSource& source);
  void weigh_folds(const std::vector<Real>& diagonal);
  void factor_by_qr(const std::vector<Real>& diagonal, Matrix<double>& root);
  /// Adds column p of all but M and the long folds, as SparseCholesky::ColumnSource.
  void add_column(int p, const std::vector<Real>& diagonal, Real* column, const int* place) const;

  const ReducedLayout& layout_;
  SparseCholesky<Real> cholesky_;
  std::vector<int> places_;
  std::vector<int> large_blocks_;  // these write straight to the tail
  std::vector<int> small_blocks_;
  Lines<Member> members_;             // of each small block
  std::vector<std::size_t> offsets_;  // of its share, in shares_
  std::vector<Wave> waves_;
  std::vector<Real> shares_;
  std::vector<SchurScratch<Real>> scratch_;  // by thread
  std::vector<Real> fold_weights_;           // signed: a fold adds weight * v v'
  std::vector<Real> work_;
  std::vector<double> sizes_;    // by position: of the diagonal
  std::vector<double> anchors_;  // by position: added to the diagonal
  bool has_anchors_ = false;
};

}  // namespace tightbound::sdp::detail
