#include <algorithm>
#include <cmath>

#include "engine/follow_up.hpp"
#include "proof/squares.hpp"
#include "proof/stepwise/chain_proof.hpp"
#include "tightbound/checker/check.hpp"

namespace tightbound::pep {
namespace proofs {
namespace {

constexpr std::size_t most_snapped_block = 150;
// Up to this size a single block's search takes seconds, and may leave out single rows.
constexpr std::size_t most_block_proof_leaves = 320;
// Weights are shown to 8 digits. An identity in them holds to this share of its terms, and what is
// below a tenth of that is not shown.
constexpr double identity_tolerance = 1e-6;

std::optional<Argument> checked_snap(const Dual& dual, const Sketch& sketch) {
  const std::size_t block = sketch.face.gram.block.size();
  if (block > most_snapped_block || (block > 0 && !has_short_numbers(dual))) {
    return std::nullopt;
  }
  try {
    std::optional<Argument> argument = snapped_argument(dual, sketch);
    const auto is_readable = [](const Number& x) { return is_short(x, exact_digits); };
    if (argument && (block == 0 || std::ranges::all_of(argument->weights, is_readable)) &&
        checker::check(to_json(as_document(dual, *argument)), [] { poll(rounding_phase); }).valid) {
      return argument;
    }
  } catch (const std::invalid_argument&) {
    return std::nullopt;  // it is over the format's limits
  }
  return std::nullopt;
}

// Whether weights prove the value, by tests that no rescaling of a vector, a scalar or a row
// changes: each residual is relative to the sizes of its own terms.
bool proves_value(const Dual& dual, const Sketch& sketch) {
  const Weights& weights = sketch.weights;
  const auto holds = [&](const Equation& equation) {
    double residual = -equation.rhs.get_d();
    double size = 0;
    for (const Term& term : equation.terms) {
      residual += weights[term.index] * term.weight.get_d();
      size += std::abs(weights[term.index] * term.weight.get_d());
    }
    return std::abs(residual) <= identity_tolerance * size;
  };
  std::vector<Matrix> matrices = dual.matrices(sketch.face, weights);
  matrices[0] = dual.equilibrated(weights).matrix_of(dual.terms_of_slack(weights));
  for (std::size_t k = 1; k < matrices.size(); ++k) {
    for (int i = 0; i < matrices[k].rows(); ++i) matrices[k](i, i) *= 1 + identity_tolerance;
  }
  return dual.is_best(dual.bound(weights)) &&
         std::ranges::all_of(dual.equations(sketch.face), holds) &&
         has_margin(matrices[0], -identity_tolerance) &&
         std::all_of(matrices.begin() + 1, matrices.end(), [](const Matrix& matrix) {
           return has_margin(matrix, -std::numeric_limits<double>::min());
         });
}

// Its claim is one that the solve's verdict has passed.
Argument approximate_argument(const Dual& dual, const Weights& weights) {
  const double noise = identity_tolerance / 10;
  const Kernel& kernel = dual.solved_face().gram;
  const Coordinates coordinates = dual.equilibrated(weights);
  const std::vector<double> lengths =
      coordinates.on_block(std::vector<double>(kernel.block.size(), 1));
  Argument argument{{weights.begin(), weights.end()}};
  argument.claim =
      std::clamp(dual.bound(weights), dual.value() - dual.error(), dual.value() + dual.error());
  argument.squares = approximate_squares(coordinates.matrix_of(dual.terms_of_slack(weights)),
                                         kernel.block, lengths, noise);
  for (checker::Square& square : argument.squares) {
    square.vector = kernel.lift(square.vector);
    const auto size = [&](const Term& t) {
      return std::abs(t.weight.get_d()) * dual.length(t.index);
    };
    const double least = noise / 10 * size(square.vector.front());
    std::erase_if(square.vector, [&](const Term& term) {
      return place_in(kernel.block, term.index) < 0 && size(term) < least;
    });
  }
  return argument;
}

// The sparsest weights so far, if they pass, and else the solve's own, which its verdict has
// passed.
Proof approximate_proof(const Dual& dual, const std::optional<Sketch>& sketch) {
  const bool passes = sketch && proves_value(dual, *sketch);
  return write_proof(dual,
                     approximate_argument(dual, passes ? sketch->weights : dual.solved_weights()));
}

Proof sparse_proof(Dual& dual, std::optional<Sketch>& sketch, Runtime& runtime) {
  for (;; dual.use_proof_units()) {
    sketch = solved_sketch(dual);
    sparsify(dual, *sketch, runtime);
    if (const std::optional<Argument> exact = checked_snap(dual, *sketch)) {
      return write_proof(dual, *exact);
    }
    if (dual.has_proof_units() || proves_value(dual, *sketch)) break;
  }
  return approximate_proof(dual, sketch);
}

}  // namespace
}  // namespace proofs

Proof prove(const Result& result, const std::function<bool()>& keep_going) {
  if (result.status != Status::optimal) {
    throw std::invalid_argument("only an optimal result has a proof, and this one is " +
                                std::string(to_string(result.status)));
  }
  const detail::Solution& solution = detail::solution_of(result);
  std::optional<proofs::Dual> dual;
  std::optional<proofs::Sketch> sketch;
  try {
    proofs::Runtime runtime(follow_up_limits(solution, keep_going));
    if (solution.is_chain && proofs::has_scale(solution) &&
        solution.reduction.block_leaves.size() > proofs::most_block_proof_leaves) {
      if (std::optional<Proof> proof = proofs::write_chain_proof(solution, runtime)) return *proof;
    }
    return proofs::sparse_proof(dual.emplace(solution), sketch, runtime);
  } catch (const sdp::detail::Stopped&) {  // NOLINT(bugprone-empty-catch): the sketch is kept
  } catch (const sdp::TooLarge&) {         // NOLINT(bugprone-empty-catch)
  }
  try {
    const proofs::Runtime runtime({solution.options.threads, detail::seconds_after_a_stop});
    return proofs::approximate_proof(dual ? *dual : dual.emplace(solution), sketch);
  } catch (const sdp::detail::Stopped&) {
    return {.bound = result.value.value(), .text = "The search stopped before it had a proof.\n"};
  }
}

}  // namespace tightbound::pep
