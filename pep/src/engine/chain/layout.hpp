#pragma once

// A model's local rows as a chain of small blocks.

#include <optional>
#include <vector>

#include "engine/chain/schedule.hpp"
#include "engine/chain/spans.hpp"
#include "engine/engine.hpp"

namespace tightbound::pep::detail {

/// A column or a row of a stage.
struct StagePlace {
  int stage = -1;
  int index = 0;
};

struct ChainLayout {
  sdp::detail::StagedProblem problem;
  /// Of each local row and then each measure. A row that holds identically has none.
  std::vector<StagePlace> rows;

  /// For each stage, the vectors of some nodes: leaves, samples, and the factors of rows.
  std::vector<FineMatrix> nodes;
  std::vector<StagePlace> homes;  // of each node; none for a leaf means that it is zero
  /// For each function with pairs, where each sample has four columns: its point, its gradient, and
  /// their steps from the sample before.
  std::vector<std::vector<StagePlace>> samples;
  std::vector<double> gradient_units;  // of those functions; points have the unit 1

  /// For each stage and vector of the problem, by how much its coordinates may be off.
  std::vector<std::vector<double>> vector_errors;
  /// Whether a weight had to be rounded to a double.
  bool has_rounded_weights = false;
  double cost = 0;  // of an iteration, in multiplications of double-doubles
  double bytes = 0;
};

struct LayoutLimits {
  double cost = 0;
  /// As in SpanFinder.
  double tolerance = 0;
};

/// None if it would be over the cost, or if the state is too wide at some cut.
[[nodiscard]] std::optional<ChainLayout> lay_out(const Constraints& constraints,
                                                 const Timeline& timeline,
                                                 const Reduction& reduction,
                                                 const Schedule& schedule, LayoutLimits limits);

}  // namespace tightbound::pep::detail
