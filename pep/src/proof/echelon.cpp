#include "proof/echelon.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <ranges>

namespace tightbound::pep::proofs {

void add_sorted(Combination& sum, const Number& weight, const Combination& addend) {
  Combination result;
  result.reserve(sum.size() + addend.size());
  auto own = sum.begin();
  for (const Term& term : addend) {
    while (own != sum.end() && own->index < term.index) {
      result.push_back(std::move(*own++));
    }
    Term next{term.index, weight * term.weight};
    if (own != sum.end() && own->index == term.index) {
      next.weight += (own++)->weight;
    }
    if (next.weight != 0) {
      result.push_back(std::move(next));
    }
  }
  std::move(own, sum.end(), std::back_inserter(result));
  sum = std::move(result);
}

Echelon::Echelon(const std::vector<Equation>& equations, std::vector<double> room)
    : room_(std::move(room)), place_of_(room_.size(), -1) {
  std::vector<int> order(equations.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int k) { return equations[k].terms.size(); });
  for (const int place : order) {
    add(equations[place], place);
  }
}

// What is substituted is first reduced in place, so that a chain is followed only once.
void Echelon::reduce(Number& constant, Combination& terms) {
  const auto is_solved = [&](const Term& term) { return place_of_[term.index] >= 0; };
  Combination substituted;
  std::ranges::copy_if(terms, std::back_inserter(substituted), is_solved);
  std::erase_if(terms, is_solved);
  for (const Term& term : substituted) {
    Solved& solved = solved_[place_of_[term.index]];
    reduce(solved.constant, solved.terms);
    if (solved.constant != 0) {
      constant += term.weight * solved.constant;
    }
    if (!solved.terms.empty()) {
      add_sorted(terms, term.weight, solved.terms);
    }
  }
}

void Echelon::add(const Equation& equation, int place) {
  Number constant = -equation.rhs;
  Combination terms = equation.terms;
  reduce(constant, terms);
  if (terms.empty()) {
    is_consistent_ = is_consistent_ && constant == 0;
    return;
  }
  const auto pivot = std::ranges::max_element(terms, {}, [&](const Term& term) {
    return std::abs(term.weight.get_d()) * room_[term.index];
  });
  const int variable = pivot->index;
  const Number factor = -1 / pivot->weight;
  terms.erase(pivot);
  place_of_[variable] = static_cast<int>(solved_.size());
  solved_.push_back({variable, factor * constant, factor * std::move(terms)});
  independent_.push_back(place);
}

void Echelon::complete(std::vector<Number>& values) const {
  for (const Solved& solved : std::views::reverse(solved_)) {
    Number value = solved.constant;
    for (const Term& term : solved.terms) {
      value += term.weight * values[term.index];
    }
    values[solved.variable] = std::move(value);
  }
}

const Combination& Expansions::of(int vector) {
  if (!known_[vector]) {
    known_[vector] =
        vectors_[vector].equals ? of(*vectors_[vector].equals) : Combination{{vector, 1}};
  }
  return *known_[vector];
}

Combination Expansions::of(const Combination& terms) {
  Combination sum;
  for (const Term& term : terms) {
    add_sorted(sum, term.weight, of(term.index));
  }
  return sum;
}

}  // namespace tightbound::pep::proofs
