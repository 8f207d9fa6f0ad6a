#pragma once

#include "model/program.hpp"

namespace tightbound::sdp::detail {

/// An interior-point method finds a recession direction only to the square root of its own error.
/// This cuts the direction to its rank, and makes zero, to rounding, the forms that it leaves
/// nearly so.
void polish_direction(const Program& program, Point& direction);

}  // namespace tightbound::sdp::detail
