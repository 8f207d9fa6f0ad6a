#pragma once

#include <vector>

#include "model/program.hpp"

namespace tightbound::sdp::detail {

/// The size that each variable and coordinate is expected to have; zero where it is not known.
struct Units {
  std::vector<double> variables;
  std::vector<std::vector<double>> coordinates;

  /// The largest known unit over the smallest, or over 1; a coordinate counts by its square.
  [[nodiscard]] double spread() const;
};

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
  /// Units for the scaled program, as units for the caller's.
  [[nodiscard]] Units in_given_units(Units units) const;
};

/// Scales rows, variables and coordinates so that the data's magnitudes are near 1, whatever units
/// they were in.
Equilibration equilibrate(Program& program);
/// Likewise, with the columns in the given units. One without a unit is made as large as it can be
/// without outweighing the others in any row.
Equilibration equilibrate(Program& program, const Units& units);

}  // namespace tightbound::sdp::detail
