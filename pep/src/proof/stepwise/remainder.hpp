#pragma once

// The quadratic form that a chain's weights leave, taken apart from its end.

#include <map>
#include <optional>
#include <vector>

#include "proof/stepwise/chain_proof.hpp"

namespace tightbound::pep::proofs {

/// A symmetric matrix on the statement's vectors, without its zeros.
class SparseForm {
 public:
  [[nodiscard]] const std::map<int, SparseVector>& rows() const { return rows_; }

  /// Adds weight <left, right>.
  void add(const Number& weight, const SparseVector& left, const SparseVector& right);
  /// Writes it in other vectors, where v equals `value`.
  void substitute(int v, const SparseVector& value);
  /// Takes out all terms in v, and returns the diagonal entry and the rest of the row.
  std::pair<Number, SparseVector> extract_row(int v);
  /// Takes out the square that holds all terms in v, with the coefficient 1 there. Entries that
  /// outgrow those bits are rounded. If v has no square, its terms are dropped.
  std::optional<checker::Square> extract_square(int v, int bits);

 private:
  void add_entry(int a, int b, const Number& term);

  std::map<int, SparseVector> rows_;
};

/// form += weight * the expression's products, with the pivots at zero.
void add_products(SparseForm& form, const Gauge& gauge, const Number& weight,
                  const Expression& expression);

/// Removes vectors from a form as the checker does: by a definition that has not been used, or else
/// by a square.
class Eliminator {
 public:
  /// Vectors are to be removed in this order, which has each one once.
  Eliminator(const checker::Statement& statement, const Gauge& gauge, const std::vector<int>& order,
             int bits);

  std::optional<checker::Square> remove(int v, SparseForm& form);

 private:
  void file(SparseVector equation);

  std::vector<int> places_;
  std::vector<std::vector<SparseVector>> equations_;  // under their first vectors
  int bits_;
};

/// The squares that the bound less the weighted sum adds up to.
[[nodiscard]] std::vector<checker::Square> remaining_squares(const ChainModel& model,
                                                             const ChainProof& proof);

}  // namespace tightbound::pep::proofs
