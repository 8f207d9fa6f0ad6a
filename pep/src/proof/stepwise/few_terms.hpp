#pragma once

// Short formulas for the quadratic forms of a potential.

#include <map>
#include <string>
#include <vector>

#include "proof/stepwise/remainder.hpp"
#include "proof/wording.hpp"

namespace tightbound::pep::proofs {

/// A constant and values, and products on which a gauge's pivots are zero.
struct Quantity {
  Number constant;
  SparseVector scalars;
  SparseForm form;

  void add(const Gauge& gauge, const Number& weight, const Expression& expression);
};

class FewTerms {
 public:
  /// The first two must outlive it.
  FewTerms(const ChainModel& model, const Gauge& gauge, const ChainProof& proof);

  /// The shortest formula that it finds, in the symbols that exist at that time. Unless the proof
  /// is exact, terms too small for the digits that are shown are left out.
  [[nodiscard]] std::string formula(Quantity quantity, int time);
  /// Of a formula: the letters that it has.
  [[nodiscard]] static std::ptrdiff_t length(const std::string& formula);
  [[nodiscard]] std::string measure() { return wording_.measure(); }
  [[nodiscard]] std::string symbol(int vector) const {
    return wording_.symbols(wording_.glossary().vector(vector));
  }
  /// The definitions of the divergences that are in these formulas.
  [[nodiscard]] std::vector<std::string> notation(const std::vector<std::string>& formulas) const;

 private:
  void find_gradients();
  void restate(SparseForm& form, int time) const;
  [[nodiscard]] bool is_unseen(const Number& weight, int a, int b) const;
  void drop_unseen(SparseForm& form) const;
  [[nodiscard]] Combination seen_scalars(const SparseVector& scalars) const;
  [[nodiscard]] Combination tidy(const Combination& terms) const;
  [[nodiscard]] bool is_steady_pivot(const SparseForm& form, int v) const;
  [[nodiscard]] Expression products(SparseForm form, bool has_squares) const;

  const ChainModel& model_;
  const Gauge& gauge_;
  bool is_exact_;
  Wording wording_;
  std::vector<double> lengths_;  // of the vectors, over the root of the bound
  std::vector<bool> is_gradient_;
  /// For a gradient, by the time of each of its samples: the gradients that have symbols there.
  std::map<int, std::map<int, SparseVector>> spellings_;
};

}  // namespace tightbound::pep::proofs
