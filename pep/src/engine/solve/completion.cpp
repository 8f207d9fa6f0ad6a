#include "engine/solve/completion.hpp"

#include <algorithm>
#include <map>

#include "runtime/runtime.hpp"

namespace tightbound::pep::detail {

Completion::Completion(const Constraints& constraints, const Frame& frame, const WorkingSet& set,
                       const Survey& survey, const std::vector<double>& allowances,
                       double spare_value)
    : assembler_(constraints.statement, frame, false) {
  sdp::Problem& lp = assembler_.problem;
  const auto keep = [&](const Form& form, sdp::Relation relation, double spare) {
    if (const sdp::Form& change = assembler_.linear_part(form); !change.variables.empty()) {
      lp.add_row(change, relation, -spare);
    }
  };
  constexpr double spare_share = 0.05;  // of an allowance, which gives the LP an interior
  const double largest_allowance = std::ranges::max(allowances);
  sdp::Form total;
  std::map<std::pair<int, int>, int> violations;  // a variable for each group and first sample
  Form scratch;
  for (std::size_t row = 0; row < set.all().size(); ++row) {
    sdp::detail::poll("compiling");
    const Form& slack = constraints.slack(set.all()[row], scratch);
    const auto [group, i, j] = set.place(row);
    const double spare = spare_share * allowances[group];
    if (constraints.is_equality(set.all()[row])) {
      keep(slack, sdp::Relation::equal, 0);
    } else if (set.contains(row)) {
      keep(slack, sdp::Relation::greater_equal, std::max(survey.slacks[row], 0.0) + spare);
    } else if (sdp::Form& change = assembler_.linear_part(slack); !change.variables.empty()) {
      const auto [violation, is_new] = violations.try_emplace({group, i});
      if (is_new) {
        violation->second = lp.add_variable(sdp::Domain::nonnegative);
        total.variables.push_back({violation->second, 1});
      }
      units_.push_back(allowances[group] > 0 ? allowances[group] / largest_allowance : 1);
      change.variables.push_back({violation->second, units_.back()});
      left_out_.emplace_back(
          row, lp.add_row(change, sdp::Relation::greater_equal, -survey.slacks[row] - spare));
    }
  }
  for (const LmiForm& lmi : constraints.lmis) {
    for (const Form& entry : lmi.entries) {
      keep(entry, sdp::Relation::equal, 0);
    }
  }
  for (std::size_t k = 0; k < constraints.measures.size(); ++k) {
    keep(constraints.measures[k], sdp::Relation::greater_equal,
         survey.measures[k] - survey.least_measure + spare_value);
  }
  lp.set_objective(sdp::Goal::minimize, std::move(total));
}

void Completion::apply(const sdp::Result& result, Assignment& assignment) const {
  assembler_.add_solution(result, assignment);
}

std::vector<WorkingSet::Candidate> Completion::obstacles(const sdp::Result& result) const {
  constexpr double least_share = 1e-3;  // those of one sample's rows add up to at most 1
  std::vector<WorkingSet::Candidate> rows;
  for (std::size_t k = 0; k < left_out_.size(); ++k) {
    if (const double share = result.multipliers[left_out_[k].second] * units_[k];
        share > least_share) {
      rows.push_back({left_out_[k].first, share});
    }
  }
  return rows;
}

}  // namespace tightbound::pep::detail
