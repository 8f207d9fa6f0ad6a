#pragma once

// A solved model as a chain, in the checker's terms.

#include <span>
#include <vector>

#include "engine/chain/chain.hpp"
#include "proof/stepwise/gauge.hpp"

namespace tightbound::pep::proofs {

class ChainModel {
 public:
  /// The solution must be optimal, and outlive this.
  explicit ChainModel(const detail::Solution& solved);

  [[nodiscard]] const checker::Statement& statement() const { return translation.statement(); }
  /// The sets of rows on which to look for a proof, up to one that has the solve's own.
  [[nodiscard]] std::vector<std::vector<detail::LocalRow>> row_sets(
      std::span<const detail::Reach> reaches) const;
  /// The latest time of its vectors and values.
  [[nodiscard]] int time_of(const Expression& expression) const;

  const detail::Solution& solution;
  const detail::Constraints constraints;
  const detail::Timeline timeline;
  const detail::Reduction reduction;
  Translation translation;
  const Gauge gauge;

  /// Of each vector: its level, but a gradient goes with its point. None precedes its terms.
  std::vector<int> times;
};

template <class Visit>
void for_each_vector(const Expression& expression, const Visit& visit) {
  for (const checker::Product& product : expression.products) {
    for (const Combination* factor : {&product.left, &product.right}) {
      for (const Term& term : *factor) visit(term.index);
    }
  }
}

}  // namespace tightbound::pep::proofs
