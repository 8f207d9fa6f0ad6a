#include <catch2/catch.hpp>
#include <numeric>

#include "linalg/dense.hpp"
#include "linalg/step_length.hpp"
#include "runtime/runtime.hpp"
#include "schur/schur.hpp"
#include "solver/planted.hpp"

namespace tightbound::test {
namespace {

namespace core = sdp::detail;
using core::count;
using core::Op;
using Doubles = core::Matrix<double>;

Doubles random_matrix(int n, std::mt19937& random) {
  Doubles a(n, n);
  for (double& entry : a.entries()) entry = std::normal_distribution<double>()(random);
  return a;
}

Doubles naive_product(const Doubles& a, Op op, const Doubles& b) {
  Doubles c(op == Op::plain ? a.rows() : a.columns(), b.columns());
  for (int j = 0; j < c.columns(); ++j) {
    for (int i = 0; i < c.rows(); ++i) {
      for (int k = 0; k < b.rows(); ++k) c(i, j) += (op == Op::plain ? a(i, k) : a(k, i)) * b(k, j);
    }
  }
  return c;
}

Doubles random_definite(int n, std::mt19937& random) {
  const Doubles root = random_matrix(n, random);
  Doubles a = naive_product(root, Op::transposed, root);
  for (int i = 0; i < n; ++i) a(i, i) += 1;
  return a;
}

/// trace(A_i P A_j Q) for the rows of a program with one block.
Doubles naive_schur(const core::Program& program, const Doubles& p, const Doubles& q) {
  std::vector<Doubles> data;
  for (const core::Row& row : program.rows) {
    data.emplace_back(p.rows(), p.rows());
    core::add_matrix(1, row.form, 0, program.blocks[0], data.back());
  }
  Doubles m(count(data), count(data));
  for (int j = 0; j < m.rows(); ++j) {
    const Doubles image = naive_product(naive_product(p, Op::plain, data[j]), Op::plain, q);
    for (int i = 0; i < m.rows(); ++i) m(i, j) = core::dot(data[i].entries(), image.entries());
  }
  return m;
}

double relative_distance(Doubles a, const Doubles& b) {
  core::add_scaled(-1.0, b.entries(), a.entries());
  return core::largest_magnitude(a.entries()) / core::largest_magnitude(b.entries());
}

}  // namespace

TEST_CASE("The Schur kernel agrees with trace(A_i P A_j Q), by every formula") {
  const int vectors = GENERATE(0, 15);
  const int terms = GENERATE(1, 4, 150);
  const bool is_symmetric = GENERATE(false, true);
  CAPTURE(vectors, terms, is_symmetric);
  std::mt19937 random(terms);
  const int n = 20;
  Sdp sdp = planted({{n}, vectors, 0, 0, 45, 0, 0, terms}, sdp::Status::optimal, random);
  sdp.rows.push_back({sdp.objective, sdp::Relation::equal, 0});
  const core::Program program = core::to_program(sdp.problem());
  const core::BlockRows rows = core::rows_by_block(program).front();
  const core::BlockOperator<double> block(rows);
  const Doubles root = random_matrix(n, random);
  const Doubles p = naive_product(root, Op::transposed, root);
  const Doubles q = is_symmetric ? p : random_definite(n, random);
  const auto times_dictionary = [&](const Doubles& a) {
    return rows.is_factored() ? naive_product(a, Op::plain, block.dictionary()) : a;
  };
  const auto projected = [&](const Doubles& a) {
    return rows.is_factored()
               ? naive_product(block.dictionary(), Op::transposed, times_dictionary(a))
               : a;
  };
  std::vector<int> place(program.rows.size());
  std::iota(place.begin(), place.end(), 0);
  const Doubles expected = naive_schur(program, p, q);

  Doubles m(count(place), count(place));
  const Doubles projected_p = projected(p);
  const Doubles projected_q = projected(q);
  std::vector<core::SchurScratch<double>> scratch(core::thread_count());
  core::add_schur_complement<double>(rows, projected_p, is_symmetric ? projected_p : projected_q,
                                     {m.view(), place.data(), scratch});
  core::add_upper_to_lower(m.view());
  core::mirror_lower(m);
  CHECK(relative_distance(m, expected) < 1e-12);
  if (is_symmetric) {
    Doubles packed(n * (n + 1) / 2, count(place));
    core::set_schur_root(rows, times_dictionary(root), place, packed);
    CHECK(relative_distance(naive_product(packed, Op::transposed, packed), expected) < 1e-12);
  }
}

TEST_CASE("The step to the boundary matches the smallest eigenvalue") {
  const int n = GENERATE(2, 5, 30, 120);
  std::mt19937 random(n);
  Doubles factor = random_definite(n, random);
  REQUIRE(core::Dense<double>::cholesky(factor));
  Doubles direction = random_matrix(n, random);
  core::symmetrize(direction);
  direction(0, 0) = -10;
  Doubles scaled = direction;
  core::Dense<double>::solve_left(factor, scaled);
  core::Dense<double>::solve_right_transposed(factor, scaled);
  const double exact = -1 / core::smallest_eigenvalue(scaled);
  CHECK(core::step_to_boundary(factor, direction, 1e9, 1e-3) == Approx(exact).epsilon(5e-3));
  CHECK(core::step_to_boundary(factor, direction, exact / 2, 1e-3) == exact / 2);
}

TEST_CASE("Double-double arithmetic carries 30 digits") {
  const core::DoubleDouble root = core::square_root(core::DoubleDouble(2));
  CHECK(std::abs(core::rounded(root * root - 2)) < 1e-30);
  CHECK(std::abs(core::rounded(core::DoubleDouble(1) / 3 * 3 - 1)) < 1e-30);
  CHECK(core::rounded(core::DoubleDouble(1) + 1e-25 - 1) == 1e-25);
}

}  // namespace tightbound::test
