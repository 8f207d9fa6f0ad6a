#pragma once

// The PEP layer's one Gaussian elimination, over fractions or over Numbers.

#include <algorithm>
#include <functional>
#include <ranges>
#include <utility>
#include <vector>

#include "runtime/runtime.hpp"

namespace tightbound::pep::detail {

/// The solutions of sparse, homogeneous linear equations. Each variable is a parameter, or a
/// combination of parameters. `Sum` is the arithmetic: it adds terms up, and knows which cancel.
template <class Sum>
class Elimination {
 public:
  using Vector = decltype(std::declval<Sum>().take());
  using Entry = typename Vector::value_type;
  /// An equation is solved for its term of highest priority, but never for one below zero.
  using Priority = std::function<double(const Entry&)>;

  explicit Elimination(std::size_t variables, Priority priority = {}, Sum sum = {})
      : priority_(std::move(priority)),
        sum_(std::move(sum)),
        values_(variables),
        is_parameter_(variables, true) {}

  /// The sum of `terms` is to be zero. Returns whether that is solved for a variable.
  bool add(const Vector& terms) {
    const Vector equation = reduced(terms);
    const auto pivot = std::ranges::max_element(equation, {}, std::cref(priority_));
    if (equation.empty() || priority_(*pivot) < 0) {
      is_consistent_ = is_consistent_ && equation.empty();
      return false;
    }
    solve_for(*pivot, equation);
    return true;
  }

  /// The same for a pivot of the caller's choice. No variable may come to depend on itself.
  void solve_for(const Entry& pivot, const Vector& equation) {
    const decltype(pivot.weight) factor = -Sum::one() / pivot.weight;
    for (const Entry& term : equation) {
      if (term.index != pivot.index) sum_.add(term.index, factor * term.weight);
    }
    values_[pivot.index] = sum_.take();
    is_parameter_[pivot.index] = false;
    solved_.push_back(pivot.index);
  }

  /// False once an equation has been left with terms, of which none could be its pivot.
  [[nodiscard]] bool is_consistent() const { return is_consistent_; }
  [[nodiscard]] bool is_parameter(int variable) const { return is_parameter_[variable]; }

  /// A variable in the parameters. The result is kept, so that a chain is followed only once.
  const Vector& value(int variable) {
    Vector& known = values_[variable];
    if (is_parameter_[variable]) {
      if (known.empty()) known.push_back({variable, Sum::one()});
    } else if (std::ranges::any_of(known, [&](const Entry& e) { return !is_parameter(e.index); })) {
      known = reduced(known);
    }
    return known;
  }

  /// The sum of `terms` in the parameters, in the order of their indices.
  [[nodiscard]] Vector reduced(const Vector& terms) {
    sdp::detail::poll("exact elimination");
    for (const Entry& term : terms) value(term.index);
    for (const Entry& term : terms) sum_.add(term.weight, values_[term.index]);
    return sum_.take();
  }

  [[nodiscard]] const std::vector<Vector>& values() {
    for (int variable = 0; variable < std::ssize(values_); ++variable) value(variable);
    return values_;
  }

  /// For each parameter the solution in which it is 1 and the others are 0; empty for the rest.
  [[nodiscard]] std::vector<Vector> solutions() {
    std::vector<Vector> result(values_.size());
    for (int variable = 0; variable < std::ssize(values_); ++variable) {
      for (const Entry& entry : value(variable)) {
        result[entry.index].push_back({variable, entry.weight});
      }
    }
    return result;
  }

  /// Overwrites all but the parameters with their values, by back substitution. No equation may
  /// have held an earlier pivot.
  void complete(std::vector<decltype(Entry::weight)>& point) const {
    for (const int variable : std::views::reverse(solved_)) {
      sdp::detail::poll("exact elimination");
      point[variable] = 0;
      for (const Entry& e : values_[variable]) point[variable] += e.weight * point[e.index];
    }
  }

 private:
  Priority priority_;
  Sum sum_;
  std::vector<Vector> values_;
  std::vector<bool> is_parameter_;
  std::vector<int> solved_;  // in order
  bool is_consistent_ = true;
};

}  // namespace tightbound::pep::detail
