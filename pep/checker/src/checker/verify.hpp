#pragma once

// Each verify function throws Invalid if what it checks is false.

#include "checker/arithmetic.hpp"
#include "checker/quadratic_form.hpp"
#include "tightbound/checker/document.hpp"

namespace tightbound::checker {

/// Whether the definitions make a combination of vectors zero.
[[nodiscard]] bool expands_to_zero(std::map<int, Number> terms, const std::vector<Vector>& vectors,
                                   Meter& meter);

/// That the proof shows the least measure to be at most the bound.
void verify_bound(const Document& document, Meter& meter);

/// That the total's products are never negative. The sweep is the document's.
void verify_sweep(const Document& document, const Sweep& sweep, const Total& total, Meter& meter);

/// That every instance on the ray meets every constraint, and all measures grow without bound.
void verify_ray(const Document& document, Meter& meter);

}  // namespace tightbound::checker
