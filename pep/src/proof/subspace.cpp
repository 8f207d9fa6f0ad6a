#include "proof/subspace.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <ranges>

namespace tightbound::pep::proofs {

Number coefficient(const Combination& terms, int index) {
  const auto found = std::ranges::find(terms, index, &Term::index);
  return found == terms.end() ? Number(0) : found->weight;
}

int place_in(const std::vector<int>& sorted, int index) {
  const auto found = std::ranges::lower_bound(sorted, index);
  return found != sorted.end() && *found == index ? static_cast<int>(found - sorted.begin()) : -1;
}

void Kernel::add(Combination vector) {
  if (std::ranges::any_of(vector, [&](const Term& t) { return place_in(block, t.index) < 0; })) {
    for (const Combination& earlier : vectors) {
      const Number factor = coefficient(vector, earlier[0].index) / earlier[0].weight;
      vector = merged(std::move(vector) - factor * earlier);
    }
  }
  if (!vector.empty()) {
    block.erase(block.begin() + place_in(block, vector[0].index));
    vectors.push_back(std::move(vector));
  }
}

Combination Kernel::lift(const Combination& form) const {
  std::map<int, Number> known;
  for (const Term& term : form) {
    known[term.index] = term.weight;
  }
  Combination result = form;
  for (const Combination& vector : std::views::reverse(vectors)) {
    Number sum;
    for (const Term& term : vector) {
      if (const auto found = known.find(term.index); found != known.end()) {
        sum -= term.weight * found->second;
      }
    }
    if (sum != 0) {
      result.push_back({vector.front().index, sum / vector.front().weight});
      known[result.back().index] = result.back().weight;
    }
  }
  return result;
}

Coordinates::Coordinates(const std::vector<checker::Vector>& vectors, const std::vector<int>& block)
    : size_(block.size()) {
  for (int v = 0; v < std::ssize(vectors); ++v) {
    rows_.push_back(of(vectors[v].equals.value_or(Combination{})));
    if (const int place = place_in(block, v); place >= 0) {
      rows_.back()[place] = 1;
    }
  }
}

std::vector<Real> Coordinates::of(const Combination& terms) const {
  std::vector<Real> sum(size_);
  for (const Term& term : terms) {
    const Real weight = size_ > 0 ? to_real(term.weight) : 0;
    for (std::size_t k = 0; k < size_; ++k) {
      const Real addend = weight * rows_[term.index][k];
      sum[k] += addend;
      sum[k] = std::abs(sum[k]) > 1e-18L * std::abs(addend) ? sum[k] : 0;  // a cancellation
    }
  }
  return sum;
}

}  // namespace tightbound::pep::proofs
