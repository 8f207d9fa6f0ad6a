// One round of the working set.

#include <algorithm>

#include "engine/solve/completion.hpp"
#include "engine/solve/search.hpp"
#include "engine/tune.hpp"

namespace tightbound::pep::detail {
namespace {

// The last iterations of an LP are cheap and gain digits fast.
constexpr double linear_tolerance_factor = 0.05;
constexpr double finest_tolerance = 1e-13;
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

// An unfinished solve still gives a bound if its dual side is feasible and its gap is not wild.
bool has_bound(const sdp::Result& result, double tolerance) {
  if (sdp::is_conclusive(result.status)) {
    return result.status == Status::optimal;
  }
  const double scale = std::min(std::abs(result.dual_value), 1.0);
  const double allowed = result.status == Status::inaccurate ? 100 * tolerance : tolerance * scale;
  return std::isfinite(result.dual_value) && result.dimacs[2] <= allowed &&
         result.dimacs[3] <= allowed;
}

double gram_term(const Frame& frame, const std::vector<double>& weights, const Square& block) {
  double sum = 0;
  for (std::size_t k = 0; frame.block_size() > 0 && k < weights.size(); ++k) {
    sum += weights[k] * block.entries[k];
  }
  return sum;
}

}  // namespace

sdp::Result Search::solve_sdp(const sdp::Problem& problem) {
  const double tolerance = options_.user.tolerance;
  if (problem.block_count() == 0 && tolerance * linear_tolerance_factor > finest_tolerance) {
    sdp::Result result = budget_.solve(problem, tolerance * linear_tolerance_factor);
    if (result.status != Status::inaccurate) {
      return result;
    }
  }
  return budget_.solve(problem, tolerance * tune("TOLF", 1));
}

Search::Round Search::solve_round(const Aim& aim) {
  std::vector<RowId> rows = set_.rows();
  budget_.require(estimate_bytes(constraints_, frame_, rows, true, true));
  budget_.begin_round(rows.size() + constraints_.lmis.size());
  Relaxation relaxation(constraints_, frame_, std::move(rows), aim, options_.gram_objective);
  const sdp::Result result = solve_sdp(relaxation.problem());

  Round round{.status = result.status};
  if (has_bound(result, options_.user.tolerance)) {
    round.bound = result.dual_value;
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
  const bool has_prices = !is_ray && aim.kind == Aim::Kind::worst_case;
  Witness& witness = *round.witness;
  const double extra = gram_term(frame_, options_.gram_objective, witness.assignment.block);
  Survey state = survey(constraints_, frame_, witness.assignment, is_ray);

  if (!set_.is_complete() && !options_.only_start_rows) {
    const double value = state.least_measure + extra;
    const std::vector<double> allowances = set_.allowances(
        state, has_prices ? &round.dual : nullptr, value, tune("ALLOW", 10) * tolerance);
    round.missing = set_.violated(state, allowances);
    round.idle = set_.idle(state, allowances);
    const auto log = [&] {
      double worst = 0;
      for (auto& c : round.missing) worst = std::max(worst, c.urgency);
      if (tune("ELOG", 0) > 0)
        std::fprintf(stderr, "  value %.12g violated %zu worst %.1e abs %.1e\n",
                     state.least_measure, round.missing.size(), worst, state.max_violation);
    };
    log();
    const auto lacks_variable = [&](const WorkingSet::Candidate& candidate) {
      return relaxation.lacks_variable_of(set_.all()[candidate.row]);
    };
    if (frame_.has_free() && !budget_.stop() &&
        std::ranges::any_of(round.missing, lacks_variable)) {
      budget_.require(estimate_bytes(constraints_, frame_, set_.all(), false, true));
      const Completion completion(constraints_, frame_, set_, state, allowances,
                                  0.25 * tolerance * std::abs(value));
      const sdp::Result result = budget_.solve(completion.problem(), tune("CTOL", 1e-11), false);
      if (result.status != Status::infeasible && has_finite_point(result)) {
        completion.apply(result, witness.assignment);
        state = survey(constraints_, frame_, witness.assignment, is_ray);
        round.missing = set_.violated(state, allowances);
        log();
        if (auto obstacles = completion.obstacles(result);
            !round.missing.empty() && !obstacles.empty()) {
          round.missing = std::move(obstacles);
          log();
        }
      }
    }
  }
  witness.value = state.least_measure + extra;
  witness.max_violation = state.max_violation;
  if (sdp::is_conclusive(round.status) && round.missing.empty() && !options_.only_start_rows &&
      !(state.max_violation <=
        broken_solution_factor * tolerance * std::max(state.max_magnitude, 1.0))) {
    round.status = Status::inaccurate;
  }
}

}  // namespace tightbound::pep::detail
