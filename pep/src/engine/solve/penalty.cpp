#include "engine/solve/penalty.hpp"

#include <algorithm>
#include <map>

namespace tightbound::pep::detail {
namespace {

// For each leaf, the sum of `term` over the leaves of its kind.
template <class Summand>
std::vector<double> sums_by_kind(const Statement& statement, const std::vector<int>& leaves,
                                 const Summand& term) {
  const auto kind = [&](std::size_t k) {
    return std::pair(statement.leaves[leaves[k]].is_position, statement.leaves[leaves[k]].function);
  };
  std::map<std::pair<bool, int>, double> sums;
  for (std::size_t k = 0; k < leaves.size(); ++k) {
    sums[kind(k)] += term(k);
  }
  std::vector<double> result(leaves.size());
  for (std::size_t k = 0; k < leaves.size(); ++k) {
    result[k] = sums[kind(k)];
  }
  return result;
}

}  // namespace

std::vector<double> typical_squares(const Statement& statement, const std::vector<int>& leaves,
                                    const Square& gram) {
  const auto counts = sums_by_kind(statement, leaves, [](std::size_t) { return 1.0; });
  auto squares =
      sums_by_kind(statement, leaves, [&](std::size_t k) { return gram(leaves[k], leaves[k]); });
  for (std::size_t k = 0; k < leaves.size(); ++k) {
    squares[k] = squares[k] > 1e-200 ? squares[k] / counts[k] : 1;
  }
  return squares;
}

void limit_by_dual(const Statement& statement, const std::vector<int>& leaves,
                   const std::vector<double>& dual_diagonal, double value,
                   std::vector<double>& squares) {
  const auto roots = sums_by_kind(
      statement, leaves, [&](std::size_t k) { return std::sqrt(std::max(dual_diagonal[k], 0.0)); });
  for (std::size_t k = 0; k < leaves.size(); ++k) {
    if (roots[k] > 0) {
      squares[k] = std::min(squares[k], std::abs(value) / (roots[k] * roots[k]));
    }
  }
}

std::vector<double> trace_penalty(std::vector<double> squares, double worth) {
  for (double& entry : squares) {
    entry = worth / (entry * static_cast<double>(squares.size()));
  }
  return squares;
}

}  // namespace tightbound::pep::detail
