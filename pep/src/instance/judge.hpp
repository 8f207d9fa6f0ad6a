#pragma once

#include <vector>

#include "instance/candidate.hpp"

namespace tightbound::pep::detail::search {

struct Verdict {
  double value = 0;
  double max_violation = 0;
  /// The largest violation as a share of what its constraint allows.
  double infeasibility = 0;
  /// How far the value is from the goal, as a share of what is allowed.
  double shortfall = 0;
  /// By the multipliers, how much of the value the violations may have bought; as a share likewise.
  double borrowed = 0;

  [[nodiscard]] double worst() const { return std::max({infeasibility, shortfall, borrowed}); }
  [[nodiscard]] bool holds() const { return worst() <= 1; }
};

/// Judges candidates against every constraint, and against the value that they should attain. Each
/// test compares numbers of one unit, so none depends on the units of the model.
class Judge {
 public:
  /// The goal is the solution's bound. A large example of an unbounded model may exceed it.
  Judge(const Constraints& constraints, const Solution& solution, double tolerance,
        bool is_large_example);

  [[nodiscard]] Verdict operator()(const Candidate& candidate) const;

  [[nodiscard]] double goal() const { return goal_; }
  /// How far from the goal a value may be.
  [[nodiscard]] double leeway() const { return leeway_; }
  /// The size of the goal, or of the terms that cancel in it if it cannot be told from zero.
  [[nodiscard]] double scale() const { return scale_; }
  /// For each group of rows, and then each LMI, the size of its terms at a candidate.
  [[nodiscard]] std::vector<double> units(const Evaluated& at) const;

 private:
  [[nodiscard]] double multiplier(const RowId& row) const;
  [[nodiscard]] std::vector<double> units(const Evaluated& at, std::vector<double> sizes) const;

  const Constraints& constraints_;
  const Solution& solution_;
  double tolerance_;
  bool is_large_example_;
  double goal_;
  double scale_;
  double leeway_;
  /// For each group and LMI, its multipliers added up: all of them, and those at each sample.
  std::vector<double> weights_;
  std::vector<std::vector<double>> sample_weights_;
};

}  // namespace tightbound::pep::detail::search
