// Runs sdp-solve on every row of the reference folders' expected.tsv, and checks the solution file
// against the data. All of SDPLIB:  test-apps '[sdplib]';  one file:  add  -c theta1.dat-s

#include <lapacke.h>

#include <algorithm>
#include <array>
#include <catch2/catch.hpp>
#include <cmath>
#include <fstream>
#include <limits>
#include <string>
#include <utility>
#include <vector>

#include "support/paths.hpp"
#include "support/process.hpp"
#include "support/table.hpp"
#include "tightbound/sdp/sdpa.hpp"

namespace tightbound::test {
namespace {

using Wide = long double;

/// A block-diagonal matrix: the problem's PSD blocks, and then each variable as a block of size 1.
struct BlockDiagonal {
  explicit BlockDiagonal(const sdp::Problem& problem) : psd_count(problem.block_count()) {
    for (int block = 0; block < psd_count; ++block) sizes.push_back(problem.block_size(block));
    sizes.resize(psd_count + problem.variable_count(), 1);
    for (const int size : sizes) blocks.emplace_back(size * size);
  }

  Wide& at(int block, int i, int j) { return blocks[block][i * sizes[block] + j]; }

  void add(Wide factor, sdp::FormView form) {
    for (const auto [variable, value] : form.variables) {
      at(psd_count + variable, 0, 0) += factor * value;
    }
    for (const auto [block, i, j, weight] : form.products) {
      at(block, i, j) += factor * weight / 2;
      at(block, j, i) += factor * weight / 2;
    }
  }

  Wide apply(sdp::FormView form) {
    Wide sum = 0;
    for (const auto [variable, value] : form.variables) {
      sum += value * at(psd_count + variable, 0, 0);
    }
    for (const auto [block, i, j, weight] : form.products) sum += weight * at(block, i, j);
    return sum;
  }

  template <class Visit>
  void each_entry(const BlockDiagonal& other, Visit visit) const {
    for (std::size_t block = 0; block < blocks.size(); ++block) {
      for (std::size_t k = 0; k < blocks[block].size(); ++k) {
        visit(blocks[block][k], other.blocks[block][k]);
      }
    }
  }

  /// How far the least eigenvalue is below zero, to a factor of two above. It is found by Cholesky
  /// factorisations, since an eigenvalue routine errs in proportion to the largest entry.
  [[nodiscard]] double cone_violation() const {
    double violation = 1e-12;
    for (std::size_t block = 0; block < blocks.size(); ++block) {
      const int n = sizes[block];
      while (violation < 1e6) {
        std::vector<double> matrix(blocks[block].begin(), blocks[block].end());
        for (int i = 0; i < n; ++i) matrix[i * (n + 1)] += violation;
        if (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', n, matrix.data(), n) == 0) break;
        violation *= 2;
      }
    }
    return violation;
  }

  int psd_count;
  std::vector<int> sizes;
  std::vector<std::vector<Wide>> blocks;
};

/// A solution file, beside the data of its problem.
struct CheckedSolution {
  CheckedSolution(const sdp::SdpaFile& file, const std::string& path)
      : problem(file.problem), x(problem.row_count()), z(problem), y(problem) {
    std::vector<int> first;
    first.reserve(file.block_sizes.size());
    int psd = 0;
    int scalar = problem.block_count();
    for (const int size : file.block_sizes) {
      first.push_back(size > 0 ? psd++ : std::exchange(scalar, scalar - size));
    }
    std::ifstream input(path);
    for (double& value : x) input >> value;
    int matrix = 0;
    int block = 0;
    int i = 0;
    int j = 0;
    for (double value = 0; input >> matrix >> block >> i >> j >> value;) {
      BlockDiagonal& target = matrix == 1 ? z : y;
      if (file.block_sizes.at(--block) < 0) {
        target.at(first[block] + i - 1, 0, 0) = value;
      } else {
        target.at(first[block], i - 1, j - 1) = target.at(first[block], j - 1, i - 1) = value;
      }
    }
    REQUIRE(input.eof());
  }

  /// |tr(F_i Y) - factor c_i|.
  double row_residual(double factor) {
    Wide sum = 0;
    for (int row = 0; row < problem.row_count(); ++row) {
      sum += std::pow(y.apply(problem.row(row)) - factor * problem.rhs(row), 2);
    }
    return std::sqrt(sum);
  }

  /// sum x_i F_i - factor F_0.
  [[nodiscard]] BlockDiagonal combination(double factor) const {
    BlockDiagonal sum(problem);
    for (int row = 0; row < problem.row_count(); ++row) sum.add(x[row], problem.row(row));
    sum.add(-factor, problem.objective());
    return sum;
  }

  [[nodiscard]] double primal_value() const {
    Wide sum = 0;
    for (int row = 0; row < problem.row_count(); ++row) sum += Wide{x[row]} * problem.rhs(row);
    return sum;
  }
  double dual_value() { return y.apply(problem.objective()); }

  std::array<double, 6> dimacs() {
    double cost_norm = 1;
    for (int row = 0; row < problem.row_count(); ++row) {
      cost_norm = std::max(cost_norm, 1 + std::abs(problem.rhs(row)));
    }
    BlockDiagonal f0(problem);
    f0.add(1, problem.objective());
    double f0_norm = 1;
    f0.each_entry(f0, [&](Wide a, Wide) { f0_norm = std::max<double>(f0_norm, 1 + std::abs(a)); });
    Wide squares = 0;
    combination(1).each_entry(z, [&](Wide a, Wide b) { squares += (a - b) * (a - b); });
    Wide product = 0;
    y.each_entry(z, [&](Wide a, Wide b) { product += a * b; });
    const double values = 1 + std::abs(primal_value()) + std::abs(dual_value());
    return {row_residual(1) / cost_norm,
            y.cone_violation() / cost_norm,
            static_cast<double>(std::sqrt(squares) / f0_norm),
            z.cone_violation() / f0_norm,
            (primal_value() - dual_value()) / values,
            static_cast<double>(product / values)};
  }

  const sdp::Problem& problem;
  std::vector<double> x;
  BlockDiagonal z;
  BlockDiagonal y;
};

void check_ray(const std::string& status, CheckedSolution& ray) {
  if (status == "primal_infeasible") {
    CHECK(ray.dual_value() == Approx(1).epsilon(1e-7));
    CHECK(ray.row_residual(0) <= 1e-7);
    CHECK(ray.y.cone_violation() <= 1e-7);
  } else {
    CHECK(ray.primal_value() == Approx(-1).epsilon(1e-7));
    CHECK(ray.combination(0).cone_violation() <= 1e-7);
  }
}

void check_optimum(const TsvRow& printed, CheckedSolution& solution) {
  const std::array<double, 6> errors = solution.dimacs();
  for (int k = 0; k < 6; ++k) {
    INFO("DIMACS error " << k + 1);
    CHECK(std::abs(errors[k]) <= 1e-7);
    CHECK(std::abs(std::stod(printed.at("dimacs_" + std::to_string(k + 1)))) <= 1e-7);
  }
  CHECK(solution.primal_value() ==
        Approx(std::stod(printed.at("primal_value"))).epsilon(1e-8).margin(1e-10));
  CHECK(solution.dual_value() ==
        Approx(std::stod(printed.at("dual_value"))).epsilon(1e-8).margin(1e-10));
}

/// Whether rounding Y's entries can alone move an eigenvalue past the bar on the DIMACS errors, as
/// it can near a supremum that is not attained.
bool is_beyond_doubles(const CheckedSolution& solution) {
  Wide largest = 0;
  solution.y.each_entry(solution.y,
                        [&](Wide a, Wide) { largest = std::max(largest, std::abs(a)); });
  return std::ranges::max(solution.y.sizes) * largest * std::numeric_limits<double>::epsilon() >
         1e-7;
}

/// The bound must still check, and the errors must show the violation.
void check_unattained_optimum(const TsvRow& printed, CheckedSolution& solution) {
  const std::array<double, 6> errors = solution.dimacs();
  CHECK(errors[2] <= 1e-7);
  CHECK(errors[3] <= 1e-7);
  CHECK(solution.primal_value() == Approx(std::stod(printed.at("primal_value"))).epsilon(1e-8));
  CHECK(std::max(std::stod(printed.at("dimacs_1")), std::stod(printed.at("dimacs_2"))) >=
        std::max(errors[0], errors[1]) / 4);
}

/// A ray that failed has no values. Those of a point have the gap that its errors state.
void check_values_of_a_point(const TsvRow& printed) {
  if (printed.at("primal_value").empty() || printed.at("dual_value").empty()) return;
  const double primal = std::stod(printed.at("primal_value"));
  const double dual = std::stod(printed.at("dual_value"));
  CHECK(std::stod(printed.at("dimacs_5")) ==
        Approx((primal - dual) / (1 + std::abs(primal) + std::abs(dual))).margin(1e-9));
}

void check_expected_row(const std::string& path, const TsvRow& expected) {
  const TempFolder folder;
  const RunResult result = run("sdp-solve", {path, "--csv", "--solution", folder.file("sol")});
  INFO(result.out << result.err);
  const std::string& wanted = expected.at("status");
  REQUIRE((result.exit_code == 2) == (wanted == "refused"));
  if (wanted == "refused") {
    CHECK_THAT(result.err, Catch::Contains("line "));
    return;
  }

  TsvRow printed;
  const std::vector<std::string> keys = split(lines(result.out).at(0), ',');
  const std::vector<std::string> cells = split(lines(result.out).at(1), ',');
  // The reason comes last, so its commas move no other cell.
  for (std::size_t k = 0; k < keys.size(); ++k) printed[keys[k]] = cells.at(k);
  const std::string status = printed.at("status");
  const bool is_ray = status.ends_with("_infeasible");
  CHECK(result.exit_code == (is_ray || status == "optimal" ? 0 : 1));
  CHECK(printed.at("reason").empty() == (result.exit_code == 0));
  if (result.exit_code == 1) check_values_of_a_point(printed);

  if (wanted == "not_optimal") {
    CHECK(status != "optimal");
  } else if (wanted == "approximate") {
    REQUIRE((status == "optimal" || status == "inaccurate"));
  } else if (wanted == "right_or_inconclusive") {
    REQUIRE(!is_ray);
    if (status != "optimal") return;
  } else {
    REQUIRE(status == wanted);
  }
  if (expected.at("value") != "-") {
    const double value = std::stod(expected.at("value"));
    const double margin = std::stod(expected.at("tolerance")) * (value == 0 ? 1 : std::abs(value));
    for (const char* key : {"primal_value", "dual_value"}) {
      INFO(key << " should be " << expected.at("value"));
      CHECK(std::abs(std::stod(printed.at(key)) - value) <= margin);
    }
  }

  const sdp::SdpaFile file = sdp::read_sdpa_file(path);
  CheckedSolution solution(file, folder.file("sol"));
  if (is_ray) check_ray(status, solution);
  if (status != "optimal") return;
  const std::array<double, 6> errors = solution.dimacs();
  const bool holds = std::ranges::all_of(errors, [](double e) { return std::abs(e) <= 1e-7; });
  (!holds && is_beyond_doubles(solution) ? check_unattained_optimum : check_optimum)(printed,
                                                                                     solution);
}

/// By the operations of one iteration: the Schur complement, its factor and the blocks' products.
bool is_quick_problem(const std::string& path) {
  const sdp::Problem problem = sdp::read_sdpa(path);
  double terms = 0;
  for (int row = 0; row < problem.row_count(); ++row) terms += problem.row(row).products.size();
  double operations = std::pow(problem.row_count(), 3) / 3 + 20 * terms * problem.row_count();
  for (int block = 0; block < problem.block_count(); ++block) {
    operations += 20 * std::pow(problem.block_size(block), 3);
  }
  return operations < 4e8;
}

void check_expected_folder(const std::string& name, bool only_quick = false) {
  const std::vector<TsvRow> rows = read_tsv(shared_path("sdp/" + name + "/expected.tsv"));
  REQUIRE(!rows.empty());
  for (const TsvRow& row : rows) {
    DYNAMIC_SECTION(row.at("file")) {
      const std::string path = shared_path("sdp/" + name + "/" + row.at("file")).string();
      if (!only_quick || is_quick_problem(path)) check_expected_row(path, row);
    }
  }
}

TEST_CASE("sdp-solve on the edge cases", "[reference][sdp-edge]") { check_expected_folder("edge"); }

TEST_CASE("sdp-solve on the ill-posed problems", "[reference][sdp-illposed]") {
  check_expected_folder("illposed");
}

TEST_CASE("sdp-solve on the structured problems", "[reference][sdp-structured]") {
  check_expected_folder("structured");
}

TEST_CASE("sdp-solve on the raw PEPs", "[reference][sdp-pep]") { check_expected_folder("pep"); }

TEST_CASE("sdp-solve on the quick part of SDPLIB", "[reference][sdplib-quick]") {
  check_expected_folder("sdplib", true);
}

TEST_CASE("sdp-solve on all of SDPLIB", "[.][sdplib]") { check_expected_folder("sdplib"); }

}  // namespace
}  // namespace tightbound::test
