#pragma once

#include <concepts>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "cli/files.hpp"

namespace tightbound::cli {

enum class Format : std::uint8_t { table, json, csv };

struct Field;
/// One result, such as {{"N", 3}, {"status", "optimal"}, {"value", 0.25}}.
using Record = std::vector<Field>;

/// A record within a record.
struct Object {
  Record fields;
};

/// A JSON value. An empty optional, NaN and infinity are null.
struct Value {
  std::variant<std::monostate, bool, std::int64_t, double, std::string, std::vector<double>,
               std::vector<std::string>, std::vector<Record>, Object>
      data;

  // Constructors are defined where Field is complete.
  Value();
  Value(bool value);
  template <std::integral Integer>
  Value(Integer value);
  Value(double value);
  Value(const char* text);
  Value(std::string_view text);
  Value(std::string text);
  Value(std::vector<double> numbers);
  Value(std::vector<std::string> texts);
  Value(std::vector<Record> records);
  Value(Object object);
  template <class T>
  Value(const std::optional<T>& value);
};

struct Field {
  std::string key;
  Value value;
};

template <std::integral Integer>
Value::Value(Integer value) : data(static_cast<std::int64_t>(value)) {}

template <class T>
Value::Value(const std::optional<T>& value) : Value(value ? Value(*value) : Value()) {}

/// A column of the table for people. Its width is fixed, so that rows print as they are ready.
struct Column {
  std::string key;
  int width = 12;                  ///< negative to align left
  std::string number = "{:.10g}";  ///< how fmt prints a double
  std::string heading{};           ///< the key, if empty
};

/// Prints records on stdout, and flushes each. JSON shows every field. CSV shows the fields of the
/// first record, an array of numbers as key_1, key_2, ..., an object's arrays as one cell each, and
/// no array of records. The table shows its columns, with "-" for a null or missing field. Throws
/// if stdout cannot be written.
class Printer {
 public:
  Printer(Format format, std::vector<Column> columns);
  void print(const Record& record);
  /// Prints the table's headings again before the next row.
  void restart_table();

 private:
  Format format_;
  std::vector<Column> columns_;
  std::vector<std::string> csv_keys_;
  bool started_ = false;
};

/// The digits of `value` that are right to one unit in the last place, nine at most. If it has
/// none, a bound such as "< 1.4e-22".
[[nodiscard]] std::string right_digits(double value, double error);

/// Writes to stdout and flushes, having cleared the progress line. Throws if that fails.
void print(std::string_view text);

}  // namespace tightbound::cli
