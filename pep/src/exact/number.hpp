#pragma once

// Arithmetic at the speed of doubles that still tells exactly when a sum cancels.

#include <cmath>
#include <optional>
#include <vector>

#include "exact/elimination.hpp"
#include "exact/residue.hpp"
#include "model/statement.hpp"

namespace tightbound::pep::detail {

/// A rational number, as the double that approximates it and the residue that identifies it.
struct Number {
  double value = 0;
  Residue exact;

  [[nodiscard]] static Number of(const Rational& x) { return {x.to_double(), Residue(x)}; }
  [[nodiscard]] static Number one() { return {1, Residue::one()}; }
  /// A fixed pseudo-random number between 1 and 2, with an unrelated residue.
  [[nodiscard]] static Number random(std::uint64_t seed);

  /// The number itself, if it is a double or a fraction of moderate height.
  [[nodiscard]] std::optional<Rational> to_rational() const;

  friend Number operator*(const Number& a, const Number& b) {
    return {a.value * b.value, a.exact * b.exact};
  }
  friend Number operator/(const Number& a, const Number& b) {
    return {a.value / b.value, a.exact * b.exact.inverse()};
  }
  friend Number operator-(const Number& a) { return {-a.value, -a.exact}; }
};

/// What is left of a sum, relative to its terms, when only the rounding of a caller's doubles keeps
/// it from being zero.
constexpr double rounding_level = 1e-13;

/// A running sum, with the size of its terms.
struct Tally {
  Number sum;
  double magnitude = 0;

  void add(const Number& term) {
    sum = {sum.value + term.value, sum.exact + term.exact};
    magnitude += std::abs(term.value);
  }
  /// By how much the sum magnifies the rounding of its terms.
  [[nodiscard]] double cancellation() const { return magnitude / std::abs(sum.value); }
  /// A sum whose terms underflow is told from zero by its residue alone.
  [[nodiscard]] bool vanishes(double tolerance = rounding_level) const {
    return sum.exact.is_zero() || (magnitude > 1e-280 && std::isfinite(magnitude) &&
                                   std::abs(sum.value) <= tolerance * magnitude);
  }
};

struct Coefficient {
  int index;
  Number weight;
};

/// Sorted by index and without zeros, unless it is said to be a list of terms.
using SparseVector = std::vector<Coefficient>;

[[nodiscard]] inline SparseVector unit_vector(int index) { return {{index, Number::one()}}; }

/// terms += weight * vector, as a list.
void append_terms(SparseVector& terms, const Number& weight, const SparseVector& vector);

/// Null if the entry is zero.
[[nodiscard]] const Number* find_entry(const SparseVector& vector, int index);

/// Writes the fractions into `terms`, and returns whether none had to be rounded.
bool to_terms(const SparseVector& vector, std::vector<Term>& terms);

/// Sums sparse vectors in time proportional to their lengths.
class Combiner {
 public:
  /// An entry counts as zero if it cancels to within `tolerance`.
  explicit Combiner(std::size_t dimension, double tolerance = rounding_level)
      : tallies_(dimension), is_touched_(dimension), tolerance_(tolerance) {}

  [[nodiscard]] static Number one() { return Number::one(); }
  void add(int index, const Number& term) {
    if (is_touched_[index] == 0) {
      is_touched_[index] = 1;
      touched_.push_back(index);
    }
    tallies_[index].add(term);
  }
  void add(const Number& weight, const SparseVector& vector) {
    for (const Coefficient& entry : vector) {
      add(entry.index, weight * entry.weight);
    }
  }
  /// Returns the sum, without the entries that vanish, and starts a new one.
  [[nodiscard]] SparseVector take();
  /// Whether it ever dropped an entry that was not exactly zero.
  [[nodiscard]] bool has_rounded() const { return has_rounded_; }
  /// The largest cancellation in an entry that it kept.
  [[nodiscard]] double cancellation() const { return cancellation_; }

 private:
  std::vector<Tally> tallies_;
  std::vector<char> is_touched_;
  std::vector<int> touched_;
  double tolerance_;
  bool has_rounded_ = false;
  double cancellation_ = 1;
};

/// An elimination that solves each equation for its variable of highest rank, and of highest index
/// among those.
[[nodiscard]] Elimination<Combiner> null_space(std::vector<int> ranks,
                                               double tolerance = rounding_level);

}  // namespace tightbound::pep::detail
