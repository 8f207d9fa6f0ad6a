#pragma once

// The Newton system [M + D, B; B', 0] of a staged problem, factored one stage at a time.
//
// Its nodes are, for each stage, the ties of its state to the previous stage's and then its rows;
// the variables come last. So those that a block meets are consecutive: its own, and the next ties.

#include <vector>

#include "linalg/lanes.hpp"
#include "staged/problem.hpp"

namespace tightbound::sdp::detail {

[[nodiscard]] constexpr int tie_count(int state) { return state * (state + 1) / 2; }

/// One stage's nodes.
struct Front {
  /// weight <left, right> is a term of a node, which counts from `first`. They ascend by node.
  struct Pair {
    int left;
    int right;
    int node;
    Fine weight;
  };

  int first = 0;
  int ties = 0;
  int own = 0;    ///< the ties and the rows
  int nodes = 0;  ///< with the next stage's ties
  std::vector<Pair> pairs;

  /// The variables that are open here. The first `ending` occur in no later stage.
  std::vector<int> variables;
  int ending = 0;
  /// Where each node that the previous front left open stands in this one.
  std::vector<int> inherited;

  /// The lower triangle on the own nodes, the variables and the next ties, in that order. Each
  /// column is whole strips of lanes. In the factor, the diagonal is kept apart, inverted.
  std::vector<Lanes<Fine>> matrix;
  std::vector<Fine> inverse_pivots;

  [[nodiscard]] int size() const { return nodes + count(variables); }
  [[nodiscard]] int strips() const { return (size() + lane_count - 1) / lane_count; }
};

class Fronts {
 public:
  /// The problem must outlive it.
  explicit Fronts(const StagedProblem& problem);

  [[nodiscard]] const Front& operator[](int stage) const { return fronts_[stage]; }
  /// The nodes before the variables.
  [[nodiscard]] int rows() const { return fronts_.back().first + fronts_.back().own; }

  /// Writes a stage's share, from the Gram matrices of its vectors under X and under Z^-1, and from
  /// D on its own nodes. Stages are independent.
  void assemble(int stage, const Matrix<Fine>& primal, const Matrix<Fine>& dual,
                const Fine* diagonal);
  void factor();
  /// In place.
  void solve(std::vector<Fine>& x) const;

 private:
  const StagedProblem& problem_;
  std::vector<Front> fronts_;
};

/// Multiplications in one iteration on a stage, roughly.
[[nodiscard]] double stage_cost(const Stage& stage);
/// The bytes that the method holds for it.
[[nodiscard]] double stage_bytes(const Stage& stage);

}  // namespace tightbound::sdp::detail
