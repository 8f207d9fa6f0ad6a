// An active-set method, as Wolfe's for the point of least norm in a polytope.

#include "interpolation/affine_pieces.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "concrete/vectors.hpp"

namespace tightbound::pep::detail {

namespace {

/// A slope is dependent if Gram-Schmidt leaves this share of it: dividing by less would cost over
/// ten digits.
constexpr double dependence = 1e-10;
/// A gain below this share of the terms is their rounding.
constexpr double gain_rounding = 4e-16;

/// Weights on a few pieces, whose slopes are affinely independent between steps.
class PieceMixture {
 public:
  PieceMixture(const AffinePieces& pieces, const Vector& heights, std::size_t first)
      : pieces_(pieces), heights_(heights), members_{first}, weights_{1} {}

  [[nodiscard]] Evaluation evaluate() const {
    Evaluation result{0, Vector(pieces_.slopes[0].size())};
    for (std::size_t k = 0; k < members_.size(); ++k) {
      result.value += weights_[k] * heights_[members_[k]];
      result.gradient = plus(std::move(result.gradient), weights_[k], pieces_.slopes[members_[k]]);
    }
    result.value -= pieces_.softness * inner(result.gradient, result.gradient) / 2;
    return result;
  }

  /// The derivative of the objective in a piece's weight, given the mixture's slope.
  [[nodiscard]] double gain(std::size_t piece, const Vector& slope) const {
    return heights_[piece] - pieces_.softness * inner(pieces_.slopes[piece], slope);
  }

  /// Takes in a piece and finds the best weights. False if it was in already, or left at once.
  bool admit(std::size_t piece) {
    if (holds(piece)) return false;
    members_.push_back(piece);
    weights_.push_back(0);
    while (members_.size() > 1 && step_drops_a_piece()) {
    }
    return holds(piece);
  }

 private:
  [[nodiscard]] bool holds(std::size_t piece) const {
    return std::ranges::find(members_, piece) != members_.end();
  }

  /// Moves towards the best weights on the members' affine hull, until one weight vanishes.
  bool step_drops_a_piece() {
    const auto [direction, longest] = ascent();
    double length = longest;
    std::size_t leaving = members_.size();
    for (std::size_t k = 0; k < members_.size(); ++k) {
      if (direction[k] < 0 && -weights_[k] / direction[k] <= length) {
        length = -weights_[k] / direction[k];
        leaving = k;
      }
    }
    weights_ = plus(weights_, length, direction);
    if (leaving == members_.size()) return false;
    members_.erase(members_.begin() + leaving);
    weights_.erase(weights_.begin() + leaving);
    return true;
  }

  /// Newton's step, of length 1; or, if the slopes are dependent, a ray on which the objective is
  /// linear and does not fall. Gram-Schmidt on the slopes' differences tells which.
  [[nodiscard]] std::pair<Vector, double> ascent() const {
    const Vector slope = evaluate().gradient;
    Vector gains;
    for (const std::size_t member : members_) {
      gains.push_back(gain(member, slope) - gain(members_[0], slope));
    }
    std::vector<Vector> basis;    // orthonormal
    std::vector<Vector> recipes;  // each as a change of weights
    Vector newton(members_.size());
    for (std::size_t k = 1; k < members_.size(); ++k) {
      Vector edge = plus(pieces_.slopes[members_[k]], -1, pieces_.slopes[members_[0]]);
      Vector recipe(members_.size());
      recipe[0] = -1;
      recipe[k] = 1;
      const double length = std::sqrt(inner(edge, edge));
      for (std::size_t q = 0; q < 2 * basis.size(); ++q) {
        const double overlap = inner(basis[q % basis.size()], edge);
        edge = plus(std::move(edge), -overlap, basis[q % basis.size()]);
        recipe = plus(std::move(recipe), -overlap, recipes[q % basis.size()]);
      }
      const double rest = std::sqrt(inner(edge, edge));
      if (rest <= dependence * length) {
        return {times(inner(recipe, gains) < 0 ? -1 : 1, recipe),
                std::numeric_limits<double>::infinity()};
      }
      basis.push_back(times(1 / rest, edge));
      recipes.push_back(times(1 / rest, recipe));
      newton = plus(newton, inner(recipes.back(), gains) / pieces_.softness, recipes.back());
    }
    return {newton, 1};
  }

  const AffinePieces& pieces_;
  const Vector& heights_;
  std::vector<std::size_t> members_;
  Vector weights_;
};

}  // namespace

Evaluation AffinePieces::operator()(const Vector& x) const {
  Vector heights = offsets;
  for (std::size_t i = 0; i < slopes.size(); ++i) heights[i] += inner(slopes[i], x);
  const std::size_t top = std::ranges::max_element(heights) - heights.begin();
  if (softness == 0) return {heights[top], slopes[top]};

  PieceMixture mixture(*this, heights, top);
  Evaluation result = mixture.evaluate();
  Vector gains(slopes.size());
  for (std::size_t round = 0; round < 20 + 4 * slopes.size(); ++round) {
    for (std::size_t i = 0; i < slopes.size(); ++i) gains[i] = mixture.gain(i, result.gradient);
    const auto best = std::ranges::max_element(gains);
    const double level = result.value - softness * inner(result.gradient, result.gradient) / 2;
    if (*best <= level + gain_rounding * (std::abs(level) + std::abs(result.value))) break;
    const bool moved = mixture.admit(best - gains.begin());
    result = mixture.evaluate();
    if (!moved) break;
  }
  return result;
}

}  // namespace tightbound::pep::detail
