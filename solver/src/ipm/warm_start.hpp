#pragma once

#include "ipm/iterate.hpp"
#include "ipm/structure.hpp"

namespace tightbound::sdp::detail {

/// An interior iterate near a point of the structure's program, such as the solution of a nearby
/// one. It is centred, and as far from the boundary as the point is from feasible. The point must
/// have all its slacks.
Iterate<double> warm_iterate(const Structure& structure, Point point);

}  // namespace tightbound::sdp::detail
