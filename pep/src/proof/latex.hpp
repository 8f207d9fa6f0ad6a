#pragma once

#include <string>
#include <string_view>

namespace tightbound::pep::proofs {

/// A formula in the notation of checker::Notation, as mathematics that TeX can break across lines.
[[nodiscard]] std::string latex_formula(std::string_view text);
/// Any text. Its words that look like symbols, as f or x3, are set as mathematics.
[[nodiscard]] std::string latex_text(std::string_view text);

}  // namespace tightbound::pep::proofs
