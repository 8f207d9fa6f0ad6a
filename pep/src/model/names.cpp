#include "model/names.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "model/symbols.hpp"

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

  [[nodiscard]] bool is_taken(const std::string& name) const { return taken_.contains(name); }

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

// A name as a term of a sequence: "x3" is the letter "x" and the index 3, and "x" has the index 0.
struct Iterate {
  std::string letter;
  int index = 0;

  [[nodiscard]] std::string name() const { return letter + std::to_string(index); }
};

Iterate as_iterate(std::string name) {
  constexpr std::string_view subscript = "\xe2\x82";  // in UTF-8, with a last byte of 0x80 + digit
  for (std::size_t at = 0;
       (at = name.find(subscript)) != std::string::npos && at + 2 < name.size();) {
    name.replace(at, 3, 1, static_cast<char>('0' + (name[at + 2] & 0xf)));
  }
  constexpr std::size_t most_digits = 8;  // that an int holds, with room to count on
  const std::size_t stem = name.find_last_not_of("0123456789") + 1;
  const bool has_index = stem > 0 && stem < name.size() && name.size() - stem <= most_digits;
  return has_index ? Iterate{name.substr(0, stem), std::stoi(name.substr(stem))} : Iterate{name};
}

// An unnamed point continues the sequence of the point that it moves from: after w0 come w1 and w2.
// If that name is another point's, it starts a sequence of its own, as y between the x.
class IterateNamer {
 public:
  IterateNamer(Statement& statement, NamePool& pool)
      : statement_(statement), pool_(pool), origins_(statement.nodes.size(), -1) {
    for (int k = 0; k < std::ssize(statement.functions); ++k) {
      for (const SampleData& sample : statement.functions[k].samples) {
        sampled_by_.emplace(sample.point, k);
        if (sample.point < sample.gradient) outputs_.insert(sample.gradient);
      }
    }
  }

  void name_all() {
    for (int k = 0; k < std::ssize(statement_.nodes); ++k) {
      if (is_solution(statement_, k)) continue;
      Node& node = statement_.nodes[k];
      const bool is_position = is_free_point(k);
      origins_[k] = origin(k);
      const bool is_iterate = is_position || origins_[k] >= 0;
      if (node.names.empty() && (is_position || sampled_by_.contains(k))) {
        node.names.push_back(is_iterate ? pool_.claim(next_name(origins_[k]))
                                        : (k == 0 ? pool_.claim("0") : pool_.invent("p")));
      }
      if (is_iterate && !node.names.empty()) {
        origins_[k] = latest_ = k;
      }
      has_stepped_ = has_stepped_ || (node.leaf >= 0 && !is_position && latest_ >= 0);
    }
  }

 private:
  // The gradient of a conjugate is a position too, but no iterate.
  [[nodiscard]] bool is_free_point(int k) const {
    const int leaf = statement_.nodes[k].leaf;
    return leaf >= 0 && statement_.leaves[leaf].is_position && !outputs_.contains(k);
  }

  // The named iterate that a node moves from, or -1. A new point that follows a gradient is the end
  // of an implicit step, and an operator's output is an iterate if the operator is applied to it.
  [[nodiscard]] int origin(int k) const {
    const Node& node = statement_.nodes[k];
    if (node.leaf >= 0) {
      const Leaf& leaf = statement_.leaves[node.leaf];
      const bool is_fed_back = sampled_by_.contains(k) && sampled_by_.at(k) == leaf.function;
      return (is_free_point(k) ? has_stepped_ : is_fed_back) ? latest_ : -1;
    }
    int latest = -1;
    for (const Term& term : node.terms) latest = std::max(latest, origins_[term.index]);
    return latest;
  }

  [[nodiscard]] std::string next_name(int origin) {
    Iterate from{"x", -1};
    if (origin >= 0) from = as_iterate(statement_.nodes[origin].names.front());
    if (const std::string next = Iterate{from.letter, from.index + 1}.name();
        !pool_.is_taken(next) && is_symbol_stem(from.letter)) {
      return next;
    }
    for (int index = std::max(from.index, 0);; ++index) {
      for (const char* letter : {"y", "z", "u", "w"}) {
        if (const std::string name = Iterate{letter, index}.name(); !pool_.is_taken(name))
          return name;
      }
    }
  }

  // "x_{k}" or "the start" cannot take an index.
  [[nodiscard]] static bool is_symbol_stem(const std::string& letter) {
    return letter.find_first_of(" #(){}[]+-") == std::string::npos;
  }

  Statement& statement_;
  NamePool& pool_;
  std::map<int, int> sampled_by_;  // the first function with a sample at each node
  std::vector<int> origins_;       // a named iterate is its own
  std::unordered_set<int> outputs_;
  int latest_ = -1;
  bool has_stepped_ = false;
};

using NameLists = std::vector<std::vector<std::string>>;

// The symbols of each node: all that it was called, or else what continues a sequence.
NameLists symbols_of_points(Statement& statement) {
  NameLists lists;
  NamePool pool;
  for (Node& node : statement.nodes) {
    lists.push_back(std::exchange(node.names, {}));
    for (const std::string& name : lists.back()) {
      const std::string symbol = without_mark(name);
      const bool is_also_name = symbol != name && std::ranges::count(lists.back(), symbol) > 0;
      if (!is_also_name) node.names.push_back(pool.claim(symbol));
    }
  }
  IterateNamer(statement, pool).name_all();
  for (std::size_t k = 0; k < lists.size(); ++k) std::swap(lists[k], statement.nodes[k].names);
  return lists;
}

// Leaves each node with its names, and then with its symbols if they differ.
void name_points(Statement& statement) {
  const NameLists symbols = symbols_of_points(statement);
  NamePool pool;
  for (Node& node : statement.nodes) {
    std::erase_if(node.names, is_marked_as_symbol);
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
    std::vector<std::string>& names = statement.nodes[k].names;
    if (is_sampled[k] && names.empty()) {
      names.push_back(k == 0 ? pool.claim("0") : pool.invent("p"));
    }
    if (names != symbols[k]) {
      for (const std::string& symbol : symbols[k]) names.push_back(marked_as_symbol(symbol));
    }
  }
}

void name_samples(const Statement& statement, FunctionData& function) {
  NamePool pool;
  for (SampleData& sample : function.samples) {
    sample.name = pool.claim(statement.nodes[sample.point].names.front());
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
    name_samples(statement, function);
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

Statement in_symbols(Statement statement) {
  for (Node& node : statement.nodes) {
    const auto symbols = std::ranges::find_if(node.names, is_marked_as_symbol);
    if (symbols == node.names.end()) continue;
    node.names.erase(node.names.begin(), symbols);
    for (std::string& symbol : node.names) symbol = without_mark(symbol);
  }
  for (FunctionData& function : statement.functions) name_samples(statement, function);
  NamePool pool;
  const auto relabel = [&](Origin& origin) {
    if (origin.function < 0) return;
    origin.label =
        pool.claim(condition_name(statement, origin.name, origin.function, origin.samples));
  };
  for (ExplicitRow& row : statement.rows) relabel(row.origin);
  for (Lmi& lmi : statement.lmis) relabel(lmi.origin);
  return statement;
}

bool is_solution(const Statement& statement, int node) {
  const std::vector<std::string>& names = statement.nodes[node].names;
  return !names.empty() && (names.front().find('*') != std::string::npos ||
                            std::ranges::count(statement.solution_points, node) > 0);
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
