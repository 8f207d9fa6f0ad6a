#include "design/linear_step.hpp"

#include <algorithm>
#include <utility>

namespace tightbound::pep::detail {
namespace {

// In the primal form, a step d between -down and up adds the least d * slope to the objective:
// -down times the slope's positive part, and -up times its negative part. Returns the row that
// splits the slope into these parts. Its multiplier is -d.
int add_slope(const Slope& slope, double down, double up, sdp::Problem& problem,
              sdp::Form& objective) {
  sdp::Form form{slope.variables, {}};
  for (const auto& [block, weight, entries] : slope.squares) {
    const int vector = problem.add_vector(block, entries);
    form.products.push_back({block, vector, vector, weight});
  }
  for (const auto& [sign, price] : {std::pair(-1.0, down), std::pair(1.0, up)}) {
    const int part = problem.add_variable(sdp::Domain::nonnegative);
    form.variables.push_back({part, sign});
    objective.variables.push_back({part, -price});
  }
  return problem.add_row(form, sdp::Relation::equal, -slope.constant);
}

// The rows of LMIs and measures follow the model's own.
std::vector<double> multipliers_for(const std::vector<RowId>& rows, const Trial& from,
                                    const std::vector<double>& multipliers) {
  std::vector<double> moved;
  for (const RowId& row : rows) {
    const auto found = std::ranges::lower_bound(from.rows, row);
    const bool was_used = found != from.rows.end() && *found == row;
    moved.push_back(was_used ? multipliers[found - from.rows.begin()] : 0);
  }
  moved.insert(moved.end(), multipliers.begin() + std::ssize(from.rows),
               multipliers.begin() + from.problem.row_count());
  return moved;
}

}  // namespace

std::optional<Proposal> propose(const Workshop& workshop, const Trial& from, const Slopes& slopes,
                                const std::vector<Range>& ranges, const std::vector<double>& radii,
                                double tolerance) {
  sdp::Problem problem = from.problem;
  const sdp::FormView measure = from.problem.objective();
  sdp::Form objective{{measure.variables.begin(), measure.variables.end()},
                      {measure.products.begin(), measure.products.end()}};
  std::vector<int> slope_rows(ranges.size(), -1);
  for (std::size_t k = 0; k < ranges.size(); ++k) {
    if (!slopes[k]) continue;
    const double value = from.parameters[k];
    const double reach = radii[k] * ranges[k].scale(value);
    slope_rows[k] = add_slope(*slopes[k], std::min(reach, value - ranges[k].lower),
                              std::min(reach, ranges[k].upper - value), problem, objective);
  }
  problem.set_objective(sdp::Goal::maximize, std::move(objective), problem.objective_constant());

  const sdp::Result solution = workshop.solve(problem, tolerance, from.bound());
  if (solution.status != Status::optimal) return std::nullopt;
  Proposal proposal{from.parameters, solution.dual_value, next_rows(from, solution, tolerance)};
  proposal.multipliers = multipliers_for(proposal.choice.rows, from, solution.multipliers);
  for (std::size_t k = 0; k < ranges.size(); ++k) {
    if (slope_rows[k] < 0) continue;
    proposal.parameters[k] =
        ranges[k].interior(from.parameters[k] - solution.multipliers[slope_rows[k]]);
  }
  return proposal;
}

std::unique_ptr<Trial> assume(const Workshop& workshop, const Proposal& proposal) {
  std::unique_ptr<const Posed> posed = workshop.pose(proposal.parameters);
  if (!posed || !posed->has(proposal.choice.rows)) return nullptr;
  auto trial = std::make_unique<Trial>(proposal.parameters, std::move(posed), proposal.choice.rows);
  if (trial->problem.row_count() != std::ssize(proposal.multipliers)) return nullptr;
  trial->solution.multipliers = proposal.multipliers;
  trial->solution.dual_value = proposal.promise;
  return trial;
}

}  // namespace tightbound::pep::detail
