#include "driver/audit.hpp"

#include <limits>
#include <utility>

#include "linalg/dense.hpp"

namespace tightbound::sdp::detail {
namespace {

/// Keeps NaN, which std::max would drop.
void raise_to(double& largest, double value) {
  if (!(value <= largest))
    largest = std::isnan(value) ? std::numeric_limits<double>::infinity() : value;
}

double largest_weight(FormView form) {
  double largest = 0;
  for (const Entry& entry : form.variables) largest = std::max(largest, std::abs(entry.value));
  for (const Product& term : form.products) largest = std::max(largest, std::abs(term.weight));
  return largest;
}

/// factor * D^power A D^power, for power 1 or -1.
void rescale(Matrix<double>& a, const std::vector<double>& diagonal, int power, double factor) {
  std::vector<double> d = diagonal;
  if (power < 0) std::transform(d.begin(), d.end(), d.begin(), [](double x) { return 1 / x; });
  for (int j = 0; j < a.rows(); ++j) {
    for (int i = 0; i < a.rows(); ++i) a(i, j) *= d[i] * (d[j] * factor);
  }
}

/// Raises the violations of a cone, in equilibrated units and in the caller's.
void audit_cone(const Matrix<double>& a, const std::vector<double>& diagonal, int power,
                double factor, double& scaled, double& unscaled) {
  const double violation = cone_violation(a);
  if (violation == 0) return;
  raise_to(scaled, violation);
  Matrix<double> original = a;
  rescale(original, diagonal, power, factor);
  raise_to(unscaled, cone_violation(original));
}

}  // namespace

double Audit::worst_dimacs() const {
  double worst = 0;
  for (const double error : dimacs) raise_to(worst, std::abs(error));
  return worst;
}

Auditor::Auditor(const Problem& problem, const std::optional<Units>& units)
    : problem_(problem),
      program_(to_program(problem)),
      scaling_(units ? equilibrate(program_, *units) : equilibrate(program_)),
      blocks_(rows_by_block(program_)) {}

double Auditor::value(double scaled) const {
  return (problem_.goal() == Goal::maximize ? -1 : 1) * scaling_.value(scaled) + 0.0;
}

Audit Auditor::audit(Point& point) const {
  Audit audit;
  std::vector<double> values(program_.rows.size(), 0);
  double largest_cost = audit_variables(point, audit);
  for (int b = 0; b < count(blocks_); ++b) {
    largest_cost = std::max(largest_cost, audit_block(b, point, values, audit));
  }
  audit_rows(point, values, audit);
  audit.primal_value += point.weight * program_.constant;
  audit.dual_value += point.weight * program_.constant;

  double largest_rhs = 0;
  double farthest_row = 0;
  for (int i = 0; i < problem_.row_count(); ++i) {
    largest_rhs = std::max(largest_rhs, std::abs(problem_.rhs(i)));
    const double weight = largest_weight(problem_.row(i));
    if (weight > 0) farthest_row = std::max(farthest_row, std::abs(problem_.rhs(i)) / weight);
  }
  // Of a ray's two sides, one is zero.
  audit.ray_error = scaling_.rhs * scaling_.objective *
                    std::max(audit.ray_error * largest_weight(problem_.objective()),
                             std::sqrt(audit.dimacs[2]) * farthest_row);
  const double primal = scaling_.value(audit.primal_value);
  const double dual = scaling_.value(audit.dual_value);
  const double size = 1 + std::abs(primal) + std::abs(dual);
  auto& errors = audit.dimacs;
  errors = {std::sqrt(errors[0]) / (1 + largest_rhs),
            errors[1] / (1 + largest_rhs),
            std::sqrt(errors[2]) / (1 + largest_cost),
            errors[3] / (1 + largest_cost),
            (primal - dual) / size,
            scaling_.value(errors[5]) / size};
  return audit;
}

void Auditor::audit_rows(const Point& point, std::vector<double>& values, Audit& audit) const {
  for (int i = 0; i < count(values); ++i) {
    const Row& row = program_.rows[i];
    const double y = point.multipliers[i];
    values[i] += sparse_dot(row.form.variables, point.variables.data());
    double violation = point.weight * row.rhs - values[i];
    if (row.is_inequality) {
      raise_to(audit.dual_error, -y);
      raise_to(audit.dimacs[3], -y * scaling_.rows[i] / scaling_.objective);
      if (violation < 0) audit.dimacs[5] -= y * std::exchange(violation, 0);
    }
    raise_to(audit.primal_error, std::abs(violation));
    violation /= scaling_.rows[i] * scaling_.rhs;
    audit.dimacs[0] += violation * violation;
    if (violation != 0)
      raise_to(audit.ray_error, std::abs(violation) / largest_weight(problem_.row(i)));
    audit.dual_value += y * row.rhs;
  }
}

/// Returns the largest cost in the caller's units.
double Auditor::audit_variables(const Point& point, Audit& audit) const {
  const std::vector<double> costs = program_.costs();
  audit.primal_value = dot(costs, point.variables);
  audit.reduced_costs = costs;
  scale(point.weight, audit.reduced_costs);
  for (int i = 0; i < count(program_.rows); ++i) {
    add_sparse(-point.multipliers[i], program_.rows[i].form.variables, audit.reduced_costs.data());
  }
  double largest_cost = 0;
  for (int j = 0; j < count(costs); ++j) {
    const double unit = 1 / (scaling_.variables[j] * scaling_.objective);
    largest_cost = std::max(largest_cost, std::abs(costs[j]) * unit);
    double slack = 0;
    if (program_.domains[j] == Domain::nonnegative) {
      slack = nonnegative_part(audit.reduced_costs[j]);
      raise_to(audit.primal_error, -point.variables[j]);
      raise_to(audit.dimacs[1], -point.variables[j] * scaling_.variables[j] / scaling_.rhs);
    }
    const double residual = std::exchange(audit.reduced_costs[j], slack) - slack;
    raise_to(audit.dual_error, std::abs(residual));
    audit.dimacs[2] += std::pow(residual * unit, 2);
    audit.dimacs[5] += slack * point.variables[j];
  }
  return largest_cost;
}

/// Returns the largest entry of the objective's matrix in the caller's units.
double Auditor::audit_block(int b, Point& point, std::vector<double>& values, Audit& audit) const {
  BlockOperator<double> block(blocks_[b]);
  const std::vector<double>& diagonal = scaling_.coordinates[b];
  audit.primal_value += block.apply(point.blocks[b], values);
  Matrix<double> work;
  block.slack(point.weight, point.multipliers, work);
  Matrix<double>& slack = point.block_slacks[b];
  if (slack.rows() == 0) slack = work;
  add_scaled(-1.0, slack.entries(), work.entries());
  raise_to(audit.dual_error, largest_magnitude(work.entries()));
  rescale(work, diagonal, -1, 1 / scaling_.objective);
  audit.dimacs[2] += dot(work.entries(), work.entries());
  audit.dimacs[5] += dot(slack.entries(), point.blocks[b].entries());
  audit_cone(point.blocks[b], diagonal, 1, 1 / scaling_.rhs, audit.primal_error, audit.dimacs[1]);
  audit_cone(slack, diagonal, -1, 1 / scaling_.objective, audit.dual_error, audit.dimacs[3]);

  block.slack(1, {}, work);
  rescale(work, diagonal, -1, 1 / scaling_.objective);
  return largest_magnitude(work.entries());
}

void Auditor::export_point(Point point, const Audit& audit, Claim claim, Result& result) const {
  // A ray has a unit objective in equilibrated units, and is to have one in the caller's.
  const double units = claim == Claim::solution ? 1 : scaling_.rhs * scaling_.objective;
  const double primal = units / scaling_.rhs;
  const double dual = units / scaling_.objective;
  const double sense = problem_.goal() == Goal::maximize ? -1 : 1;
  result.primal_value = units * value(audit.primal_value);
  result.dual_value = units * value(audit.dual_value);
  result.dimacs = audit.dimacs;
  if (claim != Claim::solution) {
    for (int k = 0; k < 6; ++k) result.dimacs[k] = k < 4 ? units * audit.dimacs[k] : 0;
  }
  for (int j = 0; j < count(point.variables); ++j) {
    result.variables.push_back(point.variables[j] * scaling_.variables[j] * primal);
    result.variable_slacks.push_back(audit.reduced_costs[j] / scaling_.variables[j] * dual);
  }
  for (int i = 0; i < count(point.multipliers); ++i) {
    const double sign = problem_.relation(i) == Relation::less_equal ? -sense : sense;
    result.multipliers.push_back(sign * point.multipliers[i] * scaling_.rows[i] * dual + 0.0);
  }
  for (int b = 0; b < count(point.blocks); ++b) {
    const int size = point.blocks[b].rows();
    rescale(point.blocks[b], scaling_.coordinates[b], 1, primal);
    rescale(point.block_slacks[b], scaling_.coordinates[b], -1, dual);
    result.blocks.push_back({size, std::move(point.blocks[b].entries())});
    result.block_slacks.push_back({size, std::move(point.block_slacks[b].entries())});
  }
}

Point Auditor::import_point(const Result& result) const {
  const auto require = [](bool fits) {
    if (!fits)
      throw std::invalid_argument(
          "the start has other blocks than the problem, or more rows or variables");
  };
  require(count(result.multipliers) <= problem_.row_count() &&
          count(result.variables) <= problem_.variable_count() &&
          count(result.blocks) == problem_.block_count() &&
          count(result.block_slacks) == problem_.block_count());
  Point point{.variables = result.variables, .multipliers = result.multipliers};
  point.variables.resize(problem_.variable_count(), 0);
  point.multipliers.resize(problem_.row_count(), 0);
  const double sense = problem_.goal() == Goal::maximize ? -1 : 1;
  for (int j = 0; j < count(point.variables); ++j) {
    point.variables[j] *= scaling_.rhs / scaling_.variables[j];
  }
  for (int i = 0; i < count(point.multipliers); ++i) {
    const double sign = problem_.relation(i) == Relation::less_equal ? -sense : sense;
    point.multipliers[i] *= sign * scaling_.objective / scaling_.rows[i];
  }
  const auto scaled = [&](int b, const SymmetricMatrix& given, int power, double factor) {
    Matrix<double> block(problem_.block_size(b), problem_.block_size(b));
    require(given.entries.size() == block.entries().size());
    block.entries() = given.entries;
    rescale(block, scaling_.coordinates[b], power, factor);
    return block;
  };
  for (int b = 0; b < problem_.block_count(); ++b) {
    point.blocks.push_back(scaled(b, result.blocks[b], -1, scaling_.rhs));
    point.block_slacks.push_back(scaled(b, result.block_slacks[b], 1, scaling_.objective));
  }
  return point;
}

void export_no_point(const Problem& problem, Result& result) {
  result.primal_value = result.dual_value = std::numeric_limits<double>::quiet_NaN();
  result.dimacs.fill(result.dual_value);
  result.variables = result.variable_slacks = std::vector<double>(problem.variable_count());
  result.multipliers.resize(problem.row_count());
  for (int b = 0; b < problem.block_count(); ++b) {
    const int size = problem.block_size(b);
    result.blocks.push_back({size, std::vector<double>(static_cast<std::size_t>(size) * size)});
  }
  result.block_slacks = result.blocks;
}

}  // namespace tightbound::sdp::detail
