#include <fmt/format.h>

#include <cctype>
#include <charconv>
#include <cmath>
#include <optional>
#include <stdexcept>

#include "cli/command.hpp"

namespace tightbound::cli {
namespace {

std::string_view trimmed(std::string_view text) {
  while (text.starts_with(' ')) text.remove_prefix(1);
  while (text.ends_with(' ')) text.remove_suffix(1);
  return text;
}

template <class Number>
std::optional<Number> whole_text_as(std::string_view text) {
  text = trimmed(text);
  if (text.starts_with('+')) text.remove_prefix(1);
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

[[noreturn]] void expected(std::string_view what, std::string_view text) {
  throw std::invalid_argument(fmt::format("expected {}, not '{}'", what, text));
}

}  // namespace

long parse_integer(std::string_view text, long least, long most) {
  const auto number = whole_text_as<long>(text);
  if (!number || *number < least || *number > most) {
    expected(fmt::format("a whole number from {} to {}", least, most), text);
  }
  return *number;
}

double parse_positive(std::string_view text) {
  const std::size_t slash = text.find('/');
  double number = whole_text_as<double>(text.substr(0, slash)).value_or(NAN);
  if (slash != std::string_view::npos) {
    number /= whole_text_as<double>(text.substr(slash + 1)).value_or(NAN);
  }
  if (!std::isfinite(number) || number <= 0) expected("a finite number above zero", text);
  return number;
}

std::size_t parse_size(std::string_view text) {
  std::string digits(trimmed(text));
  for (char& c : digits) c = static_cast<char>(std::toupper(static_cast<unsigned char>(c)));
  if (digits.ends_with("IB")) {
    digits.resize(digits.size() - 2);
  } else if (digits.ends_with('B')) {
    digits.pop_back();
  }
  double unit = 1;
  const std::size_t power = std::string_view("KMGT").find(digits.empty() ? ' ' : digits.back());
  if (power != std::string_view::npos) {
    unit = std::ldexp(1024, 10 * static_cast<int>(power));
    digits.pop_back();
  }
  const double bytes = whole_text_as<double>(digits).value_or(0) * unit;
  if (!(bytes >= 1 && bytes < 1e18)) expected("a size such as 500M or 4G", text);
  return static_cast<std::size_t>(bytes);
}

std::vector<int> parse_integer_list(std::string_view text, int least, int most) {
  std::vector<int> numbers;
  for (const std::string& item : split(text, ',')) {
    const std::size_t dots = item.find("..");
    const auto first = whole_text_as<long>(item.substr(0, dots));
    const auto last =
        dots == std::string_view::npos ? first : whole_text_as<long>(item.substr(dots + 2));
    if (!first || !last || *first < least || *last > most) {
      expected(fmt::format("whole numbers from {} to {}, as in 10, 1,2,5 or 1..20", least, most),
               text);
    }
    if (*first > *last) expected("a range that goes upwards", item);
    for (long number = *first; number <= *last; ++number)
      numbers.push_back(static_cast<int>(number));
  }
  return numbers;
}

Command::Reader whole_number(int& target, int least, int most) {
  return [=, &target](const auto& text) {
    target = static_cast<int>(parse_integer(text, least, most));
  };
}

Command::Reader positive_number(double& target) {
  return [&target](const std::string& text) { target = parse_positive(text); };
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> pieces(1);
  for (const char c : text) c == separator ? pieces.emplace_back() : pieces.back() += c;
  return pieces;
}

}  // namespace tightbound::cli
