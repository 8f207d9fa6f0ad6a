#include "proof/stepwise/gauge.hpp"

#include <algorithm>

namespace tightbound::pep::proofs {

void add_term(SparseVector& terms, int index, const Number& term) {
  Number& sum = terms[index];
  sum += term;
  if (sum == 0) terms.erase(index);
}

Number Gauge::Invariance::moves(const Combination& terms) const {
  Number sum;
  for (const Term& term : terms) sum += term.weight * motion[term.index];
  return sum;
}

Gauge::Gauge(const Translation& translation, const std::vector<detail::Pin>& pins)
    : is_pivot_(translation.statement().vectors.size()) {
  for (const detail::Pin& pin : pins) {
    if (!pin.exact) continue;
    Invariance added{.motion = std::vector<Number>(is_pivot_.size())};
    for (const detail::Term& term : pin.direction) {
      added.direction.push_back({translation.vector_of_leaf(term.index), to_number(term.weight)});
    }
    const int pivot = translation.vector_of_leaf(pin.leaf);
    std::ranges::stable_partition(added.direction, [&](const Term& t) { return t.index == pivot; });
    for (const Term& term : added.direction) {
      added.motion[term.index] = term.weight / added.direction.front().weight;
    }
    for (int v = 0; const checker::Vector& vector : translation.statement().vectors) {
      if (vector.equals) added.motion[v] = added.moves(*vector.equals);
      ++v;
    }
    is_pivot_[pivot] = true;
    invariances_.push_back(std::move(added));
  }
}

std::vector<Combination> Gauge::directions() const {
  std::vector<Combination> result;
  result.reserve(invariances_.size());
  for (const Invariance& invariance : invariances_) result.push_back(invariance.direction);
  return result;
}

SparseVector Gauge::without_pivots(const Combination& terms) const {
  SparseVector result;
  for (const Term& term : terms) {
    if (!is_pivot_[term.index]) add_term(result, term.index, term.weight);
  }
  return result;
}

Combination Gauge::lifted(Combination terms) const {
  for (auto next = invariances_.rbegin(); next != invariances_.rend(); ++next) {
    terms.push_back({next->direction.front().index, -next->moves(terms)});
  }
  return merged(terms);
}

void Gauge::keep_if_unchanged(const Translation& translation, const Expression& expression) {
  std::erase_if(invariances_, [&](const Invariance& invariance) {
    Combination derivative;
    for (const auto& [weight, left, right] : expression.products) {
      derivative = std::move(derivative) + weight * invariance.moves(left) * right +
                   weight * invariance.moves(right) * left;
    }
    const bool changes = translation.probe(derivative) != Residue();
    if (changes) is_pivot_[invariance.direction.front().index] = false;
    return changes;
  });
}

}  // namespace tightbound::pep::proofs
