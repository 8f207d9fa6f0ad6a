// One round of the working set.

#include <algorithm>

#include "engine/solve/completion.hpp"
#include "engine/solve/search.hpp"

namespace tightbound::pep::detail {
namespace {

// The last iterations of an LP are cheap and gain digits fast.
constexpr double linear_tolerance_factor = 0.05;
constexpr double finest_tolerance = 1e-13;
constexpr double completion_tolerance_factor = 1e-3;
// A small penalty pins its point down only as the gap falls far below it.
constexpr double tie_tolerance_factor = 1e-2;
// In a large relaxation, two more iterations are cheaper than a round spent on the solver's noise.
constexpr int many_rows = 1500;
constexpr double partial_tolerance_factor = 0.05;
// Rows that are tight but left out inherit the errors of several rows that are in.
constexpr double allowance_factor = 10;
// A solution that the solver accepts, yet violates the model by this many tolerances relative to
// the model's terms, has lost its accuracy in a change of basis.
constexpr double broken_solution_factor = 1e3;

bool has_finite_point(const sdp::Result& result) {
  const auto is_finite = [](double x) { return std::isfinite(x); };
  return std::ranges::all_of(result.variables, is_finite) &&
         std::ranges::all_of(result.blocks, [&](const sdp::SymmetricMatrix& block) {
           return std::ranges::all_of(block.entries, is_finite);
         });
}

// An unfinished solve still gives a bound if its dual side is feasible, and is not half a ray.
bool has_bound(const sdp::Result& result, double tolerance) {
  if (sdp::is_conclusive(result.status)) {
    return result.status == Status::optimal;
  }
  const double scale = std::min(std::abs(result.dual_value), 1.0);
  const double allowed = result.status == Status::inaccurate ? 100 * tolerance : tolerance * scale;
  return std::isfinite(result.dual_value) &&
         result.primal_value - result.dual_value <= 1e-5 * std::abs(result.dual_value) &&
         result.dimacs[2] <= allowed && result.dimacs[3] <= allowed;
}

double gram_term(const Frame& frame, const std::vector<double>& weights, const Square& block) {
  double sum = 0;
  for (std::size_t k = 0; frame.block_size() > 0 && k < weights.size(); ++k) {
    sum += weights[k] * block.entries[k];
  }
  return sum;
}

}  // namespace

sdp::Result Search::solve_sdp(const sdp::Problem& problem, const Aim& aim) {
  const double tolerance = options_.user.tolerance;
  if (aim.kind == Aim::Kind::worst_case && !aim.penalty.empty()) {
    return budget_.polish(problem, tie_tolerance_factor * tolerance);
  }
  if (problem.block_count() == 0 && tolerance * linear_tolerance_factor > finest_tolerance) {
    sdp::Result result = budget_.solve(problem, tolerance * linear_tolerance_factor);
    if (result.status != Status::inaccurate) {
      return result;
    }
  }
  if (!set_.is_complete() && !options_.only_start_rows && problem.row_count() >= many_rows) {
    return budget_.polish(problem, partial_tolerance_factor * tolerance);
  }
  return budget_.solve(problem, tolerance);
}

Search::Round Search::solve_round(const Aim& aim) {
  std::vector<RowId> rows = set_.rows();
  budget_.require(estimate_bytes(constraints_, frame_, rows, true, true));
  budget_.begin_round(rows.size() + constraints_.lmis.size());
  Relaxation relaxation(constraints_, frame_, std::move(rows), aim, options_.gram_objective);
  const sdp::Result result = solve_sdp(relaxation.problem(), aim);

  Round round{.status = result.status};
  if (has_bound(result, options_.user.tolerance)) {
    round.bound = result.dual_value;
    round.is_zero = result.status == Status::optimal &&
                    std::abs(result.dual_value - result.primal_value) >=
                        2 * options_.user.tolerance * std::abs(result.dual_value);
  }
  if (result.status != Status::unbounded) {
    round.dual = relaxation.dual_side(result);
    for (int a = 0; a < frame_.block_size(); ++a) {
      round.dual_diagonal.push_back(result.block_slacks[0](a, a));
    }
  }
  if (result.status != Status::infeasible && has_finite_point(result)) {
    round.witness = Witness{relaxation.primal_side(result)};
    check(round, relaxation, aim);
  }
  return round;
}

void Search::check(Round& round, Relaxation& relaxation, const Aim& aim) {
  const double tolerance = options_.user.tolerance;
  const bool is_ray = round.status == Status::unbounded || aim.kind == Aim::Kind::ray;
  Witness& witness = *round.witness;
  const double extra = gram_term(frame_, options_.gram_objective, witness.assignment.block);
  Survey state = survey(constraints_, frame_, witness.assignment, is_ray);

  if (!set_.is_complete() && !options_.only_start_rows) {
    const bool has_prices = !is_ray && !round.is_zero && aim.kind == Aim::Kind::worst_case;
    const std::vector<double> allowances =
        set_.allowances(state, has_prices ? &round.dual : nullptr, state.least_measure + extra,
                        allowance_factor * tolerance);
    round.missing = set_.violated(state, allowances);
    round.idle = set_.idle(state, allowances);
    // The solution of a nearly unbounded relaxation is so large that its rounding outweighs the
    // value.
    if (has_prices && round.status == Status::optimal && !set_.holds(state, allowances)) {
      round.status = Status::inaccurate;
      round.bound.reset();
    }
    const auto lacks_variable = [&](const WorkingSet::Candidate& candidate) {
      return relaxation.lacks_variable_of(set_.all()[candidate.row]);
    };
    if (frame_.has_free() && !budget_.stop() &&
        std::ranges::any_of(round.missing, lacks_variable)) {
      complete(round, state, allowances, is_ray);
    }
  }
  witness.value = state.least_measure + extra;
  witness.max_violation = state.max_violation;
  const double largest_sound =
      broken_solution_factor * tolerance * std::max(state.max_magnitude, 1.0);
  if (sdp::is_conclusive(round.status) && round.missing.empty() && !options_.only_start_rows &&
      !(state.max_violation <= largest_sound)) {
    round.status = Status::inaccurate;
  }
}

void Search::complete(Round& round, Survey& state, const std::vector<double>& allowances,
                      bool is_ray) {
  const double tolerance = options_.user.tolerance;
  const double spare_value = tolerance * std::abs(state.least_measure) / 4;
  budget_.require(estimate_bytes(constraints_, frame_, set_.all(), false, true));
  const Completion completion(constraints_, frame_, set_, state, allowances, spare_value);
  const sdp::Result result =
      budget_.polish(completion.problem(), completion_tolerance_factor * tolerance);
  if (result.status == Status::infeasible || !has_finite_point(result)) {
    return;
  }
  Assignment moved = round.witness->assignment;
  completion.apply(result, moved);
  Survey after = survey(constraints_, frame_, moved, is_ray);
  // An LP that ended short may have spoilt what the relaxation had right.
  if (!(after.least_measure >=
        state.least_measure - 8 * spare_value - finest_tolerance * state.max_magnitude) ||
      !set_.holds(after, allowances)) {
    return;
  }
  round.witness->assignment = std::move(moved);
  state = std::move(after);
  round.missing = set_.violated(state, allowances);
  if (auto obstacles = completion.obstacles(result); !round.missing.empty() && !obstacles.empty()) {
    round.missing = std::move(obstacles);
  }
}

}  // namespace tightbound::pep::detail
