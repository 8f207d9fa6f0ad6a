#pragma once

// The inequalities that members of the classes satisfy. classes.cpp says which class has which.

#include "checker/classes.hpp"

namespace tightbound::checker::condition {

Constraint convexity(const Site& at);
Constraint curvature(const Site& at);
Constraint smoothness(const Site& at);
Constraint affinity(const Site& at);
Constraint same_gradient(const Site& at);
Constraint gradient_norm(const Site& at);
Constraint gradient_diameter(const Site& at);
Constraint domain_radius(const Site& at);
Constraint domain_diameter(const Site& at);
Constraint support_value(const Site& at);
Constraint support(const Site& at);
Constraint quadratic_growth(const Site& at);
Constraint restricted_secant(const Site& at);
Constraint error_bound(const Site& at);
Constraint quadratic_value(const Site& at);
Constraint quadratic_spectrum(const Site& at);
Constraint descent(const Site& at);
Constraint lojasiewicz(const Site& at);
Constraint lojasiewicz_pair(const Site& at);
Constraint lojasiewicz_first(const Site& at);
Constraint lojasiewicz_second(const Site& at);
Constraint orthogonality(const Site& at);
Constraint block_smoothness(const Site& at);
Constraint block_triple(const Site& at);

Constraint monotonicity(const Site& at);
Constraint cocoercivity(const Site& at);
Constraint comonotonicity(const Site& at);
Constraint lipschitz(const Site& at);
Constraint nonexpansiveness(const Site& at);
Constraint displacement(const Site& at);
Constraint triple_first(const Site& at);
Constraint triple_second(const Site& at);
Constraint symmetry(const Site& at);
Constraint skew_symmetry(const Site& at);
Constraint adjointness(const Site& at);
Constraint operator_norm(const Site& at);
Constraint spectrum(const Site& at);
Constraint mixing(const Site& at);

}  // namespace tightbound::checker::condition
