#pragma once

// From a solve's multipliers to a proof in exact numbers.

#include <optional>
#include <string>
#include <vector>

#include "proof/face_problem.hpp"
#include "tightbound/pep/proof.hpp"

namespace tightbound::pep::proofs {

/// Floating-point weights, and a face on which they lie.
struct Sketch {
  Face face;
  Weights weights;
};

/// Exact weights. The squares are on the block of `kernel`, and what they leave of S there is
/// diagonally dominant.
struct Argument {
  std::vector<Number> weights;
  Kernel kernel;
  std::vector<checker::Square> squares;
  bool is_tight = false;          // the squares leave nothing, and the bound is the best
  std::optional<Number> claim{};  // the bound to show, where the weights are only approximate
};

/// Weights on a model's measures and inequalities, whichever search found them.
struct WeightedSum {
  std::vector<Number> measure_weights;
  std::vector<Inequality> inequalities;
  std::vector<std::vector<Number>> weights;  // of each, row by row; empty where all are zero
};

/// Moves optimal weights onto few rows. If it is stopped, the sketch is the sparsest so far.
void sparsify(const Dual& dual, Sketch& sketch, Runtime& runtime);
/// The solve's own weights, without the rows whose weight is noise.
[[nodiscard]] Sketch solved_sketch(const Dual& dual);
/// Leaves out the rows whose weight is below `threshold`, relative to the largest.
void drop_light_rows(const Dual& dual, Sketch& sketch, double threshold);

/// Whether the model's numbers are short enough for its best proof to have short ones.
[[nodiscard]] bool has_short_numbers(const Dual& dual);
/// The best bound itself, where simple fractions near the sketch prove it.
[[nodiscard]] std::optional<Argument> snapped_argument(const Dual& dual, const Sketch& sketch);

/// Shrinks a face to the smallest that holds all its proofs, and returns a centre with a margin.
[[nodiscard]] std::optional<Centre> reduce_to_interior(const Dual& dual, Face& face,
                                                       Runtime& runtime);

/// A bound slightly above the best, by weights in the relative interior of all proofs. Sets
/// `reason` if there is none. It may change the Dual's units.
[[nodiscard]] std::optional<Argument> interior_argument(Dual& dual, Runtime& runtime,
                                                        std::string& reason);

[[nodiscard]] Number exact_bound(const Dual& dual, const std::vector<Number>& weights);
/// The weights of each inequality, row by row; empty where all are zero.
[[nodiscard]] std::vector<std::vector<Number>> weights_by_inequality(
    const Dual& dual, const std::vector<Number>& weights);
[[nodiscard]] WeightedSum weighted_sum(const Dual& dual, const std::vector<Number>& weights);
/// Scales a combination to integers, and returns the factor.
Number clear_denominators(Combination& terms);
/// All but what shows that the remaining form is PSD. A bound that is not tight is rounded up.
[[nodiscard]] checker::Document as_document(const Translation& translation, const WeightedSum& sum,
                                            const Number& bound, bool is_tight,
                                            const std::vector<int>& pinned_scalars);
[[nodiscard]] checker::Document as_document(const Dual& dual, const Argument& argument);

[[nodiscard]] Proof write_proof(const Translation& translation, const WeightedSum& sum,
                                const Number& bound, const std::vector<checker::Square>& squares,
                                bool is_exact);
[[nodiscard]] Proof write_proof(const Dual& dual, const Argument& argument);

/// A document for an unbounded solution. Sets `reason` if there is none.
[[nodiscard]] std::optional<checker::Document> ray_document(const detail::Solution& solution,
                                                            Runtime& runtime, std::string& reason);

/// What a search finds within those limits, or else an outcome that has only a reason.
template <class Outcome, class Limits, class Search>
[[nodiscard]] Outcome or_reason(const Limits& limits, const Search& search) {
  Outcome none;
  try {
    Runtime runtime(limits);
    return search(runtime);
  } catch (const std::invalid_argument& limit) {  // of the format, on sizes and digits
    none.reason = limit.what();
  } catch (const sdp::TooLarge& limit) {
    none.reason = limit.what();
  } catch (const sdp::detail::Stopped& stopped) {
    none.reason = stopped.status == Status::limit ? "the search ran out of time"
                                                  : "the search was interrupted";
  }
  return none;
}

[[nodiscard]] std::string to_json(const checker::Document& document);

}  // namespace tightbound::pep::proofs
