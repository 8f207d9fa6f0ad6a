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
// No share of the centre is tried that loses less, or that doubles would not show.
constexpr double negligible_loss = 0x1p-24;
constexpr double least_share = 0x1p-52;
// Weights that are solved for again are to err by far less than a share of the margin.
constexpr double refined_tolerance = 1e-11;
// A value that cannot be told from zero has no size to be relative to, but the model's scale has.
constexpr double most_loss_of_zero = 1e-6;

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
  echelon.solve_at(result.exact);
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
        mix(best.weights[k], centre.weights[k]) * dual.rows()[k].size < least) {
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
    poll(rounding_phase);
    weights[k] += Number(share) * (centre.exact[k] - best.exact[k]);
  }
  std::optional<Squares> squares = rounded_squares(
      dual, weights, face.gram.block, least * dual.coordinates(face.gram.block).margin_share());
  if (!squares) return std::nullopt;
  return Argument{std::move(weights), face.gram, std::move(*squares)};
}

// The best argument so far, and the bounds that it is held to.
class Rounding {
 public:
  explicit Rounding(const Dual& dual)
      : size_(dual.is_zero() ? dual.error() : std::abs(dual.value())),
        good_(dual.value() + (dual.is_zero() ? size_ : good_loss * size_)),
        ceiling_(dual.value() + std::max(dual.error(), dual.is_zero()
                                                           ? most_loss_of_zero * dual.scale()
                                                           : most_loss * size_)) {}

  // Returns whether the proofs have an interior in the Dual's present units.
  bool attempt(const Dual& dual, Runtime& runtime) {
    Face face = dual.solved_face();
    const std::optional<Centre> centre = reduce_to_interior(dual, face, runtime);
    if (!centre) return false;
    const std::vector<Equation> equations = dual.equations(face);
    mix(dual, face, equations, dual.solved_weights(), *centre);
    if (is_good()) return true;
    if (const std::optional<Weights> weights =
            best_weights(dual, face, runtime, refined_tolerance)) {
      mix(dual, face, equations, *weights, *centre);
    }
    return true;
  }

  [[nodiscard]] bool is_good() const { return argument && ceiling_ <= good_; }

  std::optional<Argument> argument;

 private:
  // Takes the mixture with the least share of the centre, if it is below the ceiling.
  void mix(const Dual& dual, const Face& face, const std::vector<Equation>& equations,
           const Weights& weights, const Centre& centre) {
    const Echelon echelon(equations, dual.room(weights));
    const Completed best = completed(dual, face, echelon, weights);
    const Completed inner = completed(dual, face, echelon, centre.weights);
    const double first = negligible_loss * (inner.bound == best.bound ? 1 : size_ / dual.scale());
    for (int exponent = std::lround(std::log2(std::max(first, least_share))); exponent <= 0;
         ++exponent) {
      const double share = std::ldexp(1.0, exponent);
      const double bound = best.bound + share * (inner.bound - best.bound);
      if (!(bound <= ceiling_)) return;
      if (auto mixed = mixture(dual, face, best, inner, share, centre.margin)) {
        argument = std::move(mixed);
        ceiling_ = bound;
        return;
      }
    }
  }

  double size_;
  double good_;
  double ceiling_;
};

}  // namespace

std::optional<Argument> interior_argument(Dual& dual, Runtime& runtime, std::string& reason) {
  Rounding rounding(dual);
  bool has_interior = rounding.attempt(dual, runtime);
  if (!rounding.is_good() && !dual.has_proof_units()) {
    dual.use_proof_units();
    has_interior = rounding.attempt(dual, runtime) || has_interior;
  }
  reason =
      has_interior
          ? fmt::format("the multipliers are too inaccurate to round within {:g}% of the value",
                        100 * most_loss)
          : "every proof of this model lies on the boundary of the cone, where no rounding is "
            "safe, and no exact description of that boundary was found";
  return std::move(rounding.argument);
}

}  // namespace tightbound::pep::proofs
