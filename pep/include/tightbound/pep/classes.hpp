#pragma once

// Classes of functions. Each is exact unless it says otherwise, and throws std::invalid_argument
// for a parameter out of range. Its `name` is that of the C++ function and its `parameters` are
// named as the arguments; at a limit (mu = 0, infinite L) it is the limiting class.

#include <optional>
#include <string>
#include <vector>

#include "tightbound/pep/model.hpp"
#include "tightbound/pep/partition.hpp"

namespace tightbound::pep {

/// Closed, proper and convex.
[[nodiscard]] FunctionClass convex();
[[nodiscard]] FunctionClass strongly_convex(const Rational& mu);
/// Convex, with an L-Lipschitz gradient.
[[nodiscard]] FunctionClass smooth_convex(const Extended& L);
/// For 0 <= mu < L.
[[nodiscard]] FunctionClass smooth_strongly_convex(const Rational& mu, const Extended& L);
/// With a curvature in [mu, L], where mu may be negative: f - mu |x|^2 / 2 and L |x|^2 / 2 - f are
/// convex. With an infinite L it is weakly convex, and need not be differentiable.
[[nodiscard]] FunctionClass hypoconvex(const Rational& mu, const Extended& L);
/// With an L-Lipschitz gradient, and possibly nonconvex.
[[nodiscard]] FunctionClass smooth(const Extended& L);
[[nodiscard]] FunctionClass affine();

/// Convex, with subgradients of norm at most M.
[[nodiscard]] FunctionClass convex_lipschitz(const Extended& M);
[[nodiscard]] FunctionClass smooth_convex_lipschitz(const Extended& L, const Extended& M);
/// Convex, with subgradients at most D apart and of norm at most R.
[[nodiscard]] FunctionClass convex_bounded_gradients(const Extended& D,
                                                     const Extended& R = Extended::infinity());
[[nodiscard]] FunctionClass smooth_convex_bounded_gradients(
    const Extended& L, const Extended& D, const Extended& R = Extended::infinity());
/// On a domain of diameter at most D, within R of the origin.
[[nodiscard]] FunctionClass strongly_convex_bounded_domain(
    const Rational& mu, const Extended& D, const Extended& R = Extended::infinity());

/// Of a closed convex set of diameter at most D, within R of `center`, which is by default a point
/// that nothing else constrains. Sampling it at x states that x is in the set.
[[nodiscard]] FunctionClass indicator(const Extended& D = Extended::infinity(),
                                      const Extended& R = Extended::infinity(),
                                      const std::optional<Point>& center = {});
/// Of a closed convex set of diameter at most D, within M of the origin.
[[nodiscard]] FunctionClass support_function(const Extended& M = Extended::infinity(),
                                             const Extended& D = Extended::infinity());

// The next five speak of a minimiser x*, and add one to a function that has none.

/// Convex, with f(x) - f* <= L/2 dist(x, minimisers)^2.
[[nodiscard]] FunctionClass convex_qg(const Extended& L);
/// <g, x - x*> >= mu |x - x*|^2 and |g| <= L |x - x*|. Values are unconstrained, so with
/// them it is only necessary.
[[nodiscard]] FunctionClass rsi_eb(const Rational& mu, const Extended& L);
/// f* + <x - x*, Q (x - x*)>/2, with the spectrum of Q in [mu, L] and 0 <= mu < L.
[[nodiscard]] FunctionClass quadratic(const Rational& mu, const Extended& L);
/// L-smooth, with f(x) - f* <= |f'(x)|^2 / (2 mu). Only necessary. An `alpha` in
/// [0, 2 mu / (2 L + mu)] adds one stronger inequality for each pair.
[[nodiscard]] FunctionClass smooth_lojasiewicz(const Rational& mu, const Extended& L,
                                               const std::optional<Rational>& alpha = {});
/// The same for every alpha at once, by two small LMIs for each pair. Only necessary.
[[nodiscard]] FunctionClass smooth_lojasiewicz_lmi(const Rational& mu, const Extended& L);

/// Convex, and L[k]-smooth along block k; the parameters are L0, L1, ... Only necessary.
[[nodiscard]] FunctionClass block_smooth_convex(const Partition& partition,
                                                const std::vector<Rational>& L);
/// The same, strengthened by small LMIs for each triple of samples. Only necessary.
[[nodiscard]] FunctionClass block_smooth_convex_lmi(const Partition& partition,
                                                    const std::vector<Rational>& L);

/// A function f that is smooth relative to a convex kernel h. Both are differentiable.
struct RelativePair {
  Function f;
  Function h;
};

/// f and L h - f are convex. They are the two members, named "f" and "Lh-f"; h is a named sum.
[[nodiscard]] RelativePair relatively_smooth_convex(const Model& model, const Rational& L,
                                                    const std::string& f_name = "f",
                                                    const std::string& h_name = "h");
/// L h - f and L h + f are convex, and named "Lh-f" and "Lh+f"; f and h are named sums.
[[nodiscard]] RelativePair relatively_smooth(const Model& model, const Rational& L,
                                             const std::string& f_name = "f",
                                             const std::string& h_name = "h");

}  // namespace tightbound::pep
