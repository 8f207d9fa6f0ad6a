#pragma once

// A point's residuals, recomputed on the caller's own data.

#include <array>
#include <optional>

#include "ipm/interior_point.hpp"
#include "presolve/equilibrate.hpp"
#include "tightbound/sdp/solve.hpp"

namespace tightbound::sdp::detail {

struct Audit {
  double primal_value = 0;
  double dual_value = 0;
  /// The largest violation of a row or a cone, in equilibrated units: unlike the DIMACS errors,
  /// these do not change when the caller rescales a row.
  double primal_error = 0;
  double dual_error = 0;
  std::array<double, 6> dimacs{};
  std::vector<double> reduced_costs;
  /// For a ray that gains 1: its largest violation in the caller's units, where each row, the
  /// right-hand sides and the objective count as having a largest entry of 1.
  double ray_error = 0;

  [[nodiscard]] double worst_dimacs() const;
};

/// The caller's problem, equilibrated but not presolved.
class Auditor {
 public:
  /// Without units, they are chosen from the data.
  Auditor(const Problem& problem, const std::optional<Units>& units);

  [[nodiscard]] const Program& program() const { return program_; }
  [[nodiscard]] const Equilibration& scaling() const { return scaling_; }
  /// A value of the program, in the caller's units and sign.
  [[nodiscard]] double value(double scaled) const;

  /// Also fills in the block slacks that the point leaves implicit.
  Audit audit(Point& point) const;
  /// Fills a result's point and errors, in the caller's units and signs.
  void export_point(Point point, const Audit& audit, Claim claim, Result& result) const;
  /// The reverse, with zeros for the rows and variables that it lacks. Throws if it does not fit.
  [[nodiscard]] Point import_point(const Result& result) const;

 private:
  void audit_rows(const Point& point, std::vector<double>& values, Audit& audit) const;
  double audit_variables(const Point& point, Audit& audit) const;
  double audit_block(int b, Point& point, std::vector<double>& values, Audit& audit) const;

  const Problem& problem_;
  Program program_;
  Equilibration scaling_;
  std::vector<BlockRows> blocks_;
};

/// For a run that was stopped before its first iterate: the point is zero, and its figures NaN.
void export_no_point(const Problem& problem, Result& result);

}  // namespace tightbound::sdp::detail
