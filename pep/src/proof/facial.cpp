// Facial reduction of the set of proofs, with exact kernels.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "proof/argument.hpp"
#include "proof/dense.hpp"

namespace tightbound::pep::proofs {
namespace {

constexpr int most_reductions = 24;

bool is_inside(const Dual& dual, const Face& face, const Centre& centre) {
  if (!(centre.margin > least_margin)) {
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
bool add_structural_span(const Dual& dual, Face& face,
                         const std::vector<std::vector<double>>& basis) {
  const std::vector<checker::Vector>& vectors = dual.statement().vectors;
  const std::vector<int> block = face.gram.block;
  const Coordinates coordinates(vectors, block);
  Elimination expansions = expansions_of(vectors);
  Elimination space(vectors.size(), [](const Term& t) { return std::abs(t.weight.get_d()); });
  std::size_t rank = 0;
  const auto add_if_vanishing = [&](const Combination& terms) {
    const std::vector<Real> form = coordinates.of(terms);
    const Real size =
        std::sqrt(std::inner_product(form.begin(), form.end(), form.begin(), Real{0}));
    if (std::ranges::all_of(basis, [&](const std::vector<double>& vector) {
          return std::abs(std::inner_product(form.begin(), form.end(), vector.begin(), Real{0})) <
                 1e-4 * size;
        })) {
      Combination equation = expansions.reduced(terms);
      std::erase_if(equation, [&](const Term& t) { return place_in(block, t.index) < 0; });
      rank += space.add(equation) ? 1 : 0;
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
  if (rank + basis.size() != block.size()) {
    return false;
  }
  const std::vector<Combination> solutions = space.solutions();
  for (const int pivot : block) {
    if (space.is_parameter(pivot)) face.gram.add(pivot, solutions[pivot]);
  }
  return true;
}

// Moves to the boundary that a centre without margin exposes. Only what is beyond doubt is taken:
// the next round finds the rest. Returns whether the face is now smaller.
bool move_to_boundary(const Dual& dual, Face& face, const Centre& centre) {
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
    const auto add_fractions = [&](double tolerance) {
      return add_rational_span(kernel, basis, tolerance);
    };
    if (!basis.empty() && (add_fractions(1e-8) || add_fractions(1e-6) ||
                           (k == 0 && add_structural_span(dual, face, basis)) ||
                           add_fractions(1e-4) || add_fractions(3e-3))) {
      is_smaller = true;
    }
  }
  return is_smaller;
}

}  // namespace

std::optional<Centre> reduce_to_interior(const Dual& dual, Face& face, Solver& solver) {
  for (int round = 0; round < most_reductions; ++round) {
    dual.drop_weightless_rows(face);
    std::optional<Centre> centre;
    for (const Effort effort : {Effort::until_margin, Effort::full}) {
      centre = find_centre(dual, face, solver, effort);
      if (!centre || is_inside(dual, face, *centre)) {
        return centre;
      }
      if (!centre->was_cut_short) {
        break;
      }
    }
    if (!move_to_boundary(dual, face, *centre)) {
      break;
    }
  }
  return std::nullopt;
}

}  // namespace tightbound::pep::proofs
