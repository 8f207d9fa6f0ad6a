#include "engine/chain/chain.hpp"

#include <algorithm>
#include <array>

#include "engine/chain/chain_solve.hpp"
#include "engine/reduce/stages.hpp"

namespace tightbound::pep::detail {
namespace {

/// A chain's multiplications are in double-double, in small matrices, and over more iterations. So
/// one takes as long as this many on a single block.
constexpr double chain_weight = 70;
constexpr double usual_iterations = 40;
/// Where the nearest pairs do not suffice, a single block takes at least so many solves.
constexpr double usual_rounds = 3;
/// The least that any stage costs, for each leaf.
constexpr double least_leaf_cost = 5e3;
/// Ranks are decided at the rounding of double-doubles, with room for its growth along the chain.
/// A model whose coefficients were computed in doubles is a chain only at the rounding of those.
constexpr std::array rank_tolerances{1e-26, rounding_level};

/// Of an iteration on a single block: the Schur complement's factor, and the block's products.
double single_block_cost(double leaves, double rows) {
  return rows * rows * rows / 3 + 30 * leaves * leaves * leaves;
}

}  // namespace

// An LMI, or an equation on each pair, ties all samples together. One that says that a vector is
// zero leaves the blocks no interior.
bool may_be_chain(const Constraints& constraints) {
  const auto suits = [](const Family& family) {
    return family.form.null_vectors.empty() &&
           (family.is_lazy() || family.scope == Rule::Scope::each_sample);
  };
  const auto is_null = [&](const ExplicitForm& row) {
    const ExplicitRow& data = constraints.statement.rows[row.row];
    return !null_vectors_of(data.slack, data.is_equality).empty();
  };
  return constraints.lmis.empty() && std::ranges::all_of(constraints.families, suits) &&
         std::ranges::none_of(constraints.rows, is_null);
}

Reduction pin_chain(const Constraints& constraints) {
  Reduction reduction{.pins = find_pins(constraints),
                      .pinned_unknowns = find_pinned_unknowns(constraints)};
  std::vector<bool> is_pinned(constraints.statement.leaves.size());
  for (const Pin& pin : reduction.pins) is_pinned[pin.leaf] = true;
  for (int leaf = 0; leaf < std::ssize(is_pinned); ++leaf) {
    if (!is_pinned[leaf]) reduction.block_leaves.push_back(leaf);
  }
  return reduction;
}

std::optional<ChainLayout> lay_out_chain(const Constraints& constraints, const Timeline& timeline,
                                         const Reduction& reduction, const Schedule& plan,
                                         double budget) {
  for (const double tolerance : rank_tolerances) {
    if (auto layout = lay_out(constraints, timeline, reduction, plan, {budget, tolerance}))
      return layout;
  }
  return std::nullopt;
}

Chain::Chain(const Constraints& constraints, SdpCalls& calls, double tolerance)
    : constraints_(constraints),
      calls_(calls),
      tolerance_(tolerance),
      is_possible_(may_be_chain(constraints)),
      widenings_(constraints.statement.functions.size()) {}

void Chain::run(Evidence& evidence, double extra_cost) {
  if (!is_possible_) return;
  const Statement& statement = constraints_.statement;
  const Timeline timeline(statement);
  const auto rows_in_reach = [&] {
    std::vector<Reach> reach;
    reach.reserve(widenings_.size());
    for (const std::size_t count : widenings_) reach.push_back(chain_reaches.at(count));
    return local_rows(constraints_, timeline, reach);
  };
  std::vector<LocalRow> rows = rows_in_reach();
  const auto leaves = static_cast<double>(statement.leaves.size());
  double budget =
      extra_cost + single_block_cost(leaves, static_cast<double>(rows.size())) / chain_weight;
  if (budget < least_leaf_cost * leaves) return;
  reduction_ = pin_chain(constraints_);

  for (const double first_budget = budget;; rows = rows_in_reach()) {
    const std::optional<Schedule> plan = schedule(constraints_, timeline, rows);
    if (!plan) return;
    const auto layout = lay_out_chain(constraints_, timeline, reduction_, *plan, budget);
    if (!layout) return;
    calls_.runtime().require(layout->bytes);
    if (!has_run()) budget += (usual_rounds - 1) * (first_budget - extra_cost);
    rows_used_ = rows.size();
    calls_.begin_round(rows.size());
    const int iterations = calls_.iterations();
    const auto check = ChainSolve(constraints_, rows, *layout, calls_, tolerance_).run(evidence);
    if (calls_.runtime().stop()) return;
    if (judge(evidence, tolerance_, {}).status == Status::optimal) {
      is_possible_ = false;
      return;
    }
    budget -= layout->cost * (calls_.iterations() - iterations) / usual_iterations;
    for (std::size_t f = 0; f < widenings_.size(); ++f) {
      const bool is_at_fault = !check || check->passes() || check->excess[f] > 1;
      if (is_at_fault && ++widenings_[f] >= chain_reaches.size()) is_possible_ = false;
    }
    if (!is_possible_) return;
  }
}

}  // namespace tightbound::pep::detail
