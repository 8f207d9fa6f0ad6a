// Finds each condition of a model's classes among the checker's, by its content. A wrong match can
// only make a certificate fail its check.

#include <algorithm>

#include "proof/translation.hpp"

namespace tightbound::pep::proofs {
namespace {

// The lists of samples that the checker's form of a condition might cite.
std::vector<std::vector<int>> sample_lists(std::vector<int> samples,
                                           const detail::FunctionData& function) {
  std::erase_if(samples, [&](int sample) { return sample % function.descriptor.round != 0; });
  std::vector<std::vector<int>> lists{samples};
  if (samples.size() == 1) {
    lists.push_back({samples[0], samples[0]});
  }
  if (samples.size() == 2) {
    lists.push_back({samples[1], samples[0]});
    const auto stationary = std::ranges::find(function.samples, 0, &detail::SampleData::gradient);
    if (stationary != function.samples.end()) {
      lists.push_back({samples[0], samples[1], int(stationary - function.samples.begin())});
    }
  }
  return lists;
}

}  // namespace

Reach Translation::reach(int function, const std::vector<int>& samples) const {
  if (samples.size() != 2) {
    return Reach::neighbours;
  }
  const std::vector<detail::SampleData>& all = model_.functions[function].samples;
  const auto is_solution = [&](const detail::SampleData& sample) {
    return std::ranges::count(model_.solution_points, sample.point) > 0;
  };
  const auto first = all.begin() + std::ranges::min(samples);
  const auto second = all.begin() + std::ranges::max(samples);
  if (first == second || is_solution(*first) || is_solution(*second) ||
      std::all_of(first + 1, second, is_solution)) {
    return Reach::neighbours;
  }
  return std::all_of(second + 1, all.end(), is_solution) ? Reach::last_sample : Reach::far;
}

Residue Translation::probe(const Combination& vectors) const {
  Residue sum;
  for (const Term& term : vectors) {
    sum = sum + to_residue(term.weight) * vector_probes_[term.index];
  }
  return sum;
}

Residue Translation::probe(const Expression& expression) const {
  Residue sum = to_residue(expression.constant);
  for (const Term& term : expression.scalars) {
    sum = sum + to_residue(term.weight) * Residue::random(3 * term.index + 1);
  }
  for (const checker::Product& product : expression.products) {
    sum = sum + to_residue(product.weight) * probe(product.left) * probe(product.right);
  }
  return sum;
}

// Of the leading size by size entries. An auxiliary scalar counts by its place in its group, which
// is the same in the model's own constraint and in the checker's.
Residue Translation::probe(const checker::Constraint& constraint, int size, bool is_own) const {
  const int scalars = static_cast<int>(statement_.scalars.size());
  Residue sum;
  for (int k = 0; k < size * size; ++k) {
    Expression entry = constraint.entries[k / size * constraint.size + k % size];
    for (Term& term : entry.scalars) {
      if (term.index >= scalars) {
        term.index = scalars + (term.index - scalars) % checker::auxiliaries_per_group;
      } else if (is_own && model_.unknowns[term.index].auxiliary >= 0) {
        term.index = scalars + model_.unknowns[term.index].auxiliary;
      }
    }
    sum = sum + Residue::random(3 * k + 2) * probe(entry);
  }
  return sum;
}

void Translation::recognize(Inequality& inequality, int function, const std::vector<int>& samples) {
  const checker::Constraint& own = inequality.constraint;
  if (own.relation == Relation::nonnegative) {
    inequality.reach = reach(function, samples);
  }
  const Residue own_value = probe(own, own.size, true);
  for (const std::vector<int>& list : sample_lists(samples, model_.functions[function])) {
    if (last_site_ != std::pair(function, list)) {
      last_site_ = {function, list};
      candidates_ = checker::conditions_on(statement_, function_of_[function], list, auxiliaries_);
    }
    for (const auto& [citation, candidate] : candidates_) {
      if (candidate.size < own.size || (candidate.size > 1 && own.size == 1) ||
          (own.relation == Relation::zero && candidate.relation != Relation::zero)) {
        continue;
      }
      // A skew-symmetric operator's condition on (i, i) counts one product twice.
      const Residue value = probe(candidate, own.size, false);
      if (value == own_value || value == own_value + own_value) {
        inequality.factor = value == own_value ? 1 : 0.5;
        inequality.constraint = candidate;
        inequality.citation = citation;
        return;
      }
    }
  }
}

}  // namespace tightbound::pep::proofs
