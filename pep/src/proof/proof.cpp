#include "tightbound/pep/proof.hpp"

#include <algorithm>
#include <cmath>

#include "proof/argument.hpp"
#include "proof/layout.hpp"

namespace tightbound::pep::proofs {
namespace {

class ProofWriter {
 public:
  ProofWriter(const Translation& translation, const WeightedSum& sum, bool is_exact)
      : translation_(translation),
        sum_(sum),
        is_exact_(is_exact),
        statement_(translation.statement()),
        wording_(translation, [this](const Number& x) { return number(x); }) {}

  Proof write(const Number& bound, const std::vector<checker::Square>& squares) {
    proof_.bound = to_rational(bound).to_double();
    proof_.exact = outline_.is_exact = is_exact_;
    const std::vector<std::vector<Number>>& weights = sum_.weights;
    outline_.claim = claim_of(translation_, wording_, conditions(weights), bound);
    Expression gap = checker::constant(bound);
    for (std::size_t r = 0; r < statement_.measures.size(); ++r) {
      gap = std::move(gap) - sum_.measure_weights[r] * statement_.measures[r];
    }
    gap.scalars = merged(gap.scalars);
    outline_.gap = wording_.expression(gap);
    outline_.has_several_measures = statement_.measures.size() > 1;
    for (std::size_t k = 0; k < weights.size(); ++k) {
      poll(rounding_phase);
      if (!weights[k].empty()) {
        add_term(sum_.inequalities[k], weights[k]);
      }
    }
    for (const checker::Square& square : squares) {
      poll(rounding_phase);
      proof_.squares.push_back(wording_.expression(square.weight * checker::norm2(square.vector)));
    }
    outline_.squares = proof_.squares;
    proof_.text = as_text(outline_);
    proof_.latex = as_latex(outline_);
    return proof_;
  }

 private:
  [[nodiscard]] std::string number(const Number& x) const { return number_text(x, is_exact_); }

  // All that the model requires, so that the claim is about the method as it was written. Of a
  // class that the checker lacks, only the conditions that the proof uses.
  [[nodiscard]] std::vector<const Inequality*> conditions(
      const std::vector<std::vector<Number>>& weights) const {
    std::vector<const Inequality*> result;
    for (std::size_t k = 0; k < weights.size(); ++k) {
      const Inequality& inequality = sum_.inequalities[k];
      if (!inequality.citation && (!inequality.is_class_condition || !weights[k].empty())) {
        result.push_back(&inequality);
      }
    }
    return result;
  }

  void add_term(const Inequality& inequality, const std::vector<Number>& weights) {
    const int size = inequality.constraint.size;
    Number trace;
    std::string matrix;
    for (int k = 0; k < size * size; ++k) {
      trace += k % (size + 1) == 0 ? weights[k] : 0;
      matrix += (k == 0 ? "[" : k % size == 0 ? " ; " : " & ") + number(weights[k]);
    }
    ProofTerm term{inequality.name_in_model, wording_.slack_form(inequality),
                   to_rational(trace).to_double()};
    if (proof_.exact && is_short(trace, exact_digits)) {
      term.fraction = to_rational(trace);
    }
    outline_.terms.push_back({size == 1 ? number(trace) : matrix + "]", inequality.name,
                              wording_.inequality(inequality)});
    proof_.terms.push_back(std::move(term));
  }

  const Translation& translation_;
  const WeightedSum& sum_;
  bool is_exact_;
  const checker::Statement& statement_;
  Wording wording_;
  Outline outline_;
  Proof proof_;
};

}  // namespace

Proof write_proof(const Translation& translation, const WeightedSum& sum, const Number& bound,
                  const std::vector<checker::Square>& squares, bool is_exact) {
  return ProofWriter(translation, sum, is_exact).write(bound, squares);
}

Proof write_proof(const Dual& dual, const Argument& argument) {
  std::vector<checker::Square> squares = argument.squares;
  for (checker::Square& square : squares) {
    poll(rounding_phase);
    if (argument.is_tight) square.vector = argument.kernel.lift(square.vector);
  }
  return write_proof(dual.translation(), weighted_sum(dual, argument.weights),
                     argument.claim.value_or(exact_bound(dual, argument.weights)), squares,
                     argument.is_tight);
}

}  // namespace tightbound::pep::proofs
