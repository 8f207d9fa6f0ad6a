#pragma once

// The characters beyond ASCII that a name may have: Greek letters, subscript digits and accents.

#include <cstdint>
#include <string>
#include <string_view>

namespace tightbound::pep::proofs {

struct Letter {
  enum class Kind : std::uint8_t { greek, subscript, accent };
  std::string_view text;  ///< in UTF-8
  std::string_view word;  ///< in ASCII
  std::string_view latex;
  Kind kind = Kind::greek;
};

/// The one that `text` starts with, or null.
[[nodiscard]] const Letter* leading_letter(std::string_view text);
/// The Greek letter that is spelt so, as "lambda", or null.
[[nodiscard]] const Letter* spelt_letter(std::string_view word);
/// With each of them spelt out.
[[nodiscard]] std::string in_ascii(std::string_view text);

/// The length of the symbol that `text` starts with: a letter, then letters, digits, `_` and `*`,
/// and perhaps a subscript such as `_{k+1}`.
[[nodiscard]] std::size_t symbol_length(std::string_view text);
[[nodiscard]] inline bool is_symbol(std::string_view text) {
  return !text.empty() && symbol_length(text) == text.size();
}

}  // namespace tightbound::pep::proofs
