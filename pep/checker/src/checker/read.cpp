#include <set>

#include "checker/field.hpp"
#include "checker/json.hpp"
#include "tightbound/checker/document.hpp"

namespace tightbound::checker {
namespace {

constexpr std::size_t max_index = std::size_t{1} << 30U;
constexpr std::size_t max_matrix_size = 500;
constexpr std::size_t max_parameter_length = 700;

std::vector<Number> read_numbers(const Field& field) {
  return field.each([](const Field& item) { return item.number(); });
}

std::vector<int> read_indices(const Field& field, std::size_t count) {
  return field.each([&](const Field& item) { return item.index(count); });
}

Combination read_combination(const Field& field, std::size_t count) {
  std::set<int> seen;
  return field.each([&](const Field& item) {
    item.expect_size(2);
    Term term{item.at(0).index(count), item.at(1).number()};
    item.expect(seen.insert(term.index).second, "repeats an index");
    return term;
  });
}

// The entries of a square matrix, row by row.
template <class Read>
auto read_matrix(const Field& field, Read read) {
  field.expect(field.size() >= 1 && field.size() <= max_matrix_size, "must have 1 to 500 rows");
  std::vector<std::invoke_result_t<Read, const Field&>> entries;
  for (std::size_t i = 0; i < field.size(); ++i) {
    const Field row = field.at(i);
    row.expect_size(field.size());
    std::ranges::move(row.each(read), std::back_inserter(entries));
  }
  return entries;
}

class StatementReader {
 public:
  Statement read(const Field& root) {
    const Field vectors = root["vectors"];
    for (std::size_t k = 0; k < vectors.size(); ++k) {
      statement_.vectors.push_back(vector(vectors.at(k)));
    }
    statement_.scalars = root["scalars"].each(
        [&](const Field& item) { return item.text().empty() ? std::string() : name(item); });
    const Field functions = root["functions"];
    for (std::size_t k = 0; k < functions.size(); ++k) {
      statement_.functions.push_back(function(functions.at(k)));
    }
    statement_.sums = root["sums"].each([&](const Field& item) { return sum(item); });
    statement_.hypotheses =
        root["hypotheses"].each([&](const Field& item) { return hypothesis(item); });
    statement_.measures = root["measures"].each([&](const Field& e) { return expression(e); });
    root["measures"].expect(!statement_.measures.empty(), "must not be empty");
    return std::move(statement_);
  }

 private:
  std::string name(const Field& field) {
    field.expect(is_name(field.text()), "must be a letter, then up to 31 letters, digits, _ or *");
    field.expect(names_.insert(field.text()).second, "repeats a name");
    return field.text();
  }

  [[nodiscard]] int vector_index(const Field& field) const {
    return field.index(statement_.vectors.size());
  }

  // Only the vectors read so far can be used, so definitions cannot form a cycle.
  Vector vector(const Field& field) {
    field.allow_keys({"name", "equals"});
    Vector result;
    if (field.has("name")) {
      result.name = name(field["name"]);
    }
    if (field.has("equals")) {
      result.equals = read_combination(field["equals"], statement_.vectors.size());
    }
    return result;
  }

  Function function(const Field& field) {
    field.allow_keys({"name", "class", "parameters", "point", "partner", "samples"});
    Function result{.name = name(field["name"]), .class_name = field["class"].text()};
    field["class"].expect(is_name(result.class_name), "is not the name of a class");
    const Field parameters = field["parameters"];
    for (const std::string& key : parameters.keys()) {
      parameters[key].expect(parameters[key].text().size() <= max_parameter_length,
                             "is a parameter of more than 700 characters");
      result.parameters[key] = parameters[key].number();
    }
    if (field.has("point")) {
      result.point = vector_index(field["point"]);
    }
    if (field.has("partner")) {
      result.partner = field["partner"].index(statement_.functions.size());
    }
    result.samples = field["samples"].each([&](const Field& item) {
      Sample sample{vector_index(item.at(0)), vector_index(item.at(1))};
      if (item.size() != 2) {
        item.expect_size(3);
        sample.value = item.at(2).index(statement_.scalars.size());
      }
      return sample;
    });
    return result;
  }

  Sum sum(const Field& field) {
    field.allow_keys({"name", "terms", "samples"});
    Sum result{name(field["name"]), read_combination(field["terms"], statement_.functions.size())};
    field["terms"].expect(!result.terms.empty(), "must not be empty");
    result.samples = field["samples"].each([&](const Field& item) {
      item.allow_keys({"gradient", "of"});
      SumSample sample{vector_index(item["gradient"])};
      const Field of = item["of"];
      of.expect_size(result.terms.size());
      for (std::size_t k = 0; k < of.size(); ++k) {
        sample.of.push_back(
            of.at(k).index(statement_.functions[result.terms[k].index].samples.size()));
      }
      return sample;
    });
    return result;
  }

  [[nodiscard]] Expression expression(const Field& field) const {
    field.allow_keys({"constant", "scalars", "products"});
    Expression result;
    if (field.has("constant")) {
      result.constant = field["constant"].number();
    }
    if (field.has("scalars")) {
      result.scalars = read_combination(field["scalars"], statement_.scalars.size());
    }
    if (field.has("products")) {
      result.products = field["products"].each([&](const Field& item) {
        item.expect_size(3);
        return Product{item.at(0).number(), read_combination(item.at(1), statement_.vectors.size()),
                       read_combination(item.at(2), statement_.vectors.size())};
      });
    }
    return result;
  }

  [[nodiscard]] Hypothesis hypothesis(const Field& field) const {
    Hypothesis result{field["label"].text()};
    field["label"].expect(result.label.size() <= max_label_length &&
                              std::ranges::all_of(result.label, is_label_character),
                          "must be at most 200 printable ASCII characters, with no quotation mark");
    if (field.has("psd")) {
      field.allow_keys({"label", "psd"});
      result.constraint = {
          Relation::psd, static_cast<int>(field["psd"].size()),
          read_matrix(field["psd"], [&](const Field& e) { return expression(e); })};
    } else {
      const std::string key = field.has("zero") ? "zero" : "nonnegative";
      field.allow_keys({"label", key});
      result.constraint = {
          key == "zero" ? Relation::zero : Relation::nonnegative, 1, {expression(field[key])}};
    }
    return result;
  }

  Statement statement_;
  std::set<std::string> names_;
};

ProofTerm read_term(const Field& field, const Statement& statement) {
  ProofTerm term;
  if (field.has("hypothesis")) {
    field.allow_keys({"hypothesis", "weight"});
    term.hypothesis = field["hypothesis"].index(statement.hypotheses.size());
  } else {
    field.allow_keys({"function", "condition", "samples", "blocks", "weight"});
    Citation& citation = term.citation;
    citation.function = field["function"].index(statement.functions.size());
    citation.condition = field["condition"].text();
    field["condition"].expect(is_name(citation.condition), "is not the name of a condition");
    citation.samples =
        read_indices(field["samples"], statement.functions[citation.function].samples.size());
    if (field.has("blocks")) {
      citation.blocks = read_indices(field["blocks"], max_index);
    }
  }
  const Field weight = field["weight"];
  term.weights = weight.is_array() ? read_matrix(weight, [](const Field& w) { return w.number(); })
                                   : std::vector{weight.number()};
  return term;
}

Sweep read_sweep(const Field& field, std::size_t vectors) {
  Sweep sweep{read_indices(field["order"], vectors),
              field["precision"].index(max_sweep_precision + 1)};
  field["order"].expect_size(vectors);
  field["order"].expect(std::set(sweep.order.begin(), sweep.order.end()).size() == vectors,
                        "repeats an index");
  return sweep;
}

BoundProof read_proof(const Field& field, const Statement& statement, bool has_sweep) {
  if (has_sweep) {
    field.allow_keys({"measure_weights", "terms", "null_vectors", "order", "precision"});
  } else {
    field.allow_keys({"measure_weights", "terms", "null_vectors", "squares"});
  }
  const auto integer_vector = [&](const Field& item) {
    Combination result = read_combination(item, statement.vectors.size());
    for (const Term& term : result) {
      item.expect(!statement.vectors[term.index].equals && term.weight.get_den() == 1,
                  "must have integer coefficients on free vectors");
    }
    return result;
  };
  field["measure_weights"].expect_size(statement.measures.size());
  BoundProof proof{
      read_numbers(field["measure_weights"]),
      field["terms"].each([&](const Field& item) { return read_term(item, statement); }),
      field["null_vectors"].each(integer_vector)};
  if (has_sweep) {
    proof.sweep = read_sweep(field, statement.vectors.size());
  } else {
    proof.squares = field["squares"].each([&](const Field& item) {
      item.allow_keys({"weight", "vector"});
      return Square{item["weight"].number(), integer_vector(item["vector"])};
    });
  }
  return proof;
}

Ray read_ray(const Field& field, const Statement& statement) {
  field.allow_keys({"vectors", "scalars"});
  field["vectors"].expect_size(
      std::ranges::count_if(statement.vectors, [](const Vector& v) { return !v.equals; }));
  field["scalars"].expect_size(statement.scalars.size());
  return {field["vectors"].each([](const Field& item) {
            item.allow_keys({"base", "slope"});
            return Ray::Line{read_combination(item["base"], max_index),
                             read_combination(item["slope"], max_index)};
          }),
          field["scalars"].each([](const Field& item) {
            item.expect_size(3);
            return read_numbers(item);
          })};
}

}  // namespace

bool is_name(std::string_view text) {
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  return !text.empty() && text.size() <= max_name_length && is_letter(text.front()) &&
         std::ranges::all_of(text, [&](char c) {
           return is_letter(c) || (c >= '0' && c <= '9') || c == '_' || c == '*';
         });
}

Document read_document(std::string_view text) {
  JsonScreen::screen(text);
  const nlohmann::json json = nlohmann::json::parse(text);
  const Field root(json);
  const int format = root["format"].index(max_index);
  root["format"].expect(format == 1 || format == 2,
                        "must be 1 or 2, the versions that this checker reads");
  const bool is_ray = root["bound"].is_null();
  root.allow_keys({"format", "bound", "vectors", "scalars", "functions", "sums", "hypotheses",
                   "measures", is_ray ? "ray" : "proof"});
  Document document{StatementReader().read(root)};
  if (is_ray) {
    document.ray = read_ray(root["ray"], document.statement);
  } else {
    document.bound = root["bound"].number();
    document.proof = read_proof(root["proof"], document.statement, format == 2);
  }
  return document;
}

}  // namespace tightbound::checker
