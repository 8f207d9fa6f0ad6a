#include "proof/stepwise/chain_proof.hpp"

#include <algorithm>
#include <numeric>

#include "proof/stepwise/cancellation.hpp"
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

Bonus bonus_for(const ChainModel& model, const Cancellation& cancellation,
                const std::vector<Summand>& summands, const std::vector<bool>& uses) {
  if (!cancellation.has_squares()) return Bonus::none;
  if (cancellation.has_motions()) return Bonus::squared_factors_and_steps;
  bool is_all_squared = true;
  for (std::size_t k = 0; k < summands.size(); ++k) {
    for_each_vector(*summands[k].slack, [&](int v) {
      is_all_squared &= !uses[k] || cancellation.is_squared(v) || model.gauge.is_pivot(v);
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
    return std::tuple(!cancellation.gauge().is_pivot(v), !cancellation.is_cancelled(v),
                      earlier_times[v].size() <= most_local_times, model.times[v],
                      vectors[v].equals.has_value(), v);
  });
  return order;
}

// The checker rounds as if all vectors were equally long, so their spread takes more bits.
int sweep_precision(const std::vector<double>& lengths) {
  std::set<int> exponents{0};
  for (const double length : lengths) {
    if (std::isnormal(length)) exponents.insert(std::ilogb(length));
  }
  return least_sweep_bits + *exponents.rbegin() - *exponents.begin();
}

std::optional<ChainProof> rounded_proof(ChainModel& model,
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

  proof.is_exact = bonus == Bonus::none;
  const int bits = proof.is_exact ? linear_weight_bits : weight_bits;
  std::vector<Number> weights(summands.size());
  auto next = solved->weights.begin();
  for (int k = 0; k < std::ssize(summands); ++k) {
    if (k >= count || uses[k]) {
      const Fine weight = *next++ * (k < count ? proof.sum.inequalities[k].factor : 1);
      weights[k] = to_bits(Number(weight.high) + weight.low, bits);
    }
  }
  if (std::ssize(weights) == count + 1) weights.back() = 1;
  if (!make_exact(cancellation, summands, count, weights)) return std::nullopt;

  proof.gauge = cancellation.gauge();
  proof.order = sweep_order(model, cancellation, summands, weights);
  proof.lengths = std::move(solved->lengths);
  proof.precision = sweep_precision(proof.lengths);
  for (int k = 0; k < std::ssize(summands); ++k) {
    proof.bound += weights[k] * summands[k].slack->constant;
    if (k >= count) {
      proof.sum.measure_weights.push_back(weights[k]);
    } else {
      proof.sum.weights.emplace_back(weights[k] == 0 ? 0 : 1, weights[k]);
      proof.times.push_back(summands[k].time);
    }
  }
  const double value = model.solution.bound.value();
  if (proof.bound > value + model.solution.error.value() + excess.allowed * std::abs(value))
    return std::nullopt;
  return proof;
}

}  // namespace

bool has_scale(const detail::Solution& solution) {
  return std::abs(solution.bound.value()) > solution.error.value();
}

bool is_valid(const ChainModel& model, const ChainProof& proof) {
  try {
    return checker::check(to_json(as_document(model, proof)), [] { poll(rounding_phase); }).valid;
  } catch (const std::invalid_argument&) {
    return false;  // it is over the format's limits
  }
}

// A vector of a row that no proof needs may be arbitrarily long, and then can have no bonus.
std::optional<ChainProof> prove_on_rows(ChainModel& model,
                                        const std::vector<detail::LocalRow>& rows, Excess excess,
                                        Runtime& runtime) {
  std::optional<ChainProof> proof = rounded_proof(model, rows, excess, runtime);
  if (proof && is_valid(model, *proof)) return proof;
  const auto solved = solve_with_margin(model, rows, Bonus::none, excess, runtime);
  if (!solved) return std::nullopt;
  std::vector<detail::LocalRow> needed;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (rows[k].id.function < 0 || rounded(solved->weights[k]) != 0) needed.push_back(rows[k]);
  }
  if (needed.size() == rows.size()) return std::nullopt;
  proof = rounded_proof(model, needed, excess, runtime);
  if (!proof || is_valid(model, *proof)) return proof;
  // These rows may have invariances of their own, which any rounding of the form would break.
  proof->precision = checker::max_sweep_precision;
  return is_valid(model, *proof) ? proof : std::nullopt;
}

checker::Document as_document(const ChainModel& model, const ChainProof& proof) {
  checker::Document document = as_document(model.translation, proof.sum, proof.bound,
                                           proof.is_exact, model.reduction.pinned_unknowns);
  for (Combination vector : proof.gauge.directions()) {
    clear_denominators(vector);
    document.proof.null_vectors.push_back(std::move(vector));
  }
  document.proof.sweep = {proof.order, proof.precision};
  return document;
}

}  // namespace tightbound::pep::proofs
