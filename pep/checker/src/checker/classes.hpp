#pragma once

// The checker's own definitions of the classes. It trusts no inequality that a certificate spells
// out, unless it prints it as a hypothesis.

#include <string>
#include <vector>

#include "checker/site.hpp"

namespace tightbound::checker {

/// A constraint that the samples of members satisfy. docs/conditions.md proves each.
struct Condition {
  std::string name;
  int samples;  // how many it speaks of; 0 for any number
  Constraint (*build)(const Site&);
  /// It is absent without one of these parameters, of which "point" is that field.
  std::vector<std::string> needs{};
  /// If it is cited with `blocks`, the number of values of each.
  std::vector<std::size_t> (*blocks)(const Site&) = nullptr;
};
[[nodiscard]] std::vector<Condition> function_conditions();
[[nodiscard]] std::vector<Condition> operator_conditions();

struct Class {
  /// A relation is an operator that may be set-valued, and a map one that may not.
  enum class Kind : std::uint8_t { convex, function, indicator, relation, map, unspecified };
  std::string name;
  Kind kind;
  /// Completes "f is ...". {p} is the parameter p; [text] is dropped if a parameter in it is
  /// absent. No single letter is a variable here, since a certificate may use it as a name.
  std::string words;
  /// The names of its parameters, of which those that end in `?` may be absent. "point?" and
  /// "partner" admit those fields, and "L#" stands for L0, L1, ...
  std::vector<std::string> parameters;
  /// Whether the parameters are in range. Signs are checked apart: none is negative unless
  /// `is_signed`.
  bool (*in_range)(const Function&, const Statement&);
  std::vector<std::string> conditions;
  /// Whether samples that meet the conditions, all on one or two samples, come from a member.
  bool interpolable = false;
  bool is_signed = false;

  [[nodiscard]] bool is_operator() const { return kind == Kind::relation || kind == Kind::map; }
};

/// Throws Invalid if the class is unknown, or the function's parameters or samples do not suit it.
const Class& checked_class(const Function& function, const Statement& statement);
/// Null if there is none of that name.
[[nodiscard]] const Class* find_class(const std::string& name);

// These two take functions that have passed checked_class().

/// Those of its class that its parameters admit.
[[nodiscard]] std::vector<const Condition*> conditions_of(const Function& function);
/// Throws Invalid unless the class has that condition, and it holds on such samples.
[[nodiscard]] Constraint build_condition(const Site& at);

}  // namespace tightbound::checker
