#pragma once

// Multipliers of a chain that can be rounded. A small bonus on the squares of the vectors is added
// to the measure, so that the quadratic form which they leave of the true one is definite.

#include <optional>
#include <vector>

#include "linalg/double_double.hpp"
#include "proof/stepwise/chain_model.hpp"

namespace tightbound::pep::proofs {

using Fine = sdp::detail::DoubleDouble;

/// Which vectors get the bonus. One on a vector that may be arbitrarily long would leave no proof.
enum class Bonus : std::uint8_t { none, squared_factors, squared_factors_and_steps, all_factors };

/// As shares of the value.
struct Excess {
  double aim;      // what the bonus should add to the bound
  double allowed;  // beside the solve's error
};

struct Multipliers {
  std::vector<Fine> weights;  // of the rows, then of the measures; zero where they tend to it
  /// Of each node, on an instance that is near the worst and well inside; zero if it is not known.
  std::vector<double> lengths;
};

/// None if these rows are no chain, or do not prove the value.
[[nodiscard]] std::optional<Multipliers> solve_with_margin(
    const ChainModel& model, const std::vector<detail::LocalRow>& rows, Bonus bonus, Excess excess,
    Runtime& runtime);

}  // namespace tightbound::pep::proofs
