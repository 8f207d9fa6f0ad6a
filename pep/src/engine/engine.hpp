#pragma once

// Solves a Statement. Proofs and instances solve altered copies of a result's statement through it.

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "model/statement.hpp"
#include "tightbound/pep/solve.hpp"

namespace tightbound::pep::detail {

/// A leaf fixed at zero because adding direction[b] * v to each leaf b, for any vector v, changes
/// no constraint and no measure once the unknowns follow.
struct Pin {
  int leaf;
  std::vector<Term> direction;
  bool exact;  // false if the invariance holds only up to the rounding of a caller's doubles
};

/// How the Gram matrix was reduced.
struct Reduction {
  std::vector<Pin> pins;
  std::vector<int> pinned_unknowns;  // fixed at zero: adding a constant to a function
  std::vector<int> block_leaves;     // those in the PSD block; the other products are free
};

struct EngineOptions {
  Options user;
  /// Keeps every unpinned leaf in the PSD block, so that the Gram matrix is attained.
  bool keep_whole_gram = false;
  /// If not empty, the symmetric leaves x leaves matrix W: <W, G> is added to the objective.
  std::vector<double> gram_objective;
  /// If not empty, the working set starts from these rows, beside those that it always holds.
  std::vector<RowId> start_rows;
  /// Solves once, with exactly `start_rows`, and checks no other row.
  bool only_start_rows = false;
};

/// With `unbounded` the primal side is a ray. The dual side states the identity
///   bound - sum_r measure_weights[r] measure_r
///       = sum_k weights[k] slack(rows[k]) + sum_l <lmi_weights[l], lmi_l> + <S, G>,  S PSD.
struct Solution {
  std::shared_ptr<const Statement> statement;
  Options options;  // of the solve, without its callback
  Reduction reduction;
  Status status = Status::inaccurate;
  std::optional<double> bound;
  std::optional<double> attained;
  std::optional<double> max_violation;
  int rounds = 0;
  int iterations = 0;

  /// Leaves x leaves. It is PSD on the block's leaves; of the rest it holds the products that
  /// constraints use, and zeros elsewhere.
  std::vector<double> gram;
  std::vector<double> unknowns;

  std::vector<RowId> rows;
  std::vector<double> weights;
  std::vector<double> measure_weights;
  std::vector<std::vector<double>> lmi_weights;  // row by row; symmetric part PSD
};

[[nodiscard]] Solution solve_statement(std::shared_ptr<const Statement> statement,
                                       const EngineOptions& options);

[[nodiscard]] const Solution& solution_of(const Result& result);

[[nodiscard]] ConstraintInfo describe(const Statement& statement, const RowId& row);

}  // namespace tightbound::pep::detail
