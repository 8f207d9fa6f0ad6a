#pragma once

// Sizes of the block's vectors, and a trace penalty that does not depend on the model's units.
// Leaves are of one kind if they are all positions, all directions, or all gradients of a function.
// The vectors of a BlockBasis are all of one kind.

#include <vector>

#include "engine/solve/assembler.hpp"

namespace tightbound::pep::detail {

/// For each of `leaves`, the mean squared norm of those of its kind; 1 if that is zero.
[[nodiscard]] std::vector<double> typical_squares(const Statement& statement,
                                                  const std::vector<int>& leaves,
                                                  const Assignment& instance);

/// Lowers each typical square to that at which the leaves of its kind, all aligned, would weigh
/// `value` in the dual slack. The centre of a large optimal face is far longer than it need be.
void limit_by_dual(const Statement& statement, const std::vector<int>& leaves,
                   const sdp::SymmetricMatrix& slack, const Assignment& instance, double value,
                   std::vector<double>& squares);

/// Weights on the diagonal that cost `worth` in all when it holds the typical squares.
[[nodiscard]] std::vector<double> trace_penalty(std::vector<double> squares, double worth);

}  // namespace tightbound::pep::detail
