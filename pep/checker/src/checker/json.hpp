#pragma once

#include <nlohmann/json.hpp>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "tightbound/checker/check.hpp"

namespace tightbound::checker {

/// A first pass over the text that builds nothing. It refuses what two JSON readers could take
/// differently (repeated keys, numbers that are not small integers), and what is too large.
class JsonScreen final : public nlohmann::json_sax<nlohmann::json> {
 public:
  static void screen(std::string_view text) {
    if (text.size() > max_bytes) {
      refuse("is larger than the limit of 32 MiB");
    }
    if (text.find('\0') != std::string_view::npos) {
      refuse("holds a zero byte: it must be JSON in UTF-8, not UTF-16 or compressed");
    }
    JsonScreen handler(text.size());
    nlohmann::json::sax_parse(text, &handler);
  }

  bool null() override { return count(); }
  bool boolean(bool /*value*/) override { return count(); }
  bool number_integer(number_integer_t /*value*/) override { return count(); }
  bool number_unsigned(number_unsigned_t /*value*/) override { return count(); }
  bool number_float(number_float_t /*value*/, const string_t& /*text*/) override {
    refuse("holds a JSON number that is not an index: fractions are written as text, as \"1/3\"");
  }
  bool string(string_t& /*value*/) override { return count(); }
  bool binary(binary_t& /*value*/) override { return count(); }
  bool start_object(std::size_t /*size*/) override { return open(); }
  bool start_array(std::size_t /*size*/) override { return open(); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }
  bool key(string_t& key) override {
    if (!open_keys_.back().insert(key).second) {
      refuse("repeats a key within one object");
    }
    if (open_keys_.back().size() > max_keys) {
      refuse("has an object with more than 256 keys");
    }
    return true;
  }
  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const nlohmann::json::exception& /*error*/) override {
    refuse(position > bytes_ ? "is empty or truncated"
                             : "is not valid JSON, at byte " + std::to_string(position));
  }

 private:
  static constexpr std::size_t max_depth = 12;
  static constexpr std::size_t max_keys = 256;
  static constexpr std::size_t max_values = 4'000'000;

  explicit JsonScreen(std::size_t bytes) : bytes_(bytes) {}

  [[noreturn]] static void refuse(const std::string& fault) {
    throw std::invalid_argument("the certificate " + fault);
  }
  bool count() {
    if (++values_ > max_values) {
      refuse("holds more than 4 million values");
    }
    return true;
  }
  bool open() {
    if (open_keys_.size() == max_depth) {
      refuse("is nested more than 12 deep");
    }
    open_keys_.emplace_back();
    return count();
  }
  bool close() {
    open_keys_.pop_back();
    return true;
  }

  std::size_t bytes_;
  std::size_t values_ = 0;
  std::vector<std::set<std::string>> open_keys_;
};

}  // namespace tightbound::checker
