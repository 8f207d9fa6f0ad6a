#pragma once

#include <utility>

#include "checker/arithmetic.hpp"
#include "tightbound/checker/algebra.hpp"
#include "tightbound/checker/conditions.hpp"

namespace tightbound::checker {

/// What a condition may read: a function's parameters, and the samples that are cited. Below, i and
/// j are places in the citation's list of samples.
struct Site {
  const Statement& statement;
  const Citation& citation;
  Auxiliaries& auxiliaries;
  Meter& meter;

  [[nodiscard]] const Function& function() const { return statement.functions[citation.function]; }
  [[nodiscard]] const Function& partner() const {
    return statement.functions[function().partner.value()];
  }
  [[nodiscard]] int count() const { return static_cast<int>(citation.samples.size()); }
  [[nodiscard]] int index(int i) const { return citation.samples.at(i); }
  [[nodiscard]] int block(int k) const { return citation.blocks.at(k); }
  [[nodiscard]] const Sample& sample(int i) const { return function().samples[index(i)]; }

  [[nodiscard]] bool has(const std::string& name) const {
    return function().parameters.contains(name);
  }
  /// A parameter, or 0 if it is absent.
  Number operator[](const std::string& name) const {
    return has(name) ? function().parameters.at(name) : 0;
  }

  [[nodiscard]] Combination vector(int v) const {
    return statement.vectors[v].is_zero() ? Combination{} : Combination{{v, 1}};
  }
  [[nodiscard]] Combination x(int i) const { return vector(sample(i).point); }
  [[nodiscard]] Combination g(int i) const { return vector(sample(i).gradient); }
  [[nodiscard]] Expression f(int i) const {
    return sample(i).value ? scalar(*sample(i).value) : Expression{};
  }
  [[nodiscard]] Combination dx(int i = 0, int j = 1) const { return x(i) - x(j); }
  [[nodiscard]] Combination dg(int i = 0, int j = 1) const { return g(i) - g(j); }
  [[nodiscard]] Expression bregman(int i = 0, int j = 1) const {
    return f(i) - f(j) - dot(g(j), dx(i, j));
  }
  /// The function's point, or the origin if it has none.
  [[nodiscard]] Combination point() const {
    return function().point ? vector(*function().point) : Combination{};
  }

  void require(bool holds, const char* fault) const {
    if (!holds) {
      throw Invalid("the condition " + citation.condition + " of " + function().name + " " + fault);
    }
  }
  void require_stationary(int i) const {
    require(g(i).empty(), "needs a sample whose gradient is the zero vector");
  }

  /// Scalar number `tag` of the group of these samples and `blocks`.
  [[nodiscard]] Expression auxiliary(int tag, const std::vector<int>& blocks = {}) const {
    const int next = static_cast<int>(auxiliaries.size());
    const int group =
        auxiliaries.try_emplace({citation.function, citation.samples, blocks}, next).first->second;
    return scalar(static_cast<int>(statement.scalars.size()) + auxiliaries_per_group * group + tag);
  }

  /// The constraint that [entry(i, j)] is PSD, where an entry is a sum of `terms` inner products.
  template <class Entry>
  [[nodiscard]] Constraint matrix(int size, Entry entry, int terms = 1) const {
    require(size > 0, "needs more samples");
    meter.store(std::uint64_t(size) * size, std::uint64_t{256} * terms);
    Constraint result{Relation::psd, size};
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < size; ++j) {
        result.entries.push_back(entry(i, j));
      }
    }
    return result;
  }
};

inline std::vector<std::size_t> partner_samples(const Site& at) {
  return {at.partner().samples.size()};
}

inline Constraint nonnegative(Expression slack) {
  return {Relation::nonnegative, 1, {std::move(slack)}};
}
inline Constraint two_by_two(const Expression& first, const Expression& off,
                             const Expression& last) {
  return {Relation::psd, 2, {first, off, off, last}};
}
inline Constraint zero(Expression slack) { return {Relation::zero, 1, {std::move(slack)}}; }

}  // namespace tightbound::checker
