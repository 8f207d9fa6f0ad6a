// One round of the working set: a solve, and the check of its solution against every row.

#include <algorithm>

#include "engine/solve/completion.hpp"
#include "engine/solve/rounds.hpp"

namespace tightbound::pep::detail {
namespace {

// A solve goes on beyond the tolerance, to these shares of it, for as long as it gains.
// The last iterations of an LP are cheap and gain digits fast.
constexpr double linear_aim = 0.05;
// In a large relaxation, two more iterations are cheaper than a round spent on the solver's noise.
constexpr double partial_aim = 0.05;
constexpr int many_rows = 1500;
// While rows are still missing, this much tells which.
constexpr double rough_error = 1e-3;
// A small penalty pins its point down only as the gap falls far below it.
constexpr double tie_aim = 1e-2;
constexpr double completion_aim = 1e-3;
// What the solver resolves in doubles.
constexpr double finest_tolerance = 1e-13;
// A ray says that there is no answer, so it is held to this whatever the tolerance.
constexpr double ray_tolerance = 1e-8;
// Rows that are tight but left out inherit the errors of several rows that are in. This many
// tolerances are half of what the verdict allows.
constexpr double allowed_tolerances = 5;

bool has_finite_point(const sdp::Result& result) {
  const auto is_finite = [](double x) { return std::isfinite(x); };
  return !std::isnan(result.dual_value) && std::ranges::all_of(result.variables, is_finite) &&
         std::ranges::all_of(result.blocks, [&](const sdp::SymmetricMatrix& block) {
           return std::ranges::all_of(block.entries, is_finite);
         });
}

}  // namespace

sdp::detail::Report Rounds::solve_sdp(const sdp::Problem& problem, const Aim& aim,
                                      const sdp::Result* start) {
  const bool is_worst_case = aim.kind == Aim::Kind::worst_case;
  const bool is_tie = is_worst_case && !aim.penalty.empty();
  const bool is_partial = !set_.is_complete() && problem.row_count() >= many_rows;
  was_hasty_ = is_partial && !is_careful_;
  const double share = is_tie                       ? tie_aim
                       : problem.block_count() == 0 ? linear_aim
                       : is_partial                 ? partial_aim
                                                    : 1;
  return calls_.solve(problem,
                      std::clamp(tolerance_, finest_tolerance, is_worst_case ? 1 : ray_tolerance),
                      {.aim = std::max(share * tolerance_, finest_tolerance),
                       .enough_error = was_hasty_ ? rough_error : allowed_tolerances * tolerance_,
                       .has_unit_coordinates = relaxation_.has_own_basis(),
                       .returns_if_unresolved = is_worst_case && may_change_basis(),
                       .start = start},
                      !is_tie && !was_hasty_);
}

std::pair<sdp::Problem, std::optional<sdp::Result>> Rounds::begin_round(const Aim& aim) {
  std::vector<RowId> rows = set_.rows();
  runtime_.require(estimate_bytes(constraints_, frame_, rows, true, true));
  calls_.begin_round(rows.size() + constraints_.lmis.size());
  std::optional<sdp::Result> start = take_start(rows);
  return {relaxation_.compile(std::move(rows), aim), std::move(start)};
}

Rounds::Round Rounds::solve_round(const Aim& aim) {
  const auto [problem, start] = begin_round(aim);
  Round round{solve_sdp(problem, aim, start ? &*start : nullptr)};
  const sdp::Result& result = round.report.result;
  if (result.status != Status::unbounded) round.dual = relaxation_.dual_side(result);
  if (result.status != Status::infeasible && has_finite_point(result)) {
    try {
      const sdp::detail::Grace grace(runtime_);
      round.witness = Witness{relaxation_.primal_side(result)};
      check(round, aim);
    } catch (const sdp::detail::Stopped&) {
      round.witness.reset();  // its bound still counts
    }
  }
  return round;
}

void Rounds::check(Round& round, const Aim& aim) {
  const bool is_ray = round.status() == Status::unbounded || aim.kind == Aim::Kind::ray;
  const double tolerance = is_ray ? std::min(tolerance_, ray_tolerance) : tolerance_;
  Witness& witness = *round.witness;
  const std::vector<double>& weights = options_.gram_objective;
  const double extra =
      frame_.block_size() > 0 ? sdp::detail::dot(weights, witness.assignment.block.entries()) : 0;
  Survey state = survey(constraints_, frame_, witness.assignment, is_ray);
  const bool has_prices = !is_ray && aim.kind == Aim::Kind::worst_case;
  const double worth = std::abs(state.least_measure + extra);
  const Allowances allowances =
      set_.allowances(state, has_prices ? &round.dual : nullptr,
                      round.report.is_near_zero ? round.report.value_error / tolerance : worth,
                      allowed_tolerances * tolerance);
  round.missing = set_.violated(state, allowances);
  round.idle = set_.idle(state, allowances);
  const auto lacks_variable = [&](const WorkingSet::Candidate& candidate) {
    return relaxation_.lacks_variable_of(set_.all()[candidate.row]);
  };
  if (frame_.has_free() && !runtime_.stop() && std::ranges::any_of(round.missing, lacks_variable)) {
    complete(round, state, allowances, is_ray);
  }
  if (has_prices && is_dear() && !frame_.has_free())
    set_.anticipate(state, allowances, round.missing);
  witness.value = state.least_measure + extra;
  witness.max_violation = state.max_violation;
  // Multipliers price a violation only near the optimum.
  const sdp::detail::Report& report = round.report;
  const bool is_priced = sdp::is_conclusive(round.status()) ||
                         (has_prices && report.value_error < std::sqrt(tolerance) * worth);
  if (!round.missing.empty() || !is_priced || !std::isfinite(state.max_violation)) {
    witness.error = std::numeric_limits<double>::infinity();
  } else if (has_prices) {
    witness.error =
        std::max(set_.worth_of_violations(state, allowances, round.dual), report.value_error) +
        report.rounding_error;
  }
}

void Rounds::complete(Round& round, Survey& state, const Allowances& allowances, bool is_ray) {
  const double spare_value = tolerance_ * std::abs(state.least_measure) / 4;
  runtime_.require(estimate_bytes(constraints_, frame_, set_.all(), false, true));
  const Completion completion(constraints_, frame_, set_, state, allowances.groups, spare_value);
  const sdp::Result result =
      calls_
          .solve(completion.problem(), tolerance_,
                 {.aim = std::max(completion_aim * tolerance_, finest_tolerance),
                  .returns_if_unresolved = true},
                 false)
          .result;
  if (result.status == Status::infeasible || !has_finite_point(result)) return;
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
