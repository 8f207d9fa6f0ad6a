// A best proof lies on the boundary: many weights are zero, and its matrices are singular. Where
// their kernels are rational, they give linear equations, and every exact solution of those near
// the sketch is a best proof too.

#include <algorithm>
#include <cmath>

#include "proof/argument.hpp"
#include "proof/squares.hpp"

namespace tightbound::pep::proofs {
namespace {

constexpr std::size_t most_short_digits = 20;
// The face on which the sketch's matrices have the kernels that they seem to have.
std::optional<Face> face_of_kernels(const Dual& dual, const Sketch& sketch, double tolerance) {
  Face face = sketch.face;
  std::vector<Matrix> matrices = dual.matrices(face, sketch.weights);
  double largest = 0;
  for (std::size_t k = 0; k < sketch.weights.size(); ++k) {
    largest = std::max(largest, std::abs(sketch.weights[k]) * dual.rows()[k].size);
  }
  for (std::size_t k = 0; k < matrices.size(); ++k) {
    std::vector<std::vector<double>> basis;
    const std::vector<double> values = diagonalize(matrices[k]);
    for (int e = 0; e < std::ssize(values) && values[e] < std::min(tolerance, 1e-6) * largest;
         ++e) {
      basis.emplace_back(matrices[k].column(e), matrices[k].column(e) + values.size());
    }
    if (!dual.add_to_kernel(face, k, std::move(basis), tolerance)) {
      return std::nullopt;
    }
  }
  return face;
}

bool has_right_signs(const Dual& dual, const std::vector<Number>& weights) {
  for (std::size_t k = 0; k < weights.size(); ++k) {
    if (dual.rows()[k].weight == Row::Weight::nonnegative && weights[k] < 0) {
      return false;
    }
  }
  const std::vector<std::vector<Number>> matrices = weights_by_inequality(dual, weights);
  for (std::size_t k = 0; k < matrices.size(); ++k) {
    const int size = matrices[k].empty() ? 0 : dual.inequalities()[k].constraint.size;
    std::vector<std::vector<Number>> lower(size);
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j <= i; ++j)
        lower[i].emplace_back(matrices[k][i * size + j] + matrices[k][j * size + i]);
    }
    if (size > 1 && !exact_squares(std::move(lower), std::vector<int>(size))) {
      return false;
    }
  }
  return true;
}

// Whether all solutions of the face's equations give one bound, and that is the solve's. By
// complementary slackness it is then the best, and not a fraction that happens to lie near it.
bool is_best_everywhere(const Dual& dual, const Face& face, const Echelon& echelon) {
  std::vector<Number> first(face.uses.size());
  std::vector<Number> second(face.uses.size());
  for (std::size_t k = 0; k < second.size(); ++k) {
    second[k] = face.uses[k] ? static_cast<long>(detail::scramble(k) >> 32U) : 0;
  }
  echelon.solve_at(first);
  echelon.solve_at(second);
  const Number bound = exact_bound(dual, first);
  return bound == exact_bound(dual, second) && dual.is_best(bound.get_d());
}

std::optional<Argument> snap_on(const Dual& dual, const Face& face, const Weights& sketch) {
  const std::vector<double> room = dual.room(sketch);
  const Echelon echelon(dual.equations(face), room);
  if (!echelon.is_consistent() || !is_best_everywhere(dual, face, echelon)) {
    return std::nullopt;
  }
  for (const double tolerance : {1e-1, 1e-2, 1e-3, 1e-5, 1e-7}) {
    std::vector<Number> weights(sketch.size());
    for (std::size_t k = 0; k < sketch.size(); ++k) {
      poll(rounding_phase);
      const bool is_free = dual.rows()[k].weight == Row::Weight::free;
      if (face.uses[k]) {
        weights[k] = simplest_near(sketch[k], tolerance * room[k] * (is_free ? 0.1 : 1));
      }
    }
    echelon.solve_at(weights);
    if (!has_right_signs(dual, weights)) {
      continue;
    }
    const Kernel& kernel = dual.solved_face().gram;  // its squares start from x0 - x*
    if (auto squares = exact_squares(dual, weights, kernel.block)) {
      return Argument{std::move(weights), kernel, std::move(*squares), true};
    }
  }
  return std::nullopt;
}

}  // namespace

bool has_short_numbers(const Dual& dual) {
  const auto is_short_vector = [](const checker::Vector& vector) {
    return !vector.equals || std::ranges::all_of(*vector.equals, [](const Term& term) {
      return is_short(term.weight, most_short_digits);
    });
  };
  return std::ranges::all_of(dual.statement().vectors, is_short_vector);
}

std::optional<Argument> snapped_argument(const Dual& dual, const Sketch& sketch) {
  const bool is_linear = sketch.face.gram.block.empty() && sketch.face.matrices.empty();
  std::vector<bool> last_tried;
  for (const double threshold : {1e-6, 1e-8, 1e-4}) {
    Sketch heavy = sketch;
    drop_light_rows(dual, heavy, threshold);
    if (heavy.face.uses == last_tried) {
      continue;
    }
    last_tried = heavy.face.uses;
    for (const double tolerance : {1e-7, 1e-5, 1e-3}) {
      const auto face = is_linear ? std::nullopt : face_of_kernels(dual, heavy, tolerance);
      if (auto argument = face ? snap_on(dual, *face, heavy.weights) : std::nullopt) {
        return argument;
      }
    }
    if (auto argument = snap_on(dual, heavy.face, heavy.weights)) {
      return argument;
    }
  }
  return std::nullopt;
}

}  // namespace tightbound::pep::proofs
