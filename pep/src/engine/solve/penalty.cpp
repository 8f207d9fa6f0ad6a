#include "engine/solve/penalty.hpp"

#include <algorithm>
#include <map>

namespace tightbound::pep::detail {
namespace {

// For each leaf, the sum of `term` over the leaves of its kind.
template <class Summand>
std::vector<double> sums_by_kind(const Statement& statement, const std::vector<int>& leaves,
                                 const Assignment& instance, const Summand& term) {
  const auto kind = [&](std::size_t k) {
    const Leaf leaf = instance.basis ? Leaf{} : statement.leaves[leaves[k]];
    return std::pair(leaf.is_position, leaf.function);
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
                                    const Assignment& instance) {
  const auto counts = sums_by_kind(statement, leaves, instance, [](std::size_t) { return 1.0; });
  auto squares = sums_by_kind(statement, leaves, instance,
                              [&](std::size_t k) { return instance.block(leaves[k], leaves[k]); });
  for (std::size_t k = 0; k < leaves.size(); ++k) {
    squares[k] = std::isnormal(squares[k]) ? squares[k] / counts[k] : 1;
  }
  return squares;
}

void limit_by_dual(const Statement& statement, const std::vector<int>& leaves,
                   const sdp::SymmetricMatrix& slack, const Assignment& instance, double value,
                   std::vector<double>& squares) {
  const auto roots = sums_by_kind(statement, leaves, instance, [&](std::size_t k) {
    return std::sqrt(std::max(slack(k, k), 0.0));
  });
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
