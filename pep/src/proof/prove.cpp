#include <algorithm>

#include "proof/argument.hpp"
#include "proof/squares.hpp"
#include "tightbound/checker/check.hpp"

namespace tightbound::pep {
namespace proofs {
namespace {

constexpr std::size_t most_snapped_block = 150;

std::optional<Argument> checked_snap(const Dual& dual, const Sketch& sketch) {
  const std::size_t block = sketch.face.gram.block.size();
  if (block > most_snapped_block || (block > 0 && !has_short_numbers(dual))) {
    return std::nullopt;
  }
  try {
    std::optional<Argument> argument = snapped_argument(dual, sketch);
    const auto is_readable = [](const Number& x) { return is_short(x, exact_digits); };
    if (argument && (block == 0 || std::ranges::all_of(argument->weights, is_readable)) &&
        checker::check(to_json(as_document(dual, *argument))).valid) {
      return argument;
    }
  } catch (const std::invalid_argument&) {
    return std::nullopt;  // it is over the format's limits
  }
  return std::nullopt;
}

Argument approximate_argument(const Dual& dual, const Sketch& sketch) {
  Argument argument{{sketch.weights.begin(), sketch.weights.end()}, sketch.face.gram};
  const Matrix slack = dual.matrices(sketch.face, sketch.weights).front();
  double largest = dual.scale();
  for (int i = 0; i < slack.rows(); ++i) {
    largest = std::max(largest, slack(i, i));
  }
  argument.squares = approximate_squares(slack, argument.kernel.block, 1e-7 * largest);
  return argument;
}

}  // namespace
}  // namespace proofs

Proof prove(const Result& result, const std::function<bool()>& keep_going) {
  if (result.status != Status::optimal) {
    throw std::invalid_argument("only an optimal result has a proof, and this one is " +
                                std::string(to_string(result.status)));
  }
  const detail::Solution& solution = detail::solution_of(result);
  const proofs::Dual dual(solution);
  proofs::Sketch sketch = solved_sketch(dual);
  try {
    proofs::Runtime runtime(proofs::limits_of(solution.options, keep_going));
    sparsify(dual, sketch, runtime);
  } catch (const sdp::detail::Stopped&) {
  } catch (const sdp::TooLarge&) {
  }
  const std::optional<proofs::Argument> exact = proofs::checked_snap(dual, sketch);
  return write_proof(dual, exact ? *exact : proofs::approximate_argument(dual, sketch));
}

}  // namespace tightbound::pep
