#pragma once

// The hooks of a built-in class are code, and hold handles on their model. A copy of the model gets
// its own by declaring the class again, at the same place among the functions.

#include "archive.hpp"
#include "tightbound/pep/steps.hpp"

namespace tightbound::python {

[[nodiscard]] pep::Partition partition_at(const SharedData& data, int function);
[[nodiscard]] pep::MixingMatrix mixing_matrix_at(const SharedData& data, int function);

[[nodiscard]] HookedClasses hooked_classes(const pep::Model& model);
/// The model of this data, with those hooks.
[[nodiscard]] pep::Model with_hooks(const SharedData& data, const HookedClasses& classes);

}  // namespace tightbound::python
