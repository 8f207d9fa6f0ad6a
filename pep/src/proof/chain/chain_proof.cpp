#include "proof/chain/chain_proof.hpp"

#include <algorithm>
#include <numeric>

#include "proof/chain/cancellation.hpp"
#include "proof/chain/remainder.hpp"
#include "tightbound/checker/check.hpp"

namespace tightbound::pep::proofs {
namespace {

/// Weights are rounded to this many bits, which is below the solve's residuals. Those of a linear
/// model have a wide margin.
constexpr int weight_bits = 96;
constexpr int linear_weight_bits = 40;
/// The checker's precision, beside what the spread of the lengths takes.
constexpr int least_sweep_bits = 192;
/// A vector that has products at more times than this is a hub.
constexpr std::size_t most_local_times = 16;
/// A weight that comes out negative was one that tends to zero. It is dropped, so many times.
constexpr int most_sign_repairs = 4;
/// Weights are shown to 8 digits, so the bonus stays below them.
constexpr Excess unseen_excess{1e-9, 1e-7};

Number to_bits(Fine x, int bits) {
  if (x.high == 0) return 0;
  const Number unit = nearest_power(2, std::abs(x.high)) >> bits;
  const Number units = (Number(x.high) + x.low) / unit + Number(1, 2);
  mpz_class count;
  mpz_fdiv_q(count.get_mpz_t(), units.get_num_mpz_t(), units.get_den_mpz_t());
  return count * unit;
}

template <class Visit>
void for_each_vector(const Expression& expression, const Visit& visit) {
  for (const checker::Product& product : expression.products) {
    for (const Combination* factor : {&product.left, &product.right}) {
      for (const Term& term : *factor) visit(term.index);
    }
  }
}

Bonus bonus_for(const ChainModel& model, const Cancellation& cancellation,
                const std::vector<Summand>& summands, const std::vector<bool>& uses) {
  if (!cancellation.has_squares()) return Bonus::none;
  bool is_all_squared = true;
  for (std::size_t k = 0; k < summands.size(); ++k) {
    for_each_vector(*summands[k].slack, [&](int v) {
      is_all_squared &= !uses[k] || cancellation.is_squared(v) || model.is_pivot[v];
    });
  }
  return is_all_squared ? Bonus::all_factors : Bonus::squared_factors;
}

// The measures' weights, which come last, add up to 1.
bool make_exact(const Cancellation& cancellation, const std::vector<Summand>& summands,
                int first_measure, std::vector<Number>& weights) {
  for (int repair = 0; repair <= most_sign_repairs; ++repair) {
    std::vector<Number> exact = weights;
    if (!cancellation.solve(exact, first_measure)) return false;
    bool has_signs = true;
    for (std::size_t k = 0; k < exact.size(); ++k) {
      if (!summands[k].is_signed || exact[k] >= 0) continue;
      has_signs = false;
      weights[k] = 0;
    }
    const Number total = std::accumulate(exact.begin() + first_measure, exact.end(), Number());
    if (!has_signs || total == 0) continue;
    for (std::size_t k = 0; k < exact.size(); ++k) weights[k] = exact[k] / total;
    return true;
  }
  return false;
}

// A vector whose products cancel goes last, since they do so only once its partners are expanded.
std::vector<int> sweep_order(const ChainModel& model, const Cancellation& cancellation,
                             const std::vector<Summand>& summands,
                             const std::vector<Number>& weights) {
  const std::vector<checker::Vector>& vectors = model.statement().vectors;
  std::vector<std::set<int>> earlier_times(vectors.size());
  for (std::size_t k = 0; k < summands.size(); ++k) {
    if (weights[k] == 0) continue;
    for (const auto& [weight, left, right] : summands[k].slack->products) {
      for (const Term& a : left) {
        for (const Term& b : right) {
          const bool is_later = model.times[a.index] > model.times[b.index];
          earlier_times[is_later ? a.index : b.index].insert(
              model.times[is_later ? b.index : a.index]);
        }
      }
    }
  }
  std::vector<int> order(vectors.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, std::greater(), [&](int v) {
    return std::tuple(!model.is_pivot[v], !cancellation.is_cancelled(v),
                      earlier_times[v].size() <= most_local_times,
                      model.timeline.levels[model.translation.node_of_vector(v)], v);
  });
  return order;
}

}  // namespace

bool has_scale(const detail::Solution& solution) {
  return std::abs(solution.bound.value()) > solution.error.value();
}

std::optional<ChainProof> prove_on_rows(ChainModel& model,
                                        const std::vector<detail::LocalRow>& rows, Excess excess,
                                        Runtime& runtime) {
  ChainProof proof;
  std::vector<detail::LocalRow> stated;
  for (const detail::LocalRow& row : rows) {
    poll(reading_phase);
    if (auto inequality = model.translation.row(row.id)) {
      proof.sum.inequalities.push_back(std::move(*inequality));
      proof.rows.push_back(row.id);
      stated.push_back(row);
    }
  }
  const int count = static_cast<int>(stated.size());
  std::vector<Summand> summands;
  for (int k = 0; k < count; ++k) {
    const checker::Constraint& constraint = proof.sum.inequalities[k].constraint;
    const Expression& slack = constraint.entries.front();
    summands.push_back({&slack, !model.constraints.is_equality(stated[k].id),
                        stated[k].level >= 0 ? stated[k].level : model.time_of(slack)});
  }
  for (const Expression& measure : model.statement().measures) {
    summands.push_back({&measure, true, model.time_of(measure)});
  }
  const Cancellation cancellation(model, summands);
  std::vector<bool> uses(summands.size(), true);
  cancellation.drop_weightless(uses);
  std::vector<detail::LocalRow> used;
  for (int k = 0; k < count; ++k) {
    if (uses[k]) used.push_back(stated[k]);
  }
  const Bonus bonus = bonus_for(model, cancellation, summands, uses);
  std::optional<Multipliers> solved = solve_with_margin(model, used, bonus, excess, runtime);
  if (!solved) return std::nullopt;

  proof.is_linear = bonus == Bonus::none;
  const int bits = proof.is_linear ? linear_weight_bits : weight_bits;
  std::vector<Number> weights(summands.size());
  auto next = solved->weights.begin();
  for (int k = 0; k < std::ssize(summands); ++k) {
    if (k >= count || uses[k])
      weights[k] = to_bits(*next++ * (k < count ? proof.sum.inequalities[k].factor : 1), bits);
  }
  if (std::ssize(weights) == count + 1) weights.back() = 1;
  if (!make_exact(cancellation, summands, count, weights)) return std::nullopt;

  proof.order = sweep_order(model, cancellation, summands, weights);
  proof.lengths = std::move(solved->lengths);
  for (int k = 0; k < std::ssize(summands); ++k) {
    proof.bound += weights[k] * summands[k].slack->constant;
    if (k >= count) {
      proof.sum.measure_weights.push_back(weights[k]);
    } else {
      proof.sum.weights.emplace_back(weights[k] == 0 ? 0 : 1, weights[k]);
    }
  }
  const double value = model.solution.bound.value();
  if (proof.bound > value + model.solution.error.value() + excess.allowed * std::abs(value))
    return std::nullopt;
  return proof;
}

// The checker rounds as if all vectors were equally long, so their spread takes more bits.
checker::Document as_document(const ChainModel& model, const ChainProof& proof) {
  checker::Document document = as_document(model.translation, proof.sum, proof.bound,
                                           proof.is_linear, model.reduction.pinned_unknowns);
  for (Combination vector : model.null_vectors) {
    clear_denominators(vector);
    document.proof.null_vectors.push_back(std::move(vector));
  }
  std::set<int> exponents{0};
  for (const double length : proof.lengths) {
    if (std::isnormal(length)) exponents.insert(std::ilogb(length));
  }
  document.proof.sweep = {proof.order, least_sweep_bits + *exponents.rbegin() - *exponents.begin()};
  return document;
}

std::optional<Proof> write_chain_proof(const detail::Solution& solution, Runtime& runtime) {
  ChainModel model(solution);
  for (const std::vector<detail::LocalRow>& rows : model.row_sets()) {
    const std::optional<ChainProof> proof = prove_on_rows(model, rows, unseen_excess, runtime);
    if (!proof ||
        !checker::check(to_json(as_document(model, *proof)), [] { poll(rounding_phase); }).valid) {
      continue;
    }
    if (proof->is_linear) return write_proof(model.translation, proof->sum, proof->bound, {}, true);
    const double value = solution.bound.value();
    const double error = solution.error.value();
    return write_proof(model.translation, proof->sum,
                       std::clamp(proof->bound.get_d(), value - error, value + error),
                       remaining_squares(model, *proof), false);
  }
  return std::nullopt;
}

}  // namespace tightbound::pep::proofs
