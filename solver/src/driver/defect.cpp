#include "driver/defect.hpp"

#include <limits>
#include <utility>

#include "linalg/dense.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::sdp::detail {
namespace {

/// Beside the largest of its side, a part this small may be on its way to zero: without strict
/// complementarity it falls only as the root of the gap. Only what passes depends on it, since the
/// test is repeated on what is left.
constexpr double vanishing_share = 1e-4;
/// A column that no multiplier weighs would get a unit in which its rows hold to no digit. One
/// change of units gives away at most half of the digits that doubles resolve.
constexpr double largest_growth = 1e6;
/// Each pass uncovers one more layer of such parts.
constexpr int most_passes = 30;

double ratio(double violation, double terms) {
  if (std::isnan(violation)) return std::numeric_limits<double>::infinity();
  return violation > 0 ? violation / terms : 0;
}

std::vector<BlockRows> rows_of_magnitudes(const Program& program) {
  if (program.blocks.empty()) return {};
  Program sizes{program.blocks, {}, {}, {{}, program.objective.products}};
  for (const Row& row : program.rows) sizes.rows.push_back({{{}, row.form.products}});
  sizes.for_forms([](Form& form) {
    for (Product& product : form.products) product.weight = std::abs(product.weight);
  });
  for (Block& block : sizes.blocks) {
    for (std::vector<Entry>& vector : block.vectors) {
      for (Entry& entry : vector) entry.value = std::abs(entry.value);
    }
  }
  return rows_by_block(sizes);
}

/// The defect that single entries of a slack show. `terms` becomes 1 on those over the level, and 0
/// elsewhere, and `slack` becomes D^-1/2 S D^-1/2.
double entry_defect(Matrix<double>& slack, Matrix<double>& terms, double level) {
  const int n = slack.rows();
  std::vector<double> weights(n);
  for (int i = 0; i < n; ++i) weights[i] = terms(i, i) > 0 ? 1 / std::sqrt(terms(i, i)) : 0;
  double worst = 0;
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i < n; ++i) {
      // Beside a diagonal entry without terms, a PSD matrix is zero.
      const bool is_bare = weights[i] == 0 || weights[j] == 0;
      const double defect = is_bare  ? ratio(std::abs(slack(i, j)), terms(i, j))
                            : i == j ? ratio(-slack(i, j), terms(i, j))
                                     : std::abs(slack(i, j)) * weights[i] * weights[j] - 1;
      worst = std::max(worst, defect);
      terms(i, j) = defect > level ? 1 : 0;
      slack(i, j) *= weights[i] * weights[j];
    }
  }
  return worst;
}

/// Repeats `measure`, which returns a defect and whether it pruned its argument.
template <class Measure>
double pruned_defect(Point& point, double level, const Measure& measure) {
  Point pruned = point;
  const auto [whole, has_pruned] = measure(pruned);
  bool goes_on = has_pruned;
  for (int pass = 0; goes_on && pass < most_passes; ++pass) {
    poll("checking");
    const auto [defect, has_pruned_more] = measure(pruned);
    if (defect <= level) {
      point = std::move(pruned);
      return defect;
    }
    goes_on = has_pruned_more;
  }
  return whole;
}

}  // namespace

DefectMeter::DefectMeter(const Program& program)
    : program_(program),
      blocks_(rows_by_block(program)),
      block_sizes_(rows_of_magnitudes(program)) {}

DefectMeter::Columns DefectMeter::slacks(const Point& point, bool as_sizes) const {
  const auto term = [as_sizes](double x) { return as_sizes ? std::abs(x) : x; };
  Columns result{program_.costs(), std::vector<Matrix<double>>(blocks_.size())};
  for (double& cost : result.variables) cost = term(point.weight * cost);
  std::vector<double> y = point.multipliers;
  for (int i = 0; i < count(y); ++i) {
    for (const auto [j, value] : program_.rows[i].form.variables) {
      result.variables[j] += term(-y[i] * value);
    }
    y[i] = -term(-y[i]);
  }
  for (int b = 0; b < count(blocks_); ++b) {
    BlockOperator<double>(as_sizes ? block_sizes_[b] : blocks_[b])
        .slack(point.weight, y, result.blocks[b]);
  }
  return result;
}

std::vector<double> DefectMeter::row_values(const Columns& x, bool as_sizes) const {
  std::vector<double> values(program_.rows.size(), 0);
  for (int i = 0; i < count(values); ++i) {
    for (const auto [j, value] : program_.rows[i].form.variables) {
      values[i] += (as_sizes ? std::abs(value) : value) * x.variables[j];
    }
  }
  for (int b = 0; b < count(blocks_); ++b) {
    BlockOperator<double>(as_sizes ? block_sizes_[b] : blocks_[b]).apply(x.blocks[b], values);
  }
  return values;
}

std::vector<double> DefectMeter::row_terms(const Point& point) const {
  Columns x{point.variables, point.blocks};
  for (double& u : x.variables) u = std::abs(u);
  for (int b = 0; b < count(blocks_); ++b) {
    const Matrix<double>& block = point.blocks[b];
    for (int j = 0; j < block.rows(); ++j) {
      for (int i = 0; i < block.rows(); ++i)
        x.blocks[b](i, j) = std::sqrt(block(i, i) * block(j, j));
    }
  }
  std::vector<double> terms = row_values(x, true);
  for (int i = 0; i < count(terms); ++i) terms[i] += std::abs(point.weight * program_.rows[i].rhs);
  return terms;
}

std::vector<double> DefectMeter::matching_sizes(const Point& point) const {
  const std::vector<double> terms = row_terms(point);
  std::vector<double> sizes(point.variables.size());
  std::vector<double> squares(sizes.size());
  for (int i = 0; i < count(terms); ++i) {
    for (const auto [j, weight] : program_.rows[i].form.variables) {
      sizes[j] += terms[i] * std::abs(weight);
      squares[j] += weight * weight;
    }
  }
  for (int j = 0; j < count(sizes); ++j) sizes[j] = ratio(sizes[j], squares[j]);
  return sizes;
}

void DefectMeter::raise_diagonals(Point& point) const {
  std::vector<std::vector<Entry>> owners;  // the row of each diagonal entry, and its weight there
  owners.reserve(program_.blocks.size());
  for (const Block& block : program_.blocks) owners.emplace_back(block.size);
  for (int i = 0; i < count(program_.rows); ++i) {
    const std::vector<Product>& products = program_.rows[i].form.products;
    for (int k = 0; !program_.rows[i].is_inequality && k < count(products); ++k) {
      const auto [b, left, right, weight] = products[k];
      const bool is_alone = (k == 0 || products[k - 1].block != b) &&
                            (k + 1 == count(products) || products[k + 1].block != b);
      if (is_alone && left == right && left < count(owners[b])) owners[b][left] = {i, weight};
    }
  }
  const Columns slack = slacks(point, false);
  for (int b = 0; b < count(owners); ++b) {
    if (std::ranges::count(owners[b], 0.0, &Entry::value) > 0) continue;
    const double shift = 2 * cone_violation(slack.blocks[b]);
    for (const auto [i, weight] : owners[b]) point.multipliers[i] -= shift / weight;
  }
}

double DefectMeter::dual_defect(Point& point, double level, double value) const {
  // With a block, a variable may be small only because the iterate has missed the longer vectors.
  const std::vector<double> sizes =
      blocks_.empty() ? matching_sizes(point) : std::vector<double>(program_.domains.size());
  bool is_raised = false;
  const double vanishing = vanishing_share * std::max(largest_magnitude(point.multipliers), 1.0);
  return pruned_defect(point, level, [&](Point& trial) {
    Columns slack = slacks(trial, false);
    Columns marks = slacks(trial, true);
    double worst = 0;
    for (int j = 0; j < count(slack.variables); ++j) {
      const double z = slack.variables[j];
      if (sizes[j] > 0) marks.variables[j] += value / sizes[j];
      const double defect =
          ratio(program_.domains[j] == Domain::free ? std::abs(z) : -z, marks.variables[j]);
      worst = std::max(worst, defect);
      marks.variables[j] = defect > level ? 1 : 0;
    }
    for (int b = 0; b < count(blocks_); ++b) {
      worst = std::max(worst, entry_defect(slack.blocks[b], marks.blocks[b], level));
    }
    if (worst <= level || !is_raised) {  // the first pass measures the point as it is
      for (const auto& block : slack.blocks) worst = std::max(worst, cone_violation(block));
      if (worst <= level || is_raised) return std::pair(worst, false);
    }
    for (Matrix<double>& block : trial.block_slacks) block = {};
    if (!std::exchange(is_raised, true)) {
      raise_diagonals(trial);
      return std::pair(worst, true);
    }
    const std::vector<double> touches = row_values(marks, true);
    bool has_pruned = false;
    for (int i = 0; i < count(touches); ++i) {
      double& y = trial.multipliers[i];
      if (touches[i] == 0 || y == 0 || std::abs(y) > vanishing) continue;
      y = 0;
      has_pruned = true;
    }
    return std::pair(worst, has_pruned);
  });
}

double DefectMeter::primal_defect(Point& point, double level) const {
  const double vanishing =
      vanishing_share * std::max(largest_block_entry(point), largest_magnitude(point.variables));
  return pruned_defect(point, level, [&](Point& trial) {
    const std::vector<double> values = row_values({trial.variables, trial.blocks}, false);
    Point marks{.multipliers = row_terms(trial), .weight = 0};
    double worst = 0;
    for (int i = 0; i < count(values); ++i) {
      const double lack = trial.weight * program_.rows[i].rhs - values[i];
      const double defect =
          ratio(program_.rows[i].is_inequality ? lack : std::abs(lack), marks.multipliers[i]);
      worst = std::max(worst, defect);
      marks.multipliers[i] = defect > level ? 1 : 0;
    }
    bool has_pruned = false;
    if (worst <= level) return std::pair(worst, has_pruned);
    const auto vanishes = [&](double touch, double size) {
      const bool result = touch > 0 && size != 0 && std::abs(size) <= vanishing;
      has_pruned = has_pruned || result;
      return result;
    };
    const Columns touches = slacks(marks, true);
    for (int j = 0; j < count(trial.variables); ++j) {
      if (vanishes(touches.variables[j], trial.variables[j])) trial.variables[j] = 0;
    }
    for (int b = 0; b < count(blocks_); ++b) {
      Matrix<double>& block = trial.blocks[b];
      for (int j = 0; j < block.rows(); ++j) {
        const double* column = touches.blocks[b].column(j);
        if (!vanishes(*std::max_element(column, column + block.rows()), block(j, j))) continue;
        for (int i = 0; i < block.rows(); ++i) block(i, j) = block(j, i) = 0;
      }
    }
    return std::pair(worst, has_pruned);
  });
}

double DefectMeter::value_terms(const Point& point) const {
  const Columns terms = slacks(point, true);
  double sum = std::abs(program_.constant);
  for (int j = 0; j < count(point.variables); ++j) {
    sum += terms.variables[j] * std::abs(point.variables[j]);
  }
  for (int b = 0; b < count(blocks_); ++b) {
    for (int i = 0; i < terms.blocks[b].rows(); ++i) {
      sum += terms.blocks[b](i, i) * point.blocks[b](i, i);
    }
  }
  return sum;
}

// A size x whose terms in the slack are d weighs x d in the value. Far below the mean weight, it
// may never have been tried at a size that matters, and gets that size. Far above, the unit goes
// half way.
Units DefectMeter::natural_units(const Point& point) const {
  const Columns terms = slacks(point, true);
  double items = count(point.variables);
  for (const Block& block : program_.blocks) items += block.size;
  const double mean_weight = value_terms(point) / items;
  const auto unit = [mean_weight](double size, double price) {
    const double natural =
        std::min(mean_weight / price, largest_growth * std::max(std::abs(size), 1.0));
    const double result = std::max(natural, std::sqrt(natural * std::abs(size)));
    return size != 0 && std::isnormal(result) ? result : 0;
  };
  Units units;
  for (int j = 0; j < count(point.variables); ++j) {
    units.variables.push_back(unit(point.variables[j], terms.variables[j]));
  }
  for (int b = 0; b < count(blocks_); ++b) {
    std::vector<double>& lengths = units.coordinates.emplace_back();
    for (int i = 0; i < terms.blocks[b].rows(); ++i) {
      lengths.push_back(std::sqrt(unit(point.blocks[b](i, i), terms.blocks[b](i, i))));
    }
  }
  return units;
}

}  // namespace tightbound::sdp::detail
