#include "proof/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <string_view>

namespace tightbound::pep::proofs {
namespace {

constexpr std::size_t widest_weight = 24;
// A larger matrix does not fit the page, and is set entry by entry.
constexpr std::size_t longest_matrix = 90;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_word_character(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == '*';
}

std::string summing_words(const Outline& outline) {
  return std::string(
             "Multiply the slack of each line by its weight: its greater side less its lesser, or\n"
             "in an equation the left less the right. Add them up") +
         (outline.squares.empty() ? ":" : " with the squares:");
}

std::string closing_words(const Outline& outline) {
  std::string words = "so that is not negative.";
  if (outline.has_several_measures) {
    words += " It is the bound less an average of the measures.";
  }
  return words + (outline.is_exact ? " The identity was checked in exact arithmetic."
                                   : " The identity holds to the solver's accuracy.");
}

std::string latex_text(const std::string& text) {
  std::string result;
  for (const char c : text) {
    const std::string_view special = "\\{}$&#%_^~<>|";
    if (special.find(c) != std::string_view::npos) {
      result += fmt::format("\\texttt{{\\char{}}}", static_cast<int>(c));
    } else {
      result += c >= ' ' && c <= '~' ? c : '?';
    }
  }
  return result;
}

// "x3" is x_{3}, "x*" is x_{*}, and "set" is upright.
std::string latex_symbol(std::string_view word) {
  std::size_t stem = word.size();
  while (stem > 1 && (is_digit(word[stem - 1]) || word[stem - 1] == '*')) {
    --stem;
  }
  const std::string index(word.substr(stem));
  stem -= stem > 1 && word[stem - 1] == '_' ? 1 : 0;
  const std::string head = latex_text(std::string(word.substr(0, stem)));
  if (word == "min") {
    return "\\min";
  }
  return (stem <= 2 && head.size() == stem ? head : "\\textrm{" + head + "}") +
         (index.empty() ? "" : "_{" + index + "}");
}

// A name such as "Lh-f" has no space at its signs, so no part of it is read as a number.
std::string latex_name(std::string_view name) {
  const std::size_t start = std::min(name.find_first_not_of("0123456789+-"), name.size());
  const std::size_t end = std::min(name.find_first_of("+-", start), name.size());
  return start == name.size() ? std::string(name)
                              : std::string(name.substr(0, start)) + "{" +
                                    latex_symbol(name.substr(start, end - start)) + "}" +
                                    latex_name(name.substr(end));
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

// Inline mathematics, which TeX can break across lines.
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
    } else if (is_word_character(text[0])) {
      const auto is_in_name = [](char c) { return is_word_character(c) || c == '+' || c == '-'; };
      length = std::ranges::find_if_not(text, is_in_name) - text.begin();
      result += latex_name(text.substr(0, length));
    } else {
      result += text[0];
    }
    text.remove_prefix(length);
  }
  return result;
}

std::string inline_math(const std::string& formula) { return "$" + latex_formula(formula) + "$"; }

// One paragraph for each, so that a long list never fills TeX's memory.
std::string latex_lines(const std::vector<std::string>& formulas) {
  std::string result;
  for (const std::string& formula : formulas) {
    result += "\\formula{" + inline_math(formula) + "}\n";
  }
  return result;
}

}  // namespace

std::string as_text(const Outline& outline) {
  std::string text = "Claim. Suppose that\n";
  for (const Outline::Setting& function : outline.functions) {
    text += "  " + function.symbol + (function.words.empty() ? "" : " " + function.words) + "\n";
  }
  for (const auto* formulas : {&outline.definitions, &outline.hypotheses}) {
    for (const std::string& formula : *formulas) {
      text += "  " + formula + "\n";
    }
  }
  text += "Then " + outline.claim + ".\n\nProof. " + summing_words(outline) + "\n";
  std::size_t width = 6;
  for (const Outline::Line& line : outline.terms) {
    width = std::max(width, line.weight.size() <= widest_weight ? line.weight.size() : 0);
  }
  for (const Outline::Line& line : outline.terms) {
    text += fmt::format("  {:>{}}  {}\n  {:>{}}    {}\n", line.weight, width, line.name, "", width,
                        line.formula);
  }
  for (const std::string& square : outline.squares) {
    text += fmt::format("  {:>{}}  {}\n", "square", width, square);
  }
  return text + "The sum is\n  " + outline.gap + "\n" + closing_words(outline) + "\n";
}

std::string as_latex(const Outline& outline) {
  std::string text = R"(\documentclass[10pt]{article}
\usepackage{amsmath}
\usepackage[margin=2.2cm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{3pt}
\newcommand{\formula}[1]{{\leftskip=2em\hangindent=2em\noindent #1\par}}
\newcommand{\term}[3]{{\leftskip=2em\noindent #2, with weight #1:\par}\nopagebreak
  {\leftskip=4em\hangindent=2em\noindent #3\par}}
\begin{document}
\raggedright

\textbf{Claim.} Suppose that

)";
  for (const Outline::Setting& function : outline.functions) {
    text += "\\formula{" + inline_math(function.symbol) + " " + latex_text(function.words) + "}\n";
  }
  text += latex_lines(outline.definitions) + latex_lines(outline.hypotheses);
  text += "\nThen " + inline_math(outline.claim) + ".\n\n\\medskip\n\\textbf{Proof.} " +
          summing_words(outline) + "\n\n";
  for (const Outline::Line& line : outline.terms) {
    text += "\\term{" + inline_math(line.weight) + "}{" + latex_text(line.name) + "}\n  {" +
            inline_math(line.formula) + "}\n";
  }
  if (!outline.squares.empty()) {
    text += "\nThe squares are\n\n" + latex_lines(outline.squares);
  }
  return text + "\nThe sum is\n\n" + latex_lines({outline.gap}) + "\n" + closing_words(outline) +
         "\n\n\\end{document}\n";
}

}  // namespace tightbound::pep::proofs
