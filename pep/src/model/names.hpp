#pragma once

#include <string>
#include <vector>

#include "model/statement.hpp"

namespace tightbound::pep::detail {

/// Names all that the caller left unnamed, and makes names unique: those of points, functions,
/// samples, unknowns, measures and constraints.
void assign_names(Statement& statement);

/// Whether a node is a minimiser or a fixed point, or is named like one, with a star.
[[nodiscard]] bool is_solution(const Statement& statement, int node);

/// Its name, or for an unnamed sum its formula, such as "f + 2 h".
[[nodiscard]] std::string function_name(const Statement& statement, int function);

/// "convexity of f, x3 to x*".
[[nodiscard]] std::string condition_name(const Statement& statement, const std::string& condition,
                                         int function, const std::vector<int>& samples);

}  // namespace tightbound::pep::detail
