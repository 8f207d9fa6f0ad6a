#pragma once

// A proof for people, as plain text and as LaTeX.

#include <string>
#include <vector>

#include "proof/claim.hpp"

namespace tightbound::pep::proofs {

/// Every formula is in the notation of checker::Notation.
struct Outline {
  struct Line {
    std::string weight;
    std::string name;
    std::string formula;
  };

  Claim claim;
  /// The bound less the weighted measures.
  std::string gap;
  bool has_several_measures = false;
  std::vector<Line> terms;
  std::vector<std::string> squares;
  bool is_exact = false;
};

struct PotentialOutline {
  std::vector<std::string> formulas;
  std::string measure;
  std::string bound;
  std::vector<std::string> notation;
  bool is_exact = false;
};

[[nodiscard]] std::string as_text(const PotentialOutline& outline);
/// Paragraphs for a document that has amsmath.
[[nodiscard]] std::string as_latex(const PotentialOutline& outline);

[[nodiscard]] std::string as_text(const Outline& outline);
[[nodiscard]] std::string as_latex(const Outline& outline);

}  // namespace tightbound::pep::proofs
