#pragma once

// Each reduction rewrites a Program and returns how to turn a point of the new program into one of
// the old, or nothing if it does not apply. That holds for solutions and for both kinds of ray.

#include <functional>
#include <utility>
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
/// Where a row forces v'X v to zero, changes the basis so that v is a unit vector.
Undo align_forced_zeros(Program& program);
/// Fixes at zero the diagonal entries and nonnegative variables that a row forces to zero.
Undo drop_forced_zeros(Program& program);
/// Facial reduction of the dual: a coordinate whose diagonal entry can grow at no cost leaves its
/// block, and its products become free variables.
Undo free_unbounded_coordinates(Program& program);
/// Fixes at zero one coordinate for each vector that every feasible dual slack annihilates.
Undo pin_common_kernel(Program& program);

/// Facial reduction of the dual by a known recession direction: `direction` is in the cone, and
/// changes neither the rows, but to help inequalities, nor the objective. Every dual slack then
/// vanishes on its range, so X is free there. The point that comes back is far along the direction.
Undo free_recession_face(Program& program, Point direction);
/// How far, at most. Beyond this, rounding costs more than the distance gains.
inline constexpr double farthest = 1e11;

/// A program, and the way back from it to the one that it was made from.
class Presolved {
 public:
  explicit Presolved(Program original) : program(std::move(original)) {}

  /// Applies the reductions until none is left. A facial reduction can leave a solution that the
  /// original only approaches, or lacks, so those are optional.
  void reduce(bool with_faces);
  /// Records a reduction that was applied to `program`; false if there was none.
  bool record(Undo undo);
  void undo(Point& point) const;
  [[nodiscard]] bool has_faces() const { return has_faces_; }

  Program program;

 private:
  std::vector<Undo> stack_;
  bool has_faces_ = false;
};

}  // namespace tightbound::sdp::detail
