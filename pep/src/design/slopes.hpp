#pragma once

// An SDP's Lagrangian at fixed multipliers is an affine function of its variables and blocks. Its
// slope in a parameter is another, found by compiling the same rows of a nearby model. Each model
// is in its own coordinates, so these move with the parameter.

#include <optional>
#include <vector>

#include "design/workshop.hpp"

namespace tightbound::pep::detail {

/// weight * v' X v, for a block X.
struct WeightedSquare {
  int block;
  double weight;
  std::vector<sdp::Entry> vector;
};

/// A parameter usually moves few vectors, so the part in the blocks has a low rank.
struct Slope {
  double constant = 0;
  std::vector<sdp::Entry> variables;
  std::vector<WeightedSquare> squares;
};

/// One for each parameter. None for one that is fixed, that nothing depends on, or that changes the
/// shape of the problem.
using Slopes = std::vector<std::optional<Slope>>;

[[nodiscard]] Slopes slopes_at(const Workshop& workshop, const Trial& trial,
                               const std::vector<Range>& ranges);

}  // namespace tightbound::pep::detail
