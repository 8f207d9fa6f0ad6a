#include "exact/number.hpp"

#include <algorithm>
#include <stdexcept>

namespace tightbound::pep::detail {

Number Number::random(std::uint64_t seed) {
  return {1 + std::ldexp(static_cast<double>(scramble(~seed) >> 12U), -52), Residue::random(seed)};
}

std::optional<Rational> Number::to_rational() const {
  if (Rational rounded(value); Residue(rounded) == exact) {
    return rounded;
  }
  Rational fraction = exact.smallest_fraction();
  if (std::abs(fraction.to_double() - value) <= 1e-9 * std::abs(value)) {
    return fraction;
  }
  return std::nullopt;
}

void append_terms(SparseVector& terms, const Number& weight, const SparseVector& vector) {
  for (const Coefficient& entry : vector) {
    terms.push_back({entry.index, weight * entry.weight});
  }
}

const Number* find_entry(const SparseVector& vector, int index) {
  const auto found = std::ranges::lower_bound(vector, index, {}, &Coefficient::index);
  return found != vector.end() && found->index == index ? &found->weight : nullptr;
}

bool to_terms(const SparseVector& vector, std::vector<Term>& terms) {
  bool exact = true;
  for (const Coefficient& entry : vector) {
    const std::optional<Rational> fraction = entry.weight.to_rational();
    exact = exact && fraction;
    terms.push_back({entry.index, fraction ? *fraction : Rational(entry.weight.value)});
  }
  return exact;
}

SparseVector Combiner::take() {
  if (!std::ranges::is_sorted(touched_)) {
    std::ranges::sort(touched_);
  }
  std::size_t count = 0;
  for (const int index : touched_) {
    count += tallies_[index].vanishes(tolerance_) ? 0 : 1;
  }
  SparseVector result;
  result.reserve(count);
  for (const int index : touched_) {
    const Tally& tally = tallies_[index];
    if (!std::isfinite(tally.magnitude)) {
      throw std::invalid_argument("the model's coefficients are beyond the range of doubles");
    }
    if (tally.vanishes(tolerance_)) {
      has_rounded_ = has_rounded_ || !tally.sum.exact.is_zero();
    } else {
      result.push_back({index, tally.sum});
      cancellation_ = std::max(cancellation_, tally.cancellation());
    }
    tallies_[index] = {};
    is_touched_[index] = 0;
  }
  touched_.clear();
  return result;
}

Elimination<Combiner> null_space(std::vector<int> ranks, double tolerance) {
  constexpr double least_pivot = 1e-150;  // the square of its inverse is still a double
  const std::size_t size = ranks.size();
  auto priority = [ranks = std::move(ranks)](const Coefficient& c) {
    return std::abs(c.weight.value) < least_pivot ? -1 : std::ldexp(ranks[c.index], 32) + c.index;
  };
  return Elimination<Combiner>(size, std::move(priority), Combiner(size, tolerance));
}

}  // namespace tightbound::pep::detail
