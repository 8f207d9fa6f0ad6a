#pragma once

#include <vector>

#include "tightbound/pep/concrete.hpp"

namespace tightbound::pep::detail {

/// The Moreau envelope, with parameter `softness` >= 0, of the largest of the affine functions
/// <slopes[i], x> + offsets[i]. By duality it is the maximum, over weights a in the simplex, of
///   <g, x> + sum a_i offsets[i] - softness |g|^2 / 2,   where g = sum a_i slopes[i],
/// and its gradient is the best g.
struct AffinePieces {
  std::vector<Vector> slopes;
  Vector offsets;
  double softness = 0;

  [[nodiscard]] Evaluation operator()(const Vector& x) const;
};

}  // namespace tightbound::pep::detail
