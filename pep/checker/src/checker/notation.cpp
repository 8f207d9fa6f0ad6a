#include "tightbound/checker/notation.hpp"

#include <algorithm>
#include <map>

#include "checker/classes.hpp"
#include "checker/theorem.hpp"
#include "tightbound/checker/algebra.hpp"

namespace tightbound::checker {
namespace {

// A vector with a longer symbol gets a number instead, so that nested symbols cannot explode.
constexpr std::size_t longest_symbol = 80;

// What stands before the point in the symbol for a sample's output.
std::string operator_symbol(const Function& function, long sample) {
  if (function.class_name == "partition") {
    const long blocks = function.parameters.at("d").get_num().get_si();
    return function.name + "[block " + std::to_string(sample % blocks) + "]";
  }
  if (function.class_name.ends_with("mixing_matrix")) {
    const long nodes = function.parameters.at("nodes").get_num().get_si();
    return function.name + "[round " + std::to_string(sample / nodes) + ", node " +
           std::to_string(sample % nodes) + "]";
  }
  return function.name;
}

bool same_terms(const Combination& a, const Combination& b) {
  return std::ranges::equal(a, b, [](const Term& s, const Term& t) {
    return s.index == t.index && s.weight == t.weight;
  });
}

// So that a difference reads x0 - x*, and not -x* + x0.
Combination with_positive_lead(Combination terms) {
  const auto lead = std::ranges::find_if(terms, [](const Term& term) { return term.weight > 0; });
  if (lead != terms.end()) {
    std::rotate(terms.begin(), lead, lead + 1);
  }
  return terms;
}

}  // namespace

Notation::Notation(const Statement& statement, NumberWriter write)
    : statement_(statement),
      write_(write ? std::move(write) : [](const Number& x) { return x.get_str(); }),
      scalar_names_(statement.scalars) {
  for (const Vector& vector : statement.vectors) {
    vector_names_.push_back(vector.is_zero() && vector.name.empty() ? "0" : vector.name);
  }
  name_samples();
  for (std::size_t k = 0; k < scalar_names_.size(); ++k) {
    if (scalar_names_[k].empty()) {
      scalar_names_[k] = "s[" + std::to_string(k) + "]";
    }
  }
  for (std::size_t k = 0; k < vector_names_.size(); ++k) {
    if (vector_names_[k].empty()) {
      vector_names_[k] = "v[" + std::to_string(k) + "]";
    }
  }
}

// Each sample gets symbols of its own. A vector or scalar with no name yet takes the symbol as its
// name, and any other is tied to it by an equation.
void Notation::name_samples() {
  std::map<std::string, int> uses;
  const auto symbol = [&](const std::string& head, int point) {
    if (vector_names_[point].empty()) {
      vector_names_[point] = "v[" + std::to_string(point) + "]";
    }
    const std::string text = head + "(" + vector_names_[point] + ")";
    const int use = ++uses[text];
    return use == 1 ? text : text + "#" + std::to_string(use);
  };
  const auto tie = [&](std::string& name, const std::string& text, const std::string& fallback) {
    if (name.empty()) {
      name = text.size() <= longest_symbol ? text : fallback;
    }
    if (name != text) {
      ties_.push_back(text + " = " + name);
    }
  };
  const auto tie_gradient = [&](const std::string& head, int point, int gradient) {
    const std::string& text = sample_symbols_.back().emplace_back(symbol(head, point));
    tie(vector_names_[gradient], text, "v[" + std::to_string(gradient) + "]");
  };
  std::vector<bool> operators;
  for (const Function& function : statement_.functions) {
    operators.push_back(is_operator(function));
    sample_symbols_.emplace_back();
    const bool has_values =
        !operators.back() && find_class(function.class_name)->kind != Class::Kind::indicator;
    std::map<int, std::optional<int>> first_value;
    for (long k = 0; k < std::ssize(function.samples); ++k) {
      const Sample& sample = function.samples[k];
      tie_gradient(operators.back() ? operator_symbol(function, k) : function.name + "'",
                   sample.point, sample.gradient);
      const auto [first, is_new] = first_value.emplace(sample.point, sample.value);
      if (!has_values || (!is_new && first->second == sample.value)) {
        continue;
      }
      const std::string text = symbol(function.name, sample.point);
      if (sample.value) {
        tie(scalar_names_[*sample.value], text, "s[" + std::to_string(*sample.value) + "]");
      } else {
        ties_.push_back(text + " = 0");
      }
    }
  }
  for (const Sum& sum : statement_.sums) {
    sample_symbols_.emplace_back();
    const bool has_operator =
        std::ranges::any_of(sum.terms, [&](const Term& term) { return operators[term.index]; });
    for (const SumSample& sample : sum.samples) {
      tie_gradient(sum.name + (has_operator ? "" : "'"),
                   statement_.functions[sum.terms[0].index].samples[sample.of[0]].point,
                   sample.gradient);
    }
  }
}

void Notation::append(std::string& text, const Number& weight, const std::string& symbol) const {
  if (weight == 0) {
    return;
  }
  if (text.empty()) {
    text = weight < 0 ? "-" : "";
  } else {
    text += weight < 0 ? " - " : " + ";
  }
  const std::string size = write_(abs(weight));
  if (symbol.empty()) {
    text += size;
  } else {
    text += size == "1" ? symbol : size + " " + symbol;
  }
}

std::string Notation::vectors(const Combination& terms) const {
  std::string text;
  for (const Term& term : with_positive_lead(terms)) {
    append(text, term.weight, vector_names_[term.index]);
  }
  return text.empty() ? "0" : text;
}

std::string Notation::expression(const Expression& expression) const {
  std::string text;
  append(text, expression.constant, "");
  for (const Term& term : with_positive_lead(expression.scalars)) {
    const int beyond = term.index - static_cast<int>(scalar_names_.size());
    append(text, term.weight,
           beyond < 0 ? scalar_names_[term.index] : "aux[" + std::to_string(beyond) + "]");
  }
  for (const Product& p : expression.products) {
    if (!same_terms(p.left, p.right)) {
      append(text, p.weight, "<" + vectors(p.left) + ", " + vectors(p.right) + ">");
    } else {
      const bool is_negated = p.left.size() == 1 && p.left[0].weight < 0;
      append(text, p.weight, "|" + vectors(is_negated ? -1 * p.left : p.left) + "|^2");
    }
  }
  return text.empty() ? "0" : text;
}

std::string Notation::constraint(const Constraint& constraint) const {
  if (constraint.size > 1) {
    std::string text = "[";
    for (int k = 0; k < std::ssize(constraint.entries); ++k) {
      if (k > 0) {
        text += k % constraint.size == 0 ? " ; " : " & ";
      }
      text += expression(constraint.entries[k]);
    }
    return text + "] is symmetric and PSD";
  }
  const Expression& slack = constraint.entries.front();
  const bool is_equation = constraint.relation == Relation::zero;
  if (slack.constant == 0) {
    return expression(slack) + (is_equation ? " = 0" : " >= 0");
  }
  Expression rest = -1 * slack;
  rest.constant = 0;
  const std::string limit = expression(constant(slack.constant));
  return is_equation ? limit + " = " + expression(rest) : expression(rest) + " <= " + limit;
}

std::string Notation::measure() const {
  std::vector<std::string> measures;
  measures.reserve(statement_.measures.size());
  for (const Expression& measure : statement_.measures) {
    measures.push_back(expression(measure));
  }
  return measures.size() == 1 ? measures.front() : "min{" + joined(measures, ", ") + "}";
}

// Empty if it is absent.
std::string Notation::parameter(const Function& function, const std::string& name) const {
  if (name == "point") {
    const std::string unset = function.class_name == "indicator" ? "the origin" : "";
    return function.point ? vector_names_[*function.point] : unset;
  }
  if (name == "partner") {
    return statement_.functions[function.partner.value()].name;
  }
  if (name == "L#") {
    std::vector<std::string> constants;
    constants.reserve(function.parameters.size());
    for (std::size_t k = 0; k < function.parameters.size(); ++k) {
      constants.push_back(write_(function.parameters.at("L" + std::to_string(k))));
    }
    return joined(constants, ", ");
  }
  return function.parameters.contains(name) ? write_(function.parameters.at(name)) : "";
}

std::string Notation::class_of(const Function& function) const {
  const std::string& words = find_class(function.class_name)->words;
  std::string text;
  std::size_t clause = 0;
  bool is_complete = true;
  for (std::size_t k = 0; k < words.size(); ++k) {
    if (words[k] == '[') {
      clause = text.size();
      is_complete = true;
    } else if (words[k] == ']') {
      text.resize(is_complete ? text.size() : clause);
    } else if (words[k] == '{') {
      const std::size_t end = words.find('}', k);
      const std::string value = parameter(function, words.substr(k + 1, end - k - 1));
      is_complete = is_complete && !value.empty();
      text += value;
      k = end;
    } else {
      text += words[k];
    }
  }
  return text;
}

std::string Notation::terms_of(const Sum& sum) const {
  std::string text;
  for (const Term& term : sum.terms) {
    append(text, term.weight, statement_.functions[term.index].name);
  }
  return text.empty() ? "0" : text;
}

std::string Notation::parts_of(const Sum& sum, const SumSample& sample) const {
  std::string text;
  for (std::size_t k = 0; k < sum.terms.size(); ++k) {
    append(text, sum.terms[k].weight, sample_symbols_[sum.terms[k].index][sample.of[k]]);
  }
  return text.empty() ? "0" : text;
}

std::vector<std::string> Notation::definitions() const {
  std::vector<std::string> equations = ties_;
  for (std::size_t k = 0; k < vector_names_.size(); ++k) {
    if (statement_.vectors[k].equals && vector_names_[k] != "0") {
      equations.push_back(vector_names_[k] + " = " + vectors(*statement_.vectors[k].equals));
    }
  }
  return equations;
}

}  // namespace tightbound::checker
