// Writes a certificate, with one vector, function or term on each line.

#include <cmath>
#include <nlohmann/json.hpp>

#include "proof/argument.hpp"

namespace tightbound::pep::proofs {
namespace {

// Turns each part of a document into JSON, as docs/certificate-format.md says.
struct Encoder {
  using Json = nlohmann::ordered_json;

  // Without the members that are null, which stands for absent.
  static Json object(std::initializer_list<std::pair<const char*, Json>> members) {
    Json result = Json::object();
    for (const auto& [key, value] : members) {
      if (!value.is_null()) {
        result[key] = value;
      }
    }
    return result;
  }
  template <class Item>
  static Json of(const std::vector<Item>& items) {
    Json result = Json::array();
    for (const Item& item : items) {
      result.push_back(of(item));
    }
    return result;
  }
  template <class Item>
  static Json of(const std::optional<Item>& item) {
    return item ? of(*item) : Json();
  }
  static Json unless_empty(const auto& items) { return items.empty() ? Json() : of(items); }
  template <class Entry>
  static Json matrix(const std::vector<Entry>& entries) {
    const auto size = static_cast<std::size_t>(std::lround(std::sqrt(entries.size())));
    Json rows;
    for (std::size_t k = 0; k < entries.size(); ++k) {
      rows[k / size].push_back(of(entries[k]));
    }
    return rows;
  }

  static Json of(int index) { return index; }
  static Json of(const std::string& text) { return text; }
  static Json of(const Number& x) { return x.get_str(); }
  static Json of(const Term& term) { return Json::array({term.index, of(term.weight)}); }
  static Json of(const checker::Product& p) {
    return Json::array({of(p.weight), of(p.left), of(p.right)});
  }
  static Json of(const Expression& e) {
    return object({{"constant", e.constant == 0 ? Json() : of(e.constant)},
                   {"scalars", unless_empty(e.scalars)},
                   {"products", unless_empty(e.products)}});
  }
  static Json of(const checker::Vector& v) {
    return object({{"name", unless_empty(v.name)}, {"equals", of(v.equals)}});
  }
  static Json of(const checker::Sample& s) {
    return s.value ? Json{s.point, s.gradient, *s.value} : Json{s.point, s.gradient};
  }
  static Json of(const checker::Function& f) {
    Json parameters = Json::object();
    for (const auto& [name, value] : f.parameters) {
      parameters[name] = of(value);
    }
    return object({{"name", f.name},
                   {"class", f.class_name},
                   {"parameters", parameters},
                   {"point", of(f.point)},
                   {"partner", of(f.partner)},
                   {"samples", of(f.samples)}});
  }
  static Json of(const checker::SumSample& s) {
    return object({{"gradient", s.gradient}, {"of", of(s.of)}});
  }
  static Json of(const checker::Sum& sum) {
    return object({{"name", sum.name}, {"terms", of(sum.terms)}, {"samples", of(sum.samples)}});
  }
  static Json of(const checker::Hypothesis& hypothesis) {
    const auto& [relation, size, entries] = hypothesis.constraint;
    const char* key = relation == Relation::zero ? "zero" : "nonnegative";
    return object({{"label", hypothesis.label},
                   relation == Relation::psd ? std::pair{"psd", matrix(entries)}
                                             : std::pair{key, of(entries[0])}});
  }
  static Json of(const checker::ProofTerm& term) {
    const Json weight = term.weights.size() == 1 ? of(term.weights[0]) : matrix(term.weights);
    const auto& [function, condition, samples, blocks] = term.citation;
    return term.hypothesis ? object({{"hypothesis", *term.hypothesis}, {"weight", weight}})
                           : object({{"function", function},
                                     {"condition", condition},
                                     {"samples", of(samples)},
                                     {"blocks", unless_empty(blocks)},
                                     {"weight", weight}});
  }
  static Json of(const checker::Square& s) {
    return object({{"weight", of(s.weight)}, {"vector", of(s.vector)}});
  }
  static Json of(const checker::Ray::Line& line) {
    return object({{"base", of(line.base)}, {"slope", of(line.slope)}});
  }

  static Json of(const checker::Document& document) {
    const auto& [s, bound, proof, ray] = document;
    Json root{{"format", proof.sweep ? 2 : 1},  {"bound", of(bound)},
              {"vectors", of(s.vectors)},       {"scalars", of(s.scalars)},
              {"functions", of(s.functions)},   {"sums", of(s.sums)},
              {"hypotheses", of(s.hypotheses)}, {"measures", of(s.measures)}};
    root[bound ? "proof" : "ray"] =
        bound ? object({{"measure_weights", of(proof.measure_weights)},
                        {"terms", of(proof.terms)},
                        {"null_vectors", of(proof.null_vectors)},
                        {"squares", proof.sweep ? Json() : of(proof.squares)},
                        {"order", proof.sweep ? of(proof.sweep->order) : Json()},
                        {"precision", proof.sweep ? of(proof.sweep->precision) : Json()}})
              : object({{"vectors", of(ray.vectors)}, {"scalars", of(ray.scalars)}});
    return root;
  }
};

// One line for each item of a list of structures. Indenting those too would triple a large file.
std::string in_lines(const Encoder::Json& value, const std::string& line) {
  if (!value.is_structured() || value.empty() || (value.is_array() && value[0].is_primitive())) {
    return value.dump();
  }
  std::string text;
  for (const auto& item : value.items()) {
    text += (text.empty() ? "" : ",") + line + "  ";
    text += value.is_array()
                ? item.value().dump()
                : Encoder::Json(item.key()).dump() + ": " + in_lines(item.value(), line + "  ");
  }
  return value.is_array() ? "[" + text + line + "]" : "{" + text + line + "}";
}

}  // namespace

std::string to_json(const checker::Document& document) {
  return in_lines(Encoder::of(document), "\n") + "\n";
}

}  // namespace tightbound::pep::proofs
