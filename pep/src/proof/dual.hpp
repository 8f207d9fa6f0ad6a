#pragma once

// The proofs of a model. A proof gives each row a weight y_k, such that
//   sum_k y_k slack_k = bound - <S, G>   with S PSD.
// Each measure is a row too, and their weights add up to 1. The scalars must cancel, which is a set
// of linear equations on y. A face adds more: it says that some vectors are in the kernel of S, or
// of an LMI's weights, and that some rows have no weight.

#include <array>
#include <map>
#include <vector>

#include "proof/coordinates.hpp"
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
  std::vector<FormProduct> products{};  // those of the slack, in the Dual's forms
  /// The unit of the slack. A weight times this has no unit, and is at most about 1.
  double size = 1;
};

using Weights = std::vector<double>;

/// An exact pin needs no mention, since the identity holds without it. Any other is a hypothesis.
[[nodiscard]] std::vector<detail::Substitution> stated_substitutions(
    const detail::Reduction& reduction);

/// Whether the eigenvalues of a symmetric matrix exceed `margin`.
[[nodiscard]] bool has_margin(Matrix matrix, double margin);
/// Its eigenvalues, ascending. Its columns become the eigenvectors.
[[nodiscard]] inline std::vector<double> diagonalize(Matrix& matrix) {
  return matrix.rows() == 0 ? std::vector<double>() : sdp::detail::eigen_decompose(matrix);
}

class Dual {
 public:
  /// Over the rows and LMIs of an optimal solution, in the units that the model's numbers imply.
  explicit Dual(const detail::Solution& solution);
  /// Changes to the units in which the solve's own proof has terms of size 1 in every direction.
  /// They follow a method whose steps shrink or grow by orders of magnitude. But they magnify the
  /// rows whose weight is noise, so the model's come first, unless the value is lost in them.
  void use_proof_units();
  [[nodiscard]] bool has_proof_units() const { return has_proof_units_; }

  [[nodiscard]] const Translation& translation() const { return translation_; }
  [[nodiscard]] const checker::Statement& statement() const { return translation_.statement(); }
  [[nodiscard]] const std::vector<Inequality>& inequalities() const { return inequalities_; }
  [[nodiscard]] const std::vector<Row>& rows() const { return rows_; }
  /// Scalars that no equation cancels, because they cancel by themselves up to rounding.
  [[nodiscard]] const std::vector<int>& pinned_scalars() const { return pinned_scalars_; }
  /// What the solve found: the face that holds every proof, its weights, and the worst case.
  [[nodiscard]] const Face& solved_face() const { return face_; }
  [[nodiscard]] const Weights& solved_weights() const { return weights_; }
  [[nodiscard]] double value() const { return value_; }
  /// How far the value may be from the best bound.
  [[nodiscard]] double error() const { return error_; }
  [[nodiscard]] bool is_zero() const { return error_ >= std::abs(value_); }
  /// The unit of bounds: the value's size, unless that is lost among the constants that make it.
  [[nodiscard]] double scale() const { return scale_; }
  /// Whether a bound, from a search of the usual accuracy, is the value.
  [[nodiscard]] bool is_best(double bound) const;
  /// The unit of a free vector.
  [[nodiscard]] double length(int vector) const { return lengths_[vector]; }

  [[nodiscard]] std::vector<Equation> equations(const Face& face) const;
  /// Leaves out the rows to which the signs in the equations alone give no weight.
  void drop_weightless_rows(Face& face) const;
  /// How far each weight can move.
  [[nodiscard]] std::vector<double> room(const Weights& weights) const;
  /// The bound that weights give.
  [[nodiscard]] double bound(const Weights& weights) const;
  /// The matrices that must be PSD, on their blocks and without units: first S, then each LMI's
  /// weights.
  [[nodiscard]] std::vector<Matrix> matrices(const Face& face, const Weights& weights) const;

  /// Adds evident fractions for the span of `basis` to the kernel of one of those, if there are
  /// any.
  [[nodiscard]] bool add_to_kernel(Face& face, std::size_t matrix,
                                   std::vector<std::vector<double>> basis, double tolerance) const;

  /// Those of S. The result lives until the call for another block.
  [[nodiscard]] const Coordinates& coordinates(const std::vector<int>& block) const;
  /// On the solved face, with the terms of each diagonal entry of S adding up to 1 in size.
  [[nodiscard]] Coordinates equilibrated(const Weights& weights) const;
  [[nodiscard]] std::vector<FormProduct> terms_of_slack(const Weights& weights) const;

 private:
  Dual(const detail::Solution& solution, const detail::Reduction& reduction);
  void add_reduction(const detail::Reduction& reduction, int leaves);
  void add_rows(Inequality inequality, const std::vector<double>& weights);
  void add_row(Row row, double weight);
  void list_forms();
  void add_kernel_equations(const Face& face, std::vector<Equation>& equations) const;

  // These are in units.cpp.
  void find_exact_units(const detail::Statement& model);
  void use_model_units();
  void finish_sizes(std::map<int, double> flows);
  [[nodiscard]] static double size_of_products(const Row& row, const Coordinates& at);

  Translation translation_;
  mutable Elimination expansions_;
  std::vector<Inequality> inequalities_;
  std::vector<Row> rows_;
  std::vector<Combination> forms_;  // the distinct factors of the rows' products
  std::vector<int> pinned_scalars_;
  Face face_;
  Weights weights_;
  double value_;
  double error_;
  double constant_terms_ = 0;  // the sizes of the terms of the solve's bound, added up
  double scale_ = 1;
  /// Of the free vectors: as the classes imply them, as the method's steps do, and the powers of
  /// ten nearest to the latter.
  std::array<std::vector<Number>, 3> exact_units_;
  std::vector<double> lengths_;
  bool has_proof_units_ = false;
  mutable std::map<std::vector<int>, Coordinates> coordinates_;
};

}  // namespace tightbound::pep::proofs
