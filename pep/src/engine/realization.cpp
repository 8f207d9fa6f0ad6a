#include "engine/realization.hpp"

#include <map>

namespace tightbound::pep::detail {

Realization::Weights held_weights(const Realization& realization, const std::vector<Node>& nodes,
                                  int node, int first_foreign) {
  Realization::Weights weights;
  std::map<int, Tally, std::greater<>> pending;
  pending[node].add(Number::one());
  for (const auto& [index, weight] : pending) {
    if (weight.sum.exact.is_zero()) continue;
    if (nodes[index].leaf >= 0 || (index < first_foreign && realization.holds(index))) {
      weights.push_back({index, weight.sum.value});
      continue;
    }
    for (const Term& term : nodes[index].terms) {
      pending[term.index].add(weight.sum * Number::of(term.weight));
    }
  }
  return weights;
}

}  // namespace tightbound::pep::detail
