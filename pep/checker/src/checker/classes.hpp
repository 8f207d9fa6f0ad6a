#pragma once

// The checker's own definitions of the classes. It trusts no inequality that a certificate spells
// out, unless it prints it as a hypothesis.

#include <functional>
#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "checker/arithmetic.hpp"
#include "checker/document.hpp"

namespace tightbound::checker {

/// What a condition may read: a function's parameters, and the samples that are cited.
class Site;

struct Condition {
  std::string name;
  int samples;        // how many it speaks of; 0 for any number
  std::string needs;  // a parameter without which it is absent, or "point"
  Constraint (*build)(const Site&);
  int blocks = 0;
};

struct Class {
  enum class Kind : std::uint8_t { function, indicator, map, unspecified };
  std::string name;
  Kind kind;
  /// Completes "f is ...". {p} is the parameter p; [text] is dropped if a parameter in it is
  /// absent.
  std::string words;
  /// The names of its parameters, of which those that end in `?` may be absent. "point?" and
  /// "partner" admit those fields, and "L#" stands for L0, L1, ...
  std::vector<std::string> parameters;
  /// Whether the parameters are in range. Signs are checked apart: none is negative unless
  /// `is_signed`.
  std::function<bool(const Function&, const Statement&)> in_range;
  std::vector<Condition> conditions;
  /// Whether samples that meet the conditions, all on one or two samples, come from a member.
  bool interpolable = false;
  bool is_signed = false;
};

/// Throws Invalid if the class is unknown, or the function's parameters or samples do not suit it.
const Class& checked_class(const Function& function, const Statement& statement);
/// Null if there is none of that name.
[[nodiscard]] const Class* find_class(const std::string& name);
[[nodiscard]] bool applies(const Condition& condition, const Function& function);

/// Builds the conditions of a statement whose functions have passed checked_class().
class Conditions {
 public:
  Conditions(const Statement& statement, Meter& meter) : statement_(statement), meter_(meter) {}

  /// Throws Invalid unless the class has that condition, and it holds on such samples.
  [[nodiscard]] Constraint build(const Citation& citation);

 private:
  friend class Site;
  const Statement& statement_;
  Meter& meter_;
  /// Some conditions say that scalars exist. These are numbered after the statement's own, and are
  /// shared only where the function, the samples, the blocks and the tag are all the same.
  std::map<std::tuple<int, std::vector<int>, std::vector<int>, int>, int> auxiliaries_;
};

}  // namespace tightbound::checker
