#pragma once

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "checker/arithmetic.hpp"
#include "tightbound/checker/document.hpp"

namespace tightbound::checker {

/// One integer for each vector of a statement.
using Column = std::vector<mpz_class>;

/// The definitions of the vectors, in integers. Write vector v as sum_b E(v, b) b over the free
/// vectors b. E is dense and has long entries, so it is never stored: its products with a column
/// follow the short definitions. denominator() is a multiple of the denominator of every product
/// of coefficients along a chain of definitions, which makes each division below exact.
class Definitions {
 public:
  Definitions(const std::vector<Vector>& vectors, Meter& meter);

  [[nodiscard]] const mpz_class& denominator() const { return denominator_; }
  [[nodiscard]] bool is_free(int v) const { return is_free_[v]; }
  [[nodiscard]] std::size_t size() const { return is_free_.size(); }
  /// Bounds the words of an entry of denominator() E.
  [[nodiscard]] std::uint64_t entry_words() const { return words(denominator_) + growth_words_; }
  /// The steps of one product, for each word of the column's entries.
  [[nodiscard]] std::uint64_t cost() const { return cost_; }

  /// u becomes denominator() E u. It must be zero but on free vectors.
  void multiply(Column& u) const;
  /// u becomes denominator() E' u, which is zero but on free vectors.
  void multiply_transposed(Column& u) const;

 private:
  struct Definition {
    int vector;
    mpz_class divisor;
    std::vector<std::pair<int, mpz_class>> terms;
  };

  std::vector<bool> is_free_;
  std::vector<Definition> definitions_;
  mpz_class denominator_ = 1;
  std::uint64_t cost_ = 0;
  std::uint64_t growth_words_ = 0;
};

/// A sum of expressions, with like terms merged.
struct Total {
  Number constant;
  std::map<int, Number> scalars;
  std::map<std::pair<int, int>, Number> products;  // of two vectors, the lower index first

  void add(const Number& weight, const Expression& expression, Meter& meter);
};

/// The symmetric matrix S for which a total's products equal sum S(a, b) <a, b> over free vectors.
class QuadraticForm {
 public:
  QuadraticForm(const Definitions& definitions, const Total& total, Meter& meter);

  /// A positive integer.
  [[nodiscard]] const mpz_class& scale() const { return scale_; }
  /// Bounds the words of an entry of scale() S.
  [[nodiscard]] std::uint64_t entry_words() const {
    return std::max(words(scale_), entry_words_ + 2 * definitions_.entry_words());
  }
  /// Charges for `count` calls of times(), on integers of up to `size` words.
  void charge(std::uint64_t count, std::uint64_t size, Meter& meter) const;
  /// scale() S u, for integer coefficients on free vectors.
  [[nodiscard]] Column times(const Combination& u) const;

 private:
  struct Entry {
    int left;
    int right;
    mpz_class weight;
  };

  const Definitions& definitions_;
  std::vector<Entry> entries_;
  mpz_class scale_;
  std::uint64_t entry_words_ = 1;
};

}  // namespace tightbound::checker
