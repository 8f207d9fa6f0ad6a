#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tightbound/checker/document.hpp"

namespace tightbound::checker {

/// The whole claim: that the measure is at most the bound, or with no bound that it has none.
[[nodiscard]] std::string theorem(Statement statement, const std::optional<Number>& bound);

/// Whether its samples are written T(x), and not f'(x).
[[nodiscard]] bool is_operator(const Function& function);
[[nodiscard]] std::string joined(const std::vector<std::string>& items,
                                 const std::string& separator);

}  // namespace tightbound::checker
