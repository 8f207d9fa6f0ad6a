#pragma once

#include <vector>

#include "model/program.hpp"

namespace tightbound::sdp::detail {

/// The factors that a program was scaled by. All are powers of two, so the scaled program is the
/// caller's own, without rounding, and only the units differ.
struct Equilibration {
  std::vector<double> rows;
  std::vector<double> variables;
  /// A block's data were scaled by congruence with this diagonal.
  std::vector<std::vector<double>> coordinates;
  double rhs = 1;
  double objective = 1;

  /// A value of the scaled program, in the caller's units.
  [[nodiscard]] double value(double scaled) const { return scaled / (rhs * objective); }
};

/// Scales rows, variables and coordinates so that the data's magnitudes are near 1, whatever units
/// they were in.
Equilibration equilibrate(Program& program);

}  // namespace tightbound::sdp::detail
