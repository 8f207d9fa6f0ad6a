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

/// A leaf that equals a combination of others, because a constraint says that a vector's norm is 0.
struct Substitution {
  int leaf;
  std::vector<Term> value;  // over leaves that are not substituted
  bool exact;               // false if the weights are rounded
};

/// How the Gram matrix was reduced: by the substitutions, then the pins, then the shifts.
struct Reduction {
  /// The rows that they stem from hold identically and have no multiplier.
  std::vector<Substitution> substitutions;
  std::vector<Pin> pins;
  /// Free leaves that carry a direction which no constraint squares. The block's basis vector b is
  /// then leaf b less direction[b] * leaf, for each shift: g_k - g_*, say, in place of g_k.
  std::vector<Pin> shifts;
  std::vector<int> pinned_unknowns;  // fixed at zero: adding a constant to a function
  std::vector<int> block_leaves;     // those in the PSD block; the other products are free
};

/// How the Gram matrix is held.
enum class Shape : std::uint8_t { cheapest, single_block, chain };

struct EngineOptions {
  Options user;
  /// Keeps every unpinned leaf in the PSD block, so that the Gram matrix is attained.
  bool keep_whole_gram = false;
  /// If not empty, the symmetric leaves x leaves matrix W: <W, G> is added to the objective, where
  /// G is the PSD block and W is read on the block's leaves only.
  std::vector<double> gram_objective;
  /// If not empty, the working set starts from these rows, beside those that it always holds.
  std::vector<RowId> start_rows;
  /// The three above, and `all_constraints`, need a single block.
  Shape shape = Shape::cheapest;
};

class Constraints;
struct Frame;
class Realization;

/// With `unbounded` the primal side is a ray. The dual side states the identity
///   bound - sum_r measure_weights[r] measure_r
///       = sum_k weights[k] slack(rows[k]) + sum_l <lmi_weights[l], lmi_l> + <S, G>,  S PSD.
struct Solution {
  std::shared_ptr<const Statement> statement;
  /// Of the solve, with none of the caller's functions: what `disable_if` left out is in
  /// `disabled`.
  Options options;
  /// The rows and coordinates that were solved, for a Relaxation with other rows or another aim.
  /// They are null if the job was stopped before it had them; a chain has no frame.
  std::shared_ptr<const Constraints> reduced;
  std::shared_ptr<const Frame> frame;
  Reduction reduction;
  bool is_chain =
      false;  // whether the instance is a chain's, which has pins and no other reduction
  Status status = Status::inaccurate;
  std::optional<double> bound;
  std::optional<double> error;  // of the bound, as in Result
  std::string reason;
  std::optional<double> attained;
  std::optional<double> max_violation;
  int rounds = 0;
  int iterations = 0;
  std::size_t constraints = 0;  // rows and LMIs of the model, less the disabled ones
  std::size_t constraints_used = 0;

  /// Leaves x leaves. It is PSD on the block's basis; of the rest it holds the products that
  /// constraints use, and arbitrary numbers elsewhere. Empty if the solve ended without a point,
  /// and for a chain: leaf_gram() serves both.
  std::vector<double> gram;
  std::vector<double> unknowns;
  std::shared_ptr<const Realization> realization;  // what Result::evaluate reads

  std::vector<RowId> rows;
  std::vector<double> weights;
  std::vector<double> measure_weights;
  std::vector<std::vector<double>> lmi_weights;  // row by row; symmetric part PSD
};

[[nodiscard]] Solution solve_statement(std::shared_ptr<const Statement> statement,
                                       const EngineOptions& options);

/// A vector for each leaf, all of one length, whose products are the Gram matrix's wherever
/// constraints use them. Where the supremum is not attained some are long, and the error is 1e-7.
[[nodiscard]] const std::vector<std::vector<double>>& leaf_vectors(const Solution& solution);

/// That of a single block, also where a chain was solved. It then takes O(N^2) time and memory.
[[nodiscard]] Reduction block_reduction(const Solution& solution);

[[nodiscard]] std::vector<double> leaf_gram(const Solution& solution);

[[nodiscard]] const Solution& solution_of(const Result& result);

[[nodiscard]] ConstraintInfo describe(const Statement& statement, const RowId& row);

}  // namespace tightbound::pep::detail
