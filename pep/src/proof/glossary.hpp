#pragma once

// The symbols of a theorem for people. The certificate speaks of a model's members and of every
// vector that it made; a reader knows the named points, and the functions that were written down.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "proof/translation.hpp"

namespace tightbound::pep::proofs {

/// A function is *spelled out* if it has no symbol of its own: a sum that nobody named, or a member
/// such as "Lh-f" whose name is a formula and which the named sums determine.
class Glossary {
 public:
  struct Symbol {
    std::string text;
    int function = -1;  ///< of the model, if it is a gradient or a value
    int point = -1;     ///< the node of that sample's point
    int node = 0;       ///< the latest node that it speaks of: its place in the method
    bool is_invented = false;
    /// For a named sum's sample, the same in the symbols of its members.
    Combination parts{};

    [[nodiscard]] bool is_point() const { return function < 0 && !is_invented; }
  };
  /// A sample's gradient and value, as combinations of symbols.
  struct SampleTerms {
    Combination gradient;
    Combination value;
  };

  /// The translation must outlive this.
  explicit Glossary(const Translation& translation);

  [[nodiscard]] const std::vector<Symbol>& vector_symbols() const { return vectors_; }
  [[nodiscard]] const std::vector<Symbol>& scalar_symbols() const { return scalars_; }
  /// A vector or a scalar of the translated statement, in symbols.
  [[nodiscard]] const Combination& vector(int index) const { return vector_terms_[index]; }
  [[nodiscard]] const Combination& scalar(int index) const { return scalar_terms_[index]; }
  [[nodiscard]] const SampleTerms& sample(int function, int sample) const {
    return samples_[function][sample];
  }
  [[nodiscard]] bool has_own_name(int vector) const { return !named_.vectors[vector].name.empty(); }
  /// The translated statement under the model's own names.
  [[nodiscard]] const checker::Statement& named() const { return named_; }
  /// Empty for a function that is spelled out.
  [[nodiscard]] const std::string& name(int function) const { return names_[function]; }
  /// For a member that is spelled out, the named functions that it is made of.
  [[nodiscard]] const Combination& spelling(int member) const { return spellings_[member]; }
  /// Each further name of a point, with its vector.
  [[nodiscard]] const std::vector<std::pair<std::string, int>>& aliases() const { return aliases_; }

 private:
  void restore_names();
  void find_spellings();
  void add_samples();
  void spell_out_samples();
  void add_vectors();
  void solve_for_unnamed();
  [[nodiscard]] std::string unused_name(const std::string& stem);

  const Translation& translation_;
  const detail::Statement& model_;
  checker::Statement named_;
  std::set<std::string> taken_;
  std::map<std::string, int> invented_;
  std::vector<std::string> names_;
  std::vector<Combination> spellings_;
  std::vector<std::pair<std::string, int>> aliases_;
  std::vector<std::map<int, int>> first_sample_;  // of each function, at each point
  std::vector<Symbol> vectors_;
  std::vector<Symbol> scalars_;
  std::vector<std::vector<SampleTerms>> samples_;
  std::vector<Combination> vector_terms_;
  std::vector<Combination> scalar_terms_;
};

/// The sum of weight * value(index) over the terms, merged.
template <class Value>
[[nodiscard]] Combination substituted(const Combination& terms, const Value& value) {
  Combination sum;
  for (const Term& term : terms) {
    sum = std::move(sum) + term.weight * value(term.index);
  }
  return merged(sum);
}

}  // namespace tightbound::pep::proofs
