#pragma once

// Exact elimination on the checker's combinations.

#include <cmath>
#include <map>
#include <numeric>
#include <vector>

#include "exact/elimination.hpp"
#include "proof/numbers.hpp"

namespace tightbound::pep::proofs {

class FractionSum {
 public:
  [[nodiscard]] static Number one() { return 1; }
  void add(int index, const Number& term) { sums_[index] += term; }
  void add(const Number& weight, const Combination& terms) {
    for (const Term& term : terms) sums_[term.index] += weight * term.weight;
  }
  [[nodiscard]] Combination take() {
    Combination result;
    result.reserve(sums_.size());
    for (auto& [index, sum] : std::exchange(sums_, {})) {
      if (sum != 0) result.push_back({index, std::move(sum)});
    }
    return result;
  }

 private:
  std::map<int, Number> sums_;
};

using Elimination = detail::Elimination<FractionSum>;

/// sum terms = rhs.
struct Equation {
  Combination terms;
  Number rhs;
};

/// Each independent equation is solved for the variable that has the most room to absorb its
/// residual. On the flow equations of function values, that builds the spanning tree of the
/// heaviest weights. One more variable stands for the number 1.
class Echelon : public Elimination {
 public:
  Echelon(const std::vector<Equation>& equations, const std::vector<double>& room)
      : Elimination(room.size() + 1,
                    [room](const Term& t) {
                      return t.index < std::ssize(room) ? std::abs(t.weight.get_d()) * room[t.index]
                                                        : -1;
                    }),
        one_(static_cast<int>(room.size())) {
    std::vector<int> order(equations.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](int k) { return equations[k].terms.size(); });
    for (const int k : order) {
      const Combination constant{{one_, -equations[k].rhs}};
      if (add(equations[k].terms + constant)) independent.push_back(k);
    }
  }

  /// Overwrites the variables that were solved for, so that every equation holds.
  void solve_at(std::vector<Number>& point) const {
    point.emplace_back(1);
    Elimination::complete(point);
    point.pop_back();
  }

  /// The equation between a variable that was solved for and the parameters.
  [[nodiscard]] Equation equation_for(int variable) {
    Equation equation{Combination{{variable, 1}} - value(variable), 0};
    if (equation.terms.back().index == one_) {
      equation.rhs = -equation.terms.back().weight;
      equation.terms.pop_back();
    }
    return equation;
  }

  std::vector<int> independent;  ///< the places of a largest independent set of the equations

 private:
  int one_;
};

/// Its values are the expansions of a statement's vectors in the free ones, made on demand.
[[nodiscard]] inline Elimination expansions_of(const std::vector<checker::Vector>& vectors) {
  Elimination definitions(vectors.size());
  for (int v = 0; v < std::ssize(vectors); ++v) {
    if (vectors[v].equals) definitions.solve_for({v, -1}, *vectors[v].equals);
  }
  return definitions;
}

}  // namespace tightbound::pep::proofs
