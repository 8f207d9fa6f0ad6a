#include "proof/latex.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "proof/letters.hpp"

namespace tightbound::pep::proofs {
namespace {

// A larger matrix does not fit the page, and is set entry by entry.
constexpr std::size_t longest_matrix = 90;

bool is_digit(char c) { return c >= '0' && c <= '9'; }

std::string escaped(std::string_view text) {
  constexpr std::string_view special = "\\{}$&#%_^~<>|";
  std::string result;
  while (!text.empty()) {
    const Letter* letter = leading_letter(text);
    const char c = text[0];
    if (letter != nullptr) {
      result += letter->kind == Letter::Kind::greek ? fmt::format("${}$", letter->latex)
                                                    : escaped(letter->word);
    } else if (special.find(c) != std::string_view::npos) {
      result += fmt::format("\\texttt{{\\char{}}}", static_cast<int>(c));
    } else {
      result += c >= ' ' && c <= '~' ? c : '?';
    }
    text.remove_prefix(letter != nullptr ? letter->text.size() : 1);
  }
  return result;
}

// A run of Latin letters: "lambda" is Greek, and "set" is upright.
std::string latex_word(std::string_view word) {
  if (const Letter* letter = spelt_letter(word)) return fmt::format("{{{}}}", letter->latex);
  if (word == "min") return "\\min ";
  return word.size() <= 2 ? std::string(word) : fmt::format("\\mathrm{{{}}}", word);
}

std::string latex_name(std::string_view name);

// Digits and stars at the end are a subscript, as is all after `_`: "x3", "x*", "D_h", "x_{k+1}".
std::string latex_symbol(std::string_view word) {
  std::string head;
  std::string index;
  while (!word.empty() && word[0] != '_') {
    const Letter* letter = leading_letter(word);
    std::size_t length = letter != nullptr ? letter->text.size() : 1;
    if (letter != nullptr && letter->kind == Letter::Kind::accent) {
      head = fmt::format("{}{{{}}}", letter->latex, head);
    } else if (letter != nullptr && letter->kind == Letter::Kind::subscript) {
      index += letter->latex;
    } else if (is_digit(word[0]) || word[0] == '*') {
      index += word[0];
    } else if (letter != nullptr) {
      head += std::exchange(index, "") + fmt::format("{{{}}}", letter->latex);
    } else {
      length = std::ranges::find_if(word,
                                    [](char c) {
                                      return symbol_length({&c, 1}) == 0;
                                    }) -
               word.begin();
      head += std::exchange(index, "");
      head += length == 0 ? word.substr(0, 1) : latex_word(word.substr(0, length));
      length = std::max<std::size_t>(length, 1);
    }
    word.remove_prefix(length);
  }
  if (head.empty()) head = std::exchange(index, "");
  if (!word.empty()) {
    const bool has_braces = word.starts_with("_{");
    index += index.empty() ? "" : ",";
    index +=
        has_braces ? latex_name(word.substr(2, word.size() - 3)) : latex_symbol(word.substr(1));
  }
  return index.empty() ? head : fmt::format("{{{}}}_{{{}}}", head, index);
}

// A name such as "f+2e-h" has no space at its signs, so no part of it is read as a number.
std::size_t name_length(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size()) {
    const std::size_t symbol = symbol_length(text.substr(length));
    const char c = text[length];
    if (symbol == 0 && !is_digit(c) && c != '+' && c != '-' && c != '_' && c != '*') break;
    length += std::max<std::size_t>(symbol, 1);
  }
  return length;
}

std::string latex_name(std::string_view name) {
  std::string result;
  while (!name.empty()) {
    const std::size_t length = symbol_length(name);
    if (length > 0) {
      result += latex_symbol(name.substr(0, length));
    } else if (name[0] != '_') {
      result += name[0];
    }
    name.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

// "3", "1/3", "0.25" or "2.5e-07".
std::string latex_number(std::string_view number) {
  if (const std::size_t bar = number.find('/'); bar != std::string_view::npos) {
    return fmt::format("\\tfrac{{{}}}{{{}}}", number.substr(0, bar), number.substr(bar + 1));
  }
  if (const std::size_t e = number.find('e'); e != std::string_view::npos) {
    const std::size_t digits = std::min(number.find_first_not_of("+-0", e + 1), number.size());
    return fmt::format("{}{{\\cdot}}10^{{{}{}}}", number.substr(0, e),
                       number[e + 1] == '-' ? "-" : "", number.substr(digits));
  }
  return std::string(number);
}

std::size_t number_length(std::string_view text) {
  std::size_t k = 0;
  while (k < text.size() && (is_digit(text[k]) || text[k] == '/' || text[k] == '.')) {
    ++k;
  }
  if (text.substr(k).starts_with("e-") || text.substr(k).starts_with("e+")) {
    return k + 2 + number_length(text.substr(k + 2));
  }
  return k;
}

bool looks_like_symbol(std::string_view word) {
  const auto is_latin = [](char c) { return symbol_length({&c, 1}) == 1; };
  return is_symbol(word) && (word.size() == 1 ? word != "a" : !std::ranges::all_of(word, is_latin));
}

}  // namespace

std::string latex_formula(std::string_view text) {
  const std::vector<std::pair<std::string_view, std::string_view>> symbols{
      {" is symmetric and PSD", "\\succeq 0"},
      {">=", "\\ge "},
      {"<=", "\\le "},
      {"<", "\\langle "},
      {">", "\\rangle "},
      {"|^2", "\\rVert^2"},
      {"|", "\\lVert "},
      {"{", "\\{"},
      {"}", "\\}"},
      {"#", "\\#"},
      {", ", ",\\allowbreak "},
      {" & ", ",\\ \\allowbreak "},
      {" ; ", ";\\quad\\allowbreak "}};
  std::string result;
  const std::size_t end = text.rfind(']');
  if (text.starts_with('[') && end < longest_matrix && std::ranges::count(text, ';') < 8) {
    result = "\\begin{pmatrix}";
    for (std::size_t first = 1; first < end;) {
      const std::size_t next = std::min(text.find_first_of("&;", first), end);
      result += latex_formula(text.substr(first, next - first));
      result += next == end ? "\\end{pmatrix}" : text[next] == '&' ? "&" : "\\\\{}";
      first = next + 1;
    }
    text.remove_prefix(end + 1);
  }
  while (!text.empty()) {
    const auto symbol =
        std::ranges::find_if(symbols, [&](const auto& s) { return text.starts_with(s.first); });
    std::size_t length = 1;
    if (symbol != symbols.end()) {
      length = symbol->first.size();
      result += symbol->second;
    } else if (is_digit(text[0])) {
      length = number_length(text);
      result += latex_number(text.substr(0, length));
    } else if (symbol_length(text) > 0) {
      length = name_length(text);
      result += latex_name(text.substr(0, length));
    } else {
      result += text[0];
    }
    text.remove_prefix(length);
  }
  return result;
}

std::string latex_text(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const std::size_t length = std::clamp<std::size_t>(text.find_first_of(" ,"), 1, text.size());
    const std::string_view word = text.substr(0, length);
    result += looks_like_symbol(word) ? "$" + latex_symbol(word) + "$" : escaped(word);
    text.remove_prefix(length);
  }
  return result;
}

}  // namespace tightbound::pep::proofs
