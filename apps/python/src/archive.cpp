#include "archive.hpp"

#include <nlohmann/json.hpp>
#include <stdexcept>

namespace nlohmann {

template <>
struct adl_serializer<tightbound::pep::Rational> {
  using Rational = tightbound::pep::Rational;
  static void to_json(json& text, const Rational& number) { text = number.to_string(); }
  static void from_json(const json& text, Rational& number) {
    number = Rational::parse(text.get<std::string>());
  }
};

/// A class's parameter. It has no default value to read into.
template <>
struct adl_serializer<std::pair<std::string, tightbound::pep::Extended>> {
  using Extended = tightbound::pep::Extended;
  using Parameter = std::pair<std::string, Extended>;
  static void to_json(json& text, const Parameter& parameter) {
    text = json::array({parameter.first, parameter.second.to_string()});
  }
  static Parameter from_json(const json& text) {
    return {text.at(0).get<std::string>(),
            text.at(1) == "inf" ? Extended::infinity()
                                : Extended(text.at(1).get<tightbound::pep::Rational>())};
  }
};

template <>
struct adl_serializer<std::optional<int>> {
  static void to_json(json& text, const std::optional<int>& index) { text = index.value_or(-1); }
  static void from_json(const json& text, std::optional<int>& index) {
    index = text == -1 ? std::nullopt : std::optional(text.get<int>());
  }
};

}  // namespace nlohmann

namespace tightbound::pep::detail {

// The binding fails to compile once the type has a field that is not listed. Enumerations are
// stored as their positions, so new values go last.
#define TIGHTBOUND_ARCHIVE(Type, ...)                   \
  NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Type, __VA_ARGS__) \
  inline void lists_every_field(Type& whole) { [[maybe_unused]] auto& [__VA_ARGS__] = whole; }

TIGHTBOUND_ARCHIVE(Term, index, weight)
TIGHTBOUND_ARCHIVE(Node, leaf, terms, names)
TIGHTBOUND_ARCHIVE(Leaf, node, is_position, function)
TIGHTBOUND_ARCHIVE(Unknown, name, function, sample, auxiliary)
TIGHTBOUND_ARCHIVE(InnerProduct, left, right, weight)
TIGHTBOUND_ARCHIVE(Expression, constant, unknowns, products)
TIGHTBOUND_ARCHIVE(Rule, name, scope, is_equality, nodes, slack)
TIGHTBOUND_ARCHIVE(ClassDescriptor, name, parameters, round, has_hook, point, partner)
TIGHTBOUND_ARCHIVE(Origin, kind, name, function, samples, label)
TIGHTBOUND_ARCHIVE(ExplicitRow, origin, is_equality, slack)
TIGHTBOUND_ARCHIVE(Lmi, origin, size, entries)
TIGHTBOUND_ARCHIVE(Draft::Notes, single_minimizer, unnamed_solutions)
TIGHTBOUND_ARCHIVE(SampleData, point, gradient, value, name, parts)
TIGHTBOUND_ARCHIVE(FunctionData, name, class_name, parameters, exact, unique_gradient, has_values,
                   summands, samples, rules, descriptor, convex)
TIGHTBOUND_ARCHIVE(Measure, name, value)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Source, leaves, unknowns, functions)
TIGHTBOUND_ARCHIVE(Statement, nodes, leaves, unknowns, functions, rows, lmis, measures,
                   solution_points, relaxed, source)
#undef TIGHTBOUND_ARCHIVE

inline void to_json(nlohmann::json& text, const std::shared_ptr<ModelData>& data) {
  const std::scoped_lock lock(data->mutex);
  text = {{"statement", data->draft.statement},
          {"notes", data->draft.notes()},
          {"has_hooks", data->has_hooks}};
}

inline void from_json(const nlohmann::json& text, std::shared_ptr<ModelData>& data) {
  data = std::make_shared<ModelData>();
  data->draft = {text.at("statement").get<Statement>(), text.at("notes").get<Draft::Notes>()};
  data->has_hooks = text.at("has_hooks");
}

}  // namespace tightbound::pep::detail

namespace tightbound::python {

template <class Value>
std::string to_archive(const Value& value) {
  return nlohmann::json(value).dump();
}

template <class Value>
Value from_archive(std::string_view text) {
  try {
    return nlohmann::json::parse(text).get<Value>();
  } catch (const nlohmann::json::exception& error) {
    throw std::invalid_argument(std::string("the pickle is damaged: ") + error.what());
  }
}

template std::string to_archive(const pep::detail::Statement&);
template std::string to_archive(const pep::detail::Expression&);
template std::string to_archive(const HookedClasses&);
template std::string to_archive(const SharedData&);
template pep::detail::Statement from_archive(std::string_view);
template pep::detail::Expression from_archive(std::string_view);
template HookedClasses from_archive(std::string_view);
template SharedData from_archive(std::string_view);

}  // namespace tightbound::python
