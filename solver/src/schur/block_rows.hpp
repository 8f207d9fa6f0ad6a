#pragma once

#include <vector>

#include "linalg/sparse.hpp"
#include "model/program.hpp"

namespace tightbound::sdp::detail {

struct Pair {
  int left;
  int right;
};

/// What the rows and the objective say of one PSD block. Each is a combination of `pairs`, the
/// distinct products of two dictionary vectors.
struct BlockRows {
  int size = 0;
  /// The dictionary V, cut to the vectors in use. It is empty if those are all unit vectors, and
  /// pairs then hold coordinates.
  SparseLines vectors;
  /// The sparser vector of each pair is on its right, and these many vectors are all that are.
  int right_vectors = 0;
  /// Ordered so that the rows from the k-th on use only the pairs from first_pair[k] on. The first
  /// ones belong to the objective alone.
  std::vector<Pair> pairs;
  std::vector<int> first_pair;
  /// The program's index of each row that touches the block, from the longest row to the shortest.
  std::vector<int> rows;
  SparseLines terms;
  std::vector<Entry> objective;
  /// As schur_cost() counts it.
  double schur_cost = 0;

  [[nodiscard]] bool is_factored() const { return vectors.size() > 0; }
  [[nodiscard]] int dictionary_size() const { return is_factored() ? vectors.size() : size; }
};

std::vector<BlockRows> rows_by_block(const Program& program);

/// One block's share of the map A and of its adjoint.
template <class Real>
class BlockOperator {
 public:
  explicit BlockOperator(const BlockRows& rows);

  [[nodiscard]] const BlockRows& rows() const { return *rows_; }
  /// V as a dense matrix, if the block is factored.
  [[nodiscard]] const Matrix<Real>& dictionary() const { return dictionary_; }

  /// out = A times the first `vectors` columns of V.
  void times_dictionary(const Matrix<Real>& a, int vectors, Matrix<Real>& out) const;
  /// Sets shares[k] to <A_i, X> for its k-th row i, and returns <C, X>.
  Real evaluate(const Matrix<Real>& x, Real* shares);
  /// Adds <A_i, X> to values[i] for each row i, and returns <C, X>.
  Real apply(const Matrix<Real>& x, std::vector<Real>& values);
  /// out = objective_weight C - sum y_i A_i. An empty y stands for zeros.
  void slack(Real objective_weight, const std::vector<Real>& y, Matrix<Real>& out);

 private:
  [[nodiscard]] bool is_dense(int vectors) const;

  const BlockRows* rows_;
  Matrix<Real> dictionary_;
  Matrix<Real> work_;
  std::vector<Real> pair_values_;
};

}  // namespace tightbound::sdp::detail
