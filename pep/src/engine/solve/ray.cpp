// A relaxation's ray proves nothing until it passes every row, and the model is feasible.

#include <utility>

#include "engine/solve/penalty.hpp"
#include "engine/solve/search.hpp"

namespace tightbound::pep::detail {

// Returns nothing if the search should go on with the rows that it added.
std::optional<Outcome> Search::settle_ray(Round round) {
  const std::vector<int>& leaves = frame_.reduction.block_leaves;
  while (!round.missing.empty() && !budget_.stop()) {
    grow(round);
    if (leaves.empty() || !options_.gram_objective.empty() || set_.is_complete()) {
      return std::nullopt;
    }
    const Square& block = round.witness->assignment.block;
    round = solve_round(
        {.kind = Aim::Kind::ray,
         .penalty = trace_penalty(typical_squares(constraints_.statement, leaves, block), 1)});
    if (round.status != Status::optimal) {
      return std::nullopt;
    }
  }
  if (!round.missing.empty() || !round.witness || !outlasts_small_leaves(*round.witness)) {
    return Outcome{.status = budget_.stop().value_or(Status::inaccurate)};
  }
  if (const Status status = feasibility(); status != Status::optimal) {
    return Outcome{.status = status};
  }
  return Outcome{.status = Status::unbounded, .witness = std::move(round.witness)};
}

// A finite worst case that grows by a factor at each step passes for a ray, whose first vectors
// look like noise. With those held at zero it has nothing to grow from, whereas a true ray remains.
bool Search::outlasts_small_leaves(const Witness& ray) {
  constexpr double small_square = 1e-6;
  const std::vector<int>& leaves = frame_.reduction.block_leaves;
  const Square& block = ray.assignment.block;
  const std::vector<double> squares = typical_squares(constraints_.statement, leaves, block);
  Aim aim{.kind = Aim::Kind::ray};
  for (int a = 0; a < std::ssize(leaves); ++a) {
    if (block(leaves[a], leaves[a]) < small_square * squares[a]) {
      aim.zeroed.push_back(a);
    }
  }
  return aim.zeroed.empty() || !options_.gram_objective.empty() ||
         solve_round(aim).status == Status::optimal;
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
