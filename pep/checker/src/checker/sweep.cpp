// Shows that a total's products are never negative, by removing one vector at a time. Each step
// replaces the form by one that is nowhere greater while the definitions hold, and nothing is left
// at the end. So any order is sound; a good one keeps every step small.

#include <algorithm>

#include "checker/verify.hpp"

namespace tightbound::checker {
namespace {

using Sparse = std::map<int, Number>;

void erase_zeros(Sparse& terms) {
  std::erase_if(terms, [](const auto& term) { return term.second == 0; });
}

// Whether moving the free vectors along `direction` leaves the products unchanged.
bool is_null(const Combination& direction, const std::vector<Vector>& vectors, const Total& total,
             Meter& meter) {
  meter.work({vectors.size(), 64});
  std::vector<Number> motion(vectors.size());
  for (const Term& term : direction) {
    motion[term.index] = term.weight;
  }
  for (std::size_t v = 0; v < vectors.size(); ++v) {
    if (const auto& definition = vectors[v].equals) {
      for (const Term& term : *definition) {
        meter.add_product(motion[v], term.weight, motion[term.index]);
      }
    }
  }
  Sparse derivative;
  for (const auto& [pair, weight] : total.products) {
    meter.add_product(derivative[pair.first], weight, motion[pair.second]);
    meter.add_product(derivative[pair.second], weight, motion[pair.first]);
  }
  return expands_to_zero(std::move(derivative), vectors, meter);
}

// A vector is known here by its place in the order. A product, or an equation, is kept under the
// first of its vectors.
class Sweeper {
 public:
  Sweeper(std::size_t size, int precision, Meter& meter)
      : products_(size), equations_(size), precision_(precision), meter_(meter) {}

  // Adds x y <a, b>.
  void add(int a, int b, const Number& x, const Number& y) {
    meter_.add_product(entry(a, b), x, y);
  }

  // That the combination is zero.
  void add_equation(Sparse terms) {
    erase_zeros(terms);
    if (!terms.empty()) {
      equations_[terms.begin()->first].push_back(std::move(terms));
    }
  }

  // False if the form is not bounded below in v, which must be the first that is left.
  [[nodiscard]] bool remove(int v) {
    Sparse row = std::move(products_[v]);
    const Number square = row[v];
    row.erase(v);
    erase_zeros(row);
    if (!equations_[v].empty()) {
      substitute(solve_equations(v), square, row);
    } else if (square > 0) {
      minimize(square, row);
    } else {
      return square == 0 && row.empty();
    }
    return true;
  }

 private:
  Number& entry(int a, int b) { return meter_.entry(products_[std::min(a, b)], std::max(a, b)); }

  Number times(const Number& x, const Number& y) {
    meter_.charge_for_size(words(x) + words(y));
    return x * y;
  }

  // The value of v by its first equation. The others go on without v.
  Sparse solve_equations(int v) {
    std::vector<Sparse> equations = std::move(equations_[v]);
    Sparse value = std::move(equations.front());
    const Number factor = -1 / value.extract(v).mapped();
    for (auto& [a, weight] : value) {
      weight = times(weight, factor);
    }
    for (std::size_t k = 1; k < equations.size(); ++k) {
      const Number share = equations[k].extract(v).mapped();
      for (const auto& [a, weight] : value) {
        meter_.add_product(meter_.entry(equations[k], a), share, weight);
      }
      meter_.work({equations[k].size(), 16});
      add_equation(std::move(equations[k]));
    }
    return value;
  }

  // Adds weight |vector|^2.
  void add_square(const Number& weight, const Sparse& vector) {
    for (auto a = vector.begin(); a != vector.end() && weight != 0; ++a) {
      const Number once = times(weight, a->second);
      const Number twice = 2 * once;
      for (auto b = a; b != vector.end(); ++b) {
        add(a->first, b->first, a == b ? once : twice, b->second);
      }
    }
  }

  void substitute(const Sparse& value, const Number& square, const Sparse& row) {
    add_square(square, value);
    for (const auto& [a, x] : value) {
      for (const auto& [b, y] : row) {
        add(a, b, x, y);
      }
    }
  }

  // d |v|^2 + <v, r> >= -|r|^2 / (4 d), and for e >= 0, e <a, b> >= -e (|a|^2 + |b|^2) / 2.
  void minimize(const Number& square, const Sparse& row) {
    add_square(-1 / (4 * square), row);
    const Number less_half(-1, 2);
    for (auto a = row.begin(); a != row.end(); ++a) {
      for (auto b = std::next(a); b != row.end(); ++b) {
        const Number loss = round_down(entry(a->first, b->first));
        add(a->first, a->first, less_half, loss);
        add(b->first, b->first, less_half, loss);
      }
      round_down(entry(a->first, a->first));
    }
  }

  // Returns a short number that is at least what x has lost.
  Number round_down(Number& x) {
    const auto bits = [](const mpz_class& n) {
      return static_cast<long>(mpz_sizeinbase(n.get_mpz_t(), 2));
    };
    if (bits(x.get_den()) <= precision_) {
      return 0;
    }
    const auto places =
        static_cast<mp_bitcnt_t>(std::max(0L, precision_ + bits(x.get_den()) - bits(x.get_num())));
    meter_.charge_for_size(words(x) + places / 64);
    mpz_class units = x.get_num() << places;
    mpz_fdiv_q(units.get_mpz_t(), units.get_mpz_t(), x.get_den_mpz_t());
    x = Number(units) >> places;
    return Number(1) >> places;
  }

  std::vector<Sparse> products_;
  std::vector<std::vector<Sparse>> equations_;
  long precision_;
  Meter& meter_;
};

// With the unit vectors of the other free vectors, the null vectors form a basis. So their pivots
// may be taken for zero.
std::vector<bool> null_pivots(const Document& document, const Total& total, Meter& meter) {
  const std::vector<Vector>& vectors = document.statement.vectors;
  std::vector<bool> is_pivot(vectors.size());
  for (const Combination& vector : document.proof.null_vectors) {
    if (vector.empty() || vector.front().weight == 0 ||
        std::ranges::any_of(vector, [&](const Term& term) { return is_pivot[term.index]; })) {
      throw Invalid("a null vector has no pivot, or uses the pivot of an earlier one");
    }
    if (!is_null(vector, vectors, total, meter)) {
      throw Invalid("a null vector is not in the kernel of the remainder");
    }
    is_pivot[vector.front().index] = true;
  }
  return is_pivot;
}

}  // namespace

bool expands_to_zero(std::map<int, Number> terms, const std::vector<Vector>& vectors,
                     Meter& meter) {
  while (!terms.empty()) {
    const auto last = terms.extract(std::prev(terms.end()));
    const auto& definition = vectors[last.key()].equals;
    if (last.mapped() == 0) {
      continue;
    }
    if (!definition) {
      return false;
    }
    for (const Term& term : *definition) {
      meter.add_product(terms[term.index], last.mapped(), term.weight);
    }
  }
  return true;
}

void verify_sweep(const Document& document, const Sweep& sweep, const Total& total, Meter& meter) {
  const std::vector<Vector>& vectors = document.statement.vectors;
  const std::vector<bool> is_zero = null_pivots(document, total, meter);
  std::vector<int> places(vectors.size());
  for (int place = 0; place < std::ssize(places); ++place) {
    places[sweep.order[place]] = place;
  }
  Sweeper sweeper(vectors.size(), sweep.precision, meter);
  for (const auto& [pair, weight] : total.products) {
    if (!is_zero[pair.first] && !is_zero[pair.second]) {
      sweeper.add(places[pair.first], places[pair.second], weight, 1);
    }
  }
  for (std::size_t v = 0; v < vectors.size(); ++v) {
    if (const auto& definition = vectors[v].equals) {
      Sparse equation{{places[v], -1}};
      for (const Term& term : *definition) {
        equation[places[term.index]] = is_zero[term.index] ? 0 : term.weight;
      }
      sweeper.add_equation(std::move(equation));
    }
  }
  for (int place = 0; place < std::ssize(places); ++place) {
    if (!sweeper.remove(place)) {
      throw Invalid("the inner products that remain are not shown to be nonnegative, at vector " +
                    std::to_string(sweep.order[place]));
    }
  }
}

}  // namespace tightbound::checker
