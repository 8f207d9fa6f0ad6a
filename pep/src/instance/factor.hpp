#pragma once

// From a Gram matrix to vectors. Coordinates come in order of importance, so that the leading ones
// are the best guess in a lower dimension.

#include <vector>

#include "instance/constraints.hpp"

namespace tightbound::pep::detail::search {

/// Vectors with the solution's products. Facial reduction leaves products that no PSD matrix ties
/// together, and which of them matter depends on the model, so there are up to three completions,
/// the smallest first. The last matches every product.
[[nodiscard]] std::vector<Candidate> completions(const Solution& solution);

/// For each leaf, the median of the norms that are not zero among the leaves of its kind: the
/// positions, one function's gradients, or the other directions.
[[nodiscard]] Column typical_norms(const Statement& statement, const Column& norms);

/// The same candidate in its principal axes, each leaf counting about as much as any other.
[[nodiscard]] Candidate principal_axes(const Statement& statement, Candidate candidate);

/// Its leading coordinates.
[[nodiscard]] Candidate truncated(const Candidate& candidate, int dimension);

}  // namespace tightbound::pep::detail::search
