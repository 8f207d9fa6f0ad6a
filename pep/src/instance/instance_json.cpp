#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <set>
#include <stdexcept>

#include "tightbound/pep/instance.hpp"

namespace tightbound::pep {

namespace {

using InstanceJson = nlohmann::ordered_json;
using NamedNumbers = std::vector<std::pair<std::string, double>>;

constexpr int instance_format = 1;
constexpr int instance_nesting = 16;

std::string json_text(const std::string& text) {
  return InstanceJson(text).dump(-1, ' ', false, InstanceJson::error_handler_t::replace);
}

std::string json_number(double value) {
  if (!std::isfinite(value)) {
    throw std::invalid_argument("the instance holds a number that is not finite");
  }
  return fmt::format("{}", value + 0.0);  // -0 becomes 0
}

template <class Range, class Writer>
std::string json_list(const Range& items, std::string_view separator, const Writer& write) {
  std::string text;
  for (const auto& item : items) text += (text.empty() ? "" : std::string(separator)) + write(item);
  return text;
}

std::string json_vector(const Vector& x) { return "[" + json_list(x, ", ", json_number) + "]"; }

std::string json_numbers(const NamedNumbers& numbers) {
  const auto member = [](const auto& entry) {
    return json_text(entry.first) + ": " + json_number(entry.second);
  };
  return "{" + json_list(numbers, ", ", member) + "}";
}

/// An object with one member a line.
template <class Range, class Writer>
std::string json_section(const Range& items, const Writer& write) {
  return items.empty() ? "{}" : "{\n    " + json_list(items, ",\n    ", write) + "\n  }";
}

std::string json_samples(const InstanceFunction& function) {
  const auto write = [](const InstanceSample& sample) {
    return fmt::format(R"(
      {{"point": {}, "x": {}, "gradient": {}, "value": {}}})",
                       json_text(sample.point), json_vector(sample.x), json_vector(sample.gradient),
                       json_number(sample.value));
  };
  return json_text(function.name) + ": [" + json_list(function.samples, ",", write) + "\n    ]";
}

std::string json_class(const InstanceFunction& function) {
  return fmt::format(R"({}: {{"class": {}, "parameters": {}, "summands": {}, "has_values": {}}})",
                     json_text(function.name), json_text(function.class_name),
                     json_numbers(function.parameters), json_numbers(function.summands),
                     function.has_values);
}

[[noreturn]] void refuse_instance(const std::string& cause) {
  throw std::invalid_argument("not a worst-case instance: " + cause);
}

const InstanceJson& member_of(const InstanceJson& object, const std::string& key,
                              bool (InstanceJson::*has_type)() const noexcept, const char* type) {
  if (!object.is_object() || !object.contains(key)) refuse_instance(json_text(key) + " is missing");
  const InstanceJson& member = object.at(key);
  if (!(member.*has_type)()) refuse_instance(fmt::format("{} must be {}", json_text(key), type));
  return member;
}

const InstanceJson& object_at(const InstanceJson& object, const std::string& key) {
  return member_of(object, key, &InstanceJson::is_object, "an object");
}
double number_at(const InstanceJson& object, const std::string& key) {
  return member_of(object, key, &InstanceJson::is_number, "a number").get<double>();
}
bool flag_at(const InstanceJson& object, const std::string& key) {
  return member_of(object, key, &InstanceJson::is_boolean, "true or false").get<bool>();
}
std::string text_at(const InstanceJson& object, const std::string& key) {
  return member_of(object, key, &InstanceJson::is_string, "text").get<std::string>();
}

Vector vector_at(const InstanceJson& object, const std::string& key, int dimension) {
  const InstanceJson& list = member_of(object, key, &InstanceJson::is_array, "a list");
  const auto is_number = [](const InstanceJson& entry) { return entry.is_number(); };
  if (std::ssize(list) != dimension || !std::all_of(list.begin(), list.end(), is_number)) {
    refuse_instance(fmt::format("{} must be a list of {} numbers", json_text(key), dimension));
  }
  return list.get<Vector>();
}

NamedNumbers numbers_at(const InstanceJson& object, const std::string& key) {
  const InstanceJson& members = object_at(object, key);
  NamedNumbers numbers;
  for (const auto& member : members.items()) {
    numbers.emplace_back(member.key(), number_at(members, member.key()));
  }
  return numbers;
}

InstanceFunction function_at(const InstanceJson& root, const std::string& name, int dimension) {
  const InstanceJson& kind = object_at(object_at(root, "classes"), name);
  InstanceFunction function{name,
                            text_at(kind, "class"),
                            numbers_at(kind, "parameters"),
                            numbers_at(kind, "summands"),
                            flag_at(kind, "has_values"),
                            {}};
  const InstanceJson& functions = object_at(root, "functions");
  for (const auto& sample : member_of(functions, name, &InstanceJson::is_array, "a list")) {
    function.samples.push_back({text_at(sample, "point"), vector_at(sample, "x", dimension),
                                vector_at(sample, "gradient", dimension),
                                number_at(sample, "value")});
  }
  for (const auto& [term, weight] : function.summands) {
    if (!functions.contains(term)) refuse_instance("a sum names the unknown " + json_text(term));
  }
  return function;
}

InstanceJson parse_instance_text(std::string_view text) {
  using Event = InstanceJson::parse_event_t;
  std::vector<std::set<std::string>> keys;  // of the objects that are open
  const auto watch = [&](int depth, Event event, const InstanceJson& parsed) {
    if (depth > instance_nesting) refuse_instance("it is nested too deeply");
    if (event == Event::object_start) keys.emplace_back();
    if (event == Event::object_end) keys.pop_back();
    if (event == Event::key && !keys.back().insert(parsed.get<std::string>()).second) {
      refuse_instance(json_text(parsed.get<std::string>()) + " is given twice");
    }
    return true;
  };
  try {
    return InstanceJson::parse(text, watch);
  } catch (const InstanceJson::exception& error) {
    const std::string_view message = error.what();
    refuse_instance(std::string(message.substr(message.find("] ") + 2)));
  }
}

}  // namespace

const InstanceFunction& Instance::function(std::string_view name) const {
  const auto found = std::ranges::find(functions, name, &InstanceFunction::name);
  if (found == functions.end()) {
    throw std::invalid_argument(fmt::format("the instance has no function named '{}'", name));
  }
  return *found;
}

const Vector& Instance::point(std::string_view name) const {
  const auto found = std::ranges::find(points, name, &std::pair<std::string, Vector>::first);
  if (found == points.end()) {
    throw std::invalid_argument(fmt::format("the instance has no point named '{}'", name));
  }
  return found->second;
}

std::string to_json(const Instance& instance) {
  const auto point = [](const auto& entry) {
    return json_text(entry.first) + ": " + json_vector(entry.second);
  };
  return fmt::format(R"({{
  "format": {},
  "dimension": {},
  "value": {},
  "max_violation": {},
  "unbounded": {},
  "upper_bound_only": {},
  "functions": {},
  "classes": {},
  "points": {},
  "scalars": {}
}}
)",
                     instance_format, instance.dimension, json_number(instance.value),
                     json_number(instance.max_violation), instance.unbounded,
                     instance.upper_bound_only, json_section(instance.functions, json_samples),
                     json_section(instance.functions, json_class),
                     json_section(instance.points, point), json_numbers(instance.scalars));
}

Instance instance_from_json(std::string_view text) {
  const InstanceJson root = parse_instance_text(text);
  if (const double format = number_at(root, "format"); format != instance_format) {
    refuse_instance(
        fmt::format("its format is {}, and this version reads {}", format, instance_format));
  }
  const double dimension = number_at(root, "dimension");
  if (dimension < 1 || dimension > 1e9 || dimension != std::floor(dimension)) {
    refuse_instance("\"dimension\" must be a positive integer");
  }

  Instance instance;
  instance.dimension = static_cast<int>(dimension);
  instance.value = number_at(root, "value");
  instance.max_violation = number_at(root, "max_violation");
  instance.unbounded = flag_at(root, "unbounded");
  instance.upper_bound_only = flag_at(root, "upper_bound_only");
  for (const auto& member : object_at(root, "functions").items()) {
    instance.functions.push_back(function_at(root, member.key(), instance.dimension));
  }
  const InstanceJson& points = object_at(root, "points");
  for (const auto& member : points.items()) {
    instance.points.emplace_back(member.key(), vector_at(points, member.key(), instance.dimension));
  }
  instance.scalars = numbers_at(root, "scalars");
  return instance;
}

}  // namespace tightbound::pep
