#include "proof/chain/remainder.hpp"

#include "engine/chain/schedule.hpp"

namespace tightbound::pep::proofs {
namespace {

using FineTerms = std::map<int, Fine>;

/// A coefficient this far below the terms that made it is the rounding of double-doubles.
constexpr double cancelled_share = 1e-24;

void add_fine(FineTerms& terms, int index, Fine term) {
  const Fine sum = terms[index] += term;
  if (std::abs(sum.high) <= cancelled_share * std::abs(term.high)) terms.erase(index);
}

// form += weight <a, b>.
void add_pair(SparseForm& form, int a, int b, Fine weight) {
  add_fine(form[a], b, weight * 0.5);
  add_fine(form[b], a, weight * 0.5);
}

void add_outer(SparseForm& form, Fine weight, const FineTerms& left, const FineTerms& right) {
  for (const auto& [a, x] : left) {
    for (const auto& [b, y] : right) add_pair(form, a, b, weight * x * y);
  }
}

// Takes out its diagonal entry and the rest of its row.
std::pair<Fine, FineTerms> extract_row(SparseForm& form, int v) {
  FineTerms row = std::move(form[v]);
  const Fine diagonal = row[v];
  row.erase(v);
  form.erase(v);
  for (const auto& [b, entry] : row) form[b].erase(v);
  return {diagonal, std::move(row)};
}

}  // namespace

Fine to_fine(const Number& x) { return detail::to_fine(to_rational(x)); }

void add_products(SparseForm& form, const Number& weight, const Expression& expression) {
  for (const checker::Product& product : expression.products) {
    for (const Term& a : product.left) {
      for (const Term& b : product.right) {
        add_pair(form, a.index, b.index, to_fine(weight * product.weight * a.weight * b.weight));
      }
    }
  }
}

void substitute(SparseForm& form, int v, const FineTerms& value) {
  const auto [diagonal, row] = extract_row(form, v);
  add_outer(form, diagonal, value, value);
  add_outer(form, 2, value, row);
}

std::pair<Fine, FineTerms> extract_square(SparseForm& form, int v) {
  auto [diagonal, row] = extract_row(form, v);
  if (diagonal.high == 0) return {};
  for (auto& [b, entry] : row) entry /= diagonal;
  add_outer(form, -diagonal, row, row);
  return {diagonal, std::move(row)};
}

// As the checker does it: a vector that is in a definition not yet used is replaced by means of it.
std::vector<checker::Square> remaining_squares(const ChainModel& model, const ChainProof& proof) {
  const checker::Statement& statement = model.statement();
  SparseForm form;
  for (std::size_t k = 0; k < proof.sum.weights.size(); ++k) {
    poll(rounding_phase);
    for (const Number& weight : proof.sum.weights[k]) {
      add_products(form, -weight, proof.sum.inequalities[k].constraint.entries.front());
    }
  }
  for (std::size_t r = 0; r < statement.measures.size(); ++r) {
    add_products(form, -proof.sum.measure_weights[r], statement.measures[r]);
  }
  std::vector<int> places(proof.order.size());
  for (int place = 0; place < std::ssize(places); ++place) places[proof.order[place]] = place;
  std::vector<std::vector<FineTerms>> equations(places.size());  // under their first vectors
  const auto file = [&](FineTerms terms) {
    const auto first =
        std::ranges::min_element(terms, {}, [&](auto& t) { return places[t.first]; });
    if (first != terms.end()) equations[first->first].push_back(terms);
  };
  for (int v = 0; v < std::ssize(places); ++v) {
    if (const auto& definition = statement.vectors[v].equals) {
      FineTerms terms{{v, -1}};
      for (const Term& term : *definition) terms[term.index] = to_fine(term.weight);
      file(std::move(terms));
    }
  }

  std::vector<checker::Square> squares;
  for (const int v : proof.order) {
    poll(rounding_phase);
    if (equations[v].empty()) {
      const auto [weight, rest] = extract_square(form, v);
      if (!(weight.high > 0) || model.is_pivot[v]) continue;
      squares.push_back({weight.high, {{v, 1}}});
      for (const auto& [b, share] : rest) squares.back().vector.push_back({b, share.high});
      continue;
    }
    FineTerms value = std::move(equations[v].front());
    const Fine pivot = value.extract(v).mapped();
    for (auto& [b, share] : value) share /= -pivot;
    substitute(form, v, value);
    for (FineTerms& other : equations[v] | std::views::drop(1)) {
      const Fine factor = other.extract(v).mapped();
      for (const auto& [b, share] : value) add_fine(other, b, factor * share);
      file(std::move(other));
    }
  }
  std::ranges::reverse(squares);
  return squares;
}

}  // namespace tightbound::pep::proofs
