#pragma once

// The claim of a proof for people: what is supposed, the method's steps, and what follows.

#include <string>
#include <vector>

#include "proof/wording.hpp"

namespace tightbound::pep::proofs {

struct Claim {
  /// A formula, and words that follow it: "f", "is a monotone operator".
  struct Phrase {
    std::string formula;
    std::string words{};
  };

  std::vector<Phrase> hypotheses;
  std::vector<Phrase> steps;
  std::string conclusion;
  /// Explains the notation that the claim uses, and no other.
  std::vector<Phrase> notation;
};

/// That the least measure is at most `bound`, under all of the model's equations and under
/// `conditions`, which are those that no class implies.
[[nodiscard]] Claim claim_of(const Translation& translation, Wording& wording,
                             const std::vector<const Inequality*>& conditions, const Number& bound);

}  // namespace tightbound::pep::proofs
