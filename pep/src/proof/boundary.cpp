// Facial reduction of the set of proofs, with exact kernels.

#include <algorithm>
#include <cmath>

#include "proof/argument.hpp"

namespace tightbound::pep::proofs {
namespace {

constexpr int most_reductions = 24;

bool is_inside(const Dual& dual, const Face& face, const Centre& centre) {
  return centre.margin > least_margin &&
         std::ranges::all_of(dual.matrices(face, centre.weights), [&](const Matrix& matrix) {
           return has_margin(matrix, centre.margin / 2);
         });
}

// A kernel whose entries are made of the model's own long numbers is no evident fraction. But it is
// often just where some of the model's vectors vanish, and those are known exactly.
bool add_structural_span(const Dual& dual, Face& face,
                         const std::vector<std::vector<double>>& basis) {
  const std::vector<checker::Vector>& vectors = dual.statement().vectors;
  const std::vector<int> block = face.gram.block;
  const Coordinates& coordinates = dual.coordinates(block);
  Elimination expansions = expansions_of(vectors);
  Elimination space(vectors.size(), [&](const Term& t) {
    return std::abs(t.weight.get_d()) * dual.length(t.index);
  });
  std::size_t rank = 0;
  const auto add_if_vanishing = [&](const Combination& terms) {
    const std::vector<double> form = coordinates.of(terms);
    const double size = std::sqrt(sdp::detail::dot(form, form));
    if (std::ranges::all_of(basis, [&](const std::vector<double>& vector) {
          return std::abs(sdp::detail::dot(form, vector)) < 1e-4 * size;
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
bool move_to_boundary(const Dual& dual, Face& face, Centre centre) {
  std::vector<std::vector<double>> spectra;
  double largest = *std::ranges::max_element(centre.slacks);
  for (Matrix& matrix : centre.matrices) {
    spectra.push_back(diagonalize(matrix));
    largest = std::max(largest, spectra.back().empty() ? 0 : spectra.back().back());
  }
  bool is_smaller = false;
  for (std::size_t k = 0; k < face.uses.size(); ++k) {
    if (centre.slacks[k] >
        std::max(1e-4 * largest, 1e3 * std::abs(centre.weights[k]) * dual.rows()[k].size)) {
      face.uses[k] = false;
      is_smaller = true;
    }
  }
  const std::vector<Matrix> duals = dual.matrices(face, centre.weights);
  for (std::size_t k = 0; k < spectra.size(); ++k) {
    std::vector<std::vector<double>> basis;
    for (int e = 0; e < std::ssize(spectra[k]); ++e) {
      const double* column = centre.matrices[k].column(e);
      std::vector<double> vector(column, column + duals[k].rows());
      std::vector<double> image(vector.size());
      sdp::detail::Dense<double>::multiply_vector(duals[k], column, image.data());
      if (spectra[k][e] >
          std::max(1e-5 * largest, 1e2 * std::abs(sdp::detail::dot(vector, image)))) {
        basis.push_back(std::move(vector));
      }
    }
    const auto add_fractions = [&](double tolerance) {
      return dual.add_to_kernel(face, k, basis, tolerance);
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

std::optional<Centre> reduce_to_interior(const Dual& dual, Face& face, Runtime& runtime) {
  for (int round = 0; round < most_reductions; ++round) {
    dual.drop_weightless_rows(face);
    std::optional<Centre> centre;
    for (const Effort effort : {Effort::until_margin, Effort::full}) {
      centre = find_centre(dual, face, runtime, effort);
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
