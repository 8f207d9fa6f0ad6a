// The linear equations that the weights on a face satisfy.

#include <algorithm>

#include "proof/dual.hpp"

namespace tightbound::pep::proofs {
namespace {

// Equations under construction, which get their terms in the order of the rows.
class EquationSet {
 public:
  void add(std::pair<int, int> key, int row, Number weight) {
    Combination& terms = equations_[key];
    if (terms.empty() || terms.back().index != row) {
      terms.push_back({row, std::move(weight)});
    } else {
      terms.back().weight += weight;
    }
  }

  void move_to(std::vector<Equation>& equations) {
    for (auto& [key, terms] : equations_) {
      std::erase_if(terms, [](const Term& term) { return term.weight == 0; });
      if (!terms.empty()) {
        equations.push_back({std::move(terms), 0});
      }
    }
    equations_.clear();
  }

 private:
  std::map<std::pair<int, int>, Combination> equations_;
};

Number value_at(const Combination& terms, const std::vector<Number>& values) {
  Number sum;
  for (const Term& term : terms) {
    if (values[term.index] != 0) {
      sum += term.weight * values[term.index];
    }
  }
  return sum;
}

bool touches(const Combination& terms, const std::vector<Number>& values) {
  return std::ranges::any_of(terms, [&](const Term& term) { return values[term.index] != 0; });
}

}  // namespace

std::vector<Equation> Dual::equations(const Face& face) const {
  std::vector<Equation> result{{{}, 1}};
  EquationSet scalars;
  std::map<int, EquationSet> products;  // of each LMI's weights with its kernel
  for (int k = 0; k < std::ssize(rows_); ++k) {
    poll(reading_phase);
    const Row& row = rows_[k];
    if (!face.uses[k]) {
      continue;
    }
    if (row.inequality < 0) {
      result.front().terms.push_back({k, 1});
    }
    for (const Term& term : row.slack.scalars) {
      if (place_in(pinned_scalars_, term.index) < 0) {
        scalars.add({term.index, 0}, k, term.weight);
      }
    }
    if (row.weight == Row::Weight::matrix_entry) {
      const std::vector<Combination>& kernel = face.matrices.at(row.inequality).vectors;
      for (int v = 0; v < std::ssize(kernel); ++v) {
        products[row.inequality].add({v, row.i}, k, coefficient(kernel[v], row.j));
        if (row.i != row.j) {
          products[row.inequality].add({v, row.j}, k, coefficient(kernel[v], row.i));
        }
      }
    }
  }
  scalars.move_to(result);
  for (auto& [inequality, set] : products) {
    set.move_to(result);
  }
  add_kernel_equations(face, result);
  return result;
}

// An equation with no right-hand side whose terms all have one sign leaves them no weight.
void Dual::drop_weightless_rows(Face& face) const {
  const std::vector<Equation> all = equations(face);
  for (bool has_dropped = true; has_dropped;) {
    poll(reading_phase);
    has_dropped = false;
    for (const Equation& equation : all) {
      int signs = equation.rhs == 0 ? 0 : 3;  // 1 if a term can be positive, and 2 if negative
      for (const Term& term : equation.terms) {
        if (face.uses[term.index]) {
          signs |=
              rows_[term.index].weight != Row::Weight::nonnegative ? 3 : (term.weight > 0 ? 1 : 2);
        }
      }
      if (signs == 1 || signs == 2) {
        for (const Term& term : equation.terms) {
          face.uses[term.index] = false;
        }
        has_dropped = true;
      }
    }
  }
}

// S v = 0 for each v of the kernel. The entries at earlier pivots follow from the others.
void Dual::add_kernel_equations(const Face& face, std::vector<Equation>& equations) const {
  const std::vector<checker::Vector>& vectors = statement().vectors;
  std::vector<int> used_rows;
  for (int k = 0; k < std::ssize(rows_); ++k) {
    if (face.uses[k]) {
      used_rows.push_back(k);
    }
  }
  std::size_t visits = 0;
  std::vector<bool> is_implied(vectors.size());
  std::vector<Number> values(vectors.size());  // of each vector, as a linear form at v
  for (std::size_t place = 0; place < face.gram.vectors.size(); ++place) {
    const Combination& direction = face.gram.vectors[place];
    if (place >= face.invariances) {
      for (Number& value : values) {
        if (value != 0) {
          value = 0;
        }
      }
      for (const Term& term : direction) {
        values[term.index] = term.weight;
      }
      for (std::size_t v = 0; v < vectors.size(); ++v) {
        if (vectors[v].equals && touches(*vectors[v].equals, values)) {
          values[v] = value_at(*vectors[v].equals, values);
        }
      }
      EquationSet set;
      const auto add = [&](int row, const Number& weight, const Combination& a,
                           const Combination& b) {
        if (const Number factor = touches(a, values) ? weight * value_at(a, values) : Number(0);
            factor != 0) {
          for (const Term& part : b) {
            const Number scaled = factor * part.weight;
            for (const Term& term : expansions_.value(part.index)) {
              if (!is_implied[term.index]) {
                set.add({term.index, 0}, row, scaled * term.weight);
              }
            }
          }
        }
      };
      for (const int k : used_rows) {
        if (++visits % 64 == 0) poll(reading_phase);
        for (const checker::Product& product : rows_[k].slack.products) {
          if (touches(product.left, values) || touches(product.right, values)) {
            add(k, product.weight, product.left, product.right);
            add(k, product.weight, product.right, product.left);
          }
        }
      }
      set.move_to(equations);
    }
    is_implied[direction.front().index] = true;
  }
}

}  // namespace tightbound::pep::proofs
