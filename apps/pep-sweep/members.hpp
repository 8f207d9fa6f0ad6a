#pragma once

// Lower bounds that owe nothing to the solver: each runs a method on simple members of its class,
// such as quadratics, Huber functions and rotations, and returns the largest measure that it meets.
// The parameters are at unit scale.

#include "subjects.hpp"

namespace tightbound::sweep::members {

using Bound = double(const Parameters&);

Bound descent, silver_descent, composition, cyclic_descent, nonconvex_descent, gap_contraction;
Bound heavy_ball, fast_gradient, simple_fast_gradient, constant_momentum, inexact_forward_backward;
Bound subgradient, fast_proximal_point, inexact_proximal_point, frank_wolfe, first_round;
Bound nolips, iga, difference_of_convex, point_saga;
Bound douglas_rachford, douglas_rachford_value, fast_douglas_rachford;
Bound two_operators, three_functions, three_operators;
Bound optimistic_gradient, past_extragradient;
Bound halpern, krasnoselskii_mann, alternating_projections, averaged_projections;

}  // namespace tightbound::sweep::members
