#pragma once

// Each reduction rewrites a Program and returns how to turn a point of the new program into one of
// the old, or nothing if it does not apply. That holds for solutions and for both kinds of ray.

#include <functional>
#include <vector>

#include "model/program.hpp"

namespace tightbound::sdp::detail {

using Undo = std::function<void(Point&)>;

/// Splits each block into its connected parts; parts of order 1 become nonnegative variables.
Undo split_blocks(Program& program);
/// Merges two nonnegative variables with opposite columns into a free one.
Undo merge_split_variables(Program& program);
/// Turns an equality and its slack variable into an inequality.
Undo absorb_slacks(Program& program);
/// Drops costless variables that can satisfy their rows whatever the rest, with those rows.
Undo drop_dominating_variables(Program& program);
/// Drops empty rows and repeated inequalities, and joins opposite inequalities into equalities.
Undo merge_parallel_rows(Program& program);
/// Drops equalities that follow from others.
Undo drop_dependent_rows(Program& program);
/// Fixes at zero the free variables whose columns and costs are combinations of others'.
Undo drop_dependent_variables(Program& program);
/// Fixes at zero the diagonal entries and nonnegative variables that a row forces to zero.
Undo drop_forced_zeros(Program& program);
/// Facial reduction of the dual: a coordinate whose diagonal entry can grow at no cost leaves its
/// block, and its products become free variables.
Undo free_unbounded_coordinates(Program& program);
/// Fixes at zero one coordinate for each vector that every feasible dual slack annihilates.
Undo pin_common_kernel(Program& program);

/// Applies the reductions until none is left.
class Presolve {
 public:
  /// With `reduce` false it only prepares the program for the interior-point method.
  Presolve(Program& program, bool reduce);
  void undo(Point& point) const;

 private:
  bool apply(Undo (*reduction)(Program&), Program& program);

  std::vector<Undo> stack_;
};

}  // namespace tightbound::sdp::detail
