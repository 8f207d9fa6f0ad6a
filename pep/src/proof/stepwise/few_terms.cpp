#include "proof/stepwise/few_terms.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>

namespace tightbound::pep::proofs {
namespace {

/// A term that is worth less than this share of the bound is below the digits that are shown.
constexpr double unseen_share = 1e-7;
/// A square on a diagonal entry that is smaller, beside its row, would cancel those digits.
constexpr double least_pivot_share = 0.03;

}  // namespace

void Quantity::add(const Gauge& gauge, const Number& weight, const Expression& expression) {
  constant += weight * expression.constant;
  for (const Term& term : expression.scalars) add_term(scalars, term.index, weight * term.weight);
  add_products(form, gauge, weight, expression);
}

FewTerms::FewTerms(const ChainModel& model, const Gauge& gauge, const ChainProof& proof)
    : model_(model),
      gauge_(gauge),
      is_exact_(proof.is_exact),
      wording_(model.translation, [this](const Number& x) { return number_text(x, is_exact_); }),
      is_gradient_(model.times.size()) {
  const double unit = std::sqrt(std::abs(proof.bound.get_d()));
  for (int v = 0; const checker::Vector& vector : model.statement().vectors) {
    double length = proof.lengths[model.translation.node_of_vector(v++)] / unit;
    if (length == 0 && vector.equals) {
      for (const Term& t : *vector.equals) length += std::abs(t.weight.get_d()) * lengths_[t.index];
    }
    lengths_.push_back(length);
  }
  // A vector that the solve held at zero is as long as those that it moves with.
  for (const Combination& direction : model.gauge.directions()) {
    double& length = lengths_[direction.front().index];
    for (const Term& term : direction) length = std::max(length, lengths_[term.index]);
  }
  find_gradients();
}

void FewTerms::find_gradients() {
  const Glossary& glossary = wording_.glossary();
  const std::vector<detail::FunctionData>& functions = model_.translation.model().functions;
  std::map<int, int> vector_of_symbol;
  for (const bool is_named : {true, false}) {
    for (int f = 0; f < std::ssize(functions); ++f) {
      if (glossary.name(f).empty() == is_named) continue;
      for (int s = 0; const detail::SampleData& sample : functions[f].samples) {
        const Combination& symbols = glossary.sample(f, s++).gradient;
        const int v = model_.translation.vector_of_node(sample.gradient);
        if (sample.gradient == 0 || symbols.empty()) continue;
        if (is_named) vector_of_symbol[symbols.front().index] = v;
        SparseVector spelling;
        for (const Term& term : symbols) {
          const auto known = vector_of_symbol.find(term.index);
          if (known != vector_of_symbol.end()) spelling[known->second] += term.weight;
        }
        is_gradient_[v] = true;
        if (is_named || !glossary.spelling(f).empty()) {
          spellings_[v].emplace(model_.times[model_.translation.vector_of_node(sample.point)],
                                spelling);
        }
      }
    }
  }
}

// Without a vector that the others define, and with (h - f)'(x) as h'(x) - f'(x).
void FewTerms::restate(SparseForm& form, int time) const {
  std::vector<int> live;
  for (const auto& [v, row] : form.rows()) live.push_back(v);
  std::ranges::reverse(live);
  for (const int v : live) {
    const auto& definition = model_.statement().vectors[v].equals;
    if (!definition || is_gradient_[v]) continue;
    const SparseVector value = gauge_.without_pivots(*definition);
    const auto is_live = [&](const auto& term) { return form.rows().contains(term.first); };
    if (value.size() > 1 && std::ranges::all_of(value, is_live)) form.substitute(v, value);
  }
  for (const int v : live) {
    const auto samples = spellings_.find(v);
    if (samples == spellings_.end()) continue;
    const auto later = samples->second.upper_bound(time);
    if (later == samples->second.begin()) continue;
    const SparseVector& spelling = std::prev(later)->second;
    if (!spelling.contains(v)) form.substitute(v, spelling);
  }
}

bool FewTerms::is_unseen(const Number& weight, int a, int b) const {
  const double size = lengths_[a] * lengths_[b];
  return !is_exact_ && size > 0 && std::abs(weight.get_d()) * size < unseen_share;
}

void FewTerms::drop_unseen(SparseForm& form) const {
  if (is_exact_) return;
  const std::map<int, SparseVector> rows = form.rows();
  for (const auto& [a, row] : rows) {
    for (const auto& [b, entry] : row) {
      if (is_unseen(entry, a, b)) form.add(-entry, {{a, 1}}, {{b, 1}});
    }
  }
}

// The values of one function are of one size.
Combination FewTerms::seen_scalars(const SparseVector& scalars) const {
  const std::vector<detail::Unknown>& unknowns = model_.translation.model().unknowns;
  std::map<int, double> largest;
  for (const auto& [index, weight] : scalars) {
    double& size = largest[unknowns[index].function];
    size = std::max(size, std::abs(weight.get_d()));
  }
  Combination seen;
  for (const auto& [index, weight] : scalars) {
    const int function = unknowns[index].function;
    if (is_exact_ || function < 0 || std::abs(weight.get_d()) > unseen_share * largest[function]) {
      seen.push_back({index, weight});
    }
  }
  return seen;
}

// With the pivots back in, unless the terms move together to the digits that are shown.
Combination FewTerms::tidy(const Combination& terms) const {
  std::map<int, double> sizes;  // of what adds up to each pivot's weight
  for (const Term& term : terms) {
    for (const Term& part : gauge_.lifted({term}))
      sizes[part.index] += std::abs(part.weight.get_d());
  }
  Combination result = gauge_.lifted(terms);
  std::erase_if(result, [&](const Term& term) {
    return !is_exact_ && std::abs(term.weight.get_d()) < unseen_share * sizes[term.index];
  });
  return result;
}

bool FewTerms::is_steady_pivot(const SparseForm& form, int v) const {
  const SparseVector& row = form.rows().at(v);
  if (!row.contains(v)) return false;
  if (is_exact_) return true;
  const double pivot = std::abs(row.at(v).get_d());
  return std::ranges::all_of(row, [&](const auto& term) {
    const SparseVector& other = form.rows().at(term.first);
    const double entry = term.second.get_d();
    const double rival = other.contains(term.first) ? std::abs(other.at(term.first).get_d()) : 0;
    return least_pivot_share * entry * entry <= pivot * rival;
  });
}

// A gradient that is not squared comes first, since it may be part of a divergence. Then points.
Expression FewTerms::products(SparseForm form, bool has_squares) const {
  Expression sum;
  for (drop_unseen(form); !form.rows().empty(); drop_unseen(form)) {
    poll(rounding_phase);
    const int v = std::ranges::max_element(form.rows(), {}, [&](const auto& row) {
                    const bool is_squared = row.second.contains(row.first);
                    return std::tuple(is_gradient_[row.first] && !is_squared,
                                      has_squares && is_steady_pivot(form, row.first),
                                      is_gradient_[row.first] != has_squares, row.first);
                  })->first;
    if (has_squares && is_steady_pivot(form, v)) {
      const checker::Square square = form.extract_square(v, checker::max_sweep_precision).value();
      sum = std::move(sum) + square.weight * checker::norm2(tidy(square.vector));
      continue;
    }
    const auto [diagonal, row] = form.extract_row(v);
    const Combination own = tidy({{v, 1}});
    sum = std::move(sum) + diagonal * checker::norm2(own);
    if (row.empty()) continue;
    const Number lead = row.rbegin()->second;
    Combination partner;
    for (const auto& [b, entry] : row) partner.insert(partner.begin(), {b, entry / lead});
    sum = std::move(sum) + 2 * lead * checker::dot(own, tidy(partner));
  }
  return sum;
}

std::vector<std::string> FewTerms::notation(const std::vector<std::string>& formulas) const {
  std::vector<std::string> definitions = wording_.divergences();
  std::erase_if(definitions, [&](const std::string& definition) {
    const std::string head = definition.substr(0, definition.find('(') + 1);
    return std::ranges::none_of(
        formulas, [&](const std::string& text) { return text.find(head) != std::string::npos; });
  });
  return definitions;
}

std::ptrdiff_t FewTerms::length(const std::string& formula) {
  return std::ranges::count_if(formula, [](char c) { return std::isalpha(c) != 0 && c != 'e'; });
}

std::string FewTerms::formula(Quantity quantity, int time) {
  restate(quantity.form, time);
  const Expression values{quantity.constant, seen_scalars(quantity.scalars)};
  const std::string squares = wording_.in_differences(values + products(quantity.form, true));
  const std::string plain = wording_.in_differences(values + products(quantity.form, false));
  return length(squares) <= length(plain) ? squares : plain;
}

}  // namespace tightbound::pep::proofs
