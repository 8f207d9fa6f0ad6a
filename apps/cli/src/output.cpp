#include "cli/output.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

namespace tightbound::cli {
namespace {

using Json = nlohmann::ordered_json;

Json to_json(const Record& record);

struct ToJson {
  Json operator()(std::monostate /*null*/) const { return nullptr; }
  Json operator()(const std::vector<Record>& records) const {
    Json array = Json::array();
    for (const Record& record : records) array.push_back(to_json(record));
    return array;
  }
  Json operator()(const Object& object) const { return to_json(object.fields); }
  Json operator()(const auto& value) const { return value; }
};

Json to_json(const Record& record) {
  Json object = Json::object();
  for (const auto& [key, value] : record) object[key] = std::visit(ToJson(), value.data);
  return object;
}

/// The scalar fields, and each array of numbers as key_1, key_2, ...
Record flattened(const Record& record) {
  Record flat;
  for (const Field& field : record) {
    if (const auto* numbers = std::get_if<std::vector<double>>(&field.value.data)) {
      int index = 0;
      for (const double number : *numbers) {
        flat.push_back({fmt::format("{}_{}", field.key, ++index), number});
      }
    } else if (const auto* object = std::get_if<Object>(&field.value.data)) {
      // Their lengths differ from row to row.
      for (const auto& [key, value] : object->fields) {
        const auto* list = std::get_if<std::vector<double>>(&value.data);
        flat.push_back({field.key + "_" + key,
                        list != nullptr ? Value(fmt::format("{}", fmt::join(*list, ","))) : value});
      }
    } else if (!std::holds_alternative<std::vector<Record>>(field.value.data)) {
      flat.push_back(field);
    }
  }
  return flat;
}

/// The text of a scalar field; none if it is null or missing.
std::optional<std::string> cell(const Record& record, const std::string& key,
                                const std::string& number_format) {
  const auto field = std::ranges::find(record, key, &Field::key);
  if (field == record.end()) return std::nullopt;
  const auto& data = field->value.data;
  if (const auto* text = std::get_if<std::string>(&data)) return *text;
  if (const auto* truth = std::get_if<bool>(&data)) return *truth ? "true" : "false";
  if (const auto* integer = std::get_if<std::int64_t>(&data)) return std::to_string(*integer);
  if (const auto* number = std::get_if<double>(&data)) {
    return fmt::format(fmt::runtime(number_format), *number);
  }
  return std::nullopt;
}

std::string csv_quoted(const std::string& text) {
  if (text.find_first_of(",\"\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

template <class Cell>
std::string table_line(const std::vector<Column>& columns, const Cell& text_of) {
  std::string line;
  for (const Column& column : columns) {
    line += column.width < 0 ? fmt::format("{:<{}}  ", text_of(column), -column.width)
                             : fmt::format("{:>{}}  ", text_of(column), column.width);
  }
  line.erase(line.find_last_not_of(' ') + 1);
  return line + '\n';
}

}  // namespace

Value::Value(double value) {
  if (std::isfinite(value)) data = value;
}

Value::Value() = default;
Value::Value(bool value) : data(value) {}
Value::Value(const char* text) : data(std::string(text)) {}
Value::Value(std::string_view text) : data(std::string(text)) {}
Value::Value(std::string text) : data(std::move(text)) {}
Value::Value(std::vector<double> numbers) : data(std::move(numbers)) {}
Value::Value(std::vector<std::string> texts) : data(std::move(texts)) {}
Value::Value(std::vector<Record> records) : data(std::move(records)) {}
Value::Value(Object object) : data(std::move(object)) {}

std::string right_digits(double value, double error) {
  const auto leading_place = [](double x) { return std::floor(std::log10(std::abs(x))); };
  if (value == 0 && error == 0) return "0";
  const double digits = leading_place(value) - std::ceil(std::log10(2 * error)) + 1;
  if (digits >= 1) return fmt::format("{:#.{}g}", value, static_cast<int>(std::min(digits, 9.0)));
  const double bound = value + error;
  if (!std::isnormal(bound)) return bound > 1 ? "-" : "< 1e-307";
  const double unit = std::pow(10, leading_place(bound) - 1);
  return fmt::format("< {:.1e}", (std::floor(bound / unit) + 1) * unit);
}

Printer::Printer(Format format, std::vector<Column> columns)
    : format_(format), columns_(std::move(columns)) {
  for (Column& column : columns_) {
    if (column.heading.empty()) column.heading = column.key;
    const int least = static_cast<int>(column.heading.size());
    column.width =
        column.width < 0 ? std::min(column.width, -least) : std::max(column.width, least);
  }
}

void Printer::restart_table() {
  if (format_ == Format::table) started_ = false;
}

void Printer::print(const Record& record) {
  if (format_ == Format::json) {
    cli::print(to_json(record).dump(-1, ' ', false, Json::error_handler_t::replace) + '\n');
    return;
  }
  const Record flat = flattened(record);
  std::string text;
  if (format_ == Format::csv) {
    if (!started_) {
      for (const Field& field : flat) csv_keys_.push_back(field.key);
      text = fmt::format("{}\n", fmt::join(csv_keys_, ","));
    }
    std::vector<std::string> cells;
    cells.reserve(csv_keys_.size());
    for (const auto& key : csv_keys_)
      cells.push_back(csv_quoted(cell(flat, key, "{}").value_or("")));
    text += fmt::format("{}\n", fmt::join(cells, ","));
  } else {
    if (!started_) text = table_line(columns_, [](const Column& column) { return column.heading; });
    text += table_line(columns_, [&flat](const Column& column) {
      return cell(flat, column.key, column.number).value_or("-");
    });
  }
  started_ = true;
  cli::print(text);
}

}  // namespace tightbound::cli
