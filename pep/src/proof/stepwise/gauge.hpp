#pragma once

// Invariances of a model, each of which lets one vector, its pivot, be taken for zero.

#include <map>
#include <vector>

#include "proof/translation.hpp"

namespace tightbound::pep::proofs {

using SparseVector = std::map<int, Number>;

/// terms[index] += term, and no zero is kept.
void add_term(SparseVector& terms, int index, const Number& term);

class Gauge {
 public:
  Gauge() = default;
  /// Those of the pins that are exact.
  Gauge(const Translation& translation, const std::vector<detail::Pin>& pins);

  /// Adds one that moves each vector so, its pivot by 1 and no earlier pivot.
  void add(const checker::Statement& statement, int pivot, const Combination& motion);
  /// Adds the translations that hold up to the rounding of a caller's doubles. The translated model
  /// has their pivots at zero.
  void add_rounded_translations(const Translation& translation,
                                const std::vector<detail::Pin>& pins);

  /// On free vectors, each with its pivot first. None has the pivot of an earlier one.
  [[nodiscard]] std::vector<Combination> directions() const;
  [[nodiscard]] bool is_pivot(int vector) const { return is_pivot_[vector]; }
  [[nodiscard]] SparseVector without_pivots(const Combination& terms) const;
  /// The combination that no invariance moves, and that equals this one where the pivots are zero.
  [[nodiscard]] Combination lifted(Combination terms) const;

  /// Drops the invariances that change the expression's products: those that values must follow.
  void keep_if_unchanged(const Translation& translation, const Expression& expression);

 private:
  struct Invariance {
    Combination direction;
    SparseVector motion;  // of each vector, as the pivot moves by 1

    [[nodiscard]] Number moves(const Combination& terms) const;
  };
  std::vector<Invariance> invariances_;
  std::vector<bool> is_pivot_;
};

}  // namespace tightbound::pep::proofs
