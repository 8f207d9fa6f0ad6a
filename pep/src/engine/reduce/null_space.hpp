#pragma once

#include <vector>

#include "engine/reduce/expansion.hpp"

namespace tightbound::pep::detail {

/// The solutions of homogeneous linear equations, by Gauss-Jordan elimination. Each variable is a
/// parameter, or a combination of parameters.
class NullSpace {
 public:
  /// An equation is solved for its variable of highest rank, and of highest index among those. It
  /// counts as dependent if it cancels to within `tolerance`.
  NullSpace(std::vector<int> ranks, double tolerance);

  /// `terms` is a list, whose sum is to be zero. Returns whether that is news.
  bool add(const SparseVector& terms);

  [[nodiscard]] bool is_parameter(int variable) const { return is_parameter_[variable]; }
  /// Each variable in terms of the parameters.
  [[nodiscard]] const Basis& variables() const { return variables_; }
  /// For each parameter the solution in which it is 1 and the others are 0; empty for the rest.
  [[nodiscard]] std::vector<SparseVector> solutions() const;

 private:
  std::vector<int> ranks_;
  double tolerance_;
  Basis variables_;
  std::vector<bool> is_parameter_;
  Combiner combiner_;
};

/// terms += weight * vector, as a list.
void append_terms(SparseVector& terms, const Number& weight, const SparseVector& vector);

}  // namespace tightbound::pep::detail
