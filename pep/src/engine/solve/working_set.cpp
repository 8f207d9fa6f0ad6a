#include "engine/solve/working_set.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <map>
#include <set>

namespace tightbound::pep::detail {
namespace {

constexpr int hub = -1;

// A point that the method does not reach, but whose value the measure holds, stands for a solution.
bool is_reference(const Statement& statement, const SampleData& sample) {
  const int unknown = value_unknown(sample);
  return statement.nodes[sample.point].leaf >= 0 &&
         std::ranges::any_of(statement.measures, [&](const Measure& measure) {
           return std::ranges::any_of(measure.value.unknowns, [&](const Term& term) {
             return term.index == unknown && term.weight < 0;
           });
         });
}

// Each sample's place in time, or `hub` for the solutions and for the last sample.
struct Timeline {
  std::vector<int> times;
  int last = 0;

  Timeline(const Statement& statement, const std::vector<SampleData>& samples)
      : times(samples.size(), hub) {
    std::vector<int> order;
    for (int k = 0; k < std::ssize(samples); ++k) {
      if (samples[k].gradient != 0 && !is_reference(statement, samples[k]) &&
          std::ranges::count(statement.solution_points, samples[k].point) == 0) {
        order.push_back(k);
      }
    }
    std::ranges::stable_sort(order, {}, [&](int k) { return samples[k].point; });
    for (int time = 0; time + 1 < std::ssize(order); ++time) {
      times[order[time]] = time;
    }
  }
};

}  // namespace

WorkingSet::WorkingSet(const Constraints& constraints)
    : constraints_(constraints),
      all_(constraints.all_rows()),
      is_in_(all_.size()),
      may_leave_(all_.size()),
      has_left_(all_.size()),
      group_functions_{-1} {
  const Statement& statement = constraints.statement;
  for (int function = 0; function < std::ssize(statement.functions); ++function) {
    first_rule_group_.push_back(group_count());
    group_functions_.insert(group_functions_.end(), statement.functions[function].rules.size(),
                            function);
  }
  std::map<std::pair<int, std::string>, int> conditions;
  for (const ExplicitForm& row : constraints.rows) {
    int group = 0;
    if (constraints.is_lazy({.i = row.row})) {
      const Origin& origin = statement.rows[row.row].origin;
      const auto [entry, is_new] = conditions.try_emplace({origin.function, origin.name});
      if (is_new) {
        entry->second = group_count();
        group_functions_.push_back(origin.function);
      }
      group = entry->second;
    }
    explicit_groups_.push_back(group);
  }
}

WorkingSet::Place WorkingSet::place(std::size_t row) const {
  const RowId& id = all_[row];
  if (id.function >= 0) {
    return {first_rule_group_[id.function] + id.rule, id.i, id.j};
  }
  const std::vector<int>& samples = constraints_.statement.rows[id.i].origin.samples;
  return explicit_groups_[row] == 0 ? Place{}
                                    : Place{explicit_groups_[row], samples[0], samples[1]};
}

void WorkingSet::insert(std::size_t row) {
  size_ += is_in_[row] ? 0 : 1;
  is_in_[row] = true;
}

std::size_t WorkingSet::number(const RowId& row) const {
  return std::ranges::lower_bound(all_, row.function < 0 ? RowId{.i = row.i} : row) - all_.begin();
}

void WorkingSet::add_all() {
  is_in_.assign(all_.size(), true);
  size_ = all_.size();
}

void WorkingSet::add_permanent() {
  for (std::size_t row = 0; row < all_.size(); ++row) {
    if (!constraints_.is_lazy(all_[row])) {
      insert(row);
    }
  }
}

void WorkingSet::add_start() {
  std::vector<Timeline> timelines;
  timelines.reserve(constraints_.statement.functions.size());
  for (const FunctionData& function : constraints_.statement.functions) {
    timelines.emplace_back(constraints_.statement, function.samples);
  }
  for (std::size_t row = 0; row < all_.size(); ++row) {
    if (const auto [group, i, j] = place(row); group > 0) {
      const std::vector<int>& times = timelines[group_functions_[group]].times;
      if (times[i] == hub || times[j] == hub || std::abs(times[i] - times[j]) <= 1) {
        insert(row);
      }
    }
  }
}

void WorkingSet::add(const std::vector<RowId>& rows) {
  for (const RowId& row : rows) {
    if (constraints_.has(row)) {
      insert(number(row));
    }
  }
}

// Where most pairs of a condition in one order are in or violated, the rest would follow.
void WorkingSet::fill_dense_orders(const std::vector<Candidate>& candidates) {
  constexpr double least_share_in = 0.3;
  constexpr double least_share_wanted = 0.85;
  struct Counts {
    double all = 0;
    double in = 0;
    double violated = 0;
  };
  std::vector<Counts> counts(2 * std::size_t(group_count()));
  const auto counts_of = [&](std::size_t row) -> Counts& {
    const auto [group, i, j] = place(row);
    return counts[2 * group + (i < j ? 1 : 0)];
  };
  for (std::size_t row = 0; row < all_.size(); ++row) {
    ++counts_of(row).all;
    counts_of(row).in += is_in_[row] ? 1 : 0;
  }
  for (const Candidate& candidate : candidates) ++counts_of(candidate.row).violated;
  for (std::size_t row = 0; row < all_.size(); ++row) {
    const auto [all, in, violated] = counts_of(row);
    if (in >= least_share_in * all && in + violated >= least_share_wanted * all) insert(row);
  }
}

void WorkingSet::add_most_urgent(std::vector<Candidate> candidates) {
  fill_dense_orders(candidates);
  std::ranges::sort(candidates, std::greater{}, &Candidate::urgency);
  std::set<std::array<int, 4>> seen;
  for (const Candidate& candidate : candidates) {
    const auto [group, i, j] = place(candidate.row);
    const int scale = static_cast<int>(std::bit_width(static_cast<unsigned>(std::abs(i - j))));
    const bool leads_first = seen.insert({group, 0, i, scale}).second;
    const bool leads_second = seen.insert({group, 1, j, scale}).second;
    if (leads_first || leads_second) {
      insert(candidate.row);
      may_leave_[candidate.row] = !has_left_[candidate.row];
    }
  }
}

void WorkingSet::remove(const std::vector<std::size_t>& rows) {
  for (const std::size_t row : rows) {
    if (may_leave_[row]) {
      may_leave_[row] = is_in_[row] = false;
      has_left_[row] = true;
      --size_;
    }
  }
}

bool WorkingSet::holds(const Survey& survey, const Allowances& allowances) const {
  for (std::size_t row = 0; row < all_.size(); ++row) {
    if (is_in_[row] && !(survey.slacks[row] >= -allowance(row, survey, allowances))) {
      return false;
    }
  }
  return true;
}

std::vector<std::size_t> WorkingSet::idle(const Survey& survey,
                                          const Allowances& allowances) const {
  constexpr double idle_slack = 1e3;
  std::vector<std::size_t> result;
  for (std::size_t row = 0; row < all_.size(); ++row) {
    if (is_in_[row] && survey.slacks[row] > idle_slack * allowance(row, survey, allowances)) {
      result.push_back(row);
    }
  }
  return result;
}

// For each group on a function whose values a measure holds, the slack that one unit of the measure
// stands for; zero for the others.
std::vector<double> WorkingSet::value_units() const {
  const Statement& statement = constraints_.statement;
  std::vector<double> in_measure(statement.functions.size());
  for (const Form& measure : constraints_.measures) {
    for (const Coefficient& term : measure.unknowns) {
      if (const int function = statement.unknowns[term.index].function; function >= 0) {
        in_measure[function] = std::max(in_measure[function], std::abs(term.weight.value));
      }
    }
  }
  std::vector<double> units(group_count());
  for (const Family& family : constraints_.families) {
    const SparseVector& values = family.form.form.unknowns;
    if (!values.empty() && in_measure[family.function] > 0) {
      units[first_rule_group_[family.function] + family.rule] =
          std::abs(values.front().weight.value) / in_measure[family.function];
    }
  }
  return units;
}

std::vector<RowId> WorkingSet::rows() const {
  std::vector<RowId> result;
  result.reserve(size_);
  for (std::size_t row = 0; row < all_.size(); ++row) {
    if (is_in_[row]) {
      result.push_back(all_[row]);
    }
  }
  return result;
}

Allowances WorkingSet::allowances(const Survey& survey, const DualSide* dual, double value,
                                  double tolerance) const {
  constexpr double resolution = 1e-13;   // of a slack, relative to its terms
  constexpr double noise_ceiling = 100;  // in tolerances; past it, noise would hide real violations
  struct Statistics {
    double magnitude = 0;
    double noise = 0;  // the largest violation that the solver left
    double price = 0;
  };
  std::vector<Statistics> groups(group_count());
  for (std::size_t row = 0; row < all_.size(); ++row) {
    if (is_in_[row]) {
      Statistics& group = groups[place(row).group];
      group.magnitude = std::max(group.magnitude, survey.magnitudes[row]);
      group.noise = std::max(group.noise, -survey.slacks[row]);
    }
  }
  Allowances result{tolerance, value};
  for (int group = 0; dual != nullptr && group < group_count(); ++group) {
    const int function = group_functions_[group];
    result.prices.emplace_back(
        function < 0 ? 1 : constraints_.statement.functions[function].samples.size());
  }
  for (std::size_t k = 0; dual != nullptr && k < dual->rows.size(); ++k) {
    const auto [group, i, j] = place(number(dual->rows[k]));
    for (double* price :
         {&groups[group].price, &result.prices[group][i], &result.prices[group][j]}) {
      *price = std::max(*price, dual->weights[k]);
    }
  }
  const std::vector<double> units = value_units();
  for (const auto& [magnitude, noise, price] : groups) {
    double unit = std::max(magnitude, value * units[result.groups.size()]);
    if (price > 0) unit = std::min(unit, value / price);
    result.noise.push_back(
        std::min(std::max(resolution * magnitude, 2 * noise), noise_ceiling * tolerance * unit));
    result.groups.push_back(std::max(result.noise.back(), tolerance * unit));
  }
  return result;
}

double WorkingSet::price(std::size_t row, const Allowances& allowances) const {
  const auto [group, i, j] = place(row);
  return std::min(allowances.prices[group][i], allowances.prices[group][j]);
}

// Where sizes span many orders, a row that is cheap may be violated in the last digits of its
// terms.
double WorkingSet::allowance(std::size_t row, const Survey& survey,
                             const Allowances& allowances) const {
  const double common = allowances.groups[place(row).group];
  if (allowances.prices.empty()) return common;
  return std::max(common,
                  allowances.tolerance *
                      std::min(survey.magnitudes[row], allowances.value / price(row, allowances)));
}

double WorkingSet::worth_of_violations(const Survey& survey, const Allowances& allowances,
                                       const DualSide& dual) const {
  double sum = 0;
  for (std::size_t k = 0; k < dual.rows.size(); ++k) {
    sum -= dual.weights[k] * survey.slacks[number(dual.rows[k])];
  }
  double dearest = 0;
  for (std::size_t row = 0; row < all_.size(); ++row) {
    if (is_in_[row] || survey.slacks[row] >= 0) continue;
    const double violation = -survey.slacks[row] - allowances.noise[place(row).group];
    dearest = std::max(dearest, violation * price(row, allowances));
  }
  return std::max(sum, 0.0) + dearest;
}

// The last rounds find a few rows each, which were nearly tight in the round before.
void WorkingSet::anticipate(const Survey& survey, const Allowances& allowances,
                            std::vector<Candidate>& missing) const {
  constexpr std::size_t rows_for_each = 8;  // in the set, for each that may be added
  const std::size_t wanted = size_ / rows_for_each;
  if (missing.empty() || missing.size() >= wanted) return;
  missing.clear();
  for (std::size_t row = 0; row < all_.size(); ++row) {
    if (!is_in_[row])
      missing.push_back({row, -survey.slacks[row] / allowance(row, survey, allowances)});
  }
  std::ranges::sort(missing, std::greater{}, &Candidate::urgency);
  missing.resize(std::min(missing.size(), wanted));
}

std::vector<WorkingSet::Candidate> WorkingSet::violated(const Survey& survey,
                                                        const Allowances& allowances) const {
  std::vector<Candidate> result;
  for (std::size_t row = 0; row < all_.size(); ++row) {
    if (!is_in_[row] && survey.slacks[row] < 0) {
      const double urgency = -survey.slacks[row] / allowance(row, survey, allowances);
      if (urgency > 1) {
        result.push_back({row, urgency});
      }
    }
  }
  return result;
}

}  // namespace tightbound::pep::detail
