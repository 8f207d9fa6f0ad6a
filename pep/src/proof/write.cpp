// Writes a certificate with one vector, sample or term on each line. Names and labels hold no
// character but the backslash that JSON would have to escape.

#include <span>

#include "proof/argument.hpp"

namespace tightbound::pep::proofs {
namespace {

template <class Items, class Write>
std::string json_list(const Items& items, Write write, const std::string& indent = {}) {
  const std::string line = indent.empty() ? "" : "\n" + indent + "  ";
  std::string text;
  for (const auto& item : items) {
    text += text.empty() ? line : "," + (indent.empty() ? " " : line);
    text += write(item);
  }
  return "[" + text + (text.empty() || indent.empty() ? "]" : "\n" + indent + "]");
}

std::string json_text(const std::string& text) {
  std::string result = "\"";
  for (const char c : text) {
    result.append(c == '\\' ? 2 : 1, c);
  }
  return result + '"';
}

std::string json_number(const Number& x) { return '"' + x.get_str() + '"'; }

std::string json_indices(const std::vector<int>& indices) {
  return json_list(indices, [](int index) { return std::to_string(index); });
}

std::string json_combination(const Combination& terms) {
  return json_list(terms, [](const Term& term) {
    return "[" + std::to_string(term.index) + ", " + json_number(term.weight) + "]";
  });
}

// An object of the members whose value is not empty.
std::string json_object(const std::vector<std::pair<std::string, std::string>>& members,
                        const std::string& line = {}) {
  std::string text;
  for (const auto& [key, value] : members) {
    if (!value.empty()) {
      text += text.empty() ? line : "," + (line.empty() ? " " : line);
      text += '"' + key + "\": ";
      text += value;
    }
  }
  return "{" + text + line.substr(0, line.size() - 2) + "}";
}

template <class Entry, class Write>
std::string json_matrix(const std::vector<Entry>& entries, Write write) {
  std::size_t size = 1;
  while (size * size < entries.size()) {
    ++size;
  }
  std::vector<std::span<const Entry>> rows;
  for (std::size_t first = 0; first < entries.size(); first += size) {
    rows.emplace_back(&entries[first], size);
  }
  return json_list(rows, [&](const auto& row) { return json_list(row, write); });
}

std::string json_expression(const Expression& e) {
  const auto product = [](const checker::Product& p) {
    return "[" + json_number(p.weight) + ", " + json_combination(p.left) + ", " +
           json_combination(p.right) + "]";
  };
  return json_object({{"constant", e.constant == 0 ? "" : json_number(e.constant)},
                      {"scalars", e.scalars.empty() ? "" : json_combination(e.scalars)},
                      {"products", e.products.empty() ? "" : json_list(e.products, product)}});
}

std::string json_vector(const checker::Vector& vector) {
  return json_object({{"name", vector.name.empty() ? "" : json_text(vector.name)},
                      {"equals", vector.equals ? json_combination(*vector.equals) : ""}});
}

std::string json_function(const checker::Function& function) {
  std::vector<std::pair<std::string, std::string>> parameters;
  parameters.reserve(function.parameters.size());
  for (const auto& [name, value] : function.parameters) {
    parameters.emplace_back(name, json_number(value));
  }
  const auto sample = [](const checker::Sample& s) {
    return json_indices(s.value ? std::vector{s.point, s.gradient, *s.value}
                                : std::vector{s.point, s.gradient});
  };
  return json_object({{"name", json_text(function.name)},
                      {"class", json_text(function.class_name)},
                      {"parameters", json_object(parameters)},
                      {"point", function.point ? std::to_string(*function.point) : ""},
                      {"partner", function.partner ? std::to_string(*function.partner) : ""},
                      {"samples", json_list(function.samples, sample)}});
}

std::string json_sum(const checker::Sum& sum) {
  const auto sample = [](const checker::SumSample& s) {
    return json_object({{"gradient", std::to_string(s.gradient)}, {"of", json_indices(s.of)}});
  };
  return json_object({{"name", json_text(sum.name)},
                      {"terms", json_combination(sum.terms)},
                      {"samples", json_list(sum.samples, sample)}});
}

std::string json_hypothesis(const checker::Hypothesis& hypothesis) {
  const checker::Constraint& constraint = hypothesis.constraint;
  const bool is_matrix = constraint.relation == Relation::psd;
  const char* key = constraint.relation == Relation::zero ? "zero" : "nonnegative";
  return json_object(
      {{"label", json_text(hypothesis.label)},
       {is_matrix ? "psd" : key, is_matrix ? json_matrix(constraint.entries, json_expression)
                                           : json_expression(constraint.entries[0])}});
}

std::string json_term(const checker::ProofTerm& term) {
  const std::string weight = term.weights.size() == 1 ? json_number(term.weights[0])
                                                      : json_matrix(term.weights, json_number);
  if (term.hypothesis) {
    return json_object({{"hypothesis", std::to_string(*term.hypothesis)}, {"weight", weight}});
  }
  const checker::Citation& citation = term.citation;
  return json_object({{"function", std::to_string(citation.function)},
                      {"condition", json_text(citation.condition)},
                      {"samples", json_indices(citation.samples)},
                      {"blocks", citation.blocks.empty() ? "" : json_indices(citation.blocks)},
                      {"weight", weight}});
}

std::string json_proof(const checker::BoundProof& proof) {
  const auto square = [](const checker::Square& s) {
    return json_object({{"weight", json_number(s.weight)}, {"vector", json_combination(s.vector)}});
  };
  return json_object({{"measure_weights", json_list(proof.measure_weights, json_number)},
                      {"terms", json_list(proof.terms, json_term, "    ")},
                      {"null_vectors", json_list(proof.null_vectors, json_combination, "    ")},
                      {"squares", json_list(proof.squares, square, "    ")}},
                     "\n    ");
}

std::string json_ray(const checker::Ray& ray) {
  const auto line = [](const checker::Ray::Line& l) {
    return json_object({{"base", json_combination(l.base)}, {"slope", json_combination(l.slope)}});
  };
  const auto polynomial = [](const std::vector<Number>& p) { return json_list(p, json_number); };
  return json_object({{"vectors", json_list(ray.vectors, line, "    ")},
                      {"scalars", json_list(ray.scalars, polynomial, "    ")}},
                     "\n    ");
}

}  // namespace

std::string to_json(const checker::Document& document) {
  const checker::Statement& s = document.statement;
  return json_object({{"format", "1"},
                      {"bound", document.bound ? json_number(*document.bound) : "null"},
                      {"vectors", json_list(s.vectors, json_vector, "  ")},
                      {"scalars", json_list(s.scalars, json_text)},
                      {"functions", json_list(s.functions, json_function, "  ")},
                      {"sums", json_list(s.sums, json_sum, "  ")},
                      {"hypotheses", json_list(s.hypotheses, json_hypothesis, "  ")},
                      {"measures", json_list(s.measures, json_expression, "  ")},
                      {"proof", document.bound ? json_proof(document.proof) : ""},
                      {"ray", document.bound ? "" : json_ray(document.ray)}},
                     "\n  ") +
         "\n";
}

}  // namespace tightbound::pep::proofs
