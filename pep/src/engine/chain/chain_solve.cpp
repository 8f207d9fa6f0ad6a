#include "engine/chain/chain_solve.hpp"

#include <algorithm>

#include "engine/chain/tie_breaks.hpp"

namespace tightbound::pep::detail {
namespace {

using sdp::detail::StagedMeasures;

/// The multipliers' residual is weighed on the instance at hand. The true one may be this much
/// larger, in the units of the start.
constexpr double residual_leverage = 1e3;
/// A solve aims at this share of the tolerance, which leaves room for that leverage.
constexpr double bound_aim = 1 / residual_leverage;
/// Multipliers whose error is over this share of their value say nothing of it.
constexpr double least_bound_accuracy = 1e-3;
/// A tie-break starts from an iterate with this relative error.
constexpr double rough_accuracy = 1e-2;
constexpr int most_tie_breaks = 5;
/// A penalty costs the value at most about the square of its worth, and on a polyhedral face
/// nothing. So the first is worth this many square roots of the tolerance.
constexpr double first_worth = 10;
/// A step that has vanished would get a weight beside which no other counts.
constexpr double largest_weight_gain = 1e4;
/// Once a pass has raised the weights that far, more costs the solve its accuracy. They then rise
/// only by the violations' excess, times this.
constexpr double spare_gain = 250;
/// Of the multipliers, in a penalty on slopes.
constexpr double slope_share = 1e-2;
/// Iterates whose bound is this many errors too low will not come up.
constexpr double hopeless_errors = 10;
/// A tie-break that cuts the violations by less shows that the bound itself needs more rows.
constexpr double least_tie_gain = 5;
/// Violations of up to this many allowances may be the solve's own error.
constexpr double mild_excess = 1e4;
/// As in a round on one block.
constexpr double pair_tolerances = 5;

/// A value falls or grows by about a digit an iteration, and doubles hold 600.
constexpr int most_chain_iterations = 600;
/// Beyond these, the low parts of double-doubles underflow.
constexpr double least_magnitude = 1e-250;
constexpr double largest_magnitude = 1e250;
/// No stage multiplies a finite worst case by this much, so the iterates follow a ray.
constexpr double ray_growth = 1e24;
/// A value that has no digit at this share of the start's error is taken for zero.
constexpr double zero_share = 1e-20;

double relative_error(const StagedMeasures& measures) {
  return measures.error() / std::abs(measures.dual_value);
}

}  // namespace

ChainSolve::ChainSolve(const Constraints& constraints, const std::vector<LocalRow>& rows,
                       const ChainLayout& layout, SdpCalls& calls, double tolerance)
    : constraints_(constraints),
      rows_(rows),
      layout_(layout),
      calls_(calls),
      tolerance_(tolerance),
      method_(layout.problem),
      first_error_(method_.state().measures.error()) {}

void ChainSolve::iterate(double aim, double least_value) {
  constexpr double gain = 0.7;
  constexpr double short_step = 0.02;
  best_ = method_.state();
  int idle = 0;
  try {
    for (int count = 0; count < most_chain_iterations && method_.step(); ++count) {
      const StagedMeasures& now = method_.state().measures;
      const double error = relative_error(now);
      const double least = relative_error(best_.measures);
      const bool is_close = least < least_bound_accuracy;
      idle = (is_close ? error > gain * least : now.step < short_step) ? idle + 1 : 0;
      if (is_close ? error < least : error < 1 || now.error() < best_.measures.error())
        best_ = method_.state();
      if (!rough_ && error < rough_accuracy) rough_ = method_.state();
      calls_.report(
          {.number = count + 1,
           .primal_value = now.primal_value,
           .dual_value = now.dual_value,
           .primal_error = now.primal_effect / std::abs(now.dual_value),
           .dual_error = now.dual_effect / std::abs(now.dual_value),
           .gap = now.gap / std::abs(now.dual_value),
           .step = now.step,
           .note = count > 0
                       ? ""
                       : "chain of " + std::to_string(layout_.problem.stages.size()) + " blocks"});
      if (now.dual_value + hopeless_errors * now.error() < least_value) {
        best_ = method_.state();
        break;
      }
      if (error < aim || idle >= (error < tolerance_ ? 4 : 12) || now.growth > ray_growth ||
          now.error() < least_magnitude || now.error() > largest_magnitude) {
        break;
      }
    }
  } catch (const sdp::detail::Stopped&) {  // NOLINT(bugprone-empty-catch): the runtime knows
  }
}

DualSide ChainSolve::dual_side() const {
  DualSide dual;
  for (std::size_t k = 0; k < layout_.rows.size(); ++k) {
    const auto [stage, row] = layout_.rows[k];
    const double weight = stage < 0 ? 0 : rounded(method_.multiplier(best_, stage, row));
    if (k < rows_.size()) dual.rows.push_back(rows_[k].id);
    (k < rows_.size() ? dual.weights : dual.measure_weights).push_back(weight);
  }
  for (const Lmi& lmi : constraints_.statement.lmis)
    dual.lmi_weights.emplace_back(lmi.entries.size());
  return dual;
}

double ChainSolve::data_error() const {
  const double rounding = layout_.has_rounded_weights ? sdp::detail::rounding_unit<double> : 0;
  double sum = 0;
  for (int k = 0; k < std::ssize(layout_.problem.stages); ++k) {
    const FineMatrix& vectors = best_.vectors[k];
    const double stretch = sdp::detail::largest_magnitude(best_.bases[k].entries());
    const std::vector<double>& errors = layout_.vector_errors[k];
    int index = 0;
    for (const sdp::detail::StagedRow& row : layout_.problem.stages[k].rows) {
      const double price = std::abs(rounded(method_.multiplier(best_, k, index++)));
      for (const auto& [left, right, weight] : row.products) {
        const double a = length_of(vectors.rows(), vectors.column(left));
        const double b = length_of(vectors.rows(), vectors.column(right));
        sum += price * std::abs(rounded(weight)) *
               (stretch * (errors[left] * b + a * errors[right]) + rounding * a * b);
      }
    }
  }
  return sum / rounded(best_.point.tau);
}

bool ChainSolve::record_bound(Evidence& evidence) {
  const StagedMeasures& measures = best_.measures;
  const double error = residual_leverage * measures.dual_effect + data_error();
  bound_ = {measures.dual_value, error, dual_side()};
  if (error <= least_bound_accuracy * std::abs(bound_.value)) {
    evidence.add(bound_);
    return true;
  }
  if (error + measures.gap < zero_share * first_error_) {
    bound_.error += measures.gap;
    bound_.is_near_zero = true;
    evidence.add(bound_);
    record_origin(evidence);
  }
  return false;
}

// The instance in which all is zero is exact, where it meets every constraint.
void ChainSolve::record_origin(Evidence& evidence) const {
  const auto holds = [&](const Form& slack, bool is_equality) {
    return is_equality ? slack.constant.value == 0 : slack.constant.value >= 0;
  };
  for (const Family& family : constraints_.families) {
    if (!holds(family.form.form, family.is_equality)) return;
  }
  for (const auto& [row, slack] : constraints_.rows) {
    if (!holds(slack, constraints_.is_equality({.i = row}))) return;
  }
  const Statement& statement = constraints_.statement;
  Witness origin{.assignment = {.unknowns = std::vector<double>(statement.unknowns.size())},
                 .value = std::numeric_limits<double>::infinity(),
                 .realization = std::make_shared<const Frames>(statement)};
  for (const Form& measure : constraints_.measures) {
    origin.value = std::min(origin.value, measure.constant.value);
  }
  evidence.add(origin);
}

PairCheck ChainSolve::record_instance(Evidence& evidence) {
  const sdp::detail::Grace grace(calls_.runtime());
  frames_ = std::make_shared<const Frames>(constraints_.statement, layout_, best_);
  Witness witness{.realization = frames_};
  std::vector<double>& unknowns = witness.assignment.unknowns;
  for (int k = 0; k < std::ssize(constraints_.statement.unknowns); ++k) {
    unknowns.push_back(rounded(method_.variable(best_, k)));
  }
  const PairCheck check = check_pairs(constraints_, layout_, *frames_, unknowns, bound_.dual,
                                      std::abs(bound_.value), pair_tolerances * tolerance_);
  attained_ = witness.value = rounded(method_.variable(best_, layout_.problem.objective));
  witness.max_violation = std::max(check.max_violation, best_.measures.violation);
  witness.error = check.passes() ? check.worth + best_.measures.primal_effect + data_error()
                                 : std::numeric_limits<double>::infinity();
  evidence.add(witness);
  evidence.latest = std::move(witness);
  return check;
}

// Without strict complementarity an instance converges only as the root of the gap.
PairCheck ChainSolve::polished_instance(Evidence& evidence, double aim) {
  PairCheck check = record_instance(evidence);
  while (!check.passes() && check.largest_excess() < mild_excess &&
         relative_error(best_.measures) < aim && !calls_.runtime().stop()) {
    const double before = check.largest_excess();
    aim = relative_error(best_.measures) / std::clamp(before * before, 10.0, mild_excess);
    iterate(aim);
    check = record_instance(evidence);
    if (2 * check.largest_excess() > before) break;
  }
  return check;
}

bool ChainSolve::is_done(const Evidence& evidence) const {
  return calls_.runtime().stop() || judge(evidence, tolerance_, {}).status == Status::optimal;
}

// Where the worst case has such slopes, their penalty costs nothing.
void ChainSolve::try_slopes(Evidence& evidence) {
  const SlopePenalties penalties(constraints_, layout_, bound_.dual);
  const double least = bound_.value - tolerance_ * std::abs(bound_.value);
  for (int choice = 0; choice < penalties.count() && !is_done(evidence); ++choice) {
    method_.restart(rough_.value(), penalties(choice, slope_share));
    iterate(slope_share * tolerance_, least);
    if (best_.measures.dual_value > least) polished_instance(evidence, slope_share * tolerance_);
  }
}

PairCheck ChainSolve::shorten_path(Evidence& evidence, PairCheck check) {
  PathPenalty penalty;
  double most_gain = largest_weight_gain;
  double gain = most_gain;
  double worth = std::min(first_worth * std::sqrt(tolerance_), rough_accuracy);
  for (int pass = 0; pass < most_tie_breaks && !is_done(evidence); ++pass) {
    const double before = check.largest_excess();
    method_.restart(rough_.value(),
                    penalty(layout_, *frames_, worth * std::abs(bound_.value), gain));
    iterate(worth * tolerance_);
    check = polished_instance(evidence, worth * tolerance_);
    if (check.largest_excess() > std::max(mild_excess, before / least_tie_gain)) break;
    const double error = relative_error(best_.measures);
    const bool is_too_heavy = check.passes() && error > tolerance_;
    const double loss = std::max(std::abs(1 - attained_ / bound_.value), is_too_heavy ? error : 0);
    const double cut = std::clamp(std::sqrt(tolerance_ / loss), 1 / mild_excess, 1.0);
    worth *= cut;
    if (is_too_heavy) {
      gain = 1;
      most_gain = 1 / std::sqrt(cut);  // halfway back
    } else if (pass > 0) {
      gain = std::min(most_gain, spare_gain * std::max(check.largest_excess(), 1.0));
    }
  }
  return check;
}

// A tie-break gives only an instance: the bound stays the unperturbed one.
std::optional<PairCheck> ChainSolve::run(Evidence& evidence) {
  const double before =
      evidence.bound ? evidence.bound->value : std::numeric_limits<double>::infinity();
  iterate(bound_aim * tolerance_);
  if (!record_bound(evidence)) return std::nullopt;
  PairCheck check = polished_instance(evidence, bound_aim * tolerance_);
  if (!rough_ || is_done(evidence)) return check;
  check = shorten_path(evidence, std::move(check));
  // An instance with such slopes that attains an earlier bound would have been found then.
  if (before - bound_.value > tolerance_ * std::abs(bound_.value)) try_slopes(evidence);
  return check;
}

}  // namespace tightbound::pep::detail
