#include "engine/solve/search.hpp"

#include <algorithm>
#include <utility>

#include "engine/realization.hpp"
#include "engine/tune.hpp"

namespace tightbound::pep::detail {
namespace {

// Up to this many rows, one solve with all of them costs less than a second round would.
constexpr std::size_t few_rows = 300;

// A penalty on the block's trace that costs `worth` at `block`, shared among the kinds of leaves.
std::vector<double> trace_penalty(const Statement& statement, const Frame& frame,
                                  const Square& block, double worth) {
  std::vector<double> penalty = typical_squares(statement, frame.reduction.block_leaves, block);
  for (double& weight : penalty) {
    weight = worth / (weight * static_cast<double>(penalty.size()));
  }
  return penalty;
}

}  // namespace

Search::Search(const Constraints& constraints, const Frame& frame, const EngineOptions& options,
               Budget& budget)
    : constraints_(constraints),
      frame_(frame),
      options_(options),
      budget_(budget),
      set_(constraints) {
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
  const std::size_t total = set_.all().size();
  if (options.user.all_constraints || is_linear || total <= few_rows ||
      3 * set_.size() >= 2 * total) {
    set_.add_all();
  }
}

void Search::grow(Round& round) {
  set_.add_most_urgent(std::move(round.missing));
  if (3 * set_.size() >= 2 * set_.all().size()) {
    set_.add_all();
  }
}

bool Search::attains(const Witness& witness, double bound) const {
  // Each of the two solves may be off by the tolerance.
  return std::abs(bound - witness.value) <= 3 * options_.user.tolerance * std::abs(bound);
}

Outcome Search::run() {
  Outcome best;
  std::optional<Witness> feasible;  // the best instance that satisfies every row
  double worth = tune("TIE", 1e-3);
  while (true) {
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
    const bool is_solved = round.status == Status::optimal;
    if (round.bound && (!best.bound || is_solved || (budget_.stop() && round.bound < best.bound))) {
      best.bound = round.bound;
      best.dual = std::move(round.dual);
    }
    best.witness = std::move(round.witness);
    if (is_solved && feasible && !round.missing.empty() && attains(*feasible, *best.bound)) {
      best.witness = std::move(feasible);
      round.missing.clear();
    }
    if (round.missing.empty() || budget_.stop()) {
      best.status = is_solved && !round.missing.empty() ? *budget_.stop() : round.status;
      return best;
    }
    grow(round);

    // Where the optimal face is large its centre violates new rows for ever. Its point of least
    // trace soon stops doing so.
    while (worth > 1e-7 && best.bound && !set_.is_complete() && frame_.block_size() > 0) {
      Round tied = solve_round(
          {.penalty = trace_penalty(constraints_.statement, frame_, best.witness->assignment.block,
                                    worth * std::abs(*best.bound))});
      if (budget_.stop()) {
        best.status = *budget_.stop();
        return best;
      }
      if (tied.missing.empty() || tied.status == Status::unbounded) {
        if (tied.status == Status::optimal) {
          feasible = std::move(tied.witness);
        }
        worth /= 30;
        break;
      }
      best.witness = std::move(tied.witness);
      grow(tied);
    }
    if (is_solved && feasible && attains(*feasible, *best.bound)) {
      return {Status::optimal, best.bound, std::move(best.dual), std::move(feasible)};
    }
  }
}

// Returns nothing if the rows that it added have made the relaxation bounded.
std::optional<Outcome> Search::settle_ray(Round round) {
  const bool can_break_tie = frame_.block_size() > 0 && options_.gram_objective.empty();
  while (!round.missing.empty() && !budget_.stop()) {
    grow(round);
    if (!can_break_tie || set_.is_complete()) {
      return std::nullopt;
    }
    round = solve_round({Aim::Kind::ray, trace_penalty(constraints_.statement, frame_,
                                                       round.witness->assignment.block, 1)});
    if (round.status != Status::optimal && !budget_.stop()) {
      return std::nullopt;
    }
  }
  if (!round.missing.empty() || !sdp::is_conclusive(round.status) || !round.witness) {
    return Outcome{.status = budget_.stop().value_or(Status::inaccurate)};
  }
  const Status status = feasibility();
  if (status != Status::optimal) {
    return Outcome{.status = status};
  }
  return Outcome{.status = Status::unbounded, .witness = std::move(round.witness)};
}

// `optimal` if some instance meets every constraint.
Status Search::feasibility() {
  const Assignment origin{.unknowns = std::vector<double>(constraints_.statement.unknowns.size())};
  if (options_.only_start_rows || survey(constraints_, frame_, origin, false).max_violation == 0) {
    return Status::optimal;
  }
  while (true) {
    Round round = solve_round({.kind = Aim::Kind::feasibility});
    if (round.missing.empty()) {
      return round.status;
    }
    if (budget_.stop()) {
      return *budget_.stop();
    }
    grow(round);
  }
}

}  // namespace tightbound::pep::detail
