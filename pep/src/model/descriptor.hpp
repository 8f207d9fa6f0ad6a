#pragma once

// How a model knows that a class, which is a plain value that callers may alter, is a built-in one.

#include "model/statement.hpp"
#include "tightbound/pep/function_class.hpp"

namespace tightbound::pep {

/// Marks the class, as it is, as the built-in one of its name and parameters.
[[nodiscard]] FunctionClass built_in(FunctionClass members, int round = 1);

namespace detail {

/// Empty unless the class still has every condition with which it was marked.
[[nodiscard]] ClassDescriptor descriptor_of(const FunctionClass& members);

/// For hooks: these complete a member's descriptor.
void describe_point(const Function& member, const Point& point);
void describe_partner(const Function& member, const Function& partner);

}  // namespace detail
}  // namespace tightbound::pep
