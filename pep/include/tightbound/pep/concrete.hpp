#pragma once

// Bregman methods run on real functions, in floating point.

#include <functional>
#include <vector>

namespace tightbound::pep {

using Vector = std::vector<double>;

struct Evaluation {
  double value = 0;
  Vector gradient;
};

/// The first-order oracle of a function.
using Oracle = std::function<Evaluation(const Vector& x)>;

/// A strictly convex function h, and its mirror map: the inverse of its gradient.
struct Kernel {
  Oracle oracle;
  std::function<Vector(const Vector& y)> mirror;
};

// The kernels throw std::domain_error outside the interior of their domain, or of the mirror map's.

/// |x|^2 / 2.
[[nodiscard]] Kernel euclidean_kernel();
/// The sum of x_i log x_i, for x > 0.
[[nodiscard]] Kernel boltzmann_shannon_kernel();
/// The sum of -log x_i, for x > 0.
[[nodiscard]] Kernel burg_kernel();
/// |x|^4 / 4 + |x|^2 / 2.
[[nodiscard]] Kernel quartic_kernel();

/// D_h(x, y) = h(x) - h(y) - <h'(y), x - y>.
[[nodiscard]] double bregman_divergence(const Kernel& h, const Vector& x, const Vector& y);

/// The iterates x_0 to x_N of NoLips, h'(x_{k+1}) = h'(x_k) - step f'(x_k). It calls f and the
/// mirror map N times each, and h once.
[[nodiscard]] std::vector<Vector> run_nolips(const Oracle& f, const Kernel& h, const Vector& x0,
                                             double step, int iterations);

/// The iterates x_0 to x_N of the improved interior gradient algorithm (Auslender and Teboulle
/// 2006), with t_0 = 1 and as many calls as NoLips.
[[nodiscard]] std::vector<Vector> run_iga(const Oracle& f, const Kernel& h, const Vector& x0,
                                          double step, int iterations);

}  // namespace tightbound::pep
