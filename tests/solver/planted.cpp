#include "solver/planted.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/dense.hpp"

namespace tightbound::test {
namespace {

using Square = sdp::detail::Matrix<double>;

/// A point of the variables' space, or a linear function on it.
struct Element {
  std::vector<double> variables;
  std::vector<Square> blocks;

  explicit Element(const sdp::Problem& problem) : variables(problem.variable_count(), 0) {
    for (int b = 0; b < problem.block_count(); ++b) {
      blocks.emplace_back(problem.block_size(b), problem.block_size(b));
    }
  }

  void add(double factor, const sdp::Problem& problem, sdp::FormView form) {
    for (const auto [j, value] : form.variables) variables[j] += factor * value;
    for (const sdp::Product& p : form.products) {
      const int size = problem.block_size(p.block);
      const auto entries = [&](int v) {
        return v < size ? std::vector<sdp::Entry>{{v, 1}} : problem.vectors(p.block)[v - size];
      };
      for (const auto [i, left] : entries(p.left)) {
        for (const auto [j, right] : entries(p.right)) {
          blocks[p.block](i, j) += factor * p.weight * left * right / 2;
          blocks[p.block](j, i) += factor * p.weight * left * right / 2;
        }
      }
    }
  }

  [[nodiscard]] double at(const sdp::Problem& problem, sdp::FormView form) const {
    Element function(problem);
    function.add(1, problem, form);
    double sum = sdp::detail::dot(variables, function.variables);
    for (std::size_t b = 0; b < blocks.size(); ++b) {
      sum += sdp::detail::dot(blocks[b].entries(), function.blocks[b].entries());
    }
    return sum;
  }

  [[nodiscard]] sdp::Form form() const {
    sdp::Form result;
    for (int j = 0; j < std::ssize(variables); ++j) result.variables.push_back({j, variables[j]});
    for (int b = 0; b < std::ssize(blocks); ++b) {
      for (int j = 0; j < blocks[b].rows(); ++j) {
        for (int i = 0; i < blocks[b].rows(); ++i)
          result.products.push_back({b, i, j, blocks[b](i, j)});
      }
    }
    return result;
  }

  /// How far it is outside the primal cone, or the dual one.
  [[nodiscard]] double cone_violation(const sdp::Problem& problem, bool is_dual) const {
    double worst = 0;
    for (int j = 0; j < problem.variable_count(); ++j) {
      if (problem.domain(j) == sdp::Domain::nonnegative) {
        worst = std::max(worst, -variables[j]);
      } else if (is_dual) {
        worst = std::max(worst, std::abs(variables[j]));
      }
    }
    for (const Square& block : blocks)
      worst = std::max(worst, -sdp::detail::smallest_eigenvalue(block));
    return worst;
  }
};

sdp::FormView view_of(const sdp::Form& form) { return {form.variables, form.products}; }

double gaussian(std::mt19937& random) { return std::normal_distribution<double>()(random); }
double positive(std::mt19937& random) { return std::uniform_real_distribution(0.5, 2.0)(random); }
int below(int end, std::mt19937& random) { return static_cast<int>(random() % end); }

/// Sets x and z to complementary points of the two cones.
void complementary_pair(const sdp::Problem& problem, std::mt19937& random, Element& x, Element& z) {
  for (int j = 0; j < problem.variable_count(); ++j) {
    if (problem.domain(j) == sdp::Domain::free) {
      x.variables[j] = gaussian(random);
    } else {
      (below(2, random) == 0 ? x : z).variables[j] = positive(random);
    }
  }
  for (int b = 0; b < problem.block_count(); ++b) {
    const int n = problem.block_size(b);
    Square basis(n, n);
    for (double& entry : basis.entries()) entry = gaussian(random);
    sdp::detail::eigen_decompose(basis);
    for (int k = 0; k < n; ++k) {
      Square& block = (k % 2 == 0 ? x : z).blocks[b];
      const double weight = positive(random);
      for (int j = 0; j < n; ++j) {
        for (int i = 0; i < n; ++i) block(i, j) += weight * basis(i, k) * basis(j, k);
      }
    }
  }
}

Sdp random_rows(const Shape& shape, std::mt19937& random) {
  Sdp sdp{.sizes = shape.sizes};
  for (const int size : shape.sizes) {
    sdp.vectors.emplace_back(shape.vectors_per_block);
    for (auto& vector : sdp.vectors.back()) {
      for (int k = 0; k < 3; ++k) vector.push_back({below(size, random), gaussian(random)});
    }
  }
  sdp.domains.assign(shape.free_variables, sdp::Domain::free);
  sdp.domains.resize(shape.free_variables + shape.nonnegative_variables, sdp::Domain::nonnegative);
  for (int i = 0; i < shape.equalities + shape.inequalities; ++i) {
    const bool is_linear = shape.sizes.empty() || below(100, random) < 100 * shape.linear_share;
    sdp::Form form;
    for (int t = 0; t < shape.terms_per_row; ++t) {
      if (!sdp.domains.empty()) {
        form.variables.push_back(
            {below(static_cast<int>(sdp.domains.size()), random), gaussian(random)});
      }
      if (is_linear) continue;
      const int b = below(static_cast<int>(shape.sizes.size()), random);
      const int vectors = shape.sizes[b] + shape.vectors_per_block;
      form.products.push_back(
          {b, below(vectors, random), below(vectors, random), gaussian(random)});
    }
    sdp.rows.push_back(
        {form, i < shape.equalities ? sdp::Relation::equal : sdp::Relation::less_equal, 0});
  }
  return sdp;
}

}  // namespace

sdp::Problem Sdp::problem() const {
  sdp::Problem result;
  for (std::size_t b = 0; b < sizes.size(); ++b) {
    const int block = result.add_block(sizes[b]);
    if (b >= vectors.size()) continue;
    for (const auto& vector : vectors[b]) result.add_vector(block, vector);
  }
  for (const sdp::Domain domain : domains) result.add_variable(domain);
  for (const Row& row : rows) result.add_row(row.form, row.relation, row.rhs);
  result.set_objective(sdp::Goal::maximize, objective);
  return result;
}

Shape random_shape(std::mt19937& random) {
  Shape shape;
  for (int b = below(4, random); b > 0; --b) shape.sizes.push_back(1 + below(7, random));
  shape.vectors_per_block = below(2, random) * below(6, random);
  shape.free_variables = below(2, random) * below(8, random);
  shape.nonnegative_variables = (shape.sizes.empty() ? 3 : 0) + below(8, random);
  shape.equalities = below(10, random);
  shape.inequalities = 1 + below(20, random);
  shape.linear_share = shape.free_variables > 2 ? 0.3 * below(3, random) : 0;
  shape.terms_per_row = 2 + below(5, random);
  return shape;
}

void multiply(sdp::Form& form, double factor) {
  for (sdp::Entry& entry : form.variables) entry.value *= factor;
  for (sdp::Product& product : form.products) product.weight *= factor;
}

Sdp planted(const Shape& shape, sdp::Status status, std::mt19937& random) {
  Sdp sdp = random_rows(shape, random);
  const sdp::Problem space = sdp.problem();
  Element x(space);
  Element z(space);
  complementary_pair(space, random, x, z);
  Element objective(space);  // A'y - Z
  objective.add(-1, space, view_of(z.form()));
  for (Sdp::Row& row : sdp.rows) {
    const bool is_equality = row.relation == sdp::Relation::equal;
    const bool is_tight = is_equality || below(2, random) == 0;
    const double y = is_equality ? gaussian(random) : is_tight ? positive(random) : 0;
    row.rhs = x.at(space, view_of(row.form)) + (is_tight ? 0 : positive(random));
    objective.add(y, space, view_of(row.form));
    sdp.value += y * row.rhs;
  }
  sdp.objective = objective.form();
  if (status == sdp::Status::infeasible) {
    // Ask for more than the optimum, and give the objective no ray.
    sdp.rows.push_back({sdp.objective, sdp::Relation::greater_equal, sdp.value + 1});
  } else if (status == sdp::Status::unbounded) {
    // Make x a ray of a feasible problem by taking the right-hand sides into the rows.
    const int scale = static_cast<int>(sdp.domains.size());
    sdp.domains.push_back(sdp::Domain::nonnegative);
    for (Sdp::Row& row : sdp.rows) row.form.variables.push_back({scale, -row.rhs});
    sdp.objective.variables.push_back({scale, 1 - sdp.value});
  }
  return sdp;
}

double worst_violation(const sdp::Problem& problem, const sdp::Result& result) {
  const double weight = result.status == sdp::Status::optimal ? 1 : 0;
  const double sense = problem.goal() == sdp::Goal::maximize ? 1 : -1;
  Element x(problem);
  x.variables = result.variables;
  for (std::size_t b = 0; b < x.blocks.size(); ++b)
    x.blocks[b].entries() = result.blocks[b].entries;
  Element slack(problem);
  slack.add(-sense * weight, problem, problem.objective());
  double primal = x.cone_violation(problem, false);
  double dual = 0;
  double bound = 0;
  for (int i = 0; i < problem.row_count(); ++i) {
    const double excess = x.at(problem, problem.row(i)) - weight * problem.rhs(i);
    const double y = sense * result.multipliers[i];
    const double side = problem.relation(i) == sdp::Relation::less_equal ? 1 : -1;
    const bool is_equality = problem.relation(i) == sdp::Relation::equal;
    primal = std::max(primal, is_equality ? std::abs(excess) : side * excess);
    if (!is_equality) dual = std::max(dual, -side * y);
    slack.add(y, problem, problem.row(i));
    bound += y * problem.rhs(i);
  }
  dual = std::max(dual, slack.cone_violation(problem, true));
  const double attained = sense * x.at(problem, problem.objective());
  if (result.status == sdp::Status::infeasible) return std::max(dual, std::abs(bound + 1));
  if (result.status == sdp::Status::unbounded) return std::max(primal, std::abs(attained - 1));
  return std::max({primal, dual, std::abs(bound - attained) / (1 + std::abs(bound))});
}

}  // namespace tightbound::test
