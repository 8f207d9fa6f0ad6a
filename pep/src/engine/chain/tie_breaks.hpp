#pragma once

// Where the optimal face of a chain is large, its centre violates far pairs. These penalties lead
// to points of that face at which neighbouring pairs tend to imply the others.

#include <array>

#include "engine/chain/frames.hpp"
#include "engine/solve/relaxation.hpp"

namespace tightbound::pep::detail {

/// For each stage, vectors whose squares are subtracted from the objective.
using Penalty = std::vector<FineMatrix>;

/// A pairwise condition is tight on two linear maps, the flattest and the steepest of its class.
/// This penalises each step of the samples that is not on one of them, at the multipliers' own
/// scale.
class SlopePenalties {
 public:
  SlopePenalties(const Constraints& constraints, const ChainLayout& layout, const DualSide& dual);

  /// How many choices of slopes to try.
  [[nodiscard]] int count() const;
  [[nodiscard]] Penalty operator()(int choice, double share) const;

 private:
  struct Condition {
    int function = 0;
    /// For each slope, the weights of a step's point and gradient in a vector that is zero on it.
    std::array<std::array<Fine, 2>, 2> normals;
    std::vector<double> prices;  // of each sample
  };

  const ChainLayout& layout_;
  std::vector<Condition> conditions_;
};

/// The length of the path that the samples take: each step of a point or a gradient, squared, over
/// its reference. That is its square in the latest instance, but a weight grows at most by `gain`.
class PathPenalty {
 public:
  [[nodiscard]] Penalty operator()(const ChainLayout& layout, const Frames& latest, double worth,
                                   double gain);

 private:
  std::vector<double> references_;
};

}  // namespace tightbound::pep::detail
