#include "proof/stepwise/margin.hpp"

#include <set>

#include "engine/chain/layout.hpp"
#include "linalg/dense.hpp"
#include "staged/method.hpp"

namespace tightbound::pep::proofs {
namespace {

using detail::FineMatrix;
using sdp::detail::Op;
using sdp::detail::StagedMethod;
using sdp::detail::StagedState;

/// The bonus is measured on the first iterate with this relative error, which is still well inside.
constexpr double inner_accuracy = 1e-2;
/// The solve goes on to this share of the bonus. The rest is room for making the weights exact.
constexpr double residual_share = 1e-7;
constexpr int most_margin_iterations = 600;
/// A solve has stalled if its error has not halved in so many iterations.
constexpr int most_idle_iterations = 15;
/// A stage that costs more, on average, takes as long as a large block.
constexpr double dearest_stage = 2e7;
/// Iterates whose bound is this many errors above the highest allowed will not come down to it.
constexpr double hopeless_errors = 30;
/// A factor that is this near to the span of the others adds no direction to the bonus.
constexpr double span_tolerance = 1e-12;

// Returns the best iterate, or none if the rows do not prove `highest`.
std::optional<StagedState> iterate_to(StagedMethod& method, double error, double highest) {
  StagedState best = method.state();
  double milestone = best.measures.error();
  for (int count = 0, idle = 0; count < most_margin_iterations && idle < most_idle_iterations &&
                                best.measures.error() > error && method.step();
       ++count) {
    const sdp::detail::StagedMeasures& now = method.state().measures;
    if (now.dual_value - hopeless_errors * now.error() > highest) return std::nullopt;
    if (now.error() < best.measures.error()) best = method.state();
    // While the iterates are still finding the value's scale, the error may grow.
    const bool has_gained = 2 * now.error() < milestone || now.error() > 4 * milestone;
    if (has_gained) milestone = now.error();
    idle = has_gained ? 0 : idle + 1;
  }
  return best;
}

// The projection on the span of a stage's factors and steps, where the block is the identity.
FineMatrix projection(const sdp::detail::Stage& stage, const FineMatrix& vectors,
                      const std::vector<Fine>& steps, Bonus bonus) {
  std::set<int> factors;
  for (const sdp::detail::StagedRow& row : stage.rows) {
    for (const auto& [left, right, weight] : row.products) {
      if (bonus == Bonus::all_factors || left == right) factors.insert({left, right});
    }
  }
  const int order = vectors.rows();
  FineMatrix columns(order, static_cast<int>(factors.size() + steps.size() / order));
  auto next = std::ranges::copy(steps, columns.entries().begin()).out;
  for (const int factor : factors) next = std::copy_n(vectors.column(factor), order, next);
  const FineMatrix axes = detail::SpanFinder(span_tolerance).span(std::move(columns));
  FineMatrix result(vectors.rows(), vectors.rows());
  if (axes.columns() > 0) gram_matrix(axes, Op::plain, result);
  return result;
}

// Of each stage, in the state's coordinates.
std::vector<FineMatrix> moved_nodes(const detail::ChainLayout& layout, const StagedState& state) {
  std::vector<FineMatrix> nodes = layout.nodes;
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    sdp::detail::Dense<Fine>::multiply(1, state.bases[k], Op::plain, layout.nodes[k], Op::plain, 0,
                                       nodes[k]);
  }
  return nodes;
}

// For each stage, the steps of its samples' points, one after another.
std::vector<std::vector<Fine>> point_steps(const detail::ChainLayout& layout,
                                           const StagedState& state) {
  const std::vector<FineMatrix> nodes = moved_nodes(layout, state);
  std::vector<std::vector<Fine>> steps(nodes.size());
  for (const std::vector<detail::StagePlace>& samples : layout.samples) {
    for (const auto [stage, column] : samples) {
      std::copy_n(nodes[stage].column(column + 2), nodes[stage].rows(),
                  std::back_inserter(steps[stage]));
    }
  }
  return steps;
}

// Near the central path each dual block is about mu times the identity, and all of them together
// are worth the gap. So the bonus is worth about `share` of the gap.
void add_bonus(const detail::ChainLayout& layout, Bonus bonus, double share, StagedState& state) {
  const sdp::detail::StagedProblem& problem = layout.problem;
  std::vector<std::vector<Fine>> steps(problem.stages.size());
  if (bonus == Bonus::squared_factors_and_steps) steps = point_steps(layout, state);
  double trace = 0;
  int order = 0;
  for (const FineMatrix& z : state.point.z) {
    for (int i = 0; i < z.rows(); ++i, ++order) trace += rounded(z(i, i));
  }
  for (std::size_t k = 0; k < problem.stages.size(); ++k) {
    poll(rounding_phase);
    state.penalties.push_back(projection(problem.stages[k], state.vectors[k], steps[k], bonus));
    scale(-share * trace / order / state.point.tau, state.penalties.back().entries());
  }
}

std::vector<double> node_lengths(const detail::ChainLayout& layout, const StagedState& state) {
  const std::vector<FineMatrix> nodes = moved_nodes(layout, state);
  std::vector<double> lengths;
  lengths.reserve(layout.homes.size());
  for (const auto [stage, column] : layout.homes) {
    lengths.push_back(stage < 0
                          ? 0
                          : detail::length_of(nodes[stage].rows(), nodes[stage].column(column)) /
                                std::sqrt(rounded(state.point.tau)));
  }
  return lengths;
}

}  // namespace

std::optional<Multipliers> solve_with_margin(const ChainModel& model,
                                             const std::vector<detail::LocalRow>& rows, Bonus bonus,
                                             Excess excess, Runtime& runtime) {
  const auto plan = schedule(model.constraints, model.timeline, rows);
  if (!plan) return std::nullopt;
  const auto leaves = static_cast<double>(model.constraints.statement.leaves.size());
  const auto layout = lay_out_chain(model.constraints, model.timeline, model.reduction, *plan,
                                    dearest_stage * leaves);
  if (!layout) return std::nullopt;
  runtime.require(layout->bytes);

  const double value = model.solution.bound.value();
  const double unit = std::abs(value);
  const double highest = value + model.solution.error.value() + excess.allowed * unit;
  StagedMethod method(layout->problem);
  std::optional<StagedState> inner = iterate_to(method, inner_accuracy * unit, highest);
  if (!inner || inner->measures.error() > unit) return std::nullopt;
  const double gap = inner->measures.gap;
  const double share = bonus == Bonus::none ? 1 : excess.aim * unit / gap;
  if (bonus != Bonus::none) add_bonus(*layout, bonus, share, *inner);
  method.restart(*inner);
  const auto last = iterate_to(method, residual_share * excess.aim * unit, highest);
  if (!last || last->measures.dual_value > highest) return std::nullopt;

  // A weight that tends to zero falls as the gap does; one that the bonus needs, by `share` only.
  const double least_fall = std::sqrt(share * last->measures.gap / gap);
  Multipliers result{.lengths = node_lengths(*layout, *inner)};
  for (std::size_t k = 0; k < layout->rows.size(); ++k) {
    const auto [stage, row] = layout->rows[k];
    const Fine weight = stage < 0 ? 0 : method.multiplier(*last, stage, row);
    const bool is_equality = k < rows.size() && model.constraints.is_equality(rows[k].id);
    const bool vanishes =
        stage >= 0 && !is_equality &&
        rounded(weight) < least_fall * rounded(method.multiplier(*inner, stage, row));
    result.weights.push_back(vanishes ? 0 : weight);
  }
  return result;
}

}  // namespace tightbound::pep::proofs
