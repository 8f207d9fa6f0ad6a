#pragma once

// The search for a Lyapunov function, as performance estimation problems.
//
// V is a combination, with coefficients y, of the state's monomials m: the products of its points,
// and its scalars. Take two independent copies of the model, and tie them by
//   m(after, in copy 1) - rate m(before, in copy 1) - m(before, in copy 2) = 0.
// A proof that the measure of copy 2 is at most 0 weighs the ties by some y. The copies share
// nothing else, so it falls into a proof of V(after) <= rate V(before) and one of V(before) >= the
// measure. Hence the worst case is 0 if there is such a V, and else infinite.

#include <string>
#include <vector>

#include "model/statement.hpp"
#include "tightbound/pep/rates.hpp"

namespace tightbound::pep::rates {

using Coefficients = std::vector<Rational>;

class Lyapunov {
 public:
  /// Throws as find_rate does.
  Lyapunov(const Model& model, const State& before, const State& after);

  [[nodiscard]] int monomials() const { return static_cast<int>(before_.size()); }
  /// The name of the row of search() that ties this monomial.
  [[nodiscard]] static std::string tie_name(int monomial);

  /// The two copies. The ties are its last rows, in order.
  [[nodiscard]] detail::Statement search(const Rational& rate) const;
  /// The measure, where V(before) <= 1.
  [[nodiscard]] detail::Statement normalization(const Coefficients& y) const;
  /// V(after) - rate V(before).
  [[nodiscard]] detail::Statement decrease(const Coefficients& y, const Rational& rate) const;
  /// The measure less V(before).
  [[nodiscard]] detail::Statement domination(const Coefficients& y) const;

  /// Sets the matrix and the weights.
  void report(const Coefficients& y, Rate& rate) const;

 private:
  detail::Statement model_;  // with only the constraints that hold at every step and scale
  int points_ = 0;
  /// The products of points i and j <= i, row by row, and then the scalars.
  std::vector<detail::Expression> before_;
  std::vector<detail::Expression> after_;
};

}  // namespace tightbound::pep::rates
