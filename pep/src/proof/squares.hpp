#pragma once

// The quadratic form S that weights leave, as a sum of squares on a block of free vectors.

#include <optional>
#include <vector>

#include "proof/dual.hpp"

namespace tightbound::pep::proofs {

using Squares = std::vector<checker::Square>;

/// Squares with short integer coefficients that leave S diagonally dominant. There are some if its
/// eigenvalues exceed `margin`.
[[nodiscard]] std::optional<Squares> rounded_squares(const Dual& dual,
                                                     const std::vector<Number>& weights,
                                                     const std::vector<int>& block, double margin);

/// Squares that add up to S, each with the leading coefficient 1. None unless it is PSD, or if
/// their numbers grow too long.
[[nodiscard]] std::optional<Squares> exact_squares(const Dual& dual,
                                                   const std::vector<Number>& weights,
                                                   const std::vector<int>& block);
/// The same for the matrix with that lower triangle.
[[nodiscard]] std::optional<Squares> exact_squares(std::vector<std::vector<Number>> lower,
                                                   const std::vector<int>& block);

/// The same in floating point, for S in coordinates where the block's vectors have these lengths.
/// It leaves out what is below `noise` there.
[[nodiscard]] Squares approximate_squares(Matrix matrix, const std::vector<int>& block,
                                          const std::vector<double>& lengths, double noise);

}  // namespace tightbound::pep::proofs
