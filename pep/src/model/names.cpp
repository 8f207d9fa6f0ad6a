#include "model/names.hpp"

#include <unordered_map>
#include <unordered_set>

namespace tightbound::pep::detail {
namespace {

// Hands out each name once; a repeat becomes "name #2", "name #3", ...
class NamePool {
 public:
  std::string claim(const std::string& name) {
    std::string result = name;
    while (!taken_.insert(result).second) {
      result = name + " #" + std::to_string(++repeats_[name] + 1);
    }
    return result;
  }

  // The first of prefix1, prefix2, ... that is free.
  std::string invent(const std::string& prefix) {
    std::string result;
    while (result.empty() || !taken_.insert(result).second) {
      result = prefix + std::to_string(++invented_[prefix]);
    }
    return result;
  }

 private:
  std::unordered_set<std::string> taken_;
  std::unordered_map<std::string, int> repeats_;
  std::unordered_map<std::string, int> invented_;
};

void name_points(Statement& statement) {
  NamePool pool;
  for (Node& node : statement.nodes) {
    for (std::string& name : node.names) {
      name = pool.claim(name);
    }
  }
  std::vector<bool> is_sampled(statement.nodes.size());
  for (const FunctionData& function : statement.functions) {
    for (const SampleData& sample : function.samples) {
      is_sampled[sample.point] = true;
    }
  }
  for (std::size_t k = 0; k < statement.nodes.size(); ++k) {
    if (is_sampled[k] && statement.nodes[k].names.empty()) {
      statement.nodes[k].names.push_back(k == 0 ? pool.claim("0") : pool.invent("p"));
    }
  }
}

void name_functions(Statement& statement) {
  NamePool pool;
  for (FunctionData& function : statement.functions) {
    if (!function.name.empty()) {
      function.name = pool.claim(function.name);
    } else if (!function.class_name.empty()) {
      function.name = pool.invent("f");
    }
    NamePool samples;
    for (SampleData& sample : function.samples) {
      sample.name = samples.claim(statement.nodes[sample.point].names.front());
    }
    NamePool rules;
    for (Rule& rule : function.rules) {
      rule.name = rules.claim(rule.name.empty() ? "condition" : rule.name);
    }
  }
}

void name_scalars(Statement& statement) {
  NamePool pool;
  for (Unknown& unknown : statement.unknowns) {
    if (unknown.function >= 0) {
      const FunctionData& function = statement.functions[unknown.function];
      unknown.name = function.name + "(" + function.samples[unknown.sample].name + ")";
    }
    if (!unknown.name.empty()) {
      unknown.name = pool.claim(unknown.name);
    }
  }
  for (Unknown& unknown : statement.unknowns) {
    if (unknown.name.empty()) {
      unknown.name = pool.invent("u");
    }
  }
}

void name_constraints(Statement& statement) {
  NamePool pool;
  const auto label = [&](Origin& origin, const std::string& unnamed) {
    if (origin.function >= 0) {
      origin.label =
          pool.claim(condition_name(statement, origin.name, origin.function, origin.samples));
    } else {
      origin.label = origin.name.empty() ? pool.invent(unnamed) : pool.claim(origin.name);
      origin.name = origin.label;
    }
  };
  for (ExplicitRow& row : statement.rows) {
    label(row.origin, "constraint ");
  }
  for (Lmi& lmi : statement.lmis) {
    label(lmi.origin, "LMI ");
  }
  for (Measure& measure : statement.measures) {
    if (!measure.name.empty() || statement.measures.size() > 1) {
      measure.name = measure.name.empty() ? pool.invent("measure ") : pool.claim(measure.name);
    }
  }
}

}  // namespace

void assign_names(Statement& statement) {
  name_points(statement);
  name_functions(statement);
  name_scalars(statement);
  name_constraints(statement);
}

std::string function_name(const Statement& statement, int function) {
  const FunctionData& data = statement.functions[function];
  if (!data.name.empty()) {
    return data.name;
  }
  std::string formula;
  for (const Term& term : data.summands) {
    const bool negative = term.weight.sign() < 0;
    if (!formula.empty()) {
      formula += negative ? " - " : " + ";
    } else if (negative) {
      formula += "-";
    }
    if (const Rational size = negative ? -term.weight : term.weight; size != 1) {
      formula += size.to_string() + " ";
    }
    formula += statement.functions[term.index].name;
  }
  return formula.empty() ? "0" : formula;
}

std::string condition_name(const Statement& statement, const std::string& condition, int function,
                           const std::vector<int>& samples) {
  constexpr std::size_t most_listed = 3;
  std::string name = condition + " of " + function_name(statement, function);
  if (samples.size() > most_listed) {
    return name;
  }
  for (std::size_t k = 0; k < samples.size(); ++k) {
    if (samples.size() == 1) {
      name += " at ";
    } else {
      name += samples.size() == 2 && k == 1 ? " to " : ", ";
    }
    name += statement.functions[function].samples[samples[k]].name;
  }
  return name;
}

}  // namespace tightbound::pep::detail
