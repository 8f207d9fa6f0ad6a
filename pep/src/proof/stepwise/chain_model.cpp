#include "proof/stepwise/chain_model.hpp"

#include <algorithm>

#include "proof/dual.hpp"

namespace tightbound::pep::proofs {

ChainModel::ChainModel(const detail::Solution& solved)
    : solution(solved),
      constraints(*solved.statement, solved.options),
      timeline(*solved.statement),
      reduction(pin_chain(constraints)),
      translation(*solved.statement, stated_substitutions(reduction)),
      gauge(translation, reduction.pins) {
  const std::vector<checker::Vector>& vectors = statement().vectors;
  for (int v = 0; v < std::ssize(vectors); ++v) {
    times.push_back(timeline.levels[translation.node_of_vector(v)]);
  }
  const std::vector<int> levels = times;
  for (const checker::Function& function : statement().functions) {
    for (const checker::Sample& sample : function.samples) {
      const int level = levels[sample.point];
      const bool is_formed_before = sample.gradient != 0 && vectors[sample.gradient].equals &&
                                    levels[sample.gradient] + 1 == level;
      if (is_formed_before || levels[sample.gradient] == level + 1) times[sample.gradient] = level;
    }
  }
  for (int v = 0; v < std::ssize(vectors); ++v) {
    for (const Term& term : vectors[v].equals.value_or(Combination())) {
      times[v] = std::max(times[v], times[term.index]);
    }
  }
}

std::vector<std::vector<detail::LocalRow>> ChainModel::row_sets(
    std::span<const detail::Reach> reaches) const {
  std::vector<std::vector<detail::LocalRow>> sets;
  if (!may_be_chain(constraints)) return sets;
  for (const detail::Reach& reach : reaches) {
    sets.push_back(local_rows(constraints, timeline,
                              std::vector(constraints.statement.functions.size(), reach)));
    if (std::ranges::includes(sets.back(), solution.rows, {}, &detail::LocalRow::id)) {
      break;
    }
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
  for_each_vector(expression, [&](int v) { time = std::max(time, times[v]); });
  return time;
}

}  // namespace tightbound::pep::proofs
