#include "engine/solve/rounds.hpp"

#include <algorithm>
#include <utility>

#include "engine/solve/penalty.hpp"

namespace tightbound::pep::detail {
namespace {

// Up to this many rows, one solve with all of them costs less than a few rounds would.
constexpr std::size_t few_rows = 500;
// Up to this many, it takes seconds, and is better than no answer.
constexpr std::size_t affordable_rows = 4000;
// A value that falls by less than this share in a round has settled.
constexpr double settled_change = 1e-3;
// Where rounds are dear, rough ones follow it further: each costs far less than a tie-break's.
constexpr double scouted_change = 1e-6;
// More rows seldom help a solver that has ended short this often.
constexpr int most_failures = 4;
// Multipliers whose error is over this share of their value say nothing of it.
constexpr double largest_bound_error = 1e-3;
// A change of basis is followed by another only if it has cut the error to this share.
constexpr double basis_gain = 1e-2;
// The squares of smaller values underflow.
constexpr double smallest_value = 1e-140;

double total_error(const sdp::detail::Report& report) {
  return report.value_error + report.rounding_error;
}

}  // namespace

Rounds::Rounds(const Constraints& constraints, const Frame& frame, const EngineOptions& options,
               SdpCalls& calls)
    : constraints_(constraints),
      frame_(frame),
      options_(options),
      calls_(calls),
      runtime_(calls.runtime()),
      tolerance_(options.user.tolerance),
      relaxation_(constraints, frame, options.gram_objective),
      set_(constraints),
      // The penalty costs about the square of its worth.
      tie_worth_(std::sqrt(tolerance_) / 2) {
  set_.add(options.start_rows);
  set_.add_permanent();
  if (options.start_rows.empty()) set_.add_start();
  // Without a PSD block, completing a solution is an LP as large as the model's own.
  const bool is_linear = frame.block_size() == 0;
  if (options.user.all_constraints || is_linear || set_.all().size() <= few_rows) set_.add_all();
  take_all_rows_if_cheap();
}

Evidence Rounds::run(const std::function<bool()>& is_answered) {
  try {
    while (play_round(is_answered) && !runtime_.stop()) {
    }
  } catch (const sdp::detail::Stopped&) {  // NOLINT(bugprone-empty-catch): the runtime knows
  } catch (const sdp::TooLarge&) {
    if (!evidence_.bound) throw;
    runtime_.end(Status::limit);
  }
  return std::move(evidence_);
}

bool Rounds::play_round(const std::function<bool()>& is_answered) {
  const bool is_first = std::exchange(is_first_, false);
  Round round = solve_round({});
  if (round.status() == Status::infeasible) {
    evidence_.farkas_ray = std::move(round.dual);
    return false;
  }
  if (round.status() == Status::unbounded) return settle_ray(std::move(round));

  const double before = evidence_.bound ? evidence_.bound->value : 0;
  const bool has_settled = record(round);
  if (is_settled() || runtime_.stop() || (is_first && is_answered())) return false;
  if (round.report.is_unresolved && may_change_basis()) {
    if (change_basis(round)) return true;
    // The solver has recoveries of its own, unless the value stays near zero.
    const double value = std::abs(round.report.result.dual_value);
    if (total_error(round.report) < settled_change * value ||
        judge(evidence_, tolerance_, {}).status != Status::optimal) {
      return true;
    }
  }
  if (judge(evidence_, tolerance_, {}).status == Status::optimal) return false;
  failures_ += round.status() != Status::optimal && has_settled ? 1 : 0;
  if (round.missing.empty() || failures_ >= most_failures) return recover();

  if (!has_settled) set_.remove(round.idle);
  // A first bound is taken to have settled, unless its instance violates rows wholesale.
  const bool is_close = !is_first || 8 * round.missing.size() < set_.all().size();
  grow(round);
  if (has_settled && is_close && !round.report.is_near_zero) {
    break_tie(round);
  } else {
    scout(round, before);
  }
  return !is_settled();
}

bool Rounds::has_fallen(double before, double after) const {
  return after < before - (is_dear() ? scouted_change : settled_change) * std::abs(before);
}

// Returns whether the solve gave one.
bool Rounds::record_bound(const Round& round, bool is_solved) {
  const sdp::detail::Report& report = round.report;
  const double value = report.result.dual_value;
  const double error = report.bound_error + report.rounding_error;
  if (!is_solved && !(error <= largest_bound_error * std::abs(value))) return false;
  // In a basis of its own, a value is near zero only if that basis has brought it nearer.
  const bool is_near_zero =
      is_solved && report.is_near_zero && (!relaxation_.has_own_basis() || error < zero_ceiling_);
  evidence_.add(Bound{value, error, round.dual, is_near_zero});
  return true;
}

// Returns whether the bound has settled, or is the first.
bool Rounds::record(Round& round) {
  const sdp::detail::Report& report = round.report;
  const bool has_fallen_again =
      evidence_.bound && has_fallen(evidence_.bound->value, report.result.dual_value);
  const bool has_settled =
      !record_bound(round, round.status() == Status::optimal) || !has_fallen_again;
  evidence_.cancellation = std::max(evidence_.cancellation, relaxation_.cancellation());
  if (round.status() == Status::inaccurate) evidence_.setback = report.result.reason;
  if (round.witness) {
    evidence_.add(*round.witness);
    evidence_.latest = round.witness;
  }
  const sdp::detail::Grace grace(runtime_);
  if (!evidence_.instance || report.is_near_zero) try_origin();
  return has_settled;
}

bool Rounds::is_settled() const {
  const Verdict verdict = judge(evidence_, tolerance_, {});
  return verdict.status == Status::optimal && !verdict.is_near_zero();
}

// The instance in which all is zero often meets every constraint, and does so exactly.
void Rounds::try_origin() {
  Assignment zero{.unknowns = std::vector<double>(constraints_.statement.unknowns.size())};
  const Survey state = survey(constraints_, frame_, zero, false);
  if (state.max_violation > 0) return;
  if (frame_.block_size() > 0) zero.block.reset(frame_.coordinates(), frame_.coordinates());
  evidence_.add(Witness{std::move(zero), state.least_measure});
}

// Takes all rows once the rounds, with the next, have cost a good share of one solve with them all.
// `effort` is the share of a round's usual iterations that the next will take.
void Rounds::take_all_rows_if_cheap(double effort) {
  constexpr double share = 0.35;
  if (!set_.is_complete()) spent_ += effort * share_of_full_cost();
  if (spent_ >= share) set_.add_all();
}

// The cost of an iteration with the rows in the set, over that with all rows. The solver factors in
// the rows, or else in the entries of the block and the unknowns, if those are far fewer.
double Rounds::share_of_full_cost() const {
  constexpr double cost_exponent = 2.5;
  constexpr double far_fewer = 0.6;  // which makes the factor over four times as cheap
  const auto rows = static_cast<double>(set_.all().size());
  const double entries = frame_.block_size() * (frame_.block_size() + 1.0) / 2 +
                         static_cast<double>(constraints_.statement.unknowns.size());
  const bool has_dual_form =
      !frame_.has_free() && constraints_.lmis.empty() && entries < far_fewer * rows;
  return std::pow(static_cast<double>(set_.size()) / (has_dual_form ? entries : rows),
                  cost_exponent);
}

// A relaxation can be far worse posed than its model: the rows left out may be what bounds a face.
bool Rounds::recover() {
  if (set_.is_complete()) return false;
  failures_ = 0;
  if (was_hasty_) return is_careful_ = true;
  if (set_.all().size() > affordable_rows) return false;
  set_.add_all();
  return true;
}

void Rounds::grow(Round& round, double effort) {
  set_.add_most_urgent(std::move(round.missing));
  take_all_rows_if_cheap(effort);
}

bool Rounds::may_change_basis() const {
  return frame_.block_size() > 0 && options_.gram_objective.empty() && unresolved_error_ > 0;
}

bool Rounds::change_basis(const Round& round) {
  const double error = total_error(round.report);
  // A value that has no digit yet may be as large as its bound allows.
  double value = std::abs(round.report.result.dual_value);
  if (value < error) value = std::max(error, std::min(round.report.bound_error, unresolved_error_));
  const bool gains = error <= basis_gain * unresolved_error_ && value > smallest_value;
  auto basis = gains && round.witness
                   ? BlockBasis::adapted_to(constraints_, frame_, round.witness->assignment,
                                            round.dual, value)
                   : nullptr;
  start_.reset();
  if (!basis && 2 * error > unresolved_error_)
    relaxation_.change_basis(earlier_basis_);  // the last change was of no use
  unresolved_error_ = basis ? error : 0;
  if (!basis) return false;
  zero_ceiling_ = std::min(zero_ceiling_, error);
  earlier_basis_ = round.witness->assignment.basis;
  relaxation_.change_basis(std::move(basis));
  return true;
}

// Where the optimal face is large, its centre violates new rows for ever. Its point of least trace
// soon stops doing so. That point is only an instance: the bound stays the unperturbed one.
void Rounds::break_tie(const Round& centre) {
  const std::vector<int>& leaves = frame_.reduction.block_leaves;
  if (leaves.empty() || !evidence_.bound || evidence_.bound->value == 0) return;
  const double bound = evidence_.bound->value;
  std::vector<double> squares =
      typical_squares(constraints_.statement, leaves, centre.witness->assignment);
  limit_by_dual(constraints_.statement, leaves, centre.report.result.block_slacks[0],
                centre.witness->assignment, bound, squares);
  bool may_retry = true;
  while (tie_worth_ > tolerance_ && !set_.is_complete()) {
    const Aim aim{.penalty = trace_penalty(squares, tie_worth_ * std::abs(bound))};
    Round tied = solve_round(aim);
    if (runtime_.stop() || !tied.witness || tied.status() == Status::unbounded) return;
    const Witness& witness = *tied.witness;
    squares = typical_squares(constraints_.statement, leaves, witness.assignment);
    double cost = 0;
    for (std::size_t a = 0; a < leaves.size(); ++a) {
      cost += aim.penalty[a] * witness.assignment.block(leaves[a], leaves[a]);
    }
    if (!tied.missing.empty()) {
      const bool is_bound_stale = has_fallen(bound, witness.value + cost);
      if (is_bound_stale) set_.remove(tied.idle);
      grow(tied);
      if (is_bound_stale) return;
      keep_as_start(tied);
      continue;
    }
    evidence_.add(witness);
    const double gap = bound - witness.value;
    if (is_settled() || gap > cost) return;  // a gap above the penalty is the bound's doing
    const double shrink = std::sqrt(tolerance_ * std::abs(bound) / std::abs(gap));
    tie_worth_ = std::min(tie_worth_, std::min(shrink, 0.3) * cost / std::abs(bound));
    if (!std::exchange(may_retry, false) || tied.status() != Status::optimal) return;
    keep_as_start(tied);
  }
}

}  // namespace tightbound::pep::detail
