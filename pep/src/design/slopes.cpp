#include "design/slopes.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "engine/solve/survey.hpp"
#include "linalg/dense.hpp"

namespace tightbound::pep::detail {
namespace {

// The step of a forward difference, relative to the parameter's scale: its truncation and its
// rounding are then both below 1e-6.
constexpr double slope_step = 1e-7;
// A difference below this share of its terms is their rounding.
constexpr double difference_rounding = 1e-14;
// Eigenvalues of a slope below this share of the largest are the errors of the difference.
constexpr double slope_rank_cut = 1e-6;

double change(const SizedSum& before, const SizedSum& after) {
  const double difference = after.value - before.value;
  return std::abs(difference) > difference_rounding * before.magnitude ? difference : 0;
}

// objective - sum_i y_i (row_i - rhs_i).
struct Lagrangian {
  SizedSum constant;
  std::vector<SizedSum> variables;
  std::vector<std::vector<SizedSum>> blocks;  // not symmetric: the weight of each entry

  Lagrangian(const sdp::Problem& problem, const std::vector<double>& multipliers)
      : variables(problem.variable_count()) {
    for (int block = 0; block < problem.block_count(); ++block) {
      blocks.emplace_back(problem.block_size(block) * problem.block_size(block));
    }
    constant.add(problem.objective_constant());
    add(problem, 1, problem.objective());
    for (int row = 0; row < problem.row_count(); ++row) {
      constant.add(multipliers[row] * problem.rhs(row));
      add(problem, -multipliers[row], problem.row(row));
    }
  }

  void add(const sdp::Problem& problem, double weight, const sdp::FormView& form) {
    for (const auto& [index, value] : form.variables) variables[index].add(weight * value);
    for (const sdp::Product& product : form.products) {
      const int size = problem.block_size(product.block);
      const auto entries = [&](const sdp::Entry& unit) {
        return unit.index < size ? std::span(&unit, 1)
                                 : std::span(problem.vectors(product.block)[unit.index - size]);
      };
      const sdp::Entry left{product.left, 1};
      const sdp::Entry right{product.right, 1};
      const std::span<const sdp::Entry> across = entries(right);
      for (const sdp::Entry& a : entries(left)) {
        SizedSum* line = &blocks[product.block][a.index * size];
        const double factor = weight * product.weight * a.value;
        for (const sdp::Entry& b : across) line[b.index].add(factor * b.value);
      }
    }
  }
};

bool has_same_shape(const sdp::Problem& a, const sdp::Problem& b) {
  if (a.row_count() != b.row_count() || a.variable_count() != b.variable_count() ||
      a.block_count() != b.block_count()) {
    return false;
  }
  for (int block = 0; block < a.block_count(); ++block) {
    if (a.block_size(block) != b.block_size(block)) return false;
  }
  return true;
}

// The eigenvectors are those in units of the block's own coordinates, whose sizes may differ
// widely.
void add_squares(int block, const std::vector<SizedSum>& before, const std::vector<SizedSum>& after,
                 int size, double step, Slope& slope) {
  sdp::detail::Matrix<double> matrix(size, size);
  for (std::size_t k = 0; k < before.size(); ++k) {
    matrix.entries()[k] = change(before[k], after[k]) / step;
  }
  sdp::detail::symmetrize(matrix);
  std::vector<double> units(size);
  for (int a = 0; a < size; ++a) {
    for (int b = 0; b < size; ++b) {
      units[a] += before[a * size + b].magnitude + before[b * size + a].magnitude;
    }
    units[a] = units[a] > 0 ? std::sqrt(units[a]) : 1;
  }
  for (int a = 0; a < size; ++a) {
    for (int b = 0; b < size; ++b) matrix(a, b) /= units[a] * units[b];
  }
  const std::vector<double> eigenvalues = sdp::detail::eigen_decompose(matrix);
  const double cut = slope_rank_cut * sdp::detail::largest_magnitude(eigenvalues);
  for (int k = 0; k < std::ssize(eigenvalues); ++k) {
    if (!(std::abs(eigenvalues[k]) > cut)) continue;
    WeightedSquare& square = slope.squares.emplace_back(WeightedSquare{block, eigenvalues[k], {}});
    for (int a = 0; a < size; ++a) {
      if (std::abs(matrix(a, k)) > difference_rounding) {
        square.vector.push_back({a, matrix(a, k) * units[a]});
      }
    }
  }
}

std::optional<Slope> slope_towards(const Workshop& workshop, const Trial& trial,
                                   const Lagrangian& before, int parameter, double value) {
  Parameters moved = trial.parameters;
  moved[parameter] = value;
  const std::unique_ptr<const Posed> posed = workshop.pose(moved);
  if (!posed || posed->frame.block_index != trial.posed->frame.block_index ||
      posed->constraints.size() != trial.posed->constraints.size() || !posed->has(trial.rows)) {
    return std::nullopt;
  }
  const sdp::Problem problem = posed->relaxation().compile(trial.rows);
  if (!has_same_shape(problem, trial.problem)) return std::nullopt;

  const Lagrangian after(problem, trial.solution.multipliers);
  const double step = value - trial.parameters[parameter];
  Slope slope{change(before.constant, after.constant) / step};
  for (int v = 0; v < problem.variable_count(); ++v) {
    if (const double difference = change(before.variables[v], after.variables[v]);
        difference != 0) {
      slope.variables.push_back({v, difference / step});
    }
  }
  for (int block = 0; block < problem.block_count(); ++block) {
    add_squares(block, before.blocks[block], after.blocks[block], problem.block_size(block), step,
                slope);
  }
  if (slope.constant == 0 && slope.variables.empty() && slope.squares.empty()) return std::nullopt;
  return slope;
}

}  // namespace

Slopes slopes_at(const Workshop& workshop, const Trial& trial, const std::vector<Range>& ranges) {
  const Lagrangian before(trial.problem, trial.solution.multipliers);
  Slopes slopes(ranges.size());
  sdp::detail::parallel_for(static_cast<int>(ranges.size()), [&](int k, int /*worker*/) {
    const double value = trial.parameters[k];
    const double step = slope_step * ranges[k].scale(value);
    for (const double moved : {value + step, value - step}) {
      if (!slopes[k] && moved >= ranges[k].lower && moved <= ranges[k].upper) {
        slopes[k] = slope_towards(workshop, trial, before, k, moved);
      }
    }
  });
  return slopes;
}

}  // namespace tightbound::pep::detail
