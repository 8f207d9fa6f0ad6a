#pragma once

#include <algorithm>
#include <initializer_list>
#include <nlohmann/json.hpp>
#include <string>
#include <type_traits>
#include <vector>

#include "tightbound/checker/document.hpp"

namespace tightbound::checker {

/// A JSON value with its place in the file, read strictly. A field must not outlive its parent.
class Field {
 public:
  explicit Field(const nlohmann::json& value, const Field* parent = nullptr, std::string step = {})
      : value_(value), parent_(parent), step_(std::move(step)) {}

  [[noreturn]] void refuse(const std::string& fault) const {
    std::string place;
    for (const Field* field = this; field != nullptr; field = field->parent_) {
      place.insert(0, field->step_);
    }
    throw std::invalid_argument("certificate" + place + " " + fault);
  }
  void expect(bool holds, const char* fault) const {
    if (!holds) {
      refuse(fault);
    }
  }

  [[nodiscard]] bool is_null() const { return value_.is_null(); }
  [[nodiscard]] bool is_array() const { return value_.is_array(); }
  [[nodiscard]] bool has(const std::string& key) const { return value_.contains(key); }

  [[nodiscard]] std::vector<std::string> keys() const {
    expect(value_.is_object(), "must be an object");
    std::vector<std::string> result;
    for (const auto& item : value_.items()) {
      expect(is_name(item.key()), "has a key that is not a plain word");
      result.push_back(item.key());
    }
    return result;
  }
  void allow_keys(std::initializer_list<std::string_view> allowed) const {
    for (const std::string& key : keys()) {
      if (std::ranges::find(allowed, key) == allowed.end()) {
        refuse("has the unexpected key \"" + key + "\"");
      }
    }
  }
  Field operator[](const std::string& key) const {
    if (!has(key)) {
      refuse("must be an object with the key \"" + key + "\"");
    }
    return Field(value_.at(key), this, "." + key);
  }

  [[nodiscard]] std::size_t size() const {
    expect(is_array(), "must be an array");
    return value_.size();
  }
  void expect_size(std::size_t count) const {
    if (size() != count) {
      refuse("must have " + std::to_string(count) + " items");
    }
  }
  [[nodiscard]] Field at(std::size_t k) const {
    expect(k < size(), "has too few items");
    return Field(value_.at(k), this, "[" + std::to_string(k) + "]");
  }
  /// What `read` makes of each item.
  template <class Read>
  [[nodiscard]] auto each(Read read) const {
    std::vector<std::invoke_result_t<Read, const Field&>> result;
    result.reserve(size());
    for (std::size_t k = 0; k < size(); ++k) {
      result.push_back(read(at(k)));
    }
    return result;
  }

  [[nodiscard]] const std::string& text() const {
    expect(value_.is_string(), "must be a string");
    return value_.get_ref<const std::string&>();
  }
  [[nodiscard]] int index(std::size_t count) const {
    if (!value_.is_number_unsigned() || value_.get<std::uint64_t>() >= count) {
      refuse("must be an index below " + std::to_string(count));
    }
    return value_.get<int>();
  }
  /// "-12", "1/3" or "0.25".
  [[nodiscard]] Number number() const {
    expect(text().size() <= max_number_length, "is a number of more than 20000 characters");
    const bool negative = text().starts_with('-');
    const std::string digits = text().substr(negative ? 1 : 0);
    const std::size_t mark = digits.find_first_of("/.");
    Number result(integer(digits.substr(0, mark)));
    if (mark != std::string::npos) {
      const mpz_class after = integer(digits.substr(mark + 1));
      if (digits[mark] == '/') {
        expect(after != 0, "divides by zero");
        result /= after;
      } else {
        result += Number(after) / integer("1" + std::string(digits.size() - mark - 1, '0'));
      }
    }
    return negative ? Number(-result) : result;
  }

 private:
  static constexpr std::size_t max_number_length = 20'000;

  [[nodiscard]] mpz_class integer(const std::string& digits) const {
    expect(!digits.empty() && digits.find_first_not_of("0123456789") == std::string::npos,
           R"(must be a number such as "-12", "1/3" or "0.25")");
    return mpz_class(digits, 10);
  }

  const nlohmann::json& value_;
  const Field* parent_;
  std::string step_;
};

}  // namespace tightbound::checker
