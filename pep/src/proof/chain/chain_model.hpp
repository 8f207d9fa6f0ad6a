#pragma once

// A solved model as a chain, in the checker's terms.

#include <vector>

#include "engine/chain/local_rows.hpp"
#include "proof/translation.hpp"

namespace tightbound::pep::proofs {

class ChainModel {
 public:
  /// The solution must be optimal, and outlive this.
  explicit ChainModel(const detail::Solution& solution);

  [[nodiscard]] const checker::Statement& statement() const { return translation.statement(); }
  /// The sets of rows on which to look for a proof, from the narrowest.
  [[nodiscard]] std::vector<std::vector<detail::LocalRow>> row_sets() const;
  /// The latest time of its vectors and values.
  [[nodiscard]] int time_of(const Expression& expression) const;

  const detail::Solution& solution;
  const detail::Constraints constraints;
  const detail::Timeline timeline;
  const detail::Reduction reduction;
  Translation translation;

  /// Of each vector: its level, but a gradient is as early as its point. None precedes its terms.
  std::vector<int> times;
  /// The exact invariances, each with its pivot first.
  std::vector<Combination> null_vectors;
  std::vector<bool> is_pivot;
};

}  // namespace tightbound::pep::proofs
