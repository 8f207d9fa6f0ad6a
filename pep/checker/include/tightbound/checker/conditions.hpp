#pragma once

// What the checker knows of the classes, for those who write certificates.

#include <map>
#include <tuple>
#include <vector>

#include "tightbound/checker/document.hpp"

namespace tightbound::checker {

/// Some conditions say that scalars exist. They come in groups, numbered after the statement's own
/// scalars: this gives the group of a function, its samples and its blocks.
using Auxiliaries = std::map<std::tuple<int, std::vector<int>, std::vector<int>>, int>;
constexpr int auxiliaries_per_group = 24;

/// Whether the function's class is known, and its parameters and samples suit that class.
[[nodiscard]] bool has_known_class(const Function& function, const Statement& statement);

/// Every condition that can be cited on this list of samples, for a function of a known class.
[[nodiscard]] std::vector<std::pair<Citation, Constraint>> conditions_on(
    const Statement& statement, int function, const std::vector<int>& samples,
    Auxiliaries& auxiliaries);

}  // namespace tightbound::checker
