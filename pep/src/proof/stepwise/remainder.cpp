#include "proof/stepwise/remainder.hpp"

#include <algorithm>

namespace tightbound::pep::proofs {

void SparseForm::add_entry(int a, int b, const Number& term) {
  add_term(rows_[a], b, term);
  if (rows_[a].empty()) rows_.erase(a);
}

void SparseForm::add(const Number& weight, const SparseVector& left, const SparseVector& right) {
  if (weight == 0) return;
  for (const auto& [a, x] : left) {
    const Number half = weight * x / 2;
    for (const auto& [b, y] : right) {
      const Number term = half * y;
      add_entry(a, b, term);
      add_entry(b, a, term);
    }
  }
}

std::pair<Number, SparseVector> SparseForm::extract_row(int v) {
  SparseVector row = std::move(rows_[v]);
  rows_.erase(v);
  const Number diagonal = row[v];
  row.erase(v);
  for (const auto& [b, entry] : row) add_entry(b, v, -entry);
  return {diagonal, std::move(row)};
}

void SparseForm::substitute(int v, const SparseVector& value) {
  const auto [diagonal, row] = extract_row(v);
  add(diagonal, value, value);
  add(2, value, row);
}

std::optional<checker::Square> SparseForm::extract_square(int v, int bits) {
  const auto [diagonal, row] = extract_row(v);
  if (diagonal == 0) return std::nullopt;
  add(-1 / diagonal, row, row);
  checker::Square square{diagonal, {{v, 1}}};
  for (const auto& [a, entry] : row) {
    square.vector.push_back({a, entry / diagonal});
    if (!rows_.contains(a)) continue;
    for (auto& [b, changed] : rows_[a]) {
      if (row.contains(b)) changed = to_bits(changed, bits);
    }
  }
  return square;
}

void add_products(SparseForm& form, const Gauge& gauge, const Number& weight,
                  const Expression& expression) {
  for (const checker::Product& product : expression.products) {
    form.add(weight * product.weight, gauge.without_pivots(product.left),
             gauge.without_pivots(product.right));
  }
}

Eliminator::Eliminator(const checker::Statement& statement, const Gauge& gauge,
                       const std::vector<int>& order, int bits)
    : places_(order.size()), equations_(order.size()), bits_(bits) {
  for (int place = 0; place < std::ssize(order); ++place) places_[order[place]] = place;
  for (int v = 0; v < std::ssize(order); ++v) {
    if (const auto& definition = statement.vectors[v].equals) {
      file(gauge.without_pivots(*definition + Combination{{v, -1}}));
    }
  }
}

void Eliminator::file(SparseVector equation) {
  if (equation.empty()) return;
  const int first = std::ranges::min_element(equation, {}, [&](const auto& t) {
                      return places_[t.first];
                    })->first;
  equations_[first].push_back(std::move(equation));
}

std::optional<checker::Square> Eliminator::remove(int v, SparseForm& form) {
  poll(rounding_phase);
  std::vector<SparseVector> equations = std::move(equations_[v]);
  if (equations.empty()) return form.extract_square(v, bits_);
  SparseVector& value = equations.front();
  const Number pivot = value.extract(v).mapped();
  for (auto& [b, share] : value) share /= -pivot;
  form.substitute(v, value);
  for (std::size_t k = 1; k < equations.size(); ++k) {
    const Number factor = equations[k].extract(v).mapped();
    for (const auto& [b, share] : value) add_term(equations[k], b, factor * share);
    file(std::move(equations[k]));
  }
  return std::nullopt;
}

std::vector<checker::Square> remaining_squares(const ChainModel& model, const ChainProof& proof) {
  SparseForm form;
  for (std::size_t k = 0; k < proof.sum.weights.size(); ++k) {
    poll(rounding_phase);
    for (const Number& weight : proof.sum.weights[k]) {
      add_products(form, proof.gauge, -weight,
                   proof.sum.inequalities[k].constraint.entries.front());
    }
  }
  for (std::size_t r = 0; r < proof.sum.measure_weights.size(); ++r) {
    add_products(form, proof.gauge, -proof.sum.measure_weights[r], model.statement().measures[r]);
  }
  Eliminator eliminator(model.statement(), proof.gauge, proof.order, proof.precision);
  std::vector<checker::Square> squares;
  for (const int v : proof.order) {
    if (const auto square = eliminator.remove(v, form); square && square->weight > 0) {
      squares.push_back({square->weight, proof.gauge.lifted(square->vector)});
    }
  }
  std::ranges::reverse(squares);
  return squares;
}

}  // namespace tightbound::pep::proofs
