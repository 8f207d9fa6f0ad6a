// Each reduction on its own. A planted problem is disguised with what the reduction removes. The
// reduced program is solved without presolve, and the point that comes back is checked against the
// disguised one with dense matrices.

#include "presolve/presolve.hpp"

#include <Eigen/Cholesky>
#include <catch2/catch.hpp>
#include <cmath>
#include <numeric>

#include "presolve/equilibrate.hpp"
#include "presolve/removal.hpp"
#include "solver/planted.hpp"

namespace tightbound::test::presolve {
namespace {

using namespace sdp::detail;
using Eigen::MatrixXd;
using sdp::Domain;
using sdp::Entry;
using sdp::Form;
using sdp::Product;
using sdp::Status;
using Random = std::mt19937;

/// A hundred of the solver's tolerances. A facial reduction keeps only their square root.
constexpr double accuracy = 1e-6;
constexpr double facial_accuracy = 1e-4;

double factor(Random& random) { return 0.25 * static_cast<double>(1 + random() % 12); }
double signed_factor(Random& random) { return (random() % 2 == 0 ? 1 : -1) * factor(random); }

int add_variable(Program& program, Domain domain) {
  program.domains.push_back(domain);
  return count(program.domains) - 1;
}

std::vector<int> variables_in(const Program& program, Domain domain) {
  std::vector<int> found;
  for (int j = 0; j < count(program.domains); ++j) {
    if (program.domains[j] == domain) found.push_back(j);
  }
  return found;
}

double coefficient(const Form& form, int variable) {
  const auto entry = std::ranges::find(form.variables, variable, &Entry::index);
  return entry == form.variables.end() ? 0 : entry->value;
}

Row scaled(Row row, double by) {
  scale(by, row.form);
  row.rhs *= by;
  return row;
}

/// Adds a last coordinate to the first block, which no form uses yet.
int add_coordinate(Program& program) {
  const int added = program.blocks[0].size++;
  program.for_forms([&](Form& form) {
    for (Product& p : form.products) {
      for (int* v : {&p.left, &p.right}) *v += p.block == 0 && *v >= added ? 1 : 0;
    }
  });
  return added;
}

int add_vector(Program& program, std::vector<Entry> entries) {
  Block& block = program.blocks[0];
  block.vectors.push_back(std::move(entries));
  return block.size + count(block.vectors) - 1;
}

/// Writes e_1 + slope e_last for e_1 in the first block, which is a change of basis.
void shear(Program& program, double slope) {
  const int last = program.blocks[0].size - 1;
  for (std::vector<Entry>& vector : program.blocks[0].vectors) {
    vector.push_back({last, slope * coefficient({vector, {}}, 1)});
    tidy(vector);
  }
  const int image = add_vector(program, {{1, 1}, {last, slope}});
  program.for_forms([&](Form& form) {
    for (Product& p : form.products) {
      for (int* v : {&p.left, &p.right}) *v = p.block == 0 && *v == 1 ? image : *v;
    }
  });
}

/// Writes X(0, last) for a free variable, so that the new diagonal entry only has to be large.
int hide_variable_in_border(Program& program) {
  const int last = add_coordinate(program);
  const int j = variables_in(program, Domain::free).front();
  program.for_forms([&](Form& form) {
    form.products.push_back({0, 0, last, coefficient(form, j)});
    std::erase_if(form.variables, [j](Entry entry) { return entry.index == j; });
  });
  return last;
}

sdp::Problem to_problem(const Program& program) {
  Sdp sdp{.domains = program.domains, .objective = program.objective};
  for (const Block& block : program.blocks) {
    sdp.sizes.push_back(block.size);
    sdp.vectors.push_back(block.vectors);
  }
  for (const auto& [form, rhs, is_inequality] : program.rows) {
    using enum sdp::Relation;
    sdp.rows.push_back({form, is_inequality ? greater_equal : equal, rhs});
  }
  sdp::Problem problem = sdp.problem();
  problem.set_objective(sdp::Goal::minimize, program.objective);
  return problem;
}

Point solved_point(const Program& program, Status status) {
  const sdp::Result result = sdp::solve(to_problem(program), {.threads = 1, .presolve = false});
  REQUIRE(result.status == status);
  Point point{{}, result.variables, result.multipliers, {}, status == Status::optimal ? 1.0 : 0.0};
  for (int b = 0; b < count(program.blocks); ++b) {
    const int size = program.blocks[b].size;
    std::ranges::copy(result.blocks[b].entries, point.blocks.emplace_back(size, size).column(0));
    std::ranges::copy(result.block_slacks[b].entries,
                      point.block_slacks.emplace_back(size, size).column(0));
  }
  return point;
}

/// A program's space as one matrix: the variables on the diagonal, and then the blocks.
class Space {
 public:
  explicit Space(const Program& program) : program_(program), starts_{count(program.domains)} {
    for (const Block& block : program.blocks) starts_.push_back(starts_.back() + block.size);
  }

  [[nodiscard]] MatrixXd of(const Form& form) const {
    MatrixXd sum = MatrixXd::Zero(starts_.back(), starts_.back());
    for (const auto [j, value] : form.variables) sum(j, j) += value;
    for (const Product& p : form.products) {
      program_.blocks[p.block].for_entries(p.left, [&](Entry u) {
        program_.blocks[p.block].for_entries(p.right, [&](Entry v) {
          sum(starts_[p.block] + u.index, starts_[p.block] + v.index) +=
              p.weight * u.value * v.value;
        });
      });
    }
    return (sum + sum.transpose()) / 2;
  }

  /// Overwrites the blocks that are given.
  void put(const std::vector<Matrix<double>>& blocks, MatrixXd& whole) const {
    REQUIRE(blocks.size() == program_.blocks.size());
    for (int b = 0; b < count(blocks); ++b) {
      for (int k = 0, n = blocks[b].rows(); k < n * n; ++k) {
        whole(starts_[b] + k % n, starts_[b] + k / n) = blocks[b](k % n, k / n);
      }
    }
  }

  /// Free variables are in the cone whatever they are.
  [[nodiscard]] bool is_in_cone(MatrixXd a, double tolerance) const {
    for (const int j : variables_in(program_, Domain::free)) a(j, j) = 0;
    a.diagonal().array() += tolerance;
    return a.llt().info() == Eigen::Success;
  }

 private:
  const Program& program_;
  std::vector<int> starts_;
};

void check_primal(const Program& program, const Point& point, double value, double tolerance) {
  const Space space(program);
  MatrixXd x = space.of({});
  REQUIRE(point.variables.size() == program.domains.size());
  for (int j = 0; j < count(point.variables); ++j) x(j, j) = point.variables[j];
  space.put(point.blocks, x);
  CHECK(space.is_in_cone(x, tolerance));
  CHECK(space.of(program.objective).cwiseProduct(x).sum() ==
        Approx(value).epsilon(tolerance).margin(tolerance));
  double violation = 0;
  for (const Row& row : program.rows) {
    const double shortfall = point.weight * row.rhs - space.of(row.form).cwiseProduct(x).sum();
    violation = std::max(violation, row.is_inequality ? shortfall : std::abs(shortfall));
  }
  CHECK(violation <= tolerance);
}

void check_dual(const Program& program, const Point& point, double value, double tolerance) {
  const Space space(program);
  MatrixXd z = point.weight * space.of(program.objective);
  REQUIRE(point.multipliers.size() == program.rows.size());
  double bound = 0;
  double violation = 0;
  for (int i = 0; i < count(program.rows); ++i) {
    z -= point.multipliers[i] * space.of(program.rows[i].form);
    bound += point.multipliers[i] * program.rows[i].rhs;
    if (program.rows[i].is_inequality) violation = std::max(violation, -point.multipliers[i]);
  }
  for (const int j : variables_in(program, Domain::free)) {
    violation = std::max(violation, std::abs(z(j, j)));
  }
  CHECK(violation <= tolerance);
  CHECK(space.is_in_cone(z, tolerance));
  CHECK(bound == Approx(value).epsilon(tolerance).margin(tolerance));
  MatrixXd stated = z;
  space.put(point.block_slacks, stated);
  CHECK((stated - z).norm() <= tolerance);
}

/// Rows, variables and entries of blocks.
int size_of(const Program& program) {
  int size = count(program.rows) + count(program.domains);
  for (const Block& block : program.blocks) size += block.size * block.size;
  return size;
}

void check_reduction(const std::function<Undo(Program&)>& reduce, double tolerance,
                     const std::function<void(Program&, Random&)>& disguise) {
  for (int seed = 0; seed < 18; ++seed) {
    const Status status =
        std::array{Status::optimal, Status::infeasible, Status::unbounded}[seed % 3];
    CAPTURE(seed, sdp::to_string(status));
    Random random(seed);
    const Sdp sdp = planted({{4, 3}, 2 * (seed % 2), 3, 3, 5, 8, 0, 6}, status, random);
    Program program = to_program(sdp.problem());
    disguise(program, random);
    program.for_forms([](Form& form) { tidy(form); });

    Program reduced = program;
    const Undo undo = reduce(reduced);
    REQUIRE(undo);
    CHECK(size_of(reduced) < size_of(program));
    Point point = solved_point(reduced, status);
    undo(point);
    const bool is_ray = status != Status::optimal;
    if (status != Status::infeasible)
      check_primal(program, point, is_ray ? -1 : -sdp.value, tolerance);
    if (status != Status::unbounded) check_dual(program, point, is_ray ? 1 : -sdp.value, tolerance);
  }
}

TEST_CASE("Presolve splits a block into its parts", "[presolve]") {
  check_reduction(split_blocks, accuracy, [](Program& program, Random& random) {
    const int first = program.blocks[0].size;
    const Block second = program.blocks[1];
    for (int i = 0; i < second.size; ++i) add_coordinate(program);
    const int lone = add_coordinate(program);
    std::vector<int> images(second.size);
    std::iota(images.begin(), images.end(), first);
    for (std::vector<Entry> vector : second.vectors) {
      for (Entry& entry : vector) entry.index += first;
      images.push_back(add_vector(program, vector));
    }
    const int multiple = add_vector(program, {{lone, signed_factor(random)}});
    const int j = variables_in(program, Domain::nonnegative).front();
    program.blocks.pop_back();
    program.for_forms([&](Form& form) {
      for (Product& p : form.products) {
        if (p.block == 1) p = {0, images[p.left], images[p.right], p.weight};
      }
      form.products.push_back({0, multiple, multiple, coefficient(form, j)});
    });
  });
}

TEST_CASE("Presolve merges the two parts of a free variable", "[presolve]") {
  check_reduction(merge_split_variables, accuracy, [](Program& program, Random& random) {
    for (const int j : variables_in(program, Domain::free)) {
      program.domains[j] = Domain::nonnegative;
      const Entry minus{add_variable(program, Domain::nonnegative), -factor(random)};
      program.for_forms([&](Form& form) {
        form.variables.push_back({minus.index, minus.value * coefficient(form, j)});
      });
    }
  });
}

TEST_CASE("Presolve absorbs slack variables", "[presolve]") {
  check_reduction(absorb_slacks, accuracy, [](Program& program, Random& random) {
    for (Row& row : program.rows) {
      if (!std::exchange(row.is_inequality, false)) continue;
      row.form.variables.push_back({add_variable(program, Domain::nonnegative), -factor(random)});
      row = scaled(row, signed_factor(random));
    }
  });
}

TEST_CASE("Presolve drops variables that satisfy their own rows, in a chain", "[presolve]") {
  check_reduction(drop_dominating_variables, accuracy, [](Program& program, Random& random) {
    const int rising = add_variable(program, Domain::nonnegative);
    const int falling = add_variable(program, Domain::free);
    const int defined = add_variable(program, Domain::free);
    const auto add_row = [&](const std::vector<Entry>& entries, bool is_inequality) {
      Form form = program.rows[random() % 13].form;  // one of the planted rows
      form.variables.insert(form.variables.end(), entries.begin(), entries.end());
      program.rows.push_back({form, 10 * signed_factor(random), is_inequality});
    };
    add_row({{rising, factor(random)}}, true);
    add_row({{rising, factor(random)}}, true);
    add_row({{rising, -1}, {falling, -factor(random)}}, true);
    add_row({{falling, 1}, {defined, signed_factor(random)}}, false);
  });
}

TEST_CASE("Presolve merges parallel and opposite rows", "[presolve]") {
  check_reduction(merge_parallel_rows, accuracy, [](Program& program, Random& random) {
    for (Row row : std::exchange(program.rows, {{{}, -1, true}, {{}, 0, false}})) {
      const bool was_inequality = std::exchange(row.is_inequality, true);
      if (!was_inequality) program.rows.push_back(scaled(row, -factor(random)));
      program.rows.push_back(scaled({row.form, row.rhs - 1, true}, factor(random)));
      program.rows.push_back(row);
    }
  });
}

TEST_CASE("Presolve drops equalities that follow from others", "[presolve]") {
  check_reduction(drop_dependent_rows, accuracy, [](Program& program, Random& random) {
    Row sum;
    for (const Row& row : program.rows) {
      const auto [form, rhs, is_inequality] = scaled(row, signed_factor(random));
      if (is_inequality) continue;
      std::ranges::copy(form.variables, std::back_inserter(sum.form.variables));
      std::ranges::copy(form.products, std::back_inserter(sum.form.products));
      sum.rhs += rhs;
    }
    program.rows.push_back(sum);
  });
}

TEST_CASE("Presolve drops free variables that follow from others", "[presolve]") {
  check_reduction(drop_dependent_variables, accuracy, [](Program& program, Random& random) {
    const std::vector<int> free = variables_in(program, Domain::free);
    const Entry added{add_variable(program, Domain::free), signed_factor(random)};
    program.for_forms([&](Form& form) {
      form.variables.push_back(
          {added.index, coefficient(form, free[0]) + added.value * coefficient(form, free[1])});
    });
  });
}

TEST_CASE("Presolve pins a vector that no row sees", "[presolve]") {
  check_reduction(pin_common_kernel, accuracy, [](Program& program, Random& random) {
    add_coordinate(program);
    shear(program, signed_factor(random));
  });
}

TEST_CASE("Presolve drops entries that a row forces to zero", "[presolve]") {
  check_reduction(drop_forced_zeros, facial_accuracy, [](Program& program, Random& random) {
    const int last = add_coordinate(program);
    shear(program, signed_factor(random));
    const int j = add_variable(program, Domain::nonnegative);
    program.for_forms([&](Form& form) {
      form.variables.push_back({j, signed_factor(random)});
      form.products.push_back({0, last, last, signed_factor(random)});
    });
    const bool is_inequality = random() % 2 == 0;
    const Row forcing{{{{j, factor(random)}}, {{0, last, last, factor(random)}}}, 0, is_inequality};
    program.rows.push_back(scaled(forcing, is_inequality ? -1 : signed_factor(random)));
  });
}

TEST_CASE("Presolve aligns a vector that a row forces to zero", "[presolve]") {
  const auto reduce = [](Program& program) {
    const Undo aligned = align_forced_zeros(program);
    return in_sequence({aligned, drop_forced_zeros(program)});
  };
  check_reduction(reduce, facial_accuracy, [](Program& program, Random& random) {
    const int last = add_coordinate(program);
    shear(program, signed_factor(random));
    const int v = add_vector(program, {{0, signed_factor(random)}, {last, 1}});
    program.objective.products.push_back({0, v, v, -factor(random)});
    program.rows.push_back({{{}, {{0, v, v, -factor(random)}}}, 0, random() % 2 == 0});
  });
}

TEST_CASE("Presolve frees a coordinate whose diagonal entry may grow", "[presolve]") {
  check_reduction(free_unbounded_coordinates, facial_accuracy,
                  [](Program& program, Random& random) {
                    const int last = hide_variable_in_border(program);
                    program.rows.push_back({program.rows.front().form, 100, true});
                    program.rows.back().form.products.push_back({0, last, last, factor(random)});
                  });
}

TEST_CASE("Presolve frees the face of a recession direction that is known roughly", "[presolve]") {
  constexpr double slope = 0.5;
  const auto free_face = [](Program& program) {
    Point direction{{}, std::vector(program.domains.size(), 0.0), {}, {}, 0};
    for (const Block& block : program.blocks) direction.blocks.emplace_back(block.size, block.size);
    const int last = program.blocks[0].size - 1;
    const double rough = -slope * (1 + 1e-6);
    direction.blocks[0](1, 1) = rough * rough;
    direction.blocks[0](1, last) = direction.blocks[0](last, 1) = rough;
    direction.blocks[0](last, last) = 1;
    return free_recession_face(program, direction);
  };
  check_reduction(free_face, facial_accuracy, [](Program& program, Random& /*random*/) {
    hide_variable_in_border(program);
    shear(program, slope);
  });
}

TEST_CASE("Equilibration changes only the units, and brings the data near 1", "[presolve]") {
  for (int seed = 0; seed < 18; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    Program given = to_program(
        planted({{4, 3}, 2 * (seed % 2), 3, 3, 5, 8, 0, 6}, Status::optimal, random).problem());
    for (Row& row : given.rows) row = scaled(row, std::pow(10, 4 * signed_factor(random)));
    given.for_forms([](Form& form) {
      for (Entry& entry : form.variables) entry.value *= std::pow(1e3, entry.index - 2);
    });
    Program program = given;
    const Equilibration factors = equilibrate(program);

    std::vector<double> units = factors.variables;
    for (const auto& block : factors.coordinates)
      units.insert(units.end(), block.begin(), block.end());
    const auto rescaled = [&](const Form& form) {
      MatrixXd a = Space(given).of(form);
      for (int i = 0; i < count(units); ++i) {
        a.row(i) *= units[i];
        if (i >= count(given.domains)) a.col(i) *= units[i];
      }
      return a;
    };
    const Space space(program);
    CHECK(space.of(program.objective).isApprox(factors.objective * rescaled(given.objective)));
    for (int i = 0; i < count(given.rows); ++i) {
      const MatrixXd row = space.of(program.rows[i].form);
      CHECK(row.isApprox(factors.rows[i] * rescaled(given.rows[i].form)));
      CHECK(program.rows[i].rhs == factors.rhs * factors.rows[i] * given.rows[i].rhs);
      CHECK(std::abs(std::log10(row.norm())) < 2);
    }
  }
}

}  // namespace
}  // namespace tightbound::test::presolve
