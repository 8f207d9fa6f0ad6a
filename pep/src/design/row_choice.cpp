#include "design/row_choice.hpp"

#include <algorithm>
#include <cmath>

#include "engine/solve/working_set.hpp"

namespace tightbound::pep::detail {
namespace {

// Up to this many rows, leaving some out saves less than finding them costs.
constexpr std::size_t few_search_rows = 60;
// A violation, and a multiplier times its slack, count as none up to this many tolerances.
constexpr double tight_tolerances = 10;
constexpr double idle_tolerances = 100;

}  // namespace

std::vector<RowId> starting_rows(const Posed& posed, const std::vector<RowId>& earlier,
                                 bool wants_all) {
  WorkingSet set(posed.constraints);
  // An LP is cheap, and a product that no row holds would make its check meaningless.
  if (wants_all || posed.frame.block_size() == 0 || set.all().size() <= few_search_rows) {
    return set.all();
  }
  set.add(earlier);
  set.add_permanent();
  set.add_start();
  return set.rows();
}

RowChoice next_rows(const Trial& trial, const sdp::Result& solution, double tolerance) {
  const Posed& posed = *trial.posed;
  WorkingSet set(posed.constraints);
  if (trial.rows.size() == set.all().size()) return {trial.rows};
  set.add(trial.rows);
  const bool is_ray = solution.status == Status::unbounded;
  const Survey state =
      survey(posed.constraints, posed.frame, trial.relaxation.primal_side(solution), is_ray);
  const DualSide dual = is_ray ? DualSide{} : trial.relaxation.dual_side(solution);
  const Allowances allowances = set.allowances(
      state, is_ray ? nullptr : &dual, std::abs(state.least_measure), tight_tolerances * tolerance);

  WorkingSet next(posed.constraints);
  std::vector<RowId> kept = trial.rows;
  if (!is_ray) {
    // A row that is slack has no multiplier. That of the trial must be negligible too.
    const DualSide own = trial.relaxation.dual_side(trial.solution);
    std::vector<RowId> idle;
    for (const std::size_t row : set.idle(state, allowances)) {
      const auto place = std::ranges::lower_bound(own.rows, set.all()[row]) - own.rows.begin();
      if (own.weights[place] * state.slacks[row] <
          idle_tolerances * tolerance * std::abs(trial.bound())) {
        idle.push_back(set.all()[row]);
      }
    }
    std::erase_if(kept, [&](const RowId& row) { return std::ranges::binary_search(idle, row); });
  }
  next.add(kept);
  next.add_permanent();
  next.add_start();
  const std::size_t size = next.size();
  next.add_most_urgent(set.violated(state, allowances));
  return {next.rows(), next.size() > size};
}

}  // namespace tightbound::pep::detail
