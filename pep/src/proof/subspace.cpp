#include "proof/subspace.hpp"

#include <algorithm>
#include <cmath>

namespace tightbound::pep::proofs {

Number coefficient(const Combination& terms, int index) {
  const auto found = std::ranges::find(terms, index, &Term::index);
  return found == terms.end() ? Number(0) : found->weight;
}

int place_in(const std::vector<int>& sorted, int index) {
  const auto found = std::ranges::lower_bound(sorted, index);
  return found != sorted.end() && *found == index ? static_cast<int>(found - sorted.begin()) : -1;
}

namespace {

// Each vector of the kernel, as an equation for its pivot.
Elimination pivots_of(const Kernel& kernel) {
  int size = kernel.block.empty() ? 0 : kernel.block.back() + 1;
  for (const Combination& vector : kernel.vectors) size = std::max(size, vector[0].index + 1);
  Elimination pivots(size);
  for (const Combination& vector : kernel.vectors) pivots.solve_for(vector[0], vector);
  return pivots;
}

}  // namespace

void Kernel::add(int pivot, Combination vector) {
  if (std::ranges::any_of(vector, [&](const Term& t) { return place_in(block, t.index) < 0; })) {
    vector = pivots_of(*this).reduced(vector);
  }
  std::ranges::stable_partition(vector, [&](const Term& t) { return t.index == pivot; });
  if (!vector.empty()) {
    block.erase(block.begin() + place_in(block, vector[0].index));
    vectors.push_back(std::move(vector));
  }
}

Combination Kernel::lift(const Combination& form) const {
  const std::vector<Combination> solutions = pivots_of(*this).solutions();
  FractionSum sum;
  for (const Term& term : form) sum.add(term.weight, solutions[term.index]);
  Combination result = sum.take();
  std::ranges::stable_partition(result, [&](const Term& t) { return t.index == form[0].index; });
  return result;
}

// The reduced row echelon form of a subspace is unique once the pivots are chosen, so it is
// rational if the subspace is.
bool add_rational_span(Kernel& kernel, std::vector<std::vector<double>> basis,
                       const std::vector<Number>& units, double tolerance) {
  for (std::size_t i = 0; i < kernel.block.size(); ++i) {
    for (std::vector<double>& vector : basis) vector[i] /= units[kernel.block[i]].get_d();
  }
  std::vector<std::size_t> pivots;
  for (std::vector<double>& vector : basis) {
    const auto largest = std::ranges::max_element(vector, {}, [](double x) { return std::abs(x); });
    pivots.push_back(largest - vector.begin());
    std::ranges::transform(vector, vector.begin(),
                           [pivot = *largest](double x) { return x / pivot; });
    for (std::vector<double>& other : basis) {
      const double factor = other[pivots.back()];
      for (std::size_t i = 0; i < other.size() && &other != &vector; ++i) {
        other[i] -= factor * vector[i];
      }
    }
  }
  std::vector<Combination> vectors;
  for (std::size_t k = 0; k < basis.size(); ++k) {
    Combination& vector = vectors.emplace_back(Combination{{kernel.block[pivots[k]], 1}});
    for (std::size_t i = 0; i < basis[k].size(); ++i) {
      const std::optional<Number> entry = evident_fraction(basis[k][i], tolerance);
      if (!entry) {
        return false;
      }
      if (i != pivots[k] && *entry != 0) {
        const int v = kernel.block[i];
        vector.push_back({v, *entry * units[v] / units[vector[0].index]});
      }
    }
  }
  for (const Combination& vector : vectors) {
    kernel.add(vector[0].index, vector);
  }
  return true;
}

}  // namespace tightbound::pep::proofs
