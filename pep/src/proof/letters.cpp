#include "proof/letters.hpp"

#include <algorithm>

namespace tightbound::pep::proofs {
namespace {

using enum Letter::Kind;

constexpr Letter known_letters[] = {{"α", "alpha", "\\alpha"},
                                    {"β", "beta", "\\beta"},
                                    {"γ", "gamma", "\\gamma"},
                                    {"δ", "delta", "\\delta"},
                                    {"ε", "epsilon", "\\varepsilon"},
                                    {"ζ", "zeta", "\\zeta"},
                                    {"η", "eta", "\\eta"},
                                    {"θ", "theta", "\\theta"},
                                    {"ι", "iota", "\\iota"},
                                    {"κ", "kappa", "\\kappa"},
                                    {"λ", "lambda", "\\lambda"},
                                    {"μ", "mu", "\\mu"},
                                    {"ν", "nu", "\\nu"},
                                    {"ξ", "xi", "\\xi"},
                                    {"π", "pi", "\\pi"},
                                    {"ρ", "rho", "\\rho"},
                                    {"σ", "sigma", "\\sigma"},
                                    {"τ", "tau", "\\tau"},
                                    {"υ", "upsilon", "\\upsilon"},
                                    {"φ", "phi", "\\varphi"},
                                    {"χ", "chi", "\\chi"},
                                    {"ψ", "psi", "\\psi"},
                                    {"ω", "omega", "\\omega"},
                                    {"Γ", "Gamma", "\\Gamma"},
                                    {"Δ", "Delta", "\\Delta"},
                                    {"Θ", "Theta", "\\Theta"},
                                    {"Λ", "Lambda", "\\Lambda"},
                                    {"Ξ", "Xi", "\\Xi"},
                                    {"Π", "Pi", "\\Pi"},
                                    {"Σ", "Sigma", "\\Sigma"},
                                    {"Υ", "Upsilon", "\\Upsilon"},
                                    {"Φ", "Phi", "\\Phi"},
                                    {"Ψ", "Psi", "\\Psi"},
                                    {"Ω", "Omega", "\\Omega"},
                                    {"ϵ", "epsilon", "\\epsilon"},
                                    {"ϕ", "phi", "\\phi"},
                                    {"ϑ", "theta", "\\vartheta"},
                                    {"µ", "mu", "\\mu"},
                                    {"ℓ", "ell", "\\ell"},
                                    {"₀", "0", "0", subscript},
                                    {"₁", "1", "1", subscript},
                                    {"₂", "2", "2", subscript},
                                    {"₃", "3", "3", subscript},
                                    {"₄", "4", "4", subscript},
                                    {"₅", "5", "5", subscript},
                                    {"₆", "6", "6", subscript},
                                    {"₇", "7", "7", subscript},
                                    {"₈", "8", "8", subscript},
                                    {"₉", "9", "9", subscript},
                                    {"\u0302", "_hat", "\\hat", accent},
                                    {"\u0303", "_tilde", "\\tilde", accent},
                                    {"\u0304", "_bar", "\\bar", accent},
                                    {"\u0307", "_dot", "\\dot", accent}};

bool is_latin(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
bool is_in_symbol(char c) { return is_latin(c) || (c >= '0' && c <= '9') || c == '_' || c == '*'; }

template <class Test>
const Letter* find_letter(const Test& test) {
  const Letter* found = std::ranges::find_if(known_letters, test);
  return found == std::end(known_letters) ? nullptr : found;
}

}  // namespace

const Letter* leading_letter(std::string_view text) {
  if (text.empty() || static_cast<unsigned char>(text[0]) < 0x80) return nullptr;
  return find_letter([&](const Letter& letter) { return text.starts_with(letter.text); });
}

const Letter* spelt_letter(std::string_view word) {
  return find_letter(
      [&](const Letter& letter) { return letter.kind == greek && letter.word == word; });
}

std::string in_ascii(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const Letter* letter = leading_letter(text);
    result += letter != nullptr ? letter->word : text.substr(0, 1);
    text.remove_prefix(letter != nullptr ? letter->text.size() : 1);
  }
  return result;
}

std::size_t symbol_length(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size()) {
    const Letter* letter = leading_letter(text.substr(length));
    if (letter != nullptr && (length > 0 || letter->kind == greek)) {
      length += letter->text.size();
    } else if (length > 0 ? is_in_symbol(text[length]) : is_latin(text[0])) {
      ++length;
    } else {
      break;
    }
  }
  if (length == 0 || !text.substr(length - 1).starts_with("_{")) return length;
  std::size_t end = length + 1;
  while (end < text.size() && (is_in_symbol(text[end]) || text[end] == '+' || text[end] == '-'))
    ++end;
  return text.substr(end).starts_with('}') ? end + 1 : length;
}

}  // namespace tightbound::pep::proofs
