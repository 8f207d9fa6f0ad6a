#pragma once

// The coordinates in which a proof's quadratic form is computed. Every threshold of the search
// refers to them, and so to no unit of the model.

#include <vector>

#include "linalg/dense.hpp"
#include "proof/numbers.hpp"

namespace tightbound::pep::proofs {

using Matrix = sdp::detail::Matrix<double>;

/// weight <left, right>, for two of a list of combinations of vectors.
struct FormProduct {
  double weight;
  int left;
  int right;
};

/// Coordinates of a statement's vectors, and of a list of their combinations, the forms. They are
/// kept in double-double: the late iterates of a fast method are tiny sums of large terms.
class Coordinates {
 public:
  /// Each vector of the block has an axis, and its entry of `lengths` there. The other free vectors
  /// count as zero.
  Coordinates(const std::vector<checker::Vector>& vectors, const std::vector<Combination>& forms,
              const std::vector<int>& block, const std::vector<double>& lengths);
  /// A few axes, on which every free vector has a random direction and about its length.
  Coordinates(const std::vector<checker::Vector>& vectors, const std::vector<Combination>& forms,
              const std::vector<double>& lengths);

  /// Rescales the axes, so that the sizes of these terms add up to 1 along each.
  void equilibrate(const std::vector<FormProduct>& terms) { balance(terms, false); }
  /// Also turns them, so that the same holds in every direction.
  void whiten(const std::vector<FormProduct>& terms);

  [[nodiscard]] int size() const { return of_vectors_.rows(); }
  [[nodiscard]] const double* of_form(int form) const { return of_forms_.column(form); }
  [[nodiscard]] double length_of_form(int form) const { return form_lengths_[form]; }
  [[nodiscard]] std::vector<double> of(const Combination& terms) const;
  /// The symmetric matrix of the sum of the terms.
  [[nodiscard]] Matrix matrix_of(const std::vector<FormProduct>& terms) const;

  /// What a direction in these coordinates is on the block's own vectors.
  [[nodiscard]] std::vector<double> on_block(const std::vector<double>& direction) const;
  /// A matrix with a margin in these coordinates has at least this share of it on the block's own.
  [[nodiscard]] double margin_share() const;

 private:
  void expand_definitions();
  void expand_forms();
  void balance(const std::vector<FormProduct>& terms, bool may_turn);
  void add_terms(const Combination& terms, sdp::detail::DoubleDouble* sum) const;

  const std::vector<checker::Vector>& vectors_;
  const std::vector<Combination>& forms_;
  std::vector<int> block_;
  sdp::detail::Matrix<sdp::detail::DoubleDouble> of_vectors_;  // by columns
  Matrix of_forms_;
  std::vector<double> form_lengths_;
};

}  // namespace tightbound::pep::proofs
