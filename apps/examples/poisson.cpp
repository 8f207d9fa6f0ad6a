// A Poisson inverse problem: recover a signal x > 0 from photon counts b ~ Poisson(A x), where A
// blurs. The negative log-likelihood has no Lipschitz gradient, but it is smooth relative to Burg's
// entropy, with L the sum of the counts (Bauschke, Bolte and Teboulle 2017).

#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <random>
#include <vector>

#include "tightbound/pep/concrete.hpp"

using namespace tightbound::pep;

int main() {
  constexpr int size = 40;
  Vector signal(size, 5);
  signal[10] = signal[25] = signal[26] = 60;

  std::mt19937 random(1);
  std::vector<Vector> blur(size, Vector(size));
  Vector counts;
  for (int j = 0; j < size; ++j) {
    for (int i = 0; i < size; ++i) blur[j][i] = std::exp(-(i - j) * (i - j) / 8.0) / 5;
    const double mean = std::inner_product(signal.begin(), signal.end(), blur[j].begin(), 0.0);
    counts.push_back(std::poisson_distribution<int>(mean)(random));
  }

  // The Kullback-Leibler divergence: the sum of b_j log(b_j / (A x)_j) + (A x)_j - b_j.
  const Oracle f = [&](const Vector& x) {
    Evaluation result{0, Vector(size)};
    for (int j = 0; j < size; ++j) {
      const double mean = std::inner_product(x.begin(), x.end(), blur[j].begin(), 0.0);
      const double b = counts[j];
      result.value += (b > 0 ? b * std::log(b / mean) : 0) + mean - b;
      for (int i = 0; i < size; ++i) result.gradient[i] += (1 - b / mean) * blur[j][i];
    }
    return result;
  };
  const double L = std::accumulate(counts.begin(), counts.end(), 0.0);

  const Kernel h = burg_kernel();
  const Vector start(size, 1);
  const std::vector<Vector> x = run_nolips(f, h, start, 1 / L, 10000);

  // NoLips guarantees f(x_k) <= f(u) + L D_h(u, x_0) / k for every u; here u is the true signal.
  fmt::print("{:>6} {:>12} {:>12}\n", "k", "f(x_k)", "guarantee");
  for (const int k : {1, 10, 100, 1000, 10000}) {
    const double guarantee = f(signal).value + L * bregman_divergence(h, signal, start) / k;
    fmt::print("{:>6} {:>12.4f} {:>12.4f}\n", k, f(x[k]).value, guarantee);
  }
}
