#include "proof/stepwise/cancellation.hpp"

#include <algorithm>
#include <set>

#include "proof/echelon.hpp"

namespace tightbound::pep::proofs {
namespace {

/// A weight that so many equations in a row have not used keeps its value for good. That spans a
/// few steps of any method, and keeps the elimination from filling in.
constexpr int equation_window = 32;

}  // namespace

Cancellation::Cancellation(const ChainModel& model, const std::vector<Summand>& summands)
    : model_(model), summands_(summands), gauge_(model.gauge) {
  find_squared();
  std::map<int, Combination> scalars;
  std::map<int, std::map<int, Combination>> partners;
  for (int k = 0; k < std::ssize(summands); ++k) {
    poll(reading_phase);
    for (const Term& term : summands[k].slack->scalars) {
      scalars[term.index].push_back({k, term.weight});
    }
    const auto add = [&](const Number& weight, const Combination& own, const Combination& other) {
      for (const Term& a : own) {
        if (!is_cancelled_[a.index]) continue;
        for (const Term& b : other) {
          partners[a.index][b.index].push_back({k, weight * a.weight * b.weight});
        }
      }
    };
    for (const checker::Product& product : summands[k].slack->products) {
      add(product.weight, product.left, product.right);
      add(product.weight, product.right, product.left);
    }
  }
  for (const int pinned : model.reduction.pinned_unknowns) scalars.erase(pinned);
  for (const auto& [scalar, terms] : scalars) equations_.push_back(merged(terms));
  for (const auto& [vector, coefficients] : partners) add_vector_equation(coefficients);
  if (has_squares_) add_motions();
  std::erase_if(equations_, [](const Combination& terms) { return terms.empty(); });
  const auto time = [&](const Term& term) { return summands[term.index].time; };
  for (Combination& terms : equations_) std::ranges::stable_sort(terms, {}, time);
  std::ranges::stable_sort(equations_, {}, [&](const Combination& e) { return time(e.back()); });
}

int Cancellation::latest_of(const Combination& factor) const {
  int latest = -1;
  for (const Term& term : factor) latest = std::max(latest, latest_[term.index]);
  return latest;
}

// A product whose two factors have the same last free vector squares it, and is taken to bound all
// that they are made of.
void Cancellation::find_squared() {
  const std::vector<checker::Vector>& vectors = model_.statement().vectors;
  const int count = static_cast<int>(vectors.size());
  std::vector<bool> is_term(count);
  for (int v = 0; v < count; ++v) {
    const Combination terms = vectors[v].equals.value_or(Combination());
    latest_.push_back(vectors[v].equals || model_.gauge.is_pivot(v) ? latest_of(terms) : v);
    for (const Term& term : terms) is_term[term.index] = true;
  }
  is_squared_.resize(count);
  const auto mark = [&](const Combination& terms) {
    for (const Term& term : terms) is_squared_[term.index] = true;
  };
  for (const Summand& summand : summands_) {
    for (const auto& [weight, left, right] : summand.slack->products) {
      if (latest_of(left) < 0 || latest_of(left) != latest_of(right)) continue;
      has_squares_ = true;
      mark(left);
      mark(right);
    }
  }
  for (int v = count - 1; v >= 0; --v) {
    if (const auto& terms = vectors[v].equals; terms && is_squared_[v]) mark(*terms);
  }
  for (int v = 0; v < count; ++v) {
    const auto& terms = vectors[v].equals;
    // A pivot's equations follow from all the others, which a model without squares has.
    is_cancelled_.push_back(!terms && !is_squared_[v] && !is_term[v] &&
                            (has_squares_ || !model_.gauge.is_pivot(v)));
    if (terms) {
      is_squared_[v] = std::ranges::all_of(*terms, [&](const Term& t) {
        return is_squared_[t.index] || model_.gauge.is_pivot(t.index);
      });
    }
  }
}

// Gradients may move while all points stay, as when a vector passes from a gradient to a normal
// cone. If no product has both factors moving, the form is linear along that motion, and must be
// constant.
void Cancellation::add_motions() {
  const checker::Statement& statement = model_.statement();
  const int count = static_cast<int>(statement.vectors.size());
  Elimination motions(count, [&](const Term& term) {
    return term.index + (statement.vectors[term.index].equals ? count : 0.0);
  });
  for (const checker::Function& function : statement.functions) {
    for (const checker::Sample& sample : function.samples) motions.add({{sample.point, 1}});
  }
  for (int v = 0; v < count; ++v) {
    if (is_cancelled_[v] || gauge_.is_pivot(v)) motions.add({{v, 1}});
    if (const auto& terms = statement.vectors[v].equals) motions.add(*terms + Combination{{v, -1}});
  }
  for (const Summand& summand : summands_) {
    for (const auto& [weight, left, right] : summand.slack->products) {
      if (!motions.reduced(right).empty()) motions.add(left);
    }
  }
  std::map<int, std::map<int, Combination>> partners;
  for (int k = 0; k < std::ssize(summands_); ++k) {
    for (const auto& [weight, left, right] : summands_[k].slack->products) {
      for (const auto& [own, other] : {std::pair(&left, &right), std::pair(&right, &left)}) {
        for (const Term& a : motions.reduced(*own)) {
          for (const Term& b : *other) {
            partners[a.index][b.index].push_back({k, weight * a.weight * b.weight});
          }
        }
      }
    }
  }
  const std::vector<Combination> solutions = motions.solutions();
  for (const auto& [pivot, coefficients] : partners) {
    add_vector_equation(coefficients);
    if (!statement.vectors[pivot].equals) gauge_.add(statement, pivot, solutions[pivot]);
    has_motions_ = true;
  }
}

// Vectors whose last free vectors differ are independent. So a definition is substituted only where
// two share theirs, and no vector is expanded far.
void Cancellation::add_vector_equation(const std::map<int, Combination>& coefficients) {
  std::map<std::pair<int, int>, Combination, std::greater<>> terms;
  for (const auto& [v, weights] : coefficients) terms[{latest_[v], v}] = weights;
  std::set<std::pair<int, int>> substituted_into;
  while (!terms.empty() && terms.begin()->first.first >= 0) {
    poll(reading_phase);
    const auto last = terms.extract(terms.begin());
    const auto [latest, v] = last.key();
    substituted_into.erase(last.key());
    Combination weights = merged(last.mapped());
    const auto& definition = model_.statement().vectors[v].equals;
    if (!definition || terms.empty() || terms.begin()->first.first != latest) {
      for (const auto& key : substituted_into) shorten(terms[key], weights);
      equations_.push_back(std::move(weights));
    } else if (!weights.empty()) {
      for (const Term& term : *definition) {
        Combination& sum = terms[{latest_[term.index], term.index}];
        sum = std::move(sum) + term.weight * weights;
        substituted_into.insert({latest_[term.index], term.index});
      }
    }
  }
}

// The coefficient of a running average gathers the weights of all later steps. So does the equation
// of the step that it takes in, and their difference is short.
void Cancellation::shorten(Combination& sum, const Combination& equation) const {
  if (equation.empty()) return;
  const Term& last = *std::ranges::max_element(
      equation, {}, [&](const Term& term) { return summands_[term.index].time; });
  sum = merged(sum);
  const auto shared = std::ranges::find(sum, last.index, &Term::index);
  if (shared == sum.end()) return;
  Combination difference = merged(sum + (-shared->weight / last.weight) * equation);
  if (difference.size() < sum.size()) sum = std::move(difference);
}

void Cancellation::drop_weightless(std::vector<bool>& uses) const {
  std::vector<std::vector<const Combination*>> equations_with(uses.size());
  std::vector<const Combination*> waiting;
  for (const Combination& equation : equations_) {
    waiting.push_back(&equation);
    for (const Term& term : equation) equations_with[term.index].push_back(&equation);
  }
  while (!waiting.empty()) {
    poll(reading_phase);
    auto used = *waiting.back() | std::views::filter([&](const Term& t) { return uses[t.index]; });
    waiting.pop_back();
    const auto agrees = [&](const Term& term) {
      return summands_[term.index].is_signed && sgn(term.weight) == sgn(used.front().weight);
    };
    if (!std::ranges::all_of(used, agrees)) continue;
    for (const Term& term : Combination(used.begin(), used.end())) {
      uses[term.index] = false;
      waiting.insert(waiting.end(), equations_with[term.index].begin(),
                     equations_with[term.index].end());
    }
  }
}

bool Cancellation::solve(std::vector<Number>& weights, int first_kept) const {
  const int one = static_cast<int>(weights.size());  // the variable that stands for the number 1
  std::vector<Combination> equations;
  std::vector<int> last_use(one, -1);
  for (Combination terms : equations_) {
    std::erase_if(terms, [&](const Term& term) { return weights[term.index] == 0; });
    if (terms.empty()) continue;
    // A long equation, that of a hub, has only its latest weights to settle it.
    for (const Term& term : terms | std::views::reverse | std::views::take(equation_window)) {
      last_use[term.index] = static_cast<int>(equations.size());
    }
    equations.push_back(std::move(terms));
  }
  std::vector<std::vector<int>> settled(equations.size() + equation_window + 1);
  for (int k = 0; k < first_kept; ++k) settled[last_use[k] + equation_window + 1].push_back(k);

  Elimination elimination(one + 1, [&](const Term& term) {
    if (term.index >= first_kept) return term.index == one ? -1.0 : 0.0;
    return std::abs(term.weight.get_d() * weights[term.index].get_d());
  });
  const auto keep = [&](int k) {
    if (elimination.is_parameter(k)) elimination.solve_for({k, -1}, {{one, weights[k]}});
  };
  for (std::size_t place = 0; place < equations.size(); ++place) {
    std::ranges::for_each(settled[place], keep);
    elimination.add(equations[place]);
  }
  weights.emplace_back(1);
  elimination.complete(weights);
  weights.pop_back();
  return elimination.is_consistent();
}

}  // namespace tightbound::pep::proofs
