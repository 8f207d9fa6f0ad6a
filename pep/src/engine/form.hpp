#pragma once

// Expressions and rules with their coefficients as Numbers.

#include <array>
#include <vector>

#include "exact/number.hpp"

namespace tightbound::pep::detail {

/// One node less another.
struct Difference {
  int plus = 0;
  int minus = 0;

  friend bool operator==(const Difference&, const Difference&) = default;
};

struct FormProduct {
  Difference left;
  Difference right;
  Number weight;
};

struct Form {
  Number constant;
  SparseVector unknowns;  // a list of terms
  std::vector<FormProduct> products;
};

[[nodiscard]] Form to_form(const Expression& expression);

/// A rule as a few products of its four vectors x_i, g_i, x_j, g_j and their differences.
struct RuleForm {
  /// Its nodes are 1 to 4 for those vectors, and its unknowns 0 and 1 for f_i and f_j.
  Form form;
  /// The same products, as a symmetric matrix on the four vectors.
  std::array<std::array<Number, 4>, 4> matrix{};
  /// If the rule says that a sum of squares is at most zero, the combinations of the four vectors
  /// that it thereby sets to zero.
  std::vector<SparseVector> null_vectors;

  explicit RuleForm(const Rule& rule);

  /// Writes the slack on two samples into `result`.
  void instantiate(const SampleData& i, const SampleData& j, Form& result) const;
};

/// If a row says that a sum of squares is at most zero, the combinations of nodes that it thereby
/// sets to zero. Otherwise empty.
[[nodiscard]] std::vector<SparseVector> null_vectors_of(const Expression& slack, bool is_equality);

/// The unknown that is a member's value at a sample, or -1 if it has no values.
[[nodiscard]] inline int value_unknown(const SampleData& sample) {
  return sample.value.unknowns.empty() ? -1 : sample.value.unknowns.front().index;
}

}  // namespace tightbound::pep::detail
