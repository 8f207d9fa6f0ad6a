// Rounding a proof needs a margin. The best weights and a centre of the smallest face are both made
// to satisfy that face's equations exactly, and a small share of the centre gives the margin.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "proof/argument.hpp"
#include "proof/squares.hpp"

namespace tightbound::pep::proofs {
namespace {

// What a bound may lose, relative to the value: without a second thought, and at the very most.
constexpr double good_loss = 5e-7;
constexpr double most_loss = 1e-3;

// Exact weights that satisfy a face's equations, and their images in floating point.
struct Completed {
  std::vector<Number> exact;
  Weights weights;
  std::vector<Matrix> matrices;
  double bound;
};

Completed completed(const Dual& dual, const Face& face, const Echelon& echelon,
                    const Weights& given) {
  Completed result{std::vector<Number>(given.size())};
  for (std::size_t k = 0; k < given.size(); ++k) {
    if (face.uses[k] && std::isfinite(given[k])) {
      result.exact[k] = given[k];
    }
  }
  echelon.complete(result.exact);
  for (const Number& weight : result.exact) result.weights.push_back(weight.get_d());
  result.matrices = dual.matrices(face, result.weights);
  result.bound = exact_bound(dual, result.exact).get_d();
  return result;
}

// (1 - share) best + share centre, if its margin is at least share * margin / 4.
std::optional<Argument> mixture(const Dual& dual, const Face& face, const Completed& best,
                                const Completed& centre, double share, double margin) {
  const auto mix = [&](double a, double b) { return a + share * (b - a); };
  const double least = share * margin / 4;
  for (std::size_t k = 0; k < face.uses.size(); ++k) {
    if (face.uses[k] && dual.rows()[k].weight == Row::Weight::nonnegative &&
        mix(best.weights[k], centre.weights[k]) < least) {
      return std::nullopt;
    }
  }
  for (std::size_t k = 0; k < best.matrices.size(); ++k) {
    Matrix matrix = best.matrices[k];
    std::vector<double>& entries = matrix.entries();
    std::ranges::transform(entries, centre.matrices[k].entries(), entries.begin(), mix);
    if (!has_margin(std::move(matrix), least)) return std::nullopt;
  }
  std::vector<Number> weights = best.exact;
  for (std::size_t k = 0; k < face.uses.size(); ++k) {
    weights[k] += Number(share) * (centre.exact[k] - best.exact[k]);
  }
  std::optional<Squares> squares = rounded_squares(dual, weights, face.gram.block, least);
  if (!squares) return std::nullopt;
  return Argument{std::move(weights), face.gram, std::move(*squares)};
}

// The mixture with the least share of the centre, down to one whose loss no longer matters.
std::optional<Argument> least_mixture(const Dual& dual, const Face& face,
                                      const std::vector<Equation>& equations,
                                      const Weights& weights, const Centre& centre) {
  const Echelon echelon(equations, dual.room(weights));
  const Completed best = completed(dual, face, echelon, weights);
  const Completed inner = completed(dual, face, echelon, centre.weights);
  for (int exponent = -24; exponent <= 0; ++exponent) {
    const double share = std::ldexp(1.0, exponent);
    if (best.bound + share * (inner.bound - best.bound) > dual.value() + most_loss * dual.scale()) {
      break;
    }
    if (auto argument = mixture(dual, face, best, inner, share, centre.margin)) {
      return argument;
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<Argument> interior_argument(const Dual& dual, Runtime& runtime, std::string& reason) {
  Face face = dual.solved_face();
  const std::optional<Centre> centre = reduce_to_interior(dual, face, runtime);
  if (!centre) {
    reason =
        "every proof of this model lies on the boundary of the cone, where no rounding is safe, "
        "and no exact description of that boundary was found";
    return std::nullopt;
  }
  const std::vector<Equation> equations = dual.equations(face);
  const auto loss = [&](const std::optional<Argument>& argument) {
    return argument ? (exact_bound(dual, argument->weights).get_d() - dual.value()) / dual.scale()
                    : INFINITY;
  };
  std::optional<Argument> argument =
      least_mixture(dual, face, equations, dual.solved_weights(), *centre);
  if (loss(argument) > good_loss) {
    if (const std::optional<Weights> weights = best_weights(dual, face, runtime, 1e-11)) {
      std::optional<Argument> refined = least_mixture(dual, face, equations, *weights, *centre);
      if (loss(refined) < loss(argument)) {
        argument = std::move(refined);
      }
    }
  }
  if (!argument) {
    reason = fmt::format("the multipliers are too inaccurate to round within {:g}% of the value",
                         100 * most_loss);
  }
  return argument;
}

}  // namespace tightbound::pep::proofs
