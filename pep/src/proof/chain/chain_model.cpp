#include "proof/chain/chain_model.hpp"

#include <algorithm>

#include "engine/chain/chain.hpp"
#include "proof/dual.hpp"

namespace tightbound::pep::proofs {

ChainModel::ChainModel(const detail::Solution& solved)
    : solution(solved),
      constraints(*solved.statement, solved.options),
      timeline(*solved.statement),
      reduction(pin_chain(constraints)),
      translation(*solved.statement, stated_substitutions(reduction)),
      is_pivot(statement().vectors.size()) {
  const std::vector<checker::Vector>& vectors = statement().vectors;
  for (int v = 0; v < std::ssize(vectors); ++v) {
    times.push_back(timeline.levels[translation.node_of_vector(v)]);
  }
  const std::vector<int> levels = times;
  for (const checker::Function& function : statement().functions) {
    for (const checker::Sample& sample : function.samples) {
      const int level = levels[sample.point];
      if (levels[sample.gradient] == level + 1) times[sample.gradient] = level;
    }
  }
  for (int v = 0; v < std::ssize(vectors); ++v) {
    for (const Term& term : vectors[v].equals.value_or(Combination())) {
      times[v] = std::max(times[v], times[term.index]);
    }
  }
  for (const detail::Pin& pin : reduction.pins) {
    if (!pin.exact) continue;
    Combination direction;
    for (const detail::Term& term : pin.direction) {
      direction.push_back({translation.vector_of_leaf(term.index), to_number(term.weight)});
    }
    const int pivot = translation.vector_of_leaf(pin.leaf);
    std::ranges::stable_partition(direction, [&](const Term& t) { return t.index == pivot; });
    is_pivot[pivot] = true;
    null_vectors.push_back(std::move(direction));
  }
}

std::vector<std::vector<detail::LocalRow>> ChainModel::row_sets() const {
  std::vector<std::vector<detail::LocalRow>> sets;
  if (!may_be_chain(constraints)) return sets;
  for (const detail::Reach& reach : detail::chain_reaches) {
    sets.push_back(local_rows(constraints, timeline,
                              std::vector(constraints.statement.functions.size(), reach)));
    if (std::ranges::includes(sets.back(), solution.rows, {}, &detail::LocalRow::id)) break;
  }
  return sets;
}

int ChainModel::time_of(const Expression& expression) const {
  const detail::Statement& model = translation.model();
  int time = 0;
  for (const Term& term : expression.scalars) {
    if (const detail::Unknown& unknown = model.unknowns[term.index]; unknown.function >= 0) {
      const int point = model.functions[unknown.function].samples[unknown.sample].point;
      time = std::max(time, timeline.levels[point]);
    }
  }
  for (const checker::Product& product : expression.products) {
    for (const Combination* factor : {&product.left, &product.right}) {
      for (const Term& term : *factor) time = std::max(time, times[term.index]);
    }
  }
  return time;
}

}  // namespace tightbound::pep::proofs
