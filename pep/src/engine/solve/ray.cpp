// A relaxation's ray proves nothing until it passes every row, and the model is feasible.

#include <algorithm>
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
  if (!round.missing.empty() || !round.witness ||
      !outlasts_small_leaves(round.witness->assignment.block)) {
    return Outcome{.status = budget_.stop().value_or(Status::inaccurate)};
  }
  if (const Status status = feasibility(); status != Status::optimal) {
    return Outcome{.status = status};
  }
  return Outcome{.status = Status::unbounded, .witness = std::move(round.witness)};
}

// A finite worst case that grows by a factor at each step passes for a ray, whose first vectors
// look like noise. Once those are held at zero, the next ones do, whereas a true ray remains.
bool Search::outlasts_small_leaves(Square block) {
  constexpr double small_square = 1e-6;
  constexpr int most_passes = 3;
  const std::vector<int>& leaves = frame_.reduction.block_leaves;
  Aim aim{.kind = Aim::Kind::ray};
  for (int pass = 0; options_.gram_objective.empty(); ++pass) {
    const std::vector<double> squares = typical_squares(constraints_.statement, leaves, block);
    const std::size_t known = aim.zeroed.size();
    for (int a = 0; a < std::ssize(leaves); ++a) {
      if (block(leaves[a], leaves[a]) < small_square * squares[a] &&
          std::ranges::count(aim.zeroed, a) == 0) {
        aim.zeroed.push_back(a);
      }
    }
    if (aim.zeroed.size() == known) {
      break;
    }
    Round round = pass < most_passes ? solve_round(aim) : Round{};
    if (round.status != Status::optimal || !round.witness) {
      return false;
    }
    block = std::move(round.witness->assignment.block);
  }
  return true;
}

// `optimal` if some instance meets every constraint.
Status Search::feasibility() {
  if (options_.only_start_rows || origin()) {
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
