#include "checker/quadratic_form.hpp"

#include <algorithm>

namespace tightbound::checker {
namespace {

void add_integer_product(mpz_class& sum, const mpz_class& a, const mpz_class& b) {
  mpz_addmul(sum.get_mpz_t(), a.get_mpz_t(), b.get_mpz_t());
}

void divide_exactly(mpz_class& x, const mpz_class& divisor) {
  if (divisor != 1) {
    mpz_divexact(x.get_mpz_t(), x.get_mpz_t(), divisor.get_mpz_t());
  }
}

// x times a multiple of its denominator.
mpz_class cleared(const Number& x, const mpz_class& multiple, Meter& meter) {
  meter.work({words(x), words(multiple), 4});
  meter.store(1, words(x) + words(multiple));
  return multiple / x.get_den() * x.get_num();
}

}  // namespace

Definitions::Definitions(const std::vector<Vector>& vectors, Meter& meter) {
  std::vector<mpz_class> chain(vectors.size(), 1);  // clears every chain that starts at a vector
  std::vector<mpz_class> norm(vectors.size(), 1);   // bounds the sum of its expansion's magnitudes
  for (int v = 0; v < std::ssize(vectors); ++v) {
    is_free_.push_back(!vectors[v].equals);
    cost_ += 2;
    if (is_free_.back()) {
      continue;
    }
    Definition definition{v, 1};
    for (const Term& term : *vectors[v].equals) {
      meter.include_factor(definition.divisor, term.weight.get_den());
      meter.include_factor(chain[v], term.weight.get_den() * chain[term.index]);
    }
    for (const Term& term : *vectors[v].equals) {
      definition.terms.emplace_back(term.index, cleared(term.weight, definition.divisor, meter));
      cost_ += words(definition.terms.back().second);
      meter.work({words(term.weight), words(norm[term.index]), 4});
      norm[v] += abs(term.weight.get_num()) * norm[term.index] / term.weight.get_den() + 1;
    }
    cost_ += 2 * words(definition.divisor);
    meter.charge_for_size(words(norm[v]));
    growth_words_ = std::max(growth_words_, words(norm[v]));
    meter.store(1, words(chain[v]) + words(norm[v]));
    meter.include_factor(denominator_, chain[v]);
    definitions_.push_back(std::move(definition));
  }
}

void Definitions::multiply(Column& u) const {
  for (mpz_class& entry : u) {
    entry *= denominator_;
  }
  for (const Definition& definition : definitions_) {
    for (const auto& [index, weight] : definition.terms) {
      add_integer_product(u[definition.vector], weight, u[index]);
    }
    divide_exactly(u[definition.vector], definition.divisor);
  }
}

void Definitions::multiply_transposed(Column& u) const {
  for (mpz_class& entry : u) {
    entry *= denominator_;
  }
  for (std::size_t k = definitions_.size(); k-- > 0;) {
    const Definition& definition = definitions_[k];
    mpz_class& share = u[definition.vector];
    divide_exactly(share, definition.divisor);
    for (const auto& [index, weight] : definition.terms) {
      add_integer_product(u[index], weight, share);
    }
    share = 0;
  }
}

void Total::add(const Number& weight, const Expression& expression, Meter& meter) {
  meter.add_product(constant, weight, expression.constant);
  for (const Term& term : expression.scalars) {
    meter.add_product(meter.entry(scalars, term.index), weight, term.weight);
  }
  for (const Product& product : expression.products) {
    meter.work({product.left.size(), product.right.size(), 256});
    Number outer;
    meter.add_product(outer, weight, product.weight);
    for (const Term& a : product.left) {
      Number inner;
      meter.add_product(inner, outer, a.weight);
      for (const Term& b : product.right) {
        const std::pair key(std::min(a.index, b.index), std::max(a.index, b.index));
        meter.add_product(meter.entry(products, key), inner, b.weight);
      }
    }
  }
}

QuadraticForm::QuadraticForm(const Definitions& definitions, const Total& total, Meter& meter)
    : definitions_(definitions) {
  mpz_class multiple = 1;
  for (const auto& product : total.products) {
    meter.include_factor(multiple, product.second.get_den());
  }
  for (const auto& [pair, weight] : total.products) {
    if (weight != 0) {
      entries_.push_back({pair.first, pair.second, cleared(weight, multiple, meter)});
      entry_words_ = std::max(entry_words_, words(entries_.back().weight));
    }
  }
  scale_ = 2 * multiple * definitions.denominator() * definitions.denominator();
}

void QuadraticForm::charge(std::uint64_t count, std::uint64_t size, Meter& meter) const {
  const std::uint64_t first = size + definitions_.entry_words() + 8;
  const std::uint64_t last = first + entry_words_ + definitions_.entry_words();
  meter.work({count, definitions_.cost(), first + last});
  meter.work({count, 2 * entries_.size(), first, entry_words_});
  meter.work({count, definitions_.size(), first + entry_words_, words(definitions_.denominator())});
  meter.store(definitions_.size(), first + last);
}

Column QuadraticForm::times(const Combination& u) const {
  Column values(definitions_.size());
  for (const Term& term : u) {
    values[term.index] = term.weight.get_num();
  }
  definitions_.multiply(values);
  Column result(values.size());
  for (const Entry& entry : entries_) {
    add_integer_product(result[entry.left], entry.weight, values[entry.right]);
    add_integer_product(result[entry.right], entry.weight, values[entry.left]);
  }
  definitions_.multiply_transposed(result);
  return result;
}

}  // namespace tightbound::checker
