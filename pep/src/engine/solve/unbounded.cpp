// A relaxation's ray proves nothing until it passes every row, and the model is feasible.

#include <algorithm>
#include <utility>

#include "engine/solve/penalty.hpp"
#include "engine/solve/rounds.hpp"

namespace tightbound::pep::detail {

// Returns whether the rounds should go on, with the rows that it added.
bool Rounds::settle_ray(Round round) {
  const std::vector<int>& leaves = frame_.reduction.block_leaves;
  while (round.witness && !round.missing.empty() && !runtime_.stop()) {
    grow(round);
    if (leaves.empty() || !options_.gram_objective.empty() || set_.is_complete()) return true;
    const auto squares = typical_squares(constraints_.statement, leaves, round.witness->assignment);
    round = solve_round({.kind = Aim::Kind::ray, .penalty = trace_penalty(squares, 1)});
    if (round.status() != Status::optimal) return true;
  }
  if (!round.witness || !round.witness->passes() ||
      !outlasts_small_leaves(round.witness->assignment)) {
    evidence_.setback = "the iterates diverge, as for a huge worst case, but along no exact ray";
    return recover();
  }
  evidence_.ray = std::move(round.witness);
  try_origin();
  while (!evidence_.instance && !runtime_.stop()) {
    round = solve_round({.kind = Aim::Kind::feasibility});
    if (round.status() == Status::infeasible) evidence_.farkas_ray = std::move(round.dual);
    if (round.witness) evidence_.add(*round.witness);
    if (round.missing.empty()) break;
    grow(round);
  }
  return false;
}

// A finite worst case that grows by a factor at each step passes for a ray, whose first vectors
// look like noise. Once those are held at zero, the next ones do, whereas a true ray remains.
bool Rounds::outlasts_small_leaves(Assignment ray) {
  constexpr double small_square = 1e-6;  // of the typical one: a hundred times a ray's tolerance
  constexpr int most_passes = 3;
  const std::vector<int>& leaves = frame_.reduction.block_leaves;
  Aim aim{.kind = Aim::Kind::ray};
  for (int pass = 0; options_.gram_objective.empty(); ++pass) {
    const std::vector<double> squares = typical_squares(constraints_.statement, leaves, ray);
    const std::size_t known = aim.zeroed.size();
    for (int a = 0; a < std::ssize(leaves); ++a) {
      if (ray.block(leaves[a], leaves[a]) < small_square * squares[a] &&
          std::ranges::count(aim.zeroed, a) == 0) {
        aim.zeroed.push_back(a);
      }
    }
    if (aim.zeroed.size() == known) break;
    Round round = pass < most_passes ? solve_round(aim) : Round{};
    if (round.status() != Status::optimal || !round.witness) return false;
    ray = std::move(round.witness->assignment);
  }
  return true;
}

}  // namespace tightbound::pep::detail
