#pragma once

// The steps that methods are made of. A Sample that a step returns holds the new point, with the
// subgradient and the value that the step produced there. Minimisers and fixed points come from
// Function itself. Steps are exact unless they say otherwise.

#include <cstdint>
#include <string>
#include <vector>

#include "tightbound/pep/model.hpp"

namespace tightbound::pep {

/// x0 - gamma f'(x0).
[[nodiscard]] Point gradient_step(const Function& f, const Point& x0, const Rational& gamma);

/// The minimiser of gamma f(x) + |x - x0|^2 / 2; for an operator, the resolvent.
[[nodiscard]] Sample proximal_step(const Function& f, const Point& x0, const Rational& gamma);
/// The projection of x0 on the set of which `set` is the indicator.
[[nodiscard]] Sample projection_step(const Function& set, const Point& x0);

/// A minimiser of <direction, x> over the set of which `set` is the indicator.
[[nodiscard]] Sample linear_minimization_step(const Function& set, const Point& direction);
/// A minimiser of f(x) - <direction, x>.
[[nodiscard]] Sample shifted_minimization_step(const Function& f, const Point& direction);

/// The mirror step h'(x) = s0 - gamma direction, where s0 is h' at the previous point. It returns
/// the sample of h. For a constrained step, pass the sum of the kernel and an indicator.
[[nodiscard]] Sample bregman_gradient_step(const Function& h, const Point& s0,
                                           const Point& direction, const Rational& gamma);

/// The samples of both functions at the new point.
struct BregmanProximalStep {
  Sample f;
  Sample h;
};
/// h'(x) = s0 - gamma f'(x).
[[nodiscard]] BregmanProximalStep bregman_proximal_step(const Function& f, const Function& h,
                                                        const Point& s0, const Rational& gamma);

/// A minimiser of f over x0 + span(directions). Only necessary: f'(x) is orthogonal to the
/// directions and to x - x0.
[[nodiscard]] Sample line_search_step(const Function& f, const Point& x0,
                                      const std::vector<Point>& directions);

/// |d - f'(x0)| is at most epsilon, or at most epsilon |f'(x0)|.
enum class GradientError : std::uint8_t { absolute, relative };

struct InexactGradientStep {
  Point point;      ///< x0 - gamma d
  Point direction;  ///< d
};
[[nodiscard]] InexactGradientStep inexact_gradient_step(const Function& f, const Point& x0,
                                                        const Rational& gamma,
                                                        const Rational& epsilon,
                                                        GradientError error);

struct EpsilonSubgradientStep {
  Point point;      ///< x0 - gamma d
  Point direction;  ///< d, an epsilon-subgradient at x0
  Scalar epsilon;   ///< for the caller to bound
};
[[nodiscard]] EpsilonSubgradientStep epsilon_subgradient_step(const Function& f, const Point& x0,
                                                              const Rational& gamma);

/// How the error of a primal point x and a dual point v, a subgradient at some w, is measured. With
/// e = f(x) - f(w) - <v, x - w>, the duality gap is |x - x0 + gamma v|^2 / 2 + gamma e.
enum class ProximalError : std::uint8_t {
  type_1,  ///< the gap
  type_2,  ///< the gap, with v a subgradient at x itself
  type_3,  ///< the gap, with v = (x0 - x) / gamma
  orip,    ///< <r, v> + e / gamma, with r = v + (x - x0) / gamma
};

struct InexactProximalStep {
  Sample primal;  ///< at x
  Sample dual;    ///< at w, with the subgradient v
  Scalar error;   ///< at least the error; for the caller to bound
};
[[nodiscard]] InexactProximalStep inexact_proximal_step(
    const Function& f, const Point& x0, const Rational& gamma,
    ProximalError error = ProximalError::type_2);

/// One round of mixing with a known matrix: y_a is the sum of W[a][b] x_b.
[[nodiscard]] std::vector<Point> consensus_step(const std::vector<std::vector<Rational>>& W,
                                                const std::vector<Point>& x);

/// An unknown symmetric mixing matrix whose rows sum to one and whose other eigenvalues lie in
/// [lo, hi], within [-1, 1]. Only necessary. It is a handle, like a Function.
class MixingMatrix {
 public:
  /// With `time_varying`, each round may use another such matrix.
  MixingMatrix(const Model& model, int nodes, const Rational& lo, const Rational& hi,
               bool time_varying = false, const std::string& name = "W");

 private:
  friend struct detail::Access;
  friend std::vector<Point> consensus_step(const MixingMatrix& W, const std::vector<Point>& x);
  Function rounds_;
  int nodes_;
  Rational lo_;
  Rational hi_;
};
/// One round of mixing: what each node receives, given what each holds.
[[nodiscard]] std::vector<Point> consensus_step(const MixingMatrix& W, const std::vector<Point>& x);

}  // namespace tightbound::pep
