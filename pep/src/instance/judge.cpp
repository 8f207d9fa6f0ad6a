#include "instance/judge.hpp"

#include <algorithm>
#include <cmath>

namespace tightbound::pep::detail::search {

Judge::Judge(const Constraints& constraints, const Solution& solution, double tolerance,
             bool at_least)
    : constraints_(constraints),
      tolerance_(tolerance),
      at_least_(at_least),
      goal_(solution.bound.value_or(0)) {
  // A value that the solve could not tell from zero is matched absolutely, and any other to no
  // more digits than the solve gave it.
  const double gap = std::abs(goal_ - solution.attained.value_or(goal_));
  const double accuracy = solution.options.tolerance;
  const bool is_zero = std::abs(goal_) < accuracy && std::abs(goal_) <= 1e4 * std::max(gap, 1e-18);
  leeway_ = is_zero ? tolerance / 100 : tolerance * std::abs(goal_);
  leeway_ = std::max(leeway_, 2 * gap);
  least_unit_ = is_zero ? 1 : std::min(1.0, std::abs(goal_));
  most_unit_ = at_least ? 1 : std::max(1.0, std::abs(goal_));

  for (const FunctionData& function : constraints.statement.functions) {
    for (const auto& [name, parameter] : function.parameters) {
      if (!parameter.is_finite()) continue;
      const double size = std::abs(parameter.finite().to_double());
      class_scale_ = std::max(class_scale_, function.has_values ? size : size * size);
    }
  }

  for (std::size_t k = 0; k < solution.rows.size(); ++k) {
    multipliers_[solution.rows[k]] = std::abs(solution.weights[k]);
  }
  for (const std::vector<double>& weights : solution.lmi_weights) {
    const auto stride = static_cast<std::size_t>(std::lround(std::sqrt(weights.size()))) + 1;
    double& trace = lmi_multipliers_.emplace_back();
    for (std::size_t k = 0; k < weights.size(); k += stride) trace += weights[k];
  }
  lmi_multipliers_.resize(constraints.statement.lmis.size());
}

std::vector<Judge::Findings> Judge::examine(const Evaluated& at) const {
  std::vector<Findings> all(constraints_.families.size() + constraints_.rows.size());
  const auto note = [](Findings& found, double size, double violation, double weight) {
    found = {std::max(found.size, size),
             std::isnan(violation) ? INFINITY : std::max(found.violation, violation),
             found.gain + weight * std::max(violation, 0.0)};
  };
  for_each_slack(constraints_,
                 [&](std::size_t group, RowId row, const Form& form, bool is_equality) {
                   const auto [slack, size] = at(form);
                   const auto weight = multipliers_.find(row);
                   note(all[group], size, is_equality ? std::abs(slack) : -slack,
                        weight == multipliers_.end() ? 0 : weight->second);
                 });
  for (const LmiForm& lmi : constraints_.lmis) {
    const Matrix matrix = at(lmi);
    Findings& found = all.emplace_back();
    note(found, 0, -spectrum((matrix + matrix.transpose()) / 2).first.minCoeff(),
         lmi_multipliers_[lmi.lmi]);
    for (const Form& entry : lmi.entries) note(found, at(entry).size, 0, 0);
    note(found, 0, (matrix - matrix.transpose()).cwiseAbs().maxCoeff(), 0);
  }
  return all;
}

std::vector<double> Judge::units(const Evaluated& at) const {
  std::vector<double> units;
  for (const Findings& found : examine(at)) {
    units.push_back(std::clamp(found.size, least_unit_, 10 * std::max(most_unit_, class_scale_)));
  }
  return units;
}

Verdict Judge::operator()(const Candidate& candidate) const {
  const Evaluated at(constraints_.statement, candidate);
  Verdict verdict{INFINITY};
  for (const Form& measure : constraints_.measures)
    verdict.value = std::min(verdict.value, at(measure).value);
  // Near a supremum that is not attained some vectors are very long. Rounding their products may
  // then use up the tolerance even in a constraint whose terms are small.
  const double longest = at.nodes.colwise().norm().maxCoeff();
  const double least_unit =
      std::clamp(longest > 1e3 ? 1e-7 * longest * longest : 0, least_unit_, 1.0);
  double gain = 0;
  for (const Findings& found : examine(at)) {
    const double rounding = 1e-11 * std::min(found.size, class_scale_);
    const double allowed = tolerance_ * std::clamp(found.size, least_unit, most_unit_) + rounding;
    verdict.max_violation = std::max(verdict.max_violation, found.violation);
    verdict.infeasibility = std::max(verdict.infeasibility, found.violation / allowed);
    gain += found.gain;
  }
  const double missing = goal_ - verdict.value;
  verdict.shortfall = (at_least_ ? missing : std::abs(missing)) / leeway_;
  verdict.borrowed = at_least_ ? 0 : gain / leeway_;
  if (!at.nodes.allFinite() || !at.unknowns.allFinite() || std::isnan(verdict.shortfall)) {
    verdict.infeasibility = verdict.shortfall = INFINITY;
  }
  return verdict;
}

}  // namespace tightbound::pep::detail::search
