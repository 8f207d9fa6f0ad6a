#pragma once

// The formulas of a translated model, as its author would write them.

#include <set>
#include <string>

#include "proof/glossary.hpp"
#include "tightbound/checker/notation.hpp"

namespace tightbound::pep::proofs {

/// Each formula is an exact rewriting of its argument, under the equations of the claim.
class Wording {
 public:
  /// The translation must outlive this.
  Wording(const Translation& translation, const checker::Notation::NumberWriter& write);
  Wording(const Wording&) = delete;
  Wording& operator=(const Wording&) = delete;

  [[nodiscard]] const Glossary& glossary() const { return glossary_; }
  [[nodiscard]] const checker::Notation::NumberWriter& number_writer() const { return write_; }
  /// A combination of the glossary's vector symbols.
  [[nodiscard]] std::string symbols(const Combination& terms) const;
  /// A combination of the model's named functions.
  [[nodiscard]] std::string functions(const Combination& terms);
  /// An expression of the translated statement. It says F(x) for a named sum, and D_h(x, y) for a
  /// Bregman divergence.
  [[nodiscard]] std::string expression(const Expression& expression);
  /// The same with a function's values as differences, 2 (f(x3) - f(x*)), where they add up so.
  [[nodiscard]] std::string in_differences(const Expression& expression);
  /// The measure, or the least of them.
  [[nodiscard]] std::string measure();
  /// With terms on both sides, as "f(x*) >= f(x1) + <f'(x1), x* - x1>". Its slack is the greater
  /// side less the lesser, and in an equation the left less the right.
  [[nodiscard]] std::string inequality(const Inequality& inequality);
  /// The same with all but the constant on one side.
  [[nodiscard]] std::string slack_form(const Inequality& inequality);
  /// The definition of each divergence that a formula has used so far.
  [[nodiscard]] std::vector<std::string> divergences() const;

 private:
  [[nodiscard]] int added_scalar(const std::string& text);
  [[nodiscard]] Expression in_symbols(const Expression& expression,
                                      const std::optional<checker::Citation>& citation);
  [[nodiscard]] Expression folded(const Expression& expression);
  [[nodiscard]] checker::Constraint restated(const Inequality& inequality);
  void fold_sums(Combination& scalars) const;
  [[nodiscard]] bool fold_divergence(const Number& weight, const Combination& gradient,
                                     const Combination& offset, Combination& scalars);

  const Translation& translation_;
  checker::Notation::NumberWriter write_;
  Glossary glossary_;
  checker::Statement no_statement_;
  checker::Notation notation_;  // of the glossary's symbols, then divergences and auxiliaries
  std::map<std::string, int> added_scalars_;
  std::multimap<int, int> sums_with_;  // a member's value, and the value of a named sum that has it
  std::multimap<std::uint64_t, std::pair<int, int>> samples_with_;  // by their gradient's probe
  std::set<int> kernels_;
};

}  // namespace tightbound::pep::proofs
