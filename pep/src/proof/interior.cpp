// Rounding a proof needs a margin. Facial reduction first finds the smallest face that holds every
// proof, and a centre well inside it. The best weights and the centre are both made to satisfy the
// face's equations exactly, and a small share of the centre gives the best weights their margin.

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "proof/argument.hpp"
#include "proof/dense.hpp"

namespace tightbound::pep::proofs {
namespace {

constexpr int most_reductions = 24;
// What a bound may lose, relative to the value: without a second thought, and at the very most.
constexpr double good_loss = 5e-7;
constexpr double most_loss = 1e-3;

// Exact weights that satisfy a face's equations, and their images in floating point.
struct Completed {
  std::vector<Number> exact;
  std::vector<Real> weights;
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
  std::ranges::transform(result.exact, std::back_inserter(result.weights), to_real);
  result.matrices = dual.matrices(face, result.weights);
  result.bound = exact_bound(dual, result.exact).get_d();
  return result;
}

// (1 - share) best + share centre, if its margin is at least share * margin / 4.
std::optional<Argument> mixture(const Dual& dual, const Face& face, const Completed& best,
                                const Completed& centre, double share, double margin) {
  const auto mix = [&](Real a, Real b) { return a + share * (b - a); };
  const Real least = share * margin / 4;
  for (std::size_t k = 0; k < face.uses.size(); ++k) {
    if (face.uses[k] && dual.rows()[k].weight == Row::Weight::nonnegative &&
        mix(best.weights[k], centre.weights[k]) < least) {
      return std::nullopt;
    }
  }
  std::vector<Matrix> matrices = best.matrices;
  for (std::size_t k = 0; k < matrices.size(); ++k) {
    std::vector<Real>& entries = matrices[k].entries;
    std::ranges::transform(entries, centre.matrices[k].entries, entries.begin(), mix);
    if (k > 0 && !cholesky(matrices[k], least)) {
      return std::nullopt;
    }
  }
  auto squares = rounded_squares(matrices[0], face.gram.block, least);
  if (!squares) {
    return std::nullopt;
  }
  Argument argument{best.exact, face.gram, std::move(*squares)};
  for (std::size_t k = 0; k < face.uses.size(); ++k) {
    argument.weights[k] += Number(share) * (centre.exact[k] - best.exact[k]);
  }
  return argument;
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

bool is_inside(const Dual& dual, const Face& face, const Centre& centre, double tolerance) {
  if (!(centre.margin > 30 * tolerance)) {
    return false;
  }
  const std::vector<Matrix> matrices =
      dual.matrices(face, {centre.weights.begin(), centre.weights.end()});
  return std::ranges::all_of(matrices, [&](const Matrix& matrix) {
    return cholesky(matrix, centre.margin / 2).has_value();
  });
}

// A kernel whose entries are made of the model's own long numbers is no evident fraction. But it is
// often just where some of the model's vectors vanish, and those are known exactly.
bool add_structural_span(const Dual& dual, Face& face, const std::vector<std::vector<double>>& basis) {
  const std::vector<checker::Vector>& vectors = dual.statement().vectors;
  const std::vector<int> block = face.gram.block;
  const Coordinates coordinates(vectors, block);
  Expansions expansions(vectors);
  std::vector<Equation> equations;
  const auto add_if_vanishing = [&](const Combination& terms) {
    const std::vector<Real> form = coordinates.of(terms);
    const Real size = std::sqrt(std::inner_product(form.begin(), form.end(), form.begin(), Real{0}));
    if (std::ranges::all_of(basis, [&](const std::vector<double>& vector) {
          return std::abs(std::inner_product(form.begin(), form.end(), vector.begin(), Real{0})) < 1e-4 * size;
        })) {
      equations.push_back({expansions.of(terms), 0});
      std::erase_if(equations.back().terms, [&](const Term& t) { return place_in(block, t.index) < 0; });
    }
  };
  for (int v = 0; v < std::ssize(vectors); ++v) {
    add_if_vanishing({{v, 1}});
  }
  for (const Row& row : dual.rows()) {
    for (const checker::Product& product : row.slack.products) {
      add_if_vanishing(product.left);
      add_if_vanishing(product.right);
    }
  }
  const Echelon echelon(equations, std::vector<double>(vectors.size(), 1));
  if (echelon.independent().size() + basis.size() != block.size()) {
    return false;
  }
  for (const int pivot : block) {
    if (!echelon.is_solved_for(pivot)) {
      std::vector<Number> values(vectors.size());
      values[pivot] = 1;
      echelon.complete(values);
      Combination vector{{pivot, 1}};
      for (const int v : block) {
        if (v != pivot && values[v] != 0) {
          vector.push_back({v, values[v]});
        }
      }
      face.gram.add(std::move(vector));
    }
  }
  return true;
}

// Moves to the boundary that a centre without margin exposes. Only what is beyond doubt is taken:
// the next round finds the rest. Returns whether the face is now smaller.
bool reduce(const Dual& dual, Face& face, const Centre& centre) {
  std::vector<std::vector<Eigenpair>> spectra;
  double largest = *std::ranges::max_element(centre.slacks);
  for (const Matrix& matrix : centre.matrices) {
    spectra.push_back(eigenpairs(matrix));
    largest = std::max(largest, spectra.back().empty() ? 0 : spectra.back().back().value);
  }
  bool is_smaller = false;
  for (std::size_t k = 0; k < face.uses.size(); ++k) {
    if (centre.slacks[k] > std::max(1e-4 * largest, 1e3 * std::abs(centre.weights[k]))) {
      face.uses[k] = false;
      is_smaller = true;
    }
  }
  const std::vector<Matrix> duals =
      dual.matrices(face, {centre.weights.begin(), centre.weights.end()});
  auto lmi = face.matrices.begin();
  for (std::size_t k = 0; k < spectra.size(); ++k) {
    Kernel& kernel = k == 0 ? face.gram : (lmi++)->second;
    std::vector<std::vector<double>> basis;
    for (const Eigenpair& pair : spectra[k]) {
      Real curvature = 0;
      for (int i = 0; i < duals[k].size && pair.value > 1e-5 * largest; ++i) {
        for (int j = 0; j < duals[k].size; ++j) {
          curvature += pair.vector[i] * duals[k](i, j) * pair.vector[j];
        }
      }
      if (pair.value > 1e-5 * largest && pair.value > 1e2 * std::abs(curvature)) {
        basis.push_back(pair.vector);
      }
    }
    if (getenv("TB_DEBUG") && k == 0) {
      for (const Eigenpair& pair : spectra[k]) fprintf(stderr, "%.1e ", pair.value);
      fprintf(stderr, " basis %zu\n", basis.size());
    }
    const auto add_fractions = [&](double tolerance) { return add_rational_span(kernel, basis, tolerance); };
    if (!basis.empty() && (add_fractions(1e-8) || add_fractions(1e-6) ||
                           (k == 0 && add_structural_span(dual, face, basis)) ||
                           add_fractions(1e-4) || add_fractions(3e-3))) {
      is_smaller = true;
    }
  }
  return is_smaller;
}

}  // namespace

std::optional<Argument> interior_argument(const Dual& dual, Solver& solver, std::string& reason) {
  Face face = dual.solved_face();
  constexpr double tolerance = 1e-10;
  std::optional<Centre> centre;
  for (int round = 0;; ++round) {
    dual.drop_weightless_rows(face);
 centre = find_centre(dual, face, solver, tolerance);
    if (getenv("TB_DEBUG"))
      fprintf(stderr, "round %d rows %ld block %zu margin %g cpu %.2f\n", round,
              std::ranges::count(face.uses, true), face.gram.block.size(),
              centre ? centre->margin : NAN, clock() * 1e-6);
    if (centre && is_inside(dual, face, *centre, tolerance)) {
      break;
    }
    if (!centre || round == most_reductions || !reduce(dual, face, *centre)) {
      reason =
          "every proof of this model lies on the boundary of the cone, where no rounding is safe, "
          "and no exact description of that boundary was found";
      return std::nullopt;
    }
  }
  const std::vector<Equation> equations = dual.equations(face);
  const auto loss = [&](const std::optional<Argument>& argument) {
    if (getenv("TB_DEBUG"))
      fprintf(stderr, "loss %g cpu %.2f\n",
              argument
                  ? (exact_bound(dual, argument->weights).get_d() - dual.value()) / dual.scale()
                  : INFINITY,
              clock() * 1e-6);
    return argument ? (exact_bound(dual, argument->weights).get_d() - dual.value()) / dual.scale()
                    : INFINITY;
  };
  std::optional<Argument> argument =
      least_mixture(dual, face, equations, dual.solved_weights(), *centre);
  if (loss(argument) > good_loss) {
    if (const std::optional<Weights> weights = best_weights(dual, face, solver, 1e-11)) {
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
