// A direction must satisfy the Newton equations as they are before any elimination. They are
// written out here with dense matrices, from the program's data.

#include "ipm/newton.hpp"

#include <catch2/catch.hpp>

#include "linalg/dense.hpp"
#include "solver/planted.hpp"

namespace tightbound::test {
namespace {

namespace core = sdp::detail;
using core::count;
using Square = core::Matrix<double>;
using Unknowns = core::Iterate<double>;

Square operator*(const Square& a, const Square& b) {
  Square c(a.rows(), a.rows());
  for (int j = 0; j < a.rows(); ++j) {
    for (int i = 0; i < a.rows(); ++i) {
      for (int k = 0; k < a.rows(); ++k) c(i, j) += a(i, k) * b(k, j);
    }
  }
  return c;
}

Square power(Square a, double exponent) {
  core::symmetrize(a);
  const std::vector<double> values = core::eigen_decompose(a);
  Square diagonal(a.rows(), a.rows());
  for (int i = 0; i < a.rows(); ++i) diagonal(i, i) = std::pow(values[i], exponent);
  Square transposed = a;
  core::transpose_square(transposed);
  return a * diagonal * transposed;
}

Unknowns interior_point(const core::Structure& structure, bool embedded, std::mt19937& random) {
  const auto draw = [&] { return std::uniform_real_distribution(0.5, 2.0)(random); };
  Unknowns point{.tau = embedded ? draw() : 1, .kappa = embedded ? draw() : 0};
  for (const core::BlockRows& block : structure.blocks) {
    for (std::vector<Square>* side : {&point.x, &point.z}) {
      Square root(block.size, block.size);
      for (double& entry : root.entries()) entry = draw() - 1.25;
      core::gram_matrix(root, core::Op::plain, side->emplace_back());
      for (int i = 0; i < block.size; ++i) side->back()(i, i) += draw();
    }
  }
  for (int node = 0; node < structure.node_count(); ++node) {
    const bool is_conic = structure.is_conic[node] != 0;
    point.primal.push_back(is_conic || node >= structure.row_count ? draw() : 0);
    point.dual.push_back(is_conic || node < structure.row_count ? draw() : 0);
  }
  return point;
}

/// The embedding's residuals, which are linear in the unknowns. The gap's is the last node's.
core::Residuals<double> naive_residuals(const core::Program& program, const Unknowns& at) {
  const int m = count(program.rows);
  const core::Point point{at.x, {at.primal.begin() + m, at.primal.end()}};
  core::Residuals<double> residuals{at.z, std::vector<double>(at.dual.size(), 0)};
  double gap = at.kappa + core::evaluate(program.objective, program.blocks, point);
  for (int i = 0; i < m; ++i) {
    const core::Row& row = program.rows[i];
    residuals.nodes[i] =
        row.rhs * at.tau - core::evaluate(row.form, program.blocks, point) + at.primal[i];
    core::add_sparse(-at.dual[i], row.form.variables, residuals.nodes.data() + m);
    gap -= row.rhs * at.dual[i];
  }
  core::add_sparse(at.tau, program.objective.variables, residuals.nodes.data() + m);
  for (int j = m; j < count(at.dual); ++j) residuals.nodes[j] -= at.dual[j];
  for (int b = 0; b < count(at.z); ++b) {
    core::scale(-1.0, residuals.blocks[b].entries());
    core::add_matrix(at.tau, program.objective, b, program.blocks[b], residuals.blocks[b]);
    for (int i = 0; i < m; ++i) {
      core::add_matrix(-at.dual[i], program.rows[i].form, b, program.blocks[b],
                       residuals.blocks[b]);
    }
  }
  residuals.nodes.push_back(gap);
  return residuals;
}

/// dX + sym(P dZ Q) - center Z^-1 + X.
double centring_defect(const Square& x, const Square& z, const Square& dx, const Square& dz,
                       double center, core::SearchDirection direction) {
  const Square root = power(x, 0.5);
  const Square w = root * power(root * z * root, -0.5) * root;
  Square defect = direction == core::SearchDirection::hkm ? x * dz * power(z, -1) : w * dz * w;
  core::symmetrize(defect);
  core::add_scaled(1.0, dx.entries(), defect.entries());
  core::add_scaled(1.0, x.entries(), defect.entries());
  core::add_scaled(-center, power(z, -1).entries(), defect.entries());
  return core::largest_magnitude(defect.entries());
}

}  // namespace

TEST_CASE("A direction satisfies the unreduced Newton equations") {
  constexpr double exact = 1e-8;
  constexpr core::Target target{.feasibility = 0.7, .shrink = 1, .center = 0.3};
  const int seed = GENERATE(range(0, 24));
  CAPTURE(seed);
  std::mt19937 random(seed);
  const core::Strategy strategy{static_cast<core::SearchDirection>(seed % 2), seed % 4 < 2};
  Shape shape{{2 + seed % 7, 4, 3 + seed % 9}, seed % 3, 2, 3, 6, 14, 0.1, 8};
  const core::Program program =
      core::to_program(planted(shape, sdp::Status::optimal, random).problem());
  const core::Structure structure(
      program, seed % 8 < 4 ? core::SystemForm::dense : core::SystemForm::sparse);
  Unknowns point = interior_point(structure, strategy.embedded, random);
  if (seed % 12 < 2) point.kappa *= 100;  // towards a ray, the gap's equation has another form
  core::BlockFactors<double> factors{point.x, point.z};
  for (std::vector<Square>* side : {&factors.x, &factors.z}) {
    for (Square& factor : *side) REQUIRE(core::Dense<double>::cholesky(factor));
  }
  const core::Residuals<double> before = naive_residuals(program, point);
  core::Residuals<double> given = before;
  given.nodes.pop_back();
  core::LinearMap<double> map(structure);
  core::NewtonSystem<double> newton(structure, map, strategy, point, factors, given);
  REQUIRE(newton.factor());
  Unknowns step = point;
  newton.solve(target, exact / 100, exact / 100, step);

  core::Residuals<double> change = naive_residuals(program, step);
  core::add_scaled(target.feasibility, before.nodes, change.nodes);
  if (!strategy.embedded) change.nodes.pop_back();
  CHECK(core::largest_magnitude(change.nodes) < exact);
  for (int b = 0; b < count(point.x); ++b) {
    core::add_scaled(target.feasibility, before.blocks[b].entries(), change.blocks[b].entries());
    CHECK(core::largest_magnitude(change.blocks[b].entries()) < exact);
    CHECK(centring_defect(point.x[b], point.z[b], step.x[b], step.z[b], target.center,
                          strategy.direction) < exact);
  }
  const auto check_pair = [&](double x, double z, double dx, double dz) {
    CHECK(x * z + x * dz + z * dx == Approx(target.center).epsilon(exact));
  };
  for (int node = 0; node < structure.node_count(); ++node) {
    if (structure.is_conic[node] == 0) continue;
    check_pair(point.primal[node], point.dual[node], step.primal[node], step.dual[node]);
  }
  if (strategy.embedded) check_pair(point.tau, point.kappa, step.tau, step.kappa);
}

}  // namespace tightbound::test
