#pragma once

#include <optional>

#include "instance/judge.hpp"
#include "instance/normal_equations.hpp"

namespace tightbound::pep::detail::search {

/// Looks for an instance near a candidate, in its dimension. The worst case is known, so this is a
/// feasibility problem: Levenberg-Marquardt steps minimise the squared violations of all the
/// constraints, and of "each measure reaches the goal".
class Polisher {
 public:
  Polisher(const Constraints& constraints, const Judge& judge, const Solution& solution);

  /// Whether the work that is left and the memory allow a run in this dimension.
  [[nodiscard]] bool affords(int dimension) const;
  /// The best point reached, which the caller must still judge. `typical` gives the leaves' units.
  [[nodiscard]] Candidate operator()(Candidate candidate, const Column& typical);

  /// What the search may still spend. Work is counted, in rough nanoseconds, rather than timed, so
  /// that the outcome does not depend on the machine's load.
  double work_left = 0;

 private:
  /// The sum of the squared, weighted violations. Their rows go to `equations`, if there are any,
  /// and so do rows that hold by little more than `near`, so that a step does not run into them.
  double misfit(const Evaluated& at, NormalEquations* equations = nullptr, double near = 0) const;
  [[nodiscard]] double step_cost(int dimension) const;
  [[nodiscard]] std::pair<Column, Column> scales(const Candidate& candidate,
                                                 const Column& typical) const;

  const Constraints& constraints_;
  const Judge& judge_;
  const Solution& solution_;
  double atom_estimate_;
  std::optional<Atoms> atoms_;  // made on first use
  std::vector<double> units_;
  double measure_unit_ = 1;
  double target_ = 0;  // for each measure
};

}  // namespace tightbound::pep::detail::search
