#pragma once

// From a Gram matrix to vectors. Coordinates come in order of importance, so that the leading ones
// are the best guess in a lower dimension.

#include "instance/candidate.hpp"

namespace tightbound::pep::detail::search {

/// Vectors with the solution's products, but for those among the free leaves when there is a block,
/// and those of two directions or two positions when there is none. Few models use them.
/// The block's eigenvalues are raised to `floor`, which trades accuracy for shorter free leaves.
/// Importance is measured in the leaves' `units`, by default their typical norms in this solution.
[[nodiscard]] Candidate leading_factor(const Solution& solution, double floor,
                                       const Column& units = {});
/// Vectors with all the products, in a higher dimension and in no order.
[[nodiscard]] Candidate whole_factor(const Solution& solution);

/// Sets each leaf that the reduction eliminated from the others.
void apply_substitutions(const Reduction& reduction, Matrix& leaves);

/// For each leaf, the median of the norms that are not zero among the leaves of its kind: the
/// positions, one function's gradients, or the other directions.
[[nodiscard]] Column typical_norms(const Statement& statement, const Column& norms);

/// The same candidate in its principal axes, each leaf counting about as much as any other.
[[nodiscard]] Candidate principal_axes(const Statement& statement, Candidate candidate,
                                       const Column& units = {});

/// Its leading coordinates.
[[nodiscard]] Candidate truncated(const Candidate& candidate, int dimension);

}  // namespace tightbound::pep::detail::search
