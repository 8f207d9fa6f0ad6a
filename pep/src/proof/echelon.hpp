#pragma once

#include <vector>

#include "proof/numbers.hpp"

namespace tightbound::pep::proofs {

/// sum terms = rhs, with the terms in the order of their indices.
struct Equation {
  Combination terms;
  Number rhs;
};

/// Exact, sparse Gaussian elimination. Each independent equation is solved for the variable that
/// has the most room to absorb its residual. On the flow equations of function values, that builds
/// the spanning tree of the heaviest weights.
class Echelon {
 public:
  Echelon(const std::vector<Equation>& equations, std::vector<double> room);

  [[nodiscard]] bool is_consistent() const { return is_consistent_; }
  /// The places of a largest independent set of the equations.
  [[nodiscard]] const std::vector<int>& independent() const { return independent_; }
  [[nodiscard]] bool is_solved_for(int variable) const { return place_of_[variable] >= 0; }
  /// Overwrites the variables that were solved for, so that every equation holds.
  void complete(std::vector<Number>& values) const;

 private:
  /// variable = constant + terms, none of which was solved for before it.
  struct Solved {
    int variable;
    Number constant;
    Combination terms;
  };

  void add(const Equation& equation, int place);
  /// Substitutes until no term is a variable that was solved for.
  void reduce(Number& constant, Combination& terms);

  std::vector<double> room_;
  std::vector<Solved> solved_;
  std::vector<int> place_of_;  // of each variable in solved_, or -1
  std::vector<int> independent_;
  bool is_consistent_ = true;
};

/// The exact expansions of a statement's vectors in its free vectors, made on demand.
class Expansions {
 public:
  explicit Expansions(const std::vector<checker::Vector>& vectors)
      : vectors_(vectors), known_(vectors.size()) {}

  const Combination& of(int vector);
  [[nodiscard]] Combination of(const Combination& terms);

 private:
  const std::vector<checker::Vector>& vectors_;
  std::vector<std::optional<Combination>> known_;
};

/// sum += weight * addend, for terms in the order of their indices.
void add_sorted(Combination& sum, const Number& weight, const Combination& addend);

}  // namespace tightbound::pep::proofs
