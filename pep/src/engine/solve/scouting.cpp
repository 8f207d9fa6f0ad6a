// While the bound still falls from round to round, a solve serves only to show which rows are
// missing. A rough one shows that too, and is central enough for the next to start from.

#include <algorithm>
#include <utility>

#include "engine/solve/rounds.hpp"

namespace tightbound::pep::detail {
namespace {

// With fewer rows, a solve takes a fraction of a second.
constexpr std::size_t fewest_scouted_rows = 600;
// The solver's tolerance follows the change of the bound, from the one to the other.
constexpr double roughest_accuracy = 1e-1;
constexpr double finest_accuracy = 1e-6;
// When the bound has fallen by less, the tolerance falls by a factor between these.
constexpr double least_refinement = 4;
constexpr double most_refinement = 400;
// A rough solve ends far inside its tolerance. In shares of that, a row is missing or idle.
constexpr double missing_share = 1e-2;
constexpr double idle_share = 1e-3;
// Of a round's usual iterations.
constexpr double scouting_effort = 0.3;

}  // namespace

bool Rounds::is_dear() const { return set_.size() >= fewest_scouted_rows; }

bool Rounds::has_point(const Round& round) {
  return (round.status() == Status::optimal || round.status() == Status::interrupted) &&
         !round.report.is_near_zero && !std::isnan(round.report.result.dual_value);
}

void Rounds::scout(const Round& last, double earlier_bound) {
  if (!is_dear() || !evidence_.bound || last.report.is_near_zero) return;
  double value = last.report.result.dual_value;
  double accuracy =
      std::clamp(std::abs(1 - earlier_bound / value), finest_accuracy, roughest_accuracy);
  while (accuracy >= finest_accuracy && !set_.is_complete() && !runtime_.stop()) {
    std::optional<Round> round = solve_roughly(accuracy);
    if (!round) return;
    const double before = std::exchange(value, round->report.result.dual_value);
    const double fall = round->missing.empty() ? 0 : (before - value) / std::abs(before);
    if (!(fall >= accuracy))
      accuracy = std::clamp(fall, accuracy / most_refinement, accuracy / least_refinement);
    record_bound(*round, false);
    keep_as_start(*round);
    set_.remove(round->idle);
    grow(*round, scouting_effort);
  }
}

std::optional<Rounds::Round> Rounds::solve_roughly(double accuracy) {
  const auto [problem, start] = begin_round({});
  Round round{calls_.solve(problem, accuracy,
                           {.enough_error = 1,
                            .has_unit_coordinates = relaxation_.has_own_basis(),
                            .returns_if_unresolved = true,
                            .start = start ? &*start : nullptr},
                           false, idle_share * accuracy)};
  if (!has_point(round) || runtime_.stop()) return std::nullopt;
  round.dual = relaxation_.dual_side(round.report.result);
  const Survey state =
      survey(constraints_, frame_, relaxation_.primal_side(round.report.result), false);
  const auto allowances = [&](double share) {
    return set_.allowances(state, &round.dual, std::abs(state.least_measure), share * accuracy);
  };
  round.missing = set_.violated(state, allowances(missing_share));
  if (!frame_.has_free()) set_.anticipate(state, allowances(missing_share), round.missing);
  round.idle = set_.idle(state, allowances(idle_share));
  return round;
}

void Rounds::keep_as_start(const Round& round) {
  if (!is_dear() || !has_point(round)) return;
  start_ = round.report.result;
  start_rows_ = round.dual.rows;
}

// Rows keep their multipliers, and new ones start from zero. Both lists are sorted.
std::optional<sdp::Result> Rounds::take_start(const std::vector<RowId>& rows) {
  std::optional<sdp::Result> start = std::exchange(start_, std::nullopt);
  // Other rows may bring other free products.
  if (!start || set_.is_complete() || frame_.has_free()) return std::nullopt;
  std::vector<double> multipliers;
  for (const RowId& row : rows) {
    const auto old = std::ranges::lower_bound(start_rows_, row);
    const bool is_kept = old != start_rows_.end() && *old == row;
    multipliers.push_back(is_kept ? start->multipliers[old - start_rows_.begin()] : 0);
  }
  multipliers.insert(multipliers.end(), start->multipliers.begin() + std::ssize(start_rows_),
                     start->multipliers.end());
  start->multipliers = std::move(multipliers);
  return start;
}

}  // namespace tightbound::pep::detail
