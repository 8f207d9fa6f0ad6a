// The sparse and the dual form against the dense one, and the reduced system against its
// definition.

#include <catch2/catch.hpp>

#include "ipm/interior_point.hpp"
#include "presolve/dependence.hpp"
#include "solver/planted.hpp"

namespace tightbound::test {
namespace {

namespace core = sdp::detail;
using core::count;
using core::SystemForm;

/// A planted problem whose rows each touch two neighbouring blocks, but for a hub that touches all.
core::Program chain_program(int blocks, int order, int rows_per_block, std::mt19937& random) {
  // Among very few rows, those without a block can make a pivot singular, which only refinement
  // mends.
  const double linear_share = rows_per_block > 4 ? 0.1 : 0;
  const Shape shape{{order, order}, 0, 2, 1, rows_per_block / 2, rows_per_block / 2 + 2,
                    linear_share,   4};
  core::Program chain{.blocks = std::vector<core::Block>(blocks, {order, {}})};
  core::Row hub{.is_inequality = true};
  for (int b = 0; b + 1 < blocks; ++b) {
    const core::Program link =
        core::to_program(planted(shape, sdp::Status::optimal, random).problem());
    for (core::Row row : link.rows) {
      for (sdp::Product& product : row.form.products) product.block += b;
      for (sdp::Entry& entry : row.form.variables) entry.index += count(chain.domains);
      chain.rows.push_back(row);
    }
    chain.domains.insert(chain.domains.end(), link.domains.begin(), link.domains.end());
    hub.form.products.push_back({b, 0, 0, 1});
  }
  chain.rows.push_back(hub);
  return chain;
}

/// Solves K x = K x0 for a K with random blocks of M, and returns the residual in rounding units.
template <class Real>
double reduced_residual(const core::Program& program, bool is_sparse, std::mt19937& random) {
  const std::vector<core::BlockRows> blocks = core::rows_by_block(program);
  const core::ReducedLayout layout(program, blocks, is_sparse);
  if (is_sparse) CHECK(layout.shape.head_size > layout.shape.tail_size);
  const auto draw = [&] { return std::uniform_real_distribution(0.1, 1.0)(random); };
  const int m = layout.row_count;
  std::vector<Real> diagonal;
  std::vector<Real> solution;
  std::vector<double> weights;  // a block's M is the identity plus w w'
  for (int node = 0; node < count(layout.position); ++node) {
    const bool is_conic = node < m ? program.rows[node].is_inequality
                                   : program.domains[node - m] == sdp::Domain::nonnegative;
    const double numerator = is_conic ? draw() : 0;
    diagonal.push_back(is_conic ? numerator / draw() : 0);
    solution.push_back(draw() - 0.5);
    weights.push_back(std::round(16 * draw()) / 16);
  }
  const auto apply = [&](const std::vector<Real>& x) {
    std::vector<Real> image(x.size());
    for (int node = 0; node < count(x); ++node) {
      image[node] = diagonal[node] * x[node] * layout.sign(node);
    }
    for (int i = 0; i < m; ++i) {
      image[i] += core::sparse_dot(program.rows[i].form.variables, x.data() + m);
      core::add_sparse(x[i], program.rows[i].form.variables, image.data() + m);
    }
    for (const core::BlockRows& block : blocks) {
      Real sum = 0;
      for (const int i : block.rows) sum += x[i] * weights[i];
      for (const int i : block.rows) image[i] += x[i] + sum * weights[i];
    }
    return image;
  };
  core::ReducedSystem<Real> system(layout, blocks);
  system.assemble([&](int b, const core::SchurTarget<Real>& target) {
    const std::vector<int>& rows = blocks[b].rows;
    const auto place = [&](int k) { return target.place != nullptr ? target.place[rows[k]] : k; };
    for (int j = 0; j < count(rows); ++j) {
      for (int i = j; i < count(rows); ++i) {
        target.m(place(i), place(j)) += weights[rows[i]] * weights[rows[j]] + (i == j ? 1 : 0);
      }
    }
  });
  system.factor(diagonal);
  std::vector<Real> rhs = apply(solution);
  solution = rhs;
  system.solve(solution);
  core::add_scaled(Real(-1), apply(solution), rhs);
  return core::largest_magnitude(rhs) / core::rounding_unit<Real>;
}

/// Iterates to a solution or a ray, and checks it against the problem's own data.
double checked_value(const sdp::Problem& problem, sdp::Status status, SystemForm form) {
  const core::Structure structure(core::to_program(problem), form);
  core::InteriorPoint<core::DoubleDouble> method(structure, {core::SearchDirection::hkm, true});
  const core::Measures& now = method.measures();
  const auto error = [&] {
    if (status == sdp::Status::infeasible) return now.farkas_error;
    if (status == sdp::Status::unbounded) return now.ray_error;
    return std::max({now.primal_error, now.dual_error, now.value_error});
  };
  for (int iteration = 0; iteration < 60 && error() > 1e-10; ++iteration) REQUIRE(method.step());
  core::Point point =
      method.point(status == sdp::Status::optimal      ? core::Claim::solution
                   : status == sdp::Status::infeasible ? core::Claim::farkas_ray
                                                       : core::Claim::improving_ray);
  sdp::Result result{.status = status, .variables = point.variables};
  for (core::Matrix<double>& x : point.blocks) result.blocks.push_back({x.rows(), x.entries()});
  for (int i = 0; i < problem.row_count(); ++i) {
    const double sign = problem.relation(i) == sdp::Relation::less_equal ? 1 : -1;
    result.multipliers.push_back(sign * point.multipliers[i]);
  }
  // A ray with a slight objective is long, and doubles round it.
  const double size =
      std::max(core::largest_block_entry(point), core::largest_magnitude(point.variables));
  CHECK(worst_violation(problem, result) < 1e-7 + 100 * core::rounding_unit<double> * size);
  return status == sdp::Status::optimal ? -now.dual_value : 0;
}

}  // namespace

TEMPLATE_TEST_CASE("The reduced system is solved, whichever nodes are folded, sparse or dense", "",
                   double, core::DoubleDouble) {
  std::mt19937 random(5);
  const core::Runtime runtime({.threads = GENERATE(1, 2)});
  for (const Shape& shape :
       {Shape{{9}, 0, 150, 60, 30, 500, 0.9, 2}, Shape{{}, 0, 20, 600, 200, 0, 1, 4},
        Shape{{9}, 0, 5, 30, 20, 40, 0, 3}, Shape{{4}, 0, 3, 60, 20, 20, 0.2, 60},
        Shape{{}, 0, 0, 2500, 900, 0, 1, 5}}) {
    const core::Program program =
        core::to_program(planted(shape, sdp::Status::optimal, random).problem());
    CHECK(reduced_residual<TestType>(program, false, random) < 1e7);
  }
  CHECK(reduced_residual<TestType>(chain_program(300, 3, 4, random), true, random) < 1e7);
  CHECK(reduced_residual<TestType>(chain_program(20, 9, 70, random), true, random) < 1e7);
  CHECK(reduced_residual<TestType>(chain_program(20, 4, 6, random), false, random) < 1e7);
}

TEST_CASE("The sparse form takes the steps of the dense one") {
  const int seed = GENERATE(range(0, 6));
  CAPTURE(seed);
  std::mt19937 random(seed);
  const core::Program program = chain_program(60 / (1 + seed), 3 + seed, 4 + 6 * seed, random);
  const core::Structure dense(program, SystemForm::dense);
  const core::Structure sparse(program, SystemForm::sparse);
  REQUIRE(sparse.layout.shape.head_size > 0);
  const core::Strategy strategy{static_cast<core::SearchDirection>(seed % 2), seed % 3 > 0};
  core::InteriorPoint<double> first(dense, strategy);
  // How often a corrector is repeated depends on the form's cost; a centring step does not.
  for (int iteration = 0; iteration < 2; ++iteration) REQUIRE(first.step());
  core::InteriorPoint<double> third(dense, strategy, first.iterate());
  core::InteriorPoint<double> second(sparse, strategy, first.iterate());
  for (int iteration = 0; iteration < 2; ++iteration) REQUIRE((third.center() && second.center()));
  core::Iterate<double> difference = third.iterate();
  difference.add(-1, second.iterate());
  CHECK(core::largest_magnitude(difference.primal) < 1e-6 * first.measures().primal_size);
  // The multipliers of dependent rows are not unique, but their slacks are.
  for (int b = 0; b < count(difference.z); ++b) {
    CHECK(core::largest_magnitude(difference.x[b].entries()) < 1e-6 * first.measures().primal_size);
    CHECK(core::largest_magnitude(difference.z[b].entries()) < 1e-6 * first.measures().dual_size);
  }
}

TEST_CASE("Every form finds planted optima and rays") {
  for (int seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    const sdp::Status status = seed % 4 == 0   ? sdp::Status::infeasible
                               : seed % 4 == 1 ? sdp::Status::unbounded
                                               : sdp::Status::optimal;
    Shape shape = random_shape(random);
    shape.sizes.resize(shape.sizes.size() + 1 + seed % 8, 3);
    const Sdp sdp = planted(shape, status, random);
    for (const SystemForm form : {SystemForm::dense, SystemForm::sparse, SystemForm::dual}) {
      CAPTURE(form);
      const double value = checked_value(sdp.problem(), status, form);
      if (status == sdp::Status::optimal)
        CHECK(value == Approx(sdp.value).epsilon(1e-7).margin(1e-8));
    }
  }
}

TEST_CASE("The form, and with it the memory, follows the count of operations") {
  std::mt19937 random(1);
  const auto structure = [&](const Shape& shape) {
    return core::Structure(
        core::to_program(planted(shape, sdp::Status::optimal, random).problem()));
  };
  const core::Structure tall = structure({{6}, 0, 0, 0, 0, 2000, 0, 4});
  CHECK(tall.choice.starts_with("dual form"));
  CHECK(tall.storage() < 2000 * 2000 / 10.0);
  CHECK(structure({{40}, 0, 0, 0, 400, 0, 0, 4}).choice.starts_with("dense"));
  const core::Structure shorter(chain_program(200, 4, 4, random));
  const core::Structure longer(chain_program(2000, 4, 4, random));
  CHECK(longer.choice.starts_with("sparse"));
  CHECK(longer.storage() < 11 * shorter.storage());
  CHECK(longer.iteration_cost() < 11 * shorter.iteration_cost());
}

TEST_CASE("Of many more lines than indices, a basis remains") {
  std::mt19937 random(3);
  core::SparseLines lines;
  for (int i = 0; i < 3000; ++i) {  // orthogonal to the vector of ones, but for one line
    const int first = static_cast<int>(random() % 19);
    const double weight = std::normal_distribution<double>()(random);
    lines.append(std::array{sdp::Entry{first, weight},
                            sdp::Entry{first + 1, -weight * (i == 1234 ? 1 + 1e-9 : 1)}});
  }
  const std::vector<bool> is_dependent = core::dependent_lines(lines, 20, {});
  CHECK(std::count(is_dependent.begin(), is_dependent.end(), false) == 20);
  CHECK_FALSE(is_dependent[1234]);
}

}  // namespace tightbound::test
