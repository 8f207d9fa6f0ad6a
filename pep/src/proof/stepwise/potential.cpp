// V_k is the measure plus the weighted slacks of the rows after step k, at its greatest over the
// vectors that come after step k. So each is at most the one before, and V_0 at most the bound.

#include "tightbound/pep/potential.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "engine/follow_up.hpp"
#include "model/model_data.hpp"
#include "proof/layout.hpp"
#include "proof/stepwise/few_terms.hpp"
#include "tightbound/pep/methods.hpp"

namespace tightbound::pep {
namespace proofs {
namespace {

/// Wider bands come before the last sample, with which each step would speak of the future.
constexpr std::array<detail::Reach, 5> potential_reaches{
    {{1}, {2}, {3}, {1, false, true}, {2, true, true}}};

/// Whether a measure speaks of a point that a gradient of that time leads to, as x - g - x* does.
bool has_later_point(const ChainModel& model, int time) {
  std::set<int> gradients;
  for (const checker::Function& function : model.statement().functions) {
    for (const checker::Sample& sample : function.samples) gradients.insert(sample.gradient);
  }
  const auto is_gradient = [&](const Term& term) { return gradients.contains(term.index); };
  const auto leads_on = [&](const Term& t) {
    return is_gradient(t) && model.times[t.index] == time;
  };
  return std::ranges::any_of(model.statement().measures, [&](const Expression& measure) {
    return std::ranges::any_of(measure.products, [&](const checker::Product& product) {
      return product.left.size() > 2 && std::ranges::any_of(product.left, leads_on) &&
             !std::ranges::all_of(product.left, is_gradient);
    });
  });
}

/// The start, the times of the function with the most, and the end. They are thinned or repeated if
/// there must be so many steps.
std::vector<int> cut_times(const ChainModel& model, int steps) {
  std::set<int> clock{0};
  int end = 0;
  for (const checker::Function& function : model.statement().functions) {
    std::set<int> own{0};
    for (const checker::Sample& sample : function.samples) own.insert(model.times[sample.point]);
    end = std::max(end, *own.rbegin());
    if (std::pair(own.size(), *own.rbegin()) > std::pair(clock.size(), *clock.rbegin()))
      clock = own;
  }
  std::vector<int> times(clock.begin(), clock.end());
  times.back() = times.size() > 1 ? end : 0;
  int last = has_later_point(model, end) ? end + 1 : end;
  for (const Expression& measure : model.statement().measures)
    last = std::max(last, model.time_of(measure));
  if (last > times.back()) times.push_back(last);
  if (steps == 0) return times;
  std::vector<int> cuts;
  for (std::size_t k = 0; std::cmp_less_equal(k, steps); ++k) {
    cuts.push_back(times[k * (times.size() - 1) / steps]);
  }
  return cuts;
}

/// In part of a proof the values do not cancel, so an invariance that they follow is of no use.
Gauge gauge_of_each_row(const ChainModel& model, const ChainProof& proof) {
  Gauge gauge = model.gauge;
  for (const Inequality& inequality : proof.sum.inequalities) {
    gauge.keep_if_unchanged(model.translation, inequality.constraint.entries.front());
  }
  for (const Expression& measure : model.statement().measures) {
    gauge.keep_if_unchanged(model.translation, measure);
  }
  gauge.add_rounded_translations(model.translation, model.reduction.pins);
  return gauge;
}

/// What the model has only up to rounding, and the proof takes for exact.
std::vector<std::string> assumptions(const ChainModel& model, const FewTerms& few_terms) {
  std::vector<std::string> lines;
  for (const detail::Pin& pin : model.reduction.pins) {
    if (pin.exact || model.translation.model().leaves[pin.leaf].is_position) continue;
    lines.push_back(few_terms.symbol(model.translation.vector_of_leaf(pin.leaf)) + " = 0");
  }
  return lines;
}

/// Turns quantities into scalars of the model that was solved, or of a copy if that is gone.
class ScalarMaker {
 public:
  ScalarMaker(const ChainModel& model, const Gauge& gauge)
      : model_(model),
        gauge_(gauge),
        source_(model.solution.statement->source),
        data_(source_.model.lock()) {
    if (data_) return;
    const detail::Statement& solved = *model.solution.statement;
    data_ = std::make_shared<detail::ModelData>();
    data_->draft = detail::Draft(solved, {std::vector<bool>(solved.functions.size())});
    source_.unknowns = static_cast<int>(solved.unknowns.size());
    source_.nodes = static_cast<int>(solved.nodes.size());
  }

  Scalar operator()(const Quantity& quantity) const {
    detail::Expression sum{to_rational(quantity.constant)};
    for (const auto& [index, weight] : quantity.scalars) {
      require_own(index < source_.unknowns);
      sum.unknowns.push_back({index, to_rational(weight)});
    }
    for (const auto& [a, row] : quantity.form.rows()) {
      for (auto b = row.lower_bound(a); b != row.end(); ++b) {
        const auto [left, right] = std::minmax({node(a), node(b->first)});
        sum.products.push_back({left, right, to_rational((a == b->first ? 1 : 2) * b->second)});
      }
    }
    normalize(sum);
    return detail::Access::scalar(data_, std::move(sum));
  }

 private:
  static void require_own(bool is_own) {
    if (is_own) return;
    throw std::invalid_argument("it needs a point or a value that a class made for this solve");
  }

  [[nodiscard]] int node(int vector) const {
    std::vector<detail::Term> terms;
    for (const Term& term : gauge_.lifted({{vector, 1}})) {
      terms.push_back({model_.translation.node_of_vector(term.index), to_rational(term.weight)});
      require_own(terms.back().index < source_.nodes);
    }
    const std::scoped_lock lock(data_->mutex);
    return data_->draft.combine(std::move(terms));
  }

  const ChainModel& model_;
  const Gauge& gauge_;
  detail::Source source_;
  std::shared_ptr<detail::ModelData> data_;
};

/// Goes through a proof from its end.
class CostToGo {
 public:
  CostToGo(const ChainModel& model, const Gauge& gauge, const ChainProof& proof)
      : model_(model), gauge_(gauge), proof_(proof), removals_(model.times) {
    for (int k = 0; k < std::ssize(proof.rows); ++k) {
      if (proof.sum.weights[k].empty()) continue;
      rows_.push_back(k);
      for_each_vector(slack(k), [&](int v) { removals_[v] = std::min(removals_[v], time(k)); });
    }
    std::ranges::sort(rows_, {}, [&](int k) { return time(k); });
    order_.resize(removals_.size());
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::sort(order_, std::greater(), [&](int v) {
      return std::tuple(removals_[v], model.statement().vectors[v].equals.has_value(), v);
    });
    eliminator_.emplace(model.statement(), gauge, order_, proof.precision);
    for (std::size_t r = 0; r < proof.sum.measure_weights.size(); ++r) {
      quantity_.add(gauge, proof.sum.measure_weights[r], model.statement().measures[r]);
    }
  }

  /// Takes in all that is later.
  void go_back_to(int cut) {
    for (; removed_ < order_.size() && removals_[order_[removed_]] > cut; ++removed_) {
      add_rows_after(removals_[order_[removed_]] - 1);
      const auto square = eliminator_->remove(order_[removed_], quantity_.form);
      if (square && !is_sound(*square)) {
        throw std::invalid_argument("its proof cancels terms between steps that are far apart");
      }
    }
    add_rows_after(cut);
  }

  /// A row of this step on one sample, or with a solution, may count for this potential or only for
  /// the one before. Each goes where the formula is shorter.
  std::pair<Quantity, std::string> shortest(FewTerms& few_terms, int cut, int cut_before) const {
    std::pair best(quantity_, few_terms.formula(quantity_, cut));
    const auto offer = [&](Quantity other) {
      std::string formula = few_terms.formula(other, cut);
      if (FewTerms::length(formula) < FewTerms::length(best.second)) {
        best = {std::move(other), std::move(formula)};
      }
    };
    for (auto k = rows_.rbegin(); k != rows_.rend() && time(*k) > cut_before; ++k) {
      const detail::RowId& id = proof_.rows[*k];
      if (id.function < 0) continue;
      const std::vector<int>& times = model_.timeline.functions[id.function].times;
      if (id.i != id.j && times[id.i] >= 0 && times[id.j] >= 0) continue;
      Quantity more = best.first;
      more.add(gauge_, proof_.sum.weights[*k].front(), slack(*k));
      offer(std::move(more));
    }
    if (cut_before < 0) offer(start());
    return best;
  }

 private:
  [[nodiscard]] const Expression& slack(int k) const {
    return proof_.sum.inequalities[k].constraint.entries.front();
  }
  [[nodiscard]] int time(int k) const {
    return proof_.sum.inequalities[k].is_initial_condition ? -1 : proof_.times[k];
  }
  /// A square on a mere rounding must be as small itself; the others are maximised away.
  [[nodiscard]] bool is_sound(const checker::Square& square) const {
    constexpr double rounding_share = 1e-40;
    constexpr double largest_share = 1e20;
    double length = 0;
    for (const Term& term : square.vector) {
      length += std::abs(term.weight.get_d()) *
                proof_.lengths[model_.translation.node_of_vector(term.index)];
    }
    const double share = square.weight.get_d() * length * length / std::abs(proof_.bound.get_d());
    return share < rounding_share && share > -largest_share;
  }
  /// The bound less the slack of the initial conditions, which serves as V_0 too.
  [[nodiscard]] Quantity start() const {
    Quantity quantity{proof_.bound};
    for (const int k : rows_) {
      if (time(k) < 0) quantity.add(gauge_, -proof_.sum.weights[k].front(), slack(k));
    }
    return quantity;
  }
  void add_rows_after(int cut) {
    for (; !rows_.empty() && time(rows_.back()) > cut; rows_.pop_back()) {
      quantity_.add(gauge_, proof_.sum.weights[rows_.back()].front(), slack(rows_.back()));
    }
  }

  const ChainModel& model_;
  const Gauge& gauge_;
  const ChainProof& proof_;
  std::vector<int> removals_;  // the time at which each vector goes: when no earlier row has it
  std::vector<int> order_;
  std::size_t removed_ = 0;
  std::vector<int> rows_;  // still to be added, by time
  std::optional<Eliminator> eliminator_;
  Quantity quantity_;
};

Potential find_potential(const detail::Solution& solution, int steps, Runtime& runtime) {
  if (!may_be_chain(*solution.reduced)) {
    return {{},
            "the model is no chain: a matrix inequality or an equation ties its steps together"};
  }
  if (!has_scale(solution)) return {{}, "the worst case cannot be told from zero"};
  ChainModel model(solution);
  const std::optional<ChainProof> proof = short_proof(model, potential_reaches, runtime);
  if (!proof) {
    return {{},
            "the model is no chain: no proof of its worst case was found that keeps few vectors, "
            "and compares each step only with its neighbours and a solution"};
  }
  const std::vector<int> cuts = cut_times(model, steps);
  const Gauge gauge = gauge_of_each_row(model, *proof);
  CostToGo cost(model, gauge, *proof);
  FewTerms few_terms(model, gauge, *proof);
  const ScalarMaker as_scalar(model, gauge);
  Potential potential;
  potential.resize(cuts.size());
  potential.formulas.resize(cuts.size());
  for (auto k = std::ssize(cuts) - 1; k >= 0; --k) {
    cost.go_back_to(cuts[k]);
    auto [quantity, formula] = cost.shortest(few_terms, cuts[k], k > 0 ? cuts[k - 1] : -1);
    potential[k] = as_scalar(quantity);
    potential.formulas[k] = std::move(formula);
  }
  potential.bound = to_rational(proof->bound).to_double();
  std::vector<std::string> notation = few_terms.notation(potential.formulas);
  std::ranges::move(assumptions(model, few_terms), std::back_inserter(notation));
  const PotentialOutline outline{potential.formulas, few_terms.measure(),
                                 number_text(proof->bound, proof->is_exact), notation,
                                 proof->is_exact};
  potential.text = as_text(outline);
  potential.latex = as_latex(outline);
  return potential;
}

}  // namespace
}  // namespace proofs

Potential potential(const Result& result, int steps, const std::function<bool()>& keep_going) {
  if (result.status != Status::optimal) {
    throw std::invalid_argument("only an optimal result has a potential, and this one is " +
                                std::string(to_string(result.status)));
  }
  if (steps < 0 || steps > max_iterations) {
    throw std::invalid_argument(
        fmt::format("steps must be from 0 to {}, not {}", max_iterations, steps));
  }
  const detail::Solution& solution = detail::solution_of(result);
  return proofs::or_reason<Potential>(follow_up_limits(solution, keep_going), [&](auto& runtime) {
    return proofs::find_potential(solution, steps, runtime);
  });
}

}  // namespace tightbound::pep
