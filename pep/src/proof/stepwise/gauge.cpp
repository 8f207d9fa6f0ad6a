#include "proof/stepwise/gauge.hpp"

#include <algorithm>

namespace tightbound::pep::proofs {

void add_term(SparseVector& terms, int index, const Number& term) {
  Number& sum = terms[index];
  sum += term;
  if (sum == 0) terms.erase(index);
}

namespace {

// Far above the rounding of a caller's weights, and below any difference that is meant.
constexpr double rounded_motion_error = 1e-9;

// Of the statement's vectors, as the pin's leaf moves by 1.
Combination motion_of(const Translation& translation, const detail::Pin& pin) {
  const detail::Statement& model = translation.model();
  std::vector<Number> nodes(model.nodes.size());
  for (const detail::Term& term : pin.direction) {
    nodes[model.leaves[term.index].node] = to_number(term.weight);
  }
  const Number unit = nodes[model.leaves[pin.leaf].node];
  Combination motion;
  for (int k = 0; k < std::ssize(nodes); ++k) {
    for (const detail::Term& term : model.nodes[k].terms) {
      nodes[k] += to_number(term.weight) * nodes[term.index];
    }
    if (!pin.exact) nodes[k] = simplest_near(nodes[k].get_d(), rounded_motion_error);
    if (const int v = translation.vector_of_node(k); v >= 0 && nodes[k] != 0) {
      motion.push_back({v, nodes[k] / unit});
    }
  }
  return motion;
}

}  // namespace

Number Gauge::Invariance::moves(const Combination& terms) const {
  Number sum;
  for (const Term& term : terms) {
    if (const auto found = motion.find(term.index); found != motion.end()) {
      sum += term.weight * found->second;
    }
  }
  return sum;
}

Gauge::Gauge(const Translation& translation, const std::vector<detail::Pin>& pins)
    : is_pivot_(translation.statement().vectors.size()) {
  for (const detail::Pin& pin : pins) {
    if (!pin.exact) continue;
    add(translation.statement(), translation.vector_of_leaf(pin.leaf), motion_of(translation, pin));
  }
}

void Gauge::add(const checker::Statement& statement, int pivot, const Combination& motion) {
  Invariance& added = invariances_.emplace_back(Invariance{.direction = {{pivot, 1}}});
  for (const Term& term : motion) {
    added.motion[term.index] = term.weight;
    if (term.index != pivot && !statement.vectors[term.index].equals)
      added.direction.push_back(term);
  }
  is_pivot_[pivot] = true;
}

void Gauge::add_rounded_translations(const Translation& translation,
                                     const std::vector<detail::Pin>& pins) {
  for (const detail::Pin& pin : pins) {
    if (pin.exact || !translation.model().leaves[pin.leaf].is_position) continue;
    add(translation.statement(), translation.vector_of_leaf(pin.leaf), motion_of(translation, pin));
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
    if (const Number moved = next->moves(terms); moved != 0) {
      terms.push_back({next->direction.front().index, -moved});
    }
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
