#include "instance/check.hpp"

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

  for (const FunctionData& function : constraints.statement().functions) {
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
  lmi_multipliers_.resize(constraints.statement().lmis.size());
}

double Judge::multiplier(const RowId& row) const {
  const auto found = multipliers_.find(row);
  return found == multipliers_.end() ? 0 : found->second;
}

Judge::Findings Judge::examine(const Family& family, const Evaluated& at) const {
  Findings found;
  const auto note = [&](double violation, double weight) {
    found.violation = std::max(found.violation, violation);
    found.gain += weight * violation;
  };
  for (const Formula& entry : family.entries) {
    found.size = std::max(found.size, entry.size(at.nodes, at.unknowns));
  }
  if (family.kind == Family::Kind::rule) {
    found.size = constraints_.visit_rows(family, at, 0, [&](int i, int j, double slack) {
      note(violation_of(slack, family.is_equality),
           multiplier({family.function, family.index, i, j}));
    });
  } else if (family.kind == Family::Kind::row) {
    note(violation_of(family.entries[0].value(at.nodes, at.unknowns), family.is_equality),
         multiplier({.i = family.index}));
  } else if (family.size > 0) {
    const Matrix matrix = Constraints::matrix_of(family, at);
    const Matrix symmetric = (matrix + matrix.transpose()) / 2;
    note(violation_of(dense::spectrum(symmetric).values[family.size - 1], false),
         lmi_multipliers_[family.index]);
    note(2 * (matrix - symmetric).cwiseAbs().maxCoeff(), 0);
  }
  return found;
}

std::vector<double> Judge::units(const Evaluated& at) const {
  std::vector<double> units;
  for (const Family& family : constraints_.families()) {
    units.push_back(
        std::clamp(examine(family, at).size, least_unit_, 10 * std::max(most_unit_, class_scale_)));
  }
  return units;
}

Verdict Judge::operator()(const Candidate& candidate) const {
  const Evaluated at = constraints_.evaluate(candidate);
  Verdict verdict{constraints_.least_measure(at)};
  // Near a supremum that is not attained some vectors are very long. Rounding their products may
  // then use up the tolerance even in a constraint whose terms are small.
  const double longest = at.nodes.colwise().norm().maxCoeff();
  const double least_unit =
      std::clamp(longest > 1e3 ? 1e-7 * longest * longest : 0, least_unit_, 1.0);
  double gain = 0;
  for (const Family& family : constraints_.families()) {
    const Findings found = examine(family, at);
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
