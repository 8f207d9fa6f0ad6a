#pragma once

// The last word on a point: its residuals, recomputed on the caller's own data.

#include <array>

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
};

class Auditor {
 public:
  /// `program` is the caller's problem, equilibrated but not presolved.
  Auditor(const Problem& problem, const Program& program, const Equilibration& scaling);

  /// Also fills in the block slacks that the point leaves implicit.
  Audit audit(Point& point);
  /// Fills a result's point and errors, in the caller's units and signs.
  void export_point(Point point, const Audit& audit, Claim claim, Result& result) const;

 private:
  void audit_rows(const Point& point, std::vector<double>& values, Audit& audit) const;
  double audit_variables(const Point& point, Audit& audit) const;
  double audit_block(int b, Point& point, std::vector<double>& values, Audit& audit);

  const Problem& problem_;
  const Program& program_;
  const Equilibration& scaling_;
  std::vector<BlockRows> blocks_;
};

}  // namespace tightbound::sdp::detail
