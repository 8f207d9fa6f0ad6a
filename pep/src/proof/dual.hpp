#pragma once

// The proofs of a model. A proof gives each row a weight y_k, such that
//   sum_k y_k slack_k = bound - <S, G>   with S PSD.
// Each measure is a row too, and their weights add up to 1. The scalars must cancel, which is a set
// of linear equations on y. A face adds more: it says that some vectors are in the kernel of S, or
// of an LMI's weights, and that some rows have no weight.

#include <map>
#include <vector>

#include "linalg/dense.hpp"
#include "proof/echelon.hpp"
#include "proof/subspace.hpp"
#include "proof/translation.hpp"

namespace tightbound::pep::proofs {

struct Face {
  std::vector<bool> uses;          // each row
  Kernel gram;                     // of free vectors
  std::size_t invariances = 0;     // so many of its vectors are in the kernel of every proof
  std::map<int, Kernel> matrices;  // for each inequality that is an LMI
};

struct Row {
  enum class Weight : std::uint8_t { nonnegative, free, matrix_entry };
  Weight weight;
  Expression slack;
  int inequality = -1;  // -1 for a measure
  /// In an LMI, a matrix entry is the symmetric part of its weights at (i, j), and a free weight
  /// is the antisymmetric part. For a measure, i is its index.
  int i = 0;
  int j = 0;
  double size = 1;  // of its largest coefficient
};

using Weights = std::vector<double>;

using Matrix = sdp::detail::Matrix<double>;

/// Whether the eigenvalues of a symmetric matrix exceed `margin`.
[[nodiscard]] bool has_margin(Matrix matrix, double margin);
/// Its eigenvalues, ascending. Its columns become the eigenvectors.
[[nodiscard]] inline std::vector<double> diagonalize(Matrix& matrix) {
  return matrix.rows() == 0 ? std::vector<double>() : sdp::detail::eigen_decompose(matrix);
}

class Dual {
 public:
  /// Over the rows and LMIs of an optimal solution.
  explicit Dual(const detail::Solution& solution);

  [[nodiscard]] const checker::Statement& statement() const { return translation_.statement(); }
  [[nodiscard]] const std::vector<Inequality>& inequalities() const { return inequalities_; }
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }
  /// Scalars that no equation cancels, because they cancel by themselves up to rounding.
  [[nodiscard]] const std::vector<int>& pinned_scalars() const { return pinned_scalars_; }
  /// What the solve found: the face that holds every proof, its weights, and the worst case.
  [[nodiscard]] const Face& solved_face() const { return face_; }
  [[nodiscard]] const Weights& solved_weights() const { return weights_; }
  [[nodiscard]] double value() const { return value_; }
  /// What errors in the value are relative to.
  [[nodiscard]] double scale() const { return scale_; }
  /// How far the value may be from the best bound.
  [[nodiscard]] double value_error() const { return value_error_; }

  [[nodiscard]] std::vector<Equation> equations(const Face& face) const;
  /// Leaves out the rows to which the signs in the equations alone give no weight.
  void drop_weightless_rows(Face& face) const;
  /// How far each weight can move.
  [[nodiscard]] std::vector<double> room(const Weights& weights) const;
  /// The bound that weights give.
  [[nodiscard]] double bound(const Weights& weights) const;
  /// The matrices that must be PSD, on their blocks: first S, then each LMI's weights.
  [[nodiscard]] std::vector<Matrix> matrices(const Face& face, const Weights& weights) const;

 private:
  void add_reduction(const detail::Reduction& reduction, int leaves);
  void add_rows(Inequality inequality, const std::vector<double>& weights);
  void add_row(Row row, double weight);
  void add_kernel_equations(const Face& face, std::vector<Equation>& equations) const;
  [[nodiscard]] Matrix gram_slack(const Face& face, const Weights& weights) const;

  Translation translation_;
  mutable Elimination expansions_;
  std::vector<Inequality> inequalities_;
  std::vector<Row> rows_;
  std::vector<int> pinned_scalars_;
  Face face_;
  Weights weights_;
  double value_;
  double scale_;
  double value_error_;
};

}  // namespace tightbound::pep::proofs
