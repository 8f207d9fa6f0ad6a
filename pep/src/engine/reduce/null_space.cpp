#include "engine/reduce/null_space.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

namespace tightbound::pep::detail {

NullSpace::NullSpace(std::vector<int> ranks, double tolerance)
    : ranks_(std::move(ranks)),
      tolerance_(tolerance),
      variables_(identity_basis(ranks_.size())),
      is_parameter_(ranks_.size(), true),
      combiner_(ranks_.size()) {}

bool NullSpace::add(const SparseVector& terms) {
  for (const Coefficient& term : terms) {
    combiner_.add(term.weight, variables_[term.index]);
  }
  SparseVector equation = combiner_.take(tolerance_);
  std::erase_if(equation, [](const Coefficient& c) { return std::abs(c.weight.value) < 1e-150; });
  if (equation.empty()) {
    return false;
  }
  const Coefficient pivot = std::ranges::max(
      equation, {}, [&](const Coefficient& c) { return std::pair(ranks_[c.index], c.index); });
  const Number factor = -pivot.weight.inverse();
  for (SparseVector& variable : variables_) {
    if (const Number* weight = find_entry(variable, pivot.index)) {
      combiner_.add(Number::one(), variable);
      combiner_.add(*weight * factor, equation);
      variable = combiner_.take(tolerance_);
    }
  }
  is_parameter_[pivot.index] = false;
  return true;
}

std::vector<SparseVector> NullSpace::solutions() const {
  std::vector<SparseVector> result(variables_.size());
  for (int variable = 0; variable < std::ssize(variables_); ++variable) {
    for (const Coefficient& entry : variables_[variable]) {
      result[entry.index].push_back({variable, entry.weight});
    }
  }
  return result;
}

void append_terms(SparseVector& terms, const Number& weight, const SparseVector& vector) {
  for (const Coefficient& entry : vector) {
    terms.push_back({entry.index, weight * entry.weight});
  }
}

}  // namespace tightbound::pep::detail
