#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tightbound/checker/document.hpp"

namespace tightbound::checker {

/// Writes a statement as mathematics. A certificate's own names are plain words, all different.
/// Every other symbol, such as f'(x0), is made here from the sample that it stands for, so that no
/// name can suggest a fact that the theorem does not state.
class Notation {
 public:
  using NumberWriter = std::function<std::string(const Number&)>;

  /// Numbers are written exactly, unless `write` is given. The statement must outlive this.
  explicit Notation(const Statement& statement, NumberWriter write = {});

  /// Each adds a symbol after the statement's own, and returns its index. The checker adds none.
  int add_vector(std::string symbol) { return add(vector_names_, std::move(symbol)); }
  int add_scalar(std::string symbol) { return add(scalar_names_, std::move(symbol)); }

  [[nodiscard]] std::string vectors(const Combination& terms) const;
  [[nodiscard]] std::string expression(const Expression& expression) const;
  [[nodiscard]] std::string constraint(const Constraint& constraint) const;
  /// The measure, or the least of them.
  [[nodiscard]] std::string measure() const;
  /// What the function is, as in "a monotone operator".
  [[nodiscard]] std::string class_of(const Function& function) const;
  [[nodiscard]] std::string terms_of(const Sum& sum) const;
  /// A sample of a sum, as the sum of its terms' samples.
  [[nodiscard]] std::string parts_of(const Sum& sum, const SumSample& sample) const;
  /// The equations that define vectors and tie samples to them, as "x1 = x0 - f'(x0)".
  [[nodiscard]] std::vector<std::string> definitions() const;
  /// The symbols, such as f'(x0), for the samples of each function, and then of each sum.
  [[nodiscard]] const auto& sample_symbols() const { return sample_symbols_; }
  [[nodiscard]] const std::vector<std::string>& vector_symbols() const { return vector_names_; }
  [[nodiscard]] const std::vector<std::string>& scalar_symbols() const { return scalar_names_; }

 private:
  static int add(std::vector<std::string>& symbols, std::string symbol) {
    symbols.push_back(std::move(symbol));
    return static_cast<int>(symbols.size()) - 1;
  }
  void name_samples();
  void append(std::string& text, const Number& weight, const std::string& symbol) const;
  [[nodiscard]] std::string parameter(const Function& function, const std::string& name) const;

  const Statement& statement_;
  NumberWriter write_;
  std::vector<std::string> vector_names_;
  std::vector<std::string> scalar_names_;
  std::vector<std::string> ties_;
  std::vector<std::vector<std::string>> sample_symbols_;
};

}  // namespace tightbound::checker
