#pragma once

// Each of these throws Invalid if what it checks is false.

#include "checker/arithmetic.hpp"
#include "checker/quadratic_form.hpp"
#include "tightbound/checker/document.hpp"

namespace tightbound::checker {

/// That the proof shows the least measure to be at most the bound.
void verify_bound(const Document& document, const Definitions& definitions, Meter& meter);

/// That every instance on the ray meets every constraint, and all measures grow without bound.
void verify_ray(const Document& document, Meter& meter);

}  // namespace tightbound::checker
