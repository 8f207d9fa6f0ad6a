#pragma once

#include <map>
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

  [[nodiscard]] bool holds() const { return infeasibility <= 1 && shortfall <= 1; }
};

/// Judges candidates against every constraint, and against the value that they should attain.
class Judge {
 public:
  /// The goal is the solution's bound. With `at_least`, a larger value will do too.
  Judge(const Constraints& constraints, const Solution& solution, double tolerance, bool at_least);

  [[nodiscard]] Verdict operator()(const Candidate& candidate) const;

  [[nodiscard]] double goal() const { return goal_; }
  /// How far from the goal a value may be.
  [[nodiscard]] double leeway() const { return leeway_; }
  /// For each family of constraints, the size of its terms at a candidate, kept away from zero.
  [[nodiscard]] std::vector<double> units(const Evaluated& at) const;

 private:
  struct Findings {
    double size = 0;
    double violation = 0;
    double gain = 0;  // the part of the value that is owed to the violations
  };
  /// For each group of rows, and then each LMI.
  [[nodiscard]] std::vector<Findings> examine(const Evaluated& at) const;

  const Constraints& constraints_;
  double tolerance_;
  bool at_least_;
  double goal_;
  double leeway_;
  double least_unit_;
  double most_unit_;
  double class_scale_ = 1;  // how large the classes' parameters make their terms
  std::map<RowId, double> multipliers_;
  std::vector<double> lmi_multipliers_;  // their traces
};

}  // namespace tightbound::pep::detail::search
