#include "engine/describe.hpp"

#include <stdexcept>

#include "model/names.hpp"

namespace tightbound::pep::detail {

ConstraintInfo describe(const Statement& statement, const Origin& origin) {
  ConstraintInfo info{.name = origin.label.empty() ? origin.name : origin.label};
  if (origin.kind == Origin::Kind::class_condition) {
    const FunctionData& function = statement.functions[origin.function];
    info.function = function.name;
    info.condition = origin.name;
    info.samples = origin.samples;
    for (const int sample : origin.samples) {
      info.points.push_back(function.samples[sample].name);
    }
  }
  return info;
}

ConstraintInfo describe(const Statement& statement, const RowId& row) {
  if (row.function < 0) {
    return describe(statement, statement.rows[row.i].origin);
  }
  const Rule& rule = statement.functions[row.function].rules[row.rule];
  Origin origin{Origin::Kind::class_condition, rule.name, row.function, {row.i}};
  if (rule.scope != Rule::Scope::each_sample) {
    origin.samples.push_back(row.j);
  }
  origin.label = condition_name(statement, rule.name, row.function, origin.samples);
  return describe(statement, origin);
}

RuleNames::RuleNames(const Statement& statement, int function, int rule)
    : rule_{function, rule}, scope_(statement.functions[function].rules[rule].scope) {
  const FunctionData& data = statement.functions[function];
  prefix_ = condition_name(statement, data.rules[rule].name, function, {}) +
            (scope_ == Rule::Scope::each_sample ? " at " : ", ");
  for (int sample = 0; sample < std::ssize(data.samples); ++sample) {
    samples_.emplace(data.samples[sample].name, sample);
  }
}

std::optional<RowId> RuleNames::find(const std::string& name) const {
  if (!name.starts_with(prefix_)) {
    return std::nullopt;
  }
  const auto sample = [&](std::size_t begin, std::size_t end) {
    const auto found = samples_.find(name.substr(begin, end - begin));
    return found == samples_.end() ? -1 : found->second;
  };
  RowId row = rule_;
  if (scope_ == Rule::Scope::each_sample) {
    row.i = row.j = sample(prefix_.size(), name.size());
    return row.i >= 0 ? std::optional(row) : std::nullopt;
  }
  const std::string separator = " to ";
  for (std::size_t at = name.find(separator, prefix_.size()); at != std::string::npos;
       at = name.find(separator, at + 1)) {
    row.i = sample(prefix_.size(), at);
    row.j = sample(at + separator.size(), name.size());
    if (row.i >= 0 && row.j >= 0 && row.i != row.j) {
      if (scope_ == Rule::Scope::unordered_pairs && row.i > row.j) {
        std::swap(row.i, row.j);
      }
      return row;
    }
  }
  return std::nullopt;
}

std::optional<RowId> find_row(const Statement& statement, const std::string& name) {
  for (int row = 0; row < std::ssize(statement.rows); ++row) {
    if (statement.rows[row].origin.label == name) {
      return RowId{.i = row};
    }
  }
  for (int function = 0; function < std::ssize(statement.functions); ++function) {
    const std::vector<Rule>& rules = statement.functions[function].rules;
    for (int rule = 0; rule < std::ssize(rules); ++rule) {
      if (!name.starts_with(rules[rule].name)) {
        continue;
      }
      if (const std::optional<RowId> row = RuleNames(statement, function, rule).find(name)) {
        return row;
      }
    }
  }
  return std::nullopt;
}

std::optional<int> find_lmi(const Statement& statement, const std::string& name) {
  for (int lmi = 0; lmi < std::ssize(statement.lmis); ++lmi) {
    if (statement.lmis[lmi].origin.label == name) {
      return lmi;
    }
  }
  return std::nullopt;
}

void throw_unknown_constraint(const Statement& statement, const std::string& name) {
  std::string example = statement.rows.empty() ? "" : statement.rows.front().origin.label;
  for (int function = 0; function < std::ssize(statement.functions); ++function) {
    const FunctionData& data = statement.functions[function];
    if (!data.rules.empty() && data.samples.size() > 1) {
      example = describe(statement, RowId{function, 0, 0, 1}).name;
      break;
    }
  }
  throw std::invalid_argument("the model has no constraint named '" + name + "'" +
                              (example.empty() ? "" : "; its names are like '" + example + "'"));
}

}  // namespace tightbound::pep::detail
