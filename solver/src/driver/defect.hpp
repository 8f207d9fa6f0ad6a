#pragma once

// How far one side of a point is from feasible, in a measure that no rescaling of a coordinate, a
// variable or a row can change: each residual over the sum of the sizes of its own terms.

#include <vector>

#include "presolve/equilibrate.hpp"
#include "schur/block_rows.hpp"

namespace tightbound::sdp::detail {

class DefectMeter {
 public:
  /// The program must outlive it.
  explicit DefectMeter(const Program& program);

  /// The worst of each variable's violation over its terms, and of minus the least eigenvalue of
  /// D^-1/2 S D^-1/2, for each block's slack S and the sizes D of the terms of its diagonal.
  ///
  /// Where a column is touched only by multipliers on their way to zero, its residual stays as
  /// large as its terms. So if the defect is over `level`, the point's multipliers are mended,
  /// provided that they then pass: such ones become zero, and those that own a diagonal raise it.
  ///
  /// Multipliers can also be graded all the way down to the noise. So in an LP a variable's terms
  /// count as at least `value` over the size at which it would weigh in its rows as their terms do
  /// at the point.
  double dual_defect(Point& point, double level, double value = 0) const;
  /// Likewise for the rows, and for coordinates and variables on their way to zero.
  double primal_defect(Point& point, double level) const;

  /// The sum of the sizes of all terms that cancel in the value.
  [[nodiscard]] double value_terms(const Point& point) const;
  /// Units in which each coordinate and variable is as large at the point as it is dear.
  [[nodiscard]] Units natural_units(const Point& point) const;

 private:
  /// A number for each variable, and a matrix for each block.
  struct Columns {
    std::vector<double> variables;
    std::vector<Matrix<double>> blocks;
  };

  /// The sum of the sizes of each row's terms, where an entry has the size of its diagonal.
  [[nodiscard]] std::vector<double> row_terms(const Point& point) const;
  /// For each variable, the size at which it best matches the terms of its rows.
  [[nodiscard]] std::vector<double> matching_sizes(const Point& point) const;
  /// Brings each block whose diagonal entries have an equality each back into its cone.
  void raise_diagonals(Point& point) const;
  /// C - A'y, or the sizes of its terms.
  [[nodiscard]] Columns slacks(const Point& point, bool as_sizes) const;
  /// A x, or |A| x.
  [[nodiscard]] std::vector<double> row_values(const Columns& x, bool as_sizes) const;

  const Program& program_;
  std::vector<BlockRows> blocks_;
  std::vector<BlockRows> block_sizes_;  // of the data's magnitudes
};

}  // namespace tightbound::sdp::detail
