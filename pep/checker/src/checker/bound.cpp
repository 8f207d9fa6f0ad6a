// With weights m >= 0 that add up to 1, and weights w of the right signs, the remainder
//   bound - sum_r m_r measure_r - sum_k w_k constraint_k
// must be a nonnegative constant plus a PSD quadratic form in the free vectors.

#include <algorithm>

#include "checker/classes.hpp"
#include "checker/verify.hpp"

namespace tightbound::checker {
namespace {

void subtract_measures(Total& total, const Document& document, Meter& meter) {
  Number sum;
  for (std::size_t r = 0; r < document.statement.measures.size(); ++r) {
    const Number& weight = document.proof.measure_weights[r];
    if (weight < 0) {
      throw Invalid("the weight of a measure is negative");
    }
    meter.add_product(sum, weight, 1);
    total.add(-weight, document.statement.measures[r], meter);
  }
  if (sum != 1) {
    throw Invalid("the weights of the measures do not add up to 1");
  }
}

void subtract_terms(Total& total, const Document& document, Meter& meter) {
  Auxiliaries auxiliaries;
  for (std::size_t k = 0; k < document.proof.terms.size(); ++k) {
    const ProofTerm& term = document.proof.terms[k];
    const Constraint built =
        term.hypothesis ? Constraint{}
                        : build_condition({document.statement, term.citation, auxiliaries, meter});
    const Constraint& constraint =
        term.hypothesis ? document.statement.hypotheses[*term.hypothesis].constraint : built;
    const std::string whose = "the weight of term " + std::to_string(k);
    if (term.weights.size() != constraint.entries.size()) {
      throw Invalid(whose + " is not of its constraint's size");
    }
    if (constraint.relation != Relation::zero && !is_psd(term.weights, constraint.size, meter)) {
      throw Invalid(whose + (constraint.size == 1 ? " is negative" : " is not a PSD matrix"));
    }
    for (std::size_t entry = 0; entry < term.weights.size(); ++entry) {
      total.add(-term.weights[entry], constraint.entries[entry], meter);
    }
  }
}

std::uint64_t largest_words(const Combination& combination) {
  std::uint64_t largest = 1;
  for (const Term& term : combination) {
    largest = std::max(largest, words(term.weight.get_num()));
  }
  return largest;
}

// Each null vector has a pivot, its first term, which no later one uses. With the unit vectors of
// the other free vectors they form a basis, so S is PSD if it is once the pivots' rows and columns
// are struck out. Returns which free vectors are left.
std::vector<bool> strike_pivots(const QuadraticForm& form, const Definitions& definitions,
                                const std::vector<Combination>& null_vectors, Meter& meter) {
  std::vector<bool> is_left(definitions.size());
  for (int v = 0; v < std::ssize(is_left); ++v) {
    is_left[v] = definitions.is_free(v);
  }
  std::uint64_t size = 1;
  for (const Combination& vector : null_vectors) {
    size = std::max(size, largest_words(vector));
  }
  form.charge(null_vectors.size(), size, meter);
  for (const Combination& vector : null_vectors) {
    if (vector.empty() || vector.front().weight == 0 ||
        !std::ranges::all_of(vector, [&](const Term& term) { return is_left[term.index]; })) {
      throw Invalid("a null vector has no pivot, or uses the pivot of an earlier one");
    }
    if (!std::ranges::all_of(form.times(vector), [](const mpz_class& x) { return x == 0; })) {
      throw Invalid("a null vector is not in the kernel of the remainder");
    }
    is_left[vector.front().index] = false;
    meter.poll();
  }
  return is_left;
}

// The matrix Q = sum weight v v' of the squares, in integers.
class SumOfSquares {
 public:
  SumOfSquares(const std::vector<Square>& squares, std::size_t vectors, Meter& meter)
      : uses_(vectors) {
    for (const Square& square : squares) {
      if (square.weight < 0) {
        throw Invalid("the weight of a square is negative");
      }
      meter.include_factor(scale_, square.weight.get_den());
    }
    for (const Square& square : squares) {
      const std::uint64_t size = largest_words(square.vector);
      const std::uint64_t factor_words = words(scale_) + words(square.weight) + size;
      meter.work({square.vector.size() + 1, square.vector.size() + words(square.weight),
                  factor_words + 8, size});
      meter.store(square.vector.size(), factor_words);
      entry_words_ = std::max(entry_words_, factor_words + size);
      const mpz_class weight = scale_ / square.weight.get_den() * square.weight.get_num();
      for (const Term& term : square.vector) {
        uses_[term.index].emplace_back(weight * term.weight.get_num(), &square.vector);
      }
    }
  }

  [[nodiscard]] const mpz_class& scale() const { return scale_; }
  [[nodiscard]] std::uint64_t entry_words() const { return entry_words_; }

  // Column b of scale() Q.
  [[nodiscard]] Column column(int b) const {
    Column result(uses_.size());
    for (const auto& [factor, vector] : uses_[b]) {
      for (const Term& term : *vector) {
        mpz_addmul(result[term.index].get_mpz_t(), factor.get_mpz_t(), term.weight.get_num_mpz_t());
      }
    }
    return result;
  }

 private:
  mpz_class scale_ = 1;
  std::uint64_t entry_words_ = 1;
  std::vector<std::vector<std::pair<mpz_class, const Combination*>>> uses_;
};

// S - Q must be diagonally dominant on the free vectors that are left, which makes it PSD there.
void check_dominance(const QuadraticForm& form, const SumOfSquares& squares,
                     const std::vector<bool>& is_left, Meter& meter) {
  const auto count = static_cast<std::uint64_t>(std::ranges::count(is_left, true));
  form.charge(count, 1, meter);
  meter.work({count, count, form.entry_words() + 4, squares.entry_words() + 2});
  for (int b = 0; b < std::ssize(is_left); ++b) {
    if (!is_left[b]) {
      continue;
    }
    meter.poll();
    const Column whole = form.times({{b, 1}});
    const Column part = squares.column(b);
    mpz_class margin;
    for (int a = 0; a < std::ssize(is_left); ++a) {
      if (is_left[a] && (whole[a] != 0 || part[a] != 0)) {
        const mpz_class entry = whole[a] * squares.scale() - part[a] * form.scale();
        margin += a == b ? entry : mpz_class(-abs(entry));
      }
    }
    if (margin < 0) {
      throw Invalid(
          "the inner products that remain are not the sum of squares that is given, at "
          "vector " +
          std::to_string(b));
    }
  }
}

}  // namespace

void verify_bound(const Document& document, Meter& meter) {
  Total remainder{.constant = document.bound.value()};
  subtract_measures(remainder, document, meter);
  subtract_terms(remainder, document, meter);
  for (const auto& [index, weight] : remainder.scalars) {
    if (weight != 0) {
      throw Invalid("the weighted sum does not cancel scalar " + std::to_string(index));
    }
  }
  if (remainder.constant < 0) {
    throw Invalid("the bound is below the one that the weighted sum gives");
  }
  if (document.proof.sweep) {
    verify_sweep(document, *document.proof.sweep, remainder, meter);
    return;
  }
  const Definitions definitions(document.statement.vectors, meter);
  const QuadraticForm form(definitions, remainder, meter);
  const SumOfSquares squares(document.proof.squares, definitions.size(), meter);
  check_dominance(form, squares,
                  strike_pivots(form, definitions, document.proof.null_vectors, meter), meter);
}

}  // namespace tightbound::checker
