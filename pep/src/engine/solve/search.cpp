#include "engine/solve/search.hpp"

#include <algorithm>
#include <utility>

#include "engine/solve/penalty.hpp"

namespace tightbound::pep::detail {
namespace {

// Up to this many rows, one solve with all of them costs less than a few rounds would.
constexpr std::size_t few_rows = 500;
// A value that falls by less than this share in a round has settled.
constexpr double settled_change = 1e-3;
// More rows seldom help a solver that has ended short this often.
constexpr int most_failures = 4;

bool has_fallen(double before, double after) {
  return after < before - settled_change * std::abs(before);
}

}  // namespace

Search::Search(const Constraints& constraints, const Frame& frame, const EngineOptions& options,
               Budget& budget)
    : constraints_(constraints),
      frame_(frame),
      options_(options),
      budget_(budget),
      set_(constraints),
      // The penalty costs about the square of its worth.
      tie_worth_(std::sqrt(options.user.tolerance) / 2) {
  set_.add(options.start_rows);
  if (options.only_start_rows) {
    return;
  }
  set_.add_permanent();
  if (options.start_rows.empty()) {
    set_.add_start();
  }
  // Without a PSD block, completing a solution is an LP as large as the model's own.
  const bool is_linear = frame.block_size() == 0;
  if (options.user.all_constraints || is_linear || set_.all().size() <= few_rows) {
    set_.add_all();
  }
  take_all_rows_if_cheap();
}

// Takes all rows once the rounds, with the next, have cost a good share of one solve with them all.
void Search::take_all_rows_if_cheap() {
  constexpr double cost_exponent = 2.5;
  constexpr double share = 0.35;
  if (!set_.is_complete()) {
    spent_ += std::pow(static_cast<double>(set_.size()) / static_cast<double>(set_.all().size()),
                       cost_exponent);
  }
  if (spent_ >= share) {
    set_.add_all();
  }
}

void Search::grow(Round& round) {
  set_.add_most_urgent(std::move(round.missing));
  take_all_rows_if_cheap();
}

// Returns whether the bound has settled, or is the first.
bool Search::record_bound(Round& round) {
  if (!round.bound) {
    return false;
  }
  const bool has_settled = !best_.bound || !has_fallen(*best_.bound, *round.bound);
  const bool is_accurate = round.status == Status::optimal;
  const double margin = is_bound_accurate_ ? options_.user.tolerance * std::abs(*round.bound) : 0;
  if (is_accurate || !best_.bound || *round.bound < *best_.bound - margin) {
    best_.bound = round.bound;
    best_.dual = std::move(round.dual);
    is_bound_accurate_ = is_accurate;
  }
  return has_settled;
}

bool Search::is_attained() const {
  // Each of the two solves may be off by the tolerance, and the penalty may cost as much.
  return is_bound_accurate_ && feasible_ &&
         std::abs(*best_.bound - feasible_->value) <=
             3 * options_.user.tolerance * std::abs(*best_.bound);
}

std::optional<Witness> Search::origin() const {
  Assignment zero{.unknowns = std::vector<double>(constraints_.statement.unknowns.size())};
  const Survey state = survey(constraints_, frame_, zero, false);
  if (state.max_violation > 0) {
    return std::nullopt;
  }
  zero.block = Square(frame_.block_size() > 0 ? frame_.coordinates() : 0);
  return Witness{std::move(zero), state.least_measure, 0};
}

Outcome Search::run() {
  try {
    return iterate();
  } catch (const sdp::TooLarge&) {
    if (!best_.bound) {
      throw;
    }
    best_.status = Status::limit;
    return std::move(best_);
  }
}

Outcome Search::iterate() {
  int failures = 0;
  while (!is_attained()) {
    if (budget_.rounds() > 0 && budget_.stop()) {
      best_.status = *budget_.stop();
      return std::move(best_);
    }
    Round round = solve_round({});
    if (round.status == Status::infeasible) {
      return {.status = round.status, .dual = std::move(round.dual)};
    }
    if (round.status == Status::unbounded) {
      if (std::optional<Outcome> outcome = settle_ray(std::move(round))) {
        return std::move(*outcome);
      }
      continue;
    }
    const bool has_settled = record_bound(round);
    best_.witness = round.witness;
    if (round.is_zero && !round.missing.empty()) {
      if (std::optional<Witness> zero = origin(); zero && zero->value == 0) {
        best_.witness = std::move(zero);
        round.missing.clear();
      }
    }
    failures += round.status == Status::inaccurate && (has_settled || !round.bound) ? 1 : 0;
    if ((round.missing.empty() || failures == most_failures) &&
        (round.status == Status::optimal || !is_attained())) {
      best_.status = round.status;
      return std::move(best_);
    }
    if (is_attained() || budget_.stop()) {
      continue;
    }
    if (!has_settled) {
      set_.remove(round.idle);
    }
    // A first bound is taken to have settled, unless its instance violates rows wholesale.
    const bool is_close = budget_.rounds() > 1 || 8 * round.missing.size() < set_.all().size();
    grow(round);
    if (has_settled && is_close && !round.is_zero) {
      break_tie(round);
    }
  }
  return {Status::optimal, best_.bound, std::move(best_.dual), std::move(feasible_)};
}

// Where the optimal face is large, its centre violates new rows for ever. Its point of least trace
// soon stops doing so. That point is only an instance: the bound stays the unperturbed one.
void Search::break_tie(const Round& centre) {
  const Statement& statement = constraints_.statement;
  const std::vector<int>& leaves = frame_.reduction.block_leaves;
  const double tolerance = options_.user.tolerance;
  const double bound = *best_.bound;
  if (leaves.empty() || bound == 0) {
    return;
  }
  std::vector<double> squares =
      typical_squares(statement, leaves, centre.witness->assignment.block);
  limit_by_dual(statement, leaves, centre.dual_diagonal, bound, squares);
  bool may_retry = true;
  while (tie_worth_ > tolerance && !set_.is_complete()) {
    const Aim aim{.penalty = trace_penalty(squares, tie_worth_ * std::abs(bound))};
    Round tied = solve_round(aim);
    if (budget_.stop() || !tied.witness || tied.status == Status::unbounded) {
      return;
    }
    const Witness& witness = *tied.witness;
    squares = typical_squares(statement, leaves, witness.assignment.block);
    double cost = 0;
    for (std::size_t a = 0; a < leaves.size(); ++a) {
      cost += aim.penalty[a] * witness.assignment.block(leaves[a], leaves[a]);
    }
    const double gap = bound - witness.value;
    if (!tied.missing.empty()) {
      const bool is_bound_stale = has_fallen(bound, witness.value + cost);
      if (is_bound_stale) {
        set_.remove(tied.idle);
      }
      grow(tied);
      if (is_bound_stale) {
        return;
      }
      continue;
    }
    if (tied.status == Status::optimal) {
      feasible_ = std::move(tied.witness);
    }
    if (is_attained() || gap > cost) {  // a gap above the penalty is the bound's doing
      return;
    }
    const double shrink = std::sqrt(tolerance * std::abs(bound) / std::abs(gap));
    tie_worth_ = std::min(tie_worth_, std::min(shrink, 0.3) * cost / std::abs(bound));
    if (!std::exchange(may_retry, false) || tied.status != Status::optimal) {
      return;
    }
  }
}

}  // namespace tightbound::pep::detail
