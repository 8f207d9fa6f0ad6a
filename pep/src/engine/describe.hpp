#pragma once

// From a constraint to its name, and back.

#include <map>
#include <optional>
#include <string>

#include "engine/engine.hpp"

namespace tightbound::pep::detail {

[[nodiscard]] ConstraintInfo describe(const Statement& statement, const Origin& origin);

/// Finds the rows of one rule by name, without naming them all.
class RuleNames {
 public:
  RuleNames(const Statement& statement, int function, int rule);
  [[nodiscard]] std::optional<RowId> find(const std::string& name) const;

 private:
  RowId rule_;
  Rule::Scope scope_;
  std::string prefix_;
  std::map<std::string, int> samples_;
};

[[nodiscard]] std::optional<RowId> find_row(const Statement& statement, const std::string& name);
[[nodiscard]] std::optional<int> find_lmi(const Statement& statement, const std::string& name);

/// Throws std::invalid_argument, with an example of a name.
[[noreturn]] void throw_unknown_constraint(const Statement& statement, const std::string& name);

}  // namespace tightbound::pep::detail
