// A quartic problem: minimise the sum of (<a_j, x> - b_j)^4 / 4. Its gradient is not Lipschitz, but
// it is smooth relative to the quartic kernel. IGA has no guarantee in this class, though it is
// often faster.

#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <random>
#include <vector>

#include "tightbound/pep/concrete.hpp"

using namespace tightbound::pep;

namespace {

double dot(const Vector& a, const Vector& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

int main() {
  constexpr int size = 5;
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  const Vector solution{1, -0.5, 0.25, 0, 0.75};
  std::vector<Vector> a(20, Vector(size));
  Vector b;

  // A term's Hessian is at most 3 |a|^2 (|a|^2 + b^2) (|x|^2 + 1), and the kernel's is at least
  // |x|^2 + 1.
  double L = 0;
  for (Vector& row : a) {
    for (double& entry : row) entry = normal(random);
    b.push_back(dot(row, solution));
    L += 3 * dot(row, row) * (dot(row, row) + b.back() * b.back());
  }

  const Oracle f = [&](const Vector& x) {
    Evaluation result{0, Vector(size)};
    for (std::size_t j = 0; j < a.size(); ++j) {
      const double residual = dot(a[j], x) - b[j];
      result.value += std::pow(residual, 4) / 4;
      for (int i = 0; i < size; ++i) result.gradient[i] += std::pow(residual, 3) * a[j][i];
    }
    return result;
  };

  const Kernel h = quartic_kernel();
  const Vector start(size, 2);
  const std::vector<Vector> nolips = run_nolips(f, h, start, 1 / L, 10000);
  const std::vector<Vector> iga = run_iga(f, h, start, 1 / L, 10000);

  fmt::print("{:>6} {:>12} {:>12} {:>12}\n", "k", "NoLips", "guarantee", "IGA");
  for (const int k : {1, 10, 100, 1000, 10000}) {
    fmt::print("{:>6} {:>12.4e} {:>12.4e} {:>12.4e}\n", k, f(nolips[k]).value,
               L * bregman_divergence(h, solution, start) / k, f(iga[k]).value);
  }
}
