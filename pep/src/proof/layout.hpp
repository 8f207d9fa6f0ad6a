#pragma once

// A proof for people, as plain text and as LaTeX.

#include <string>
#include <vector>

namespace tightbound::pep::proofs {

/// Every formula is in the notation of checker::Notation.
struct Outline {
  struct Setting {
    std::string symbol;
    std::string words;  // "is a monotone operator"; empty if `symbol` is a whole formula
  };
  struct Line {
    std::string weight;
    std::string name;
    std::string formula;
  };

  std::vector<Setting> functions;
  std::vector<std::string> definitions;
  std::vector<std::string> hypotheses;
  std::string claim;
  /// The bound less the weighted measures.
  std::string gap;
  bool has_several_measures = false;
  std::vector<Line> terms;
  std::vector<std::string> squares;
  bool is_exact = false;
};

[[nodiscard]] std::string as_text(const Outline& outline);
[[nodiscard]] std::string as_latex(const Outline& outline);

}  // namespace tightbound::pep::proofs
