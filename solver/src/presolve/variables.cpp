// Reductions that remove scalar variables.

#include "presolve/dependence.hpp"
#include "presolve/removal.hpp"

namespace tightbound::sdp::detail {
namespace {

/// A variable that was dropped with its rows. It is restored as the value nearest to zero that
/// satisfies them.
struct Dominating {
  int variable = 0;
  double direction = 0;  // the sign of the moves that help
  bool is_nonnegative = false;
  std::vector<Row> rows;
  std::vector<double> coefficients;

  void restore(const std::vector<Block>& blocks, Point& point) const {
    double distance = is_nonnegative ? nonnegative_part(0) : 0;
    for (int k = 0; k < count(rows); ++k) {
      const double shortfall = point.weight * rows[k].rhs - evaluate(rows[k].form, blocks, point);
      const double needed = shortfall / coefficients[k] * direction;
      distance = rows[k].is_inequality ? std::max(distance, needed) : needed;
    }
    point.variables[variable] = direction * distance;
  }
};

/// The sign in which a variable can move to satisfy all its remaining rows, or 0.
double helpful_direction(const Program& program, std::span<const Entry> column, Domain domain,
                         const Mask& is_dropped) {
  int equalities = 0;
  int positives = 0;
  int negatives = 0;
  for (const auto [i, value] : column) {
    if (is_dropped[i]) continue;
    if (!program.rows[i].is_inequality) ++equalities;
    ++(value > 0 ? positives : negatives);
  }
  if (equalities > 0) return domain == Domain::free && positives + negatives == 1 ? 1 : 0;
  if (negatives == 0) return 1;
  return positives == 0 && domain == Domain::free ? -1 : 0;
}

}  // namespace

Undo merge_split_variables(Program& program) {
  struct Split {
    int plus;
    int minus;
    double ratio;  // the free variable is plus - ratio * minus
  };
  const SparseLines lines = costed_columns(program, Domain::nonnegative);
  std::vector<Split> splits;
  Mask is_merged(program.domains.size(), false);
  for (const std::vector<int>& group : parallel_groups(lines)) {
    for (const int other : group) {
      const double ratio = -lines[other].front().value / lines[group.front()].front().value;
      if (ratio < 0) continue;
      splits.push_back({group.front(), other, ratio});
      program.domains[group.front()] = Domain::free;
      is_merged[other] = true;
      break;
    }
  }
  if (splits.empty()) return {};
  const Undo divide = [splits](Point& point) {
    for (const auto [plus, minus, ratio] : splits) {
      point.variables[minus] = nonnegative_part(-point.variables[plus] / ratio);
      point.variables[plus] = nonnegative_part(point.variables[plus]);
    }
  };
  return in_sequence({divide, remove_variables(program, is_merged)});
}

Undo absorb_slacks(Program& program) {
  struct Slack {
    int variable;
    int row;
    double coefficient;
    Row equality;
  };
  const SparseLines lines = costed_columns(program, Domain::nonnegative);
  std::vector<Slack> slacks;
  Mask is_slack(program.domains.size(), false);
  for (int j = 0; j < lines.size(); ++j) {
    if (lines[j].size() != 1 || lines[j].front().index == count(program.rows)) continue;
    const auto [i, coefficient] = lines[j].front();
    Row& row = program.rows[i];
    if (row.is_inequality) continue;
    slacks.push_back({j, i, coefficient, row});
    is_slack[j] = true;
    row.is_inequality = true;
    if (coefficient > 0) {
      scale(-1, row.form);
      row.rhs = -row.rhs;
    }
  }
  if (slacks.empty()) return {};
  Undo fill = [slacks = std::move(slacks), blocks = program.blocks](Point& point) {
    for (const auto& [j, i, coefficient, row] : slacks) {
      const double shortfall = point.weight * row.rhs - evaluate(row.form, blocks, point);
      point.variables[j] = nonnegative_part(shortfall / coefficient);
      if (coefficient > 0) point.multipliers[i] = -point.multipliers[i];
    }
  };
  return in_sequence({std::move(fill), remove_variables(program, is_slack)});
}

Undo drop_dominating_variables(Program& program) {
  const SparseLines columns = program.columns();
  const std::vector<double> costs = program.costs();
  Mask is_row_dropped(program.rows.size(), false);
  Mask is_dropped(costs.size(), false);
  Mask is_queued(costs.size(), true);
  std::vector<int> queue(costs.size());
  for (int j = 0; j < count(queue); ++j) queue[j] = j;
  std::vector<Dominating> dropped;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const int j = queue[next];
    is_queued[j] = false;
    if (costs[j] != 0 || is_dropped[j]) continue;
    const double direction =
        helpful_direction(program, columns[j], program.domains[j], is_row_dropped);
    if (direction == 0) continue;
    is_dropped[j] = true;
    dropped.push_back({j, direction, program.domains[j] == Domain::nonnegative, {}, {}});
    for (const auto [i, coefficient] : columns[j]) {
      if (is_row_dropped[i]) continue;
      is_row_dropped[i] = true;
      for (const Entry& entry : program.rows[i].form.variables) {
        if (!is_queued[entry.index]) queue.push_back(entry.index);
        is_queued[entry.index] = true;
      }
      dropped.back().rows.push_back(std::move(program.rows[i]));
      dropped.back().coefficients.push_back(coefficient);
    }
  }
  if (dropped.empty()) return {};
  Undo fill = [dropped = std::move(dropped), blocks = program.blocks](Point& point) {
    for (auto step = dropped.rbegin(); step != dropped.rend(); ++step) step->restore(blocks, point);
  };
  Undo rows = remove_rows(program, is_row_dropped);
  return in_sequence({std::move(fill), std::move(rows), remove_variables(program, is_dropped)});
}

Undo drop_dependent_variables(Program& program) {
  const SparseLines lines = costed_columns(program, Domain::free);
  return remove_variables(program, dependent_lines(lines, count(program.rows) + 1, program));
}

}  // namespace tightbound::sdp::detail
