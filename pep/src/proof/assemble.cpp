#include <algorithm>

#include "proof/argument.hpp"

namespace tightbound::pep::proofs {
namespace {

constexpr std::size_t most_bound_digits = 100;

void add_hypothesis(checker::Document& document, const std::string& name,
                    checker::Constraint constraint, std::vector<Number> weights) {
  std::vector<checker::Hypothesis>& hypotheses = document.statement.hypotheses;
  if (!weights.empty()) {
    document.proof.terms.push_back({static_cast<int>(hypotheses.size()), {}, std::move(weights)});
  }
  hypotheses.push_back({as_label(name), std::move(constraint)});
}

// A value that was pinned at zero cancels by itself, unless the caller's doubles miss by a
// rounding.
void add_pins(const WeightedSum& sum, const std::vector<int>& pinned, checker::Document& document) {
  std::map<int, Number> residuals;
  for (const int index : pinned) residuals[index] = 0;
  const auto add = [&](const std::vector<Number>& weights, const std::vector<Expression>& entries) {
    for (std::size_t k = 0; k < weights.size(); ++k) {
      for (const Term& term : entries[k].scalars) {
        if (residuals.contains(term.index)) residuals[term.index] += weights[k] * term.weight;
      }
    }
  };
  add(sum.measure_weights, document.statement.measures);
  for (std::size_t k = 0; k < sum.weights.size(); ++k) {
    add(sum.weights[k], sum.inequalities[k].constraint.entries);
  }
  for (const auto& [index, residual] : residuals) {
    if (residual != 0) {
      add_hypothesis(document, "pin: a shift of values changes the model by a rounding",
                     {Relation::zero, 1, {checker::scalar(index)}}, {-residual});
    }
  }
}

}  // namespace

Number clear_denominators(Combination& terms) {
  mpz_class multiple = 1;
  for (const Term& term : terms) {
    multiple = lcm(multiple, term.weight.get_den());
  }
  terms = Number(multiple) * std::move(terms);
  return multiple;
}

Number exact_bound(const Dual& dual, const std::vector<Number>& weights) {
  Number sum;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    if (const Number& constant = dual.rows()[k].slack.constant; constant != 0)
      sum += weights[k] * constant;
  }
  return sum;
}

std::vector<std::vector<Number>> weights_by_inequality(const Dual& dual,
                                                       const std::vector<Number>& weights) {
  std::vector<std::vector<Number>> result(dual.inequalities().size());
  for (std::size_t k = 0; k < weights.size(); ++k) {
    const Row& row = dual.rows()[k];
    if (row.inequality < 0 || weights[k] == 0) {
      continue;
    }
    const int size = dual.inequalities()[row.inequality].constraint.size;
    std::vector<Number>& matrix = result[row.inequality];
    matrix.resize(std::size_t(size) * size);
    matrix[row.i * size + row.j] += weights[k];
    if (row.i != row.j) {
      matrix[row.j * size + row.i] += row.weight == Row::Weight::free ? -weights[k] : weights[k];
    }
  }
  return result;
}

WeightedSum weighted_sum(const Dual& dual, const std::vector<Number>& weights) {
  return {{weights.begin(), weights.begin() + std::ssize(dual.statement().measures)},
          dual.inequalities(),
          weights_by_inequality(dual, weights)};
}

checker::Document as_document(const Translation& translation, const WeightedSum& sum,
                              const Number& bound, bool is_tight,
                              const std::vector<int>& pinned_scalars) {
  checker::Document document{translation.statement(), bound};
  if (!is_tight || !is_short(bound, most_bound_digits)) {
    document.bound = rounded_up(bound);
  }
  document.proof.measure_weights = sum.measure_weights;
  for (std::size_t k = 0; k < sum.weights.size(); ++k) {
    poll(rounding_phase);
    const Inequality& inequality = sum.inequalities[k];
    if (inequality.citation && !sum.weights[k].empty()) {
      document.proof.terms.push_back({std::nullopt, *inequality.citation, sum.weights[k]});
    } else if (!sum.weights[k].empty() || inequality.is_initial_condition) {
      add_hypothesis(document, inequality.name, inequality.constraint, sum.weights[k]);
    }
  }
  add_pins(sum, pinned_scalars, document);
  return document;
}

checker::Document as_document(const Dual& dual, const Argument& argument) {
  checker::Document document =
      as_document(dual.translation(), weighted_sum(dual, argument.weights),
                  exact_bound(dual, argument.weights), argument.is_tight, dual.pinned_scalars());
  checker::BoundProof& proof = document.proof;
  // A row of zeros is diagonally dominant, and so is all of S if it is zero.
  for (Combination vector : argument.kernel.vectors) {
    if (vector.size() > 1 && !argument.squares.empty()) {
      clear_denominators(vector);
      proof.null_vectors.push_back(std::move(vector));
    }
  }
  for (checker::Square square : argument.squares) {
    poll(rounding_phase);
    const Number factor = clear_denominators(square.vector);
    square.weight /= factor * factor;
    proof.squares.push_back(std::move(square));
  }
  return document;
}

}  // namespace tightbound::pep::proofs
