#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <random>
#include <sstream>
#include <stdexcept>
#include <string_view>
#include <utility>

#include "bench.hpp"
#include "cli/progress.hpp"
#include "ipm/scaling.hpp"
#include "ipm/structure.hpp"
#include "linalg/dense.hpp"
#include "linalg/signed_cholesky.hpp"
#include "linalg/step_length.hpp"
#include "presolve/presolve.hpp"
#include "runtime/runtime.hpp"
#include "schur/reduced_system.hpp"
#include "tightbound/sdp/sdpa.hpp"

namespace tightbound::bench {
namespace {

using namespace sdp::detail;
using Square = Matrix<double>;

/// The work in one call of a kernel, in the unit of its rate.
struct Work {
  double amount;
  const char* unit;
};
Work flops(double count) { return {count / 1e9, "GFLOP/s"}; }
Work bytes(double count) { return {count / 1e6, "MB/s"}; }
double cube(double n) { return n * n * n; }

class KernelBench {
 public:
  explicit KernelBench(const Settings& settings)
      : repeats_(settings.repeats),
        report_(settings, {{"kernel", -29},
                           {"size", -33},
                           {"seconds", 9, "{:.4f}"},
                           {"rate", 8, "{:.1f}"},
                           {"unit", -7},
                           {"of_dgemm", 8, "{:.2f}", "of dgemm"}}) {}

  void multiplication(int n) {
    const Square a = symmetric(n, 0);
    Square c(n, n);
    time("dgemm", fmt::format("order {}", n), flops(2 * cube(n)),
         [&] { Dense<double>::multiply(1, a, Op::plain, a, Op::plain, 0, c); });
  }

  void cholesky(int n) {
    const Square a = symmetric(n, 3);
    const std::vector<SignRun> signs{{n, 1}};
    std::vector<double> reference(n, 3);
    Square work;
    time(
        "Cholesky", fmt::format("order {}", n), flops(cube(n) / 3),
        [&] { signed_cholesky<double>(work, signs, reference); }, [&] { work = a; });
  }

  template <class Real>
  void products(const char* name, int n, int calls) {
    Matrix<Real> a(n, n);
    for (Real& entry : a.entries()) entry = Real(draw()) / 3;
    Matrix<Real> c(n, n);
    time(name, fmt::format("{} of order {}", calls, n), flops(2 * cube(n) * calls), [&] {
      for (int k = 0; k < calls; ++k) Dense<Real>::multiply(1, a, Op::plain, a, Op::plain, 0, c);
    });
  }

  /// Each block's share of M is the identity.
  template <class Real>
  void sparse_system(const char* name, int blocks) {
    const Structure structure(to_program(chain_problem(blocks)));
    ReducedSystem<Real> system(structure.layout, structure.blocks);
    const std::vector<Real> diagonal(structure.node_count(), Real(0));
    const double entries = static_cast<double>(structure.layout.shape.head_entries);
    time(name, fmt::format("chain of {} blocks", blocks), bytes(sizeof(Real) * entries), [&] {
      system.assemble([](int /*block*/, const SchurTarget<Real>& target) {
        for (int i = 0; i < target.m.rows; ++i) target.m(i, i) += 1;
      });
      system.factor(diagonal);
    });
  }

  /// Each row has `terms` products, of unit vectors or of `vectors` dense ones.
  void schur(const char* name, int m, int n, int terms, int vectors) {
    const BlockRows rows = rows_by_block(to_program(random_problem(m, n, terms, vectors))).at(0);
    const Square p = symmetric(rows.dictionary_size(), 3);
    std::vector<SchurScratch<double>> scratch(thread_count());
    Square complement(m, m);
    // The cheaper of two formulas: 4 operations for each two terms, or P A P for each row.
    const double pairs = 0.5 * m * m * terms;
    const double count = std::min(4 * pairs * terms, 4 * m * cube(n) + 2 * pairs);
    time(name, fmt::format("{} rows of {} terms, order {}", m, terms, n), flops(count), [&] {
      add_schur_complement<double>(rows, p, p, {complement, nullptr, scratch});
    });
  }

  void scaling(int n) {
    const BlockRows rows = rows_by_block(to_program(random_problem(n, n, 1, 0))).at(0);
    const BlockOperator<double> block(rows);
    const Square x = symmetric(n, 3);
    const Square x_factor = factor(x);
    const Square z_factor = factor(symmetric(n, 3));
    const Square residual(n, n);
    const BlockState<double> state{x, x_factor, z_factor, residual};
    const auto update = [&](const char* name, Work work, const auto& scaling) {
      time(name, fmt::format("order {}", n), work, [&] {
        if (!scaling->update()) throw std::runtime_error(name + std::string(" failed"));
      });
    };
    // An inverse from a factor; and 9 n^3 for eigenvectors, with 11 n^3 in products.
    update("scaling, HKM", flops(2 * cube(n) / 3), make_hkm<double>(block, state));
    update("scaling, Nesterov-Todd", flops(20 * cube(n)), make_nesterov_todd(block, state));
  }

  void step_length(int n) {
    const Square l = factor(symmetric(n, 3));
    const Square d = symmetric(n, 0);
    time("step length", fmt::format("order {}", n), bytes(2.0 * sizeof(double) * n * n),
         [&] { step_to_boundary(l, d, 1e3, 1e-2); });
  }

  void presolve_and_reading(int m, int n, int terms) {
    std::ostringstream written;
    write_sdpa(random_problem(m, n, terms, 0), written);
    const std::string text = written.str();
    const std::string size = fmt::format("{} rows of {} terms, order {}", m, terms, n);
    const Work work = bytes(static_cast<double>(text.size()));

    std::istringstream input(text);
    const Program program = to_program(sdp::read_sdpa(input));
    Presolved presolved(program);
    time(
        "presolve", size, work, [&] { presolved.reduce(true); },
        [&] { presolved = Presolved(program); });
    time(
        "reading", size, work, [&] { (void)sdp::read_sdpa(input); },
        [&] { input = std::istringstream(text); });
  }

 private:
  /// Prints the fastest of at least three calls, and of all that fit in 0.2 s for each repeat.
  void time(
      const char* name, const std::string& size, Work work, const std::function<void()>& call,
      const std::function<void()>& prepare = [] {}) {
    double best = std::numeric_limits<double>::infinity();
    const double end = now() + 0.2 * repeats_;
    for (int calls = 0; calls < 3 || now() < end; ++calls) {
      if (cli::interrupted()) return;
      prepare();
      const double start = now();
      call();
      best = std::min(best, now() - start);
    }
    const double rate = work.amount / best;
    if (dgemm_rate_ == 0) dgemm_rate_ = rate;
    const bool is_flops = std::string_view(work.unit) == flops(0).unit;
    report_.print({{"kernel", name},
                   {"size", size},
                   {"seconds", best},
                   {"rate", rate},
                   {"unit", work.unit},
                   {"of_dgemm", is_flops ? cli::Value(rate / dgemm_rate_) : cli::Value()}});
  }

  double draw() { return std::uniform_real_distribution(-1.0, 1.0)(random_); }

  /// Its eigenvalues are within about 1.2 of `shift`.
  Square symmetric(int n, double shift) {
    Square a(n, n);
    for (int j = 0; j < n; ++j) {
      a(j, j) = shift;
      for (int i = 0; i < j; ++i) a(i, j) = a(j, i) = draw() / std::sqrt(n);
    }
    return a;
  }

  static Square factor(Square a) {
    if (!Dense<double>::cholesky(a)) throw std::runtime_error("a sample matrix is not definite");
    return a;
  }

  sdp::Problem random_problem(int m, int n, int terms, int vectors) {
    sdp::Problem problem;
    problem.add_block(n);
    for (int k = 0; k < vectors; ++k) {
      std::vector<sdp::Entry> entries(n);
      for (int i = 0; i < n; ++i) entries[i] = {i, draw()};
      problem.add_vector(0, entries);
    }
    // Dense rows run through the upper triangle; the others take products at random.
    std::uniform_int_distribution pick(vectors > 0 ? n : 0, n + vectors - 1);
    const bool is_dense = 2 * terms == n * (n + 1);
    for (int row = 0; row < m; ++row) {
      sdp::Form form;
      for (int k = 0, i = 0, j = 0; k < terms; ++k) {
        form.products.push_back(
            {0, is_dense ? i : pick(random_), is_dense ? j : pick(random_), draw()});
        if (++i > j) j = std::exchange(i, 0);
      }
      problem.add_row(form, sdp::Relation::less_equal, 1);
    }
    return problem;
  }

  int repeats_;
  Report report_;
  std::mt19937 random_{1};
  double dgemm_rate_ = 0;
};

}  // namespace

void time_kernels(const Settings& settings) {
  const Runtime runtime({.threads = settings.threads});
  KernelBench bench(settings);
  bench.multiplication(1500);
  bench.schur("Schur assembly, sparse rows", 3000, 300, 1, 0);
  bench.schur("Schur assembly, factored rows", 3000, 300, 3, 1500);
  bench.schur("Schur assembly, dense rows", 300, 60, 60 * 61 / 2, 0);
  bench.cholesky(3000);
  bench.products<double>("small products", 6, 10000);
  bench.products<DoubleDouble>("small products, double-double", 6, 10000);
  bench.products<DoubleDouble>("product, double-double", 300, 1);
  bench.sparse_system<double>("sparse factor", 5000);
  bench.sparse_system<DoubleDouble>("sparse factor, double-double", 5000);
  bench.scaling(600);
  bench.step_length(1000);
  bench.presolve_and_reading(10000, 300, 20);
}

}  // namespace tightbound::bench
