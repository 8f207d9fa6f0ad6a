#pragma once

// Proofs that follow a chain, in time and size linear in its length.

#include <optional>
#include <vector>

#include "proof/argument.hpp"
#include "proof/stepwise/margin.hpp"

namespace tightbound::pep::proofs {

/// Exact weights, with which all cancels that must. Only the checker can tell that the form which
/// they leave is PSD.
struct ChainProof {
  WeightedSum sum;
  std::vector<detail::RowId> rows;  // of the sum's inequalities
  std::vector<int> times;           // at which they are stated
  Number bound;
  bool is_exact = false;  // the bound has no margin
  Gauge gauge;            // of the form that is left
  /// In which to remove the vectors: from the last to the first, but for those that many share.
  std::vector<int> order;
  int precision = 0;            // as in checker::Sweep
  std::vector<double> lengths;  // of the nodes, as in Multipliers
};

/// Whether the value has a size of its own, on which a margin can be measured.
[[nodiscard]] bool has_scale(const detail::Solution& solution);

[[nodiscard]] bool is_valid(const ChainModel& model, const ChainProof& proof);
/// One that is valid, or none if these rows give none.
[[nodiscard]] std::optional<ChainProof> prove_on_rows(ChainModel& model,
                                                      const std::vector<detail::LocalRow>& rows,
                                                      Excess excess, Runtime& runtime);

[[nodiscard]] checker::Document as_document(const ChainModel& model, const ChainProof& proof);

/// The same for people, on the first of these reaches that has one.
[[nodiscard]] std::optional<ChainProof> short_proof(ChainModel& model,
                                                    std::span<const detail::Reach> reaches,
                                                    Runtime& runtime);

/// For people. None if the search along the chain fails.
[[nodiscard]] std::optional<Proof> write_chain_proof(const detail::Solution& solution,
                                                     Runtime& runtime);

}  // namespace tightbound::pep::proofs
