// The kernels, the methods run on real functions, and the lower bound.

#include <algorithm>
#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "concrete/vectors.hpp"
#include "tightbound/pep/lower_bound.hpp"
#include "tightbound/pep/methods.hpp"
#include "tightbound/pep/solve.hpp"

namespace {

using namespace tightbound::pep;
using detail::inner;
using detail::plus;
using detail::times;

Vector uniform_vector(std::mt19937& random, int size, double low, double high) {
  Vector x(size);
  for (double& entry : x) entry = std::uniform_real_distribution<double>(low, high)(random);
  return x;
}

double largest_difference(const Vector& a, const Vector& b) {
  double largest = 0;
  for (const double entry : plus(a, -1, b)) largest = std::max(largest, std::abs(entry));
  return largest;
}

/// The index of the last entry that is not exactly zero, from 1.
int uncovered(const Vector& x) {
  return static_cast<int>(
      x.rend() - std::find_if(x.rbegin(), x.rend(), [](double entry) { return entry != 0; }));
}

void check_gradient(const Oracle& f, const Vector& x, const Vector& direction) {
  const double slope =
      (f(plus(x, 1e-6, direction)).value - f(plus(x, -1e-6, direction)).value) / 2e-6;
  CHECK(inner(f(x).gradient, direction) == Approx(slope).margin(1e-4));
}

/// The sum over j of loss(<a_j, x>, b_j), which is least at `solution`; and its constant L.
struct ConcreteProblem {
  Oracle f;
  double L = 0;
  Vector solution;
};

/// The constants are those of Bauschke, Bolte and Teboulle (2017) for the two entropies.
ConcreteProblem problem_for(int kernel, std::mt19937& random) {
  using Loss = std::pair<double, double> (*)(double t, double b);
  const std::array<Loss, 4> losses{[](double t, double b) {
                                     return std::pair{(t - b) * (t - b) / 2, t - b};
                                   },
                                   [](double t, double b) {
                                     return std::pair{t * std::log(t / b) - t + b, std::log(t / b)};
                                   },
                                   [](double t, double b) {
                                     return std::pair{b * std::log(b / t) + t - b, 1 - b / t};
                                   },
                                   [](double t, double b) {
                                     return std::pair{std::pow(t - b, 4) / 4, std::pow(t - b, 3)};
                                   }};
  const int size = 1 + static_cast<int>(random() % 3);
  ConcreteProblem problem{{}, 0, uniform_vector(random, size, 0.1, 3)};
  std::vector<std::pair<Vector, double>> terms(1 + random() % 3);
  for (auto& [a, b] : terms) {
    a = uniform_vector(random, size, 0.05, 1);
    b = inner(a, problem.solution);
    problem.L += std::array{inner(a, a), std::ranges::max(a), b,
                            3 * inner(a, a) * (inner(a, a) + b * b)}[kernel];
  }
  problem.f = [terms, loss = losses[kernel]](const Vector& x) {
    Evaluation sum{0, Vector(x.size())};
    for (const auto& [a, b] : terms) {
      const auto [value, slope] = loss(inner(a, x), b);
      sum = {sum.value + value, plus(sum.gradient, slope, a)};
    }
    return sum;
  };
  return problem;
}

std::array<Kernel, 4> four_kernels() {
  return {euclidean_kernel(), boltzmann_shannon_kernel(), burg_kernel(), quartic_kernel()};
}

}  // namespace

TEST_CASE("each kernel's gradient is its derivative, and its mirror map inverts that") {
  std::mt19937 random(1);
  for (const Kernel& h : four_kernels()) {
    for (const double scale : {1e-6, 1.0, 1e6}) {
      const Vector x = times(scale, uniform_vector(random, 4, 0.2, 2));
      CHECK(largest_difference(h.mirror(h.oracle(x).gradient), x) <= 1e-13 * scale);
    }
    check_gradient(h.oracle, uniform_vector(random, 4, 0.2, 2), uniform_vector(random, 4, -1, 1));
  }
  CHECK(bregman_divergence(burg_kernel(), {2}, {1}) == Approx(1 - std::log(2.0)));
  CHECK(quartic_kernel().mirror({0, 0}) == Vector{0, 0});
}

TEST_CASE("concrete methods refuse bad input") {
  const Oracle f = euclidean_kernel().oracle;
  CHECK_THROWS_AS(run_nolips(f, burg_kernel(), {-1}, 1, 1), std::domain_error);
  CHECK_THROWS_AS(burg_kernel().mirror({0}), std::domain_error);
  CHECK_THROWS_AS(boltzmann_shannon_kernel().oracle({0}), std::domain_error);
  CHECK_THROWS_WITH(run_iga(f, euclidean_kernel(), {1}, 0, 1), Catch::Contains("step"));
  CHECK_THROWS_WITH(run_nolips(f, {}, {1}, 1, 1), Catch::Contains("kernel"));
  CHECK_THROWS_WITH(HardInstance(0, 0.1), Catch::Contains("N"));
  CHECK_THROWS_WITH(HardInstance(1, 1), Catch::Contains("epsilon"));
  CHECK_THROWS_WITH(HardInstance(1, 0.1, INFINITY), Catch::Contains("L"));
  CHECK_THROWS_WITH(HardInstance(1, 0.1).objective()({0, 0}), Catch::Contains("size 3"));
  CHECK_THROWS_WITH(HardInstance(1, 0.1).kernel().mirror({0, NAN, 0}), Catch::Contains("finite"));
}

TEST_CASE("with the Euclidean kernel IGA is Nesterov's fast gradient method") {
  std::mt19937 random(2);
  const ConcreteProblem problem = problem_for(0, random);
  const Vector start(problem.solution.size(), 5);
  Vector x = start;
  Vector y = start;
  double t = 1;
  const double step = 0.3 / problem.L;
  for (int k = 0; k < 6; ++k) {
    const Vector next = plus(y, -step, problem.f(y).gradient);
    const double next_t = (1 + std::sqrt(1 + 4 * t * t)) / 2;
    y = plus(next, (t - 1) / next_t, plus(next, -1, x));
    x = next;
    t = next_t;
  }
  CHECK(largest_difference(run_iga(problem.f, euclidean_kernel(), start, step, 6).back(), x) <
        1e-12);
}

TEST_CASE("NoLips never does worse than its computed worst case") {
  std::mt19937 random(3);
  for (const int N : {1, 2, 5, 12}) {
    const double share = N == 2 ? 0.5 : 1;  // of the longest step
    const double worst = solve(nolips({.N = N, .step = share}).model).value.value();
    for (int kernel = 0; kernel < 4; ++kernel) {
      const Kernel h = four_kernels()[kernel];
      double seen = 0;
      for (int trial = 0; trial < 50; ++trial) {
        const auto [f, L, solution] = problem_for(kernel, random);
        const Vector start = uniform_vector(random, static_cast<int>(solution.size()), 0.05, 4);
        const double gap = f(run_nolips(f, h, start, share / L, N).back()).value;
        seen = std::max(seen, gap / (L * bregman_divergence(h, solution, start)));
      }
      CAPTURE(N, kernel);
      CHECK(seen <= worst);
      CHECK(seen > 1e-3 * worst);
    }
  }
}

TEST_CASE("the hard objective is the Moreau envelope of the largest distance") {
  std::mt19937 random(4);
  const Vector best{1.5, 1.25, 1 + 0.5 / 3};
  const Oracle f = hard_objective(3, 0.2, 0.5);
  for (int trial = 0; trial < 100; ++trial) {
    const Vector x = plus(best, trial % 2 == 0 ? 0.2 : 2, uniform_vector(random, 3, -1, 1));
    // The proximal point lies in a cube about x*, so search over the cube's radius.
    double least = INFINITY;
    for (int k = 0; k <= 4000; ++k) {
      double value = k / 2000.0;
      for (const double entry : plus(x, -1, best)) {
        value += std::pow(std::max(std::abs(entry) - k / 2000.0, 0.0), 2) / 0.4;
      }
      least = std::min(least, value);
    }
    CHECK(f(x).value == Approx(least).margin(1e-6));
    CHECK(hard_objective(3, 0, 0.5)(x).value == Approx(largest_difference(x, best)));
    check_gradient(f, x, uniform_vector(random, 3, -1, 1));
  }
}

TEST_CASE("NoLips and IGA stay above the lower bound") {
  for (const int N : {1, 2, 7, 40, 200}) {
    for (const auto& [epsilon, L] : {std::pair{0.9, 1.0}, {0.1, 7.0}, {1e-3, 0.3}, {1e-3, 1.0}}) {
      for (const auto run : {run_nolips, run_iga}) {
        CAPTURE(N, epsilon, L, run == run_nolips);
        const HardInstance hard(N, epsilon, L);
        const Vector x = run(hard.objective(), hard.kernel(), hard.start(), 1 / L, N).back();
        CHECK(hard.ratio(x) >= (1 - epsilon) / (2 * N + 1));
        if (run == run_nolips) CHECK(hard.ratio(x) <= 1.0 / N);
        CHECK(uncovered(x) <= 2 * N);
        CHECK(hard.primal_calls() == N);
        CHECK(hard.mirror_calls() == N);
      }
    }
  }
}

TEST_CASE("each oracle call uncovers at most one coordinate, for any method in the span") {
  std::mt19937 random(5);
  int most_uncovered = 0;
  for (int trial = 0; trial < 120; ++trial) {
    const int N = 1 + trial % 12;
    const HardInstance hard(N, trial % 2 == 0 ? 1e-3 : 0.5, 0.5 + trial % 3);
    std::vector<Vector> primal{hard.start()};
    std::vector<Vector> dual{hard.start()};
    const auto mixture = [&](const std::vector<Vector>& seen) {
      const double size = std::pow(10, static_cast<int>(random() % 5) - 2);
      Vector sum = hard.start();
      for (const Vector& v : seen) sum = plus(sum, uniform_vector(random, 1, -size, size)[0], v);
      return sum;
    };
    for (int call = 0; call < 2 * N; ++call) {
      const bool is_primal = hard.mirror_calls() == N || (hard.primal_calls() < N && random() % 2);
      const Vector query = mixture(is_primal ? primal : dual);
      if (is_primal) {
        dual.push_back(hard.objective()(query).gradient);
        dual.push_back(hard.kernel().oracle(query).gradient);
        CHECK(uncovered(dual.end()[-2]) <= uncovered(query) + 1);
      } else {
        primal.push_back(hard.kernel().mirror(query));
      }
      CHECK(uncovered((is_primal ? dual : primal).back()) <= uncovered(query) + 1);
    }
    CHECK(hard.primal_calls() + hard.mirror_calls() == 2 * N);
    CHECK(hard.ratio(mixture(primal)) >= hard.bound());
    most_uncovered = std::max(most_uncovered, uncovered(primal.back()));
  }
  CHECK(most_uncovered >= 3);
}

TEST_CASE("the hard kernel's mirror map inverts its gradient, and keeps zeros") {
  std::mt19937 random(6);
  for (const auto& [N, epsilon] : {std::pair{1, 0.5}, {10, 0.1}, {200, 1e-3}}) {
    const HardInstance hard(N, epsilon, 3);
    const Kernel h = hard.kernel();
    for (int trial = 0; trial < 60; ++trial) {
      const int p = 1 + static_cast<int>(random() % hard.dimension());
      Vector x = uniform_vector(random, p, trial % 3 == 0 ? -1 : 0.5, trial % 3 == 1 ? 1.5 : 3);
      x.resize(hard.dimension());
      CHECK(largest_difference(h.mirror(h.oracle(x).gradient), x) < 1e-5);

      Vector y = uniform_vector(random, p, -0.33, 0.33);
      y.resize(hard.dimension());
      const Vector z = h.mirror(y);
      CHECK(largest_difference(h.oracle(z).gradient, y) < 1e-6);
      CHECK(uncovered(z) <= p + 1);
    }
  }
}
