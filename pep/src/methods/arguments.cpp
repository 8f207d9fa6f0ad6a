#include "methods/arguments.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "classes/checks.hpp"

namespace tightbound::pep::catalogue {
namespace {

std::string lowercase(std::string text) {
  std::ranges::transform(text, text.begin(), [](unsigned char c) { return std::tolower(c); });
  return text;
}

std::string trimmed(const std::string& text, const char* margin = " \t") {
  const std::size_t first = text.find_first_not_of(margin);
  return first == std::string::npos ? ""
                                    : text.substr(first, text.find_last_not_of(margin) + 1 - first);
}

std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

template <class... Values>
[[noreturn]] void refuse(fmt::format_string<Values...> message, Values&&... values) {
  throw std::invalid_argument(fmt::format(message, std::forward<Values>(values)...));
}

bool means_infinity(const std::string& text) {
  return lowercase(text) == "inf" || lowercase(text) == "infinity";
}

Rational parse_number(const std::string& key, const std::string& text) {
  check::that(!means_infinity(text), key, "finite", Extended::infinity());
  Rational value;
  try {
    value = Rational::parse(text);
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(key + ": " + error.what());
  }
  constexpr double largest = 1e50;  // products of a few parameters must fit in a double
  constexpr double smallest = 1e-50;
  const double size = std::abs(value.to_double());
  if (value != 0 && (size > largest || size < smallest)) {
    refuse("{} must be 0 or between 1e-50 and 1e50 in size, but it is {}", key, text);
  }
  return value;
}

int whole_number(const std::string& key, const Rational& value, int least, int most) {
  const bool in_range = value >= least && value <= most;
  const int rounded = in_range ? static_cast<int>(value.to_double()) : least;
  check::that(value == rounded, key,
              "a whole number from " + std::to_string(least) + " to " + std::to_string(most),
              value);
  return rounded;
}

}  // namespace

std::vector<double> to_doubles(const std::vector<Rational>& values) {
  std::vector<double> doubles(values.size());
  std::ranges::transform(values, doubles.begin(), &Rational::to_double);
  return doubles;
}

std::string suggestion(const std::string& typed, const std::vector<std::string>& known) {
  const std::string word = lowercase(typed);
  std::string nearest;
  std::size_t least = std::max<std::size_t>(word.size() / 2, 1) + 1;
  for (const std::string& candidate : known) {
    std::size_t distance = edit_distance(word, lowercase(candidate));
    if (word.size() >= 3 && candidate.find(word) != std::string::npos) {
      distance = std::min<std::size_t>(distance, 1);  // a part of a longer name
    }
    if (distance < least || (distance == least && candidate.size() < nearest.size())) {
      least = distance;
      nearest = candidate;
    }
  }
  return nearest.empty() ? "" : "; did you mean '" + nearest + "'?";
}

Arguments::Arguments(const MethodInfo& method, int largest_n, std::optional<int> N,
                     const std::vector<std::string>& settings)
    : method_(method), largest_n_(largest_n), n_(method.default_N.value_or(1)) {
  if (N) set_n(*N);
  for (const std::string& setting : settings) set(setting);
}

void Arguments::set_n(int n) {
  if (!method_.default_N) {
    check::that(n == 1, "N", "1 or left out, as " + method_.name + " models a single step", n);
  }
  check::that(n >= 1 && n <= largest_n_, "N",
              "from 1 to " + std::to_string(largest_n_) + " for " + method_.name, n);
  if (n_is_set_ && n != n_) refuse("N is given twice, as {} and as {}", n_, n);
  n_ = n;
  n_is_set_ = true;
}

void Arguments::set(const std::string& setting) {
  const std::size_t equals = setting.find('=');
  if (equals == std::string::npos) refuse("the setting '{}' is not of the form KEY=VALUE", setting);
  const std::string key = trimmed(setting.substr(0, equals));
  const std::string value = trimmed(setting.substr(equals + 1));
  std::vector<std::string> keys;
  keys.reserve(method_.parameters.size() + 1);
  for (const MethodParameter& parameter : method_.parameters) keys.push_back(parameter.name);
  if (method_.default_N) keys.emplace_back("n");
  if (std::ranges::find(keys, key) == keys.end()) {
    const std::string hint = suggestion(key, keys);
    refuse("{} has no parameter '{}'{} It takes {}", method_.name, key, hint.empty() ? "." : hint,
           fmt::join(keys, ", "));
  }
  if (key == "n") {
    set_n(whole_number(key, parse_number(key, value), 1, largest_n_));
  } else if (const auto [earlier, is_new] = set_.emplace(key, value); earlier->second != value) {
    refuse("{} is given twice, as {} and as {}", key, earlier->second, value);
  }
}

const std::string& Arguments::text(const std::string& key) {
  if (is_set(key)) return read_[key] = set_.at(key);
  const auto parameter = std::ranges::find(method_.parameters, key, &MethodParameter::name);
  if (parameter == method_.parameters.end()) {
    throw std::logic_error(method_.name + " reads the undeclared parameter " + key);
  }
  return read_[key] = parameter->default_value;
}

Rational Arguments::number(const std::string& key, const Fallback& fallback) {
  const bool falls_back = fallback && !is_set(key);
  if (falls_back) read_[key] = fallback->to_string();
  Rational value = falls_back ? *fallback : parse_number(key, text(key));
  numeric_[key] = {key, {value.to_double()}};
  return value;
}

Rational Arguments::positive(const std::string& key, const Fallback& fallback) {
  Rational value = number(key, fallback);
  check::positive(key, value);
  numeric_[key].lower = 0;
  return value;
}

Rational Arguments::nonnegative(const std::string& key, const Fallback& fallback) {
  Rational value = number(key, fallback);
  check::nonnegative(key, value);
  numeric_[key].lower = 0;
  return value;
}

Rational Arguments::fraction(const std::string& key, bool below_one) {
  Rational value = nonnegative(key);
  check::that(below_one ? value < 1 : value <= 1, key, below_one ? "below 1" : "at most 1", value);
  numeric_[key].upper = 1;
  return value;
}

Extended Arguments::bound(const std::string& key) {
  return means_infinity(text(key)) ? Extended::infinity() : Extended(nonnegative(key));
}

int Arguments::integer(const std::string& key, int least, int most) {
  return whole_number(key, parse_number(key, text(key)), least, most);
}

Curvature Arguments::curvature(const std::string& mu, const std::string& L) {
  Curvature bounds{nonnegative(mu), positive(L)};
  check::that(bounds.mu < bounds.L, mu, "less than " + L + " = " + bounds.L.to_string(), bounds.mu);
  return bounds;
}

Curvature Arguments::strong_curvature() {
  positive("mu");
  return curvature();
}

std::string Arguments::choice(const std::string& key, const std::vector<std::string>& choices) {
  std::string value = lowercase(text(key));
  if (std::ranges::find(choices, value) == choices.end()) {
    refuse("{} must be one of {}, but it is '{}'", key, fmt::join(choices, ", "), text(key));
  }
  return value;
}

bool Arguments::flag(const std::string& key) {
  const std::string value = choice(key, {"true", "false", "1", "0"});
  return value == "true" || value == "1";
}

std::vector<Rational> Arguments::list(const std::string& key) {
  std::string entries = trimmed(text(key), "[] \t");
  if (entries.find(',') == std::string::npos) {
    std::ranges::replace(entries, ' ', ',');  // as in [1 2 10]
  }
  std::vector<Rational> values;
  for (std::size_t first = 0; first <= entries.size();) {
    const std::size_t comma = std::min(entries.find(',', first), entries.size());
    values.push_back(parse_number(key, trimmed(entries.substr(first, comma - first))));
    first = comma + 1;
  }
  numeric_[key] = {key, to_doubles(values)};
  return values;
}

void Arguments::require_positive(const std::string& key, const std::vector<Rational>& values) {
  for (const Rational& value : values) check::positive("each entry of " + key, value);
  numeric_[key].lower = 0;
}

std::vector<Rational> Arguments::positive_list(const std::string& key) {
  std::vector<Rational> values = list(key);
  require_positive(key, values);
  return values;
}

std::vector<Rational> Arguments::schedule(const std::string& key) {
  const std::vector<Rational> pattern = list(key);
  const int length = static_cast<int>(pattern.size());
  if (!n_is_set_ && (is_set(key) || length > 1)) {
    set_n(length);
  } else if (length != n_ && length > 1) {
    note_ = key + " has " + std::to_string(length) + " entries, and is " +
            (length < n_ ? "repeated" : "cut") + " to N = " + std::to_string(n_);
  }
  std::vector<Rational> values(n_);
  for (int t = 0; t < n_; ++t) values[t] = pattern[t % length];
  numeric_[key] = {.name = key, .values = to_doubles(values), .is_schedule = true};
  return values;
}

std::vector<Rational> Arguments::positive_schedule(const std::string& key) {
  const std::vector<Rational> pattern = list(key);
  std::vector<Rational> values = schedule(key);
  require_positive(key, pattern);
  return values;
}

std::vector<Rational> Arguments::triangle(const std::string& key) {
  std::vector<Rational> values = list(key);
  const int rows = static_cast<int>(std::sqrt(2.0 * static_cast<double>(values.size())));
  const long n = n_is_set_ ? n_ : rows;
  if (std::ssize(values) != n * (n + 1) / 2) {
    refuse("{} is a lower triangle by rows, so it has N (N + 1)/2 entries{}, but it has {}", key,
           n_is_set_ ? fmt::format(", which is {} for N = {}", n * (n + 1) / 2, n) : "",
           values.size());
  }
  set_n(rows);
  return values;
}

void Arguments::offer(NumericParameter parameter) {
  const std::string key = parameter.name;
  numeric_[key] = std::move(parameter);
}

void Arguments::round_n(int n, const std::string& reason) {
  if (n != n_) {
    note_ = fmt::format("N = {} is rounded down to {}: {}", n_, n, reason);
    n_ = n;
  }
}

void Arguments::describe(Method& method) const {
  method.N = n_;
  method.note = note_;
  method.parameters.clear();
  method.numeric_parameters.clear();
  for (const MethodParameter& parameter : method_.parameters) {
    if (const auto value = read_.find(parameter.name); value != read_.end()) {
      method.parameters.emplace_back(*value);
    }
    if (const auto numeric = numeric_.find(parameter.name); numeric != numeric_.end()) {
      method.numeric_parameters.push_back(numeric->second);
    }
  }
}

}  // namespace tightbound::pep::catalogue
