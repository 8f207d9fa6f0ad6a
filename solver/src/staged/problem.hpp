#pragma once

// An SDP that is a chain of small blocks. Each block is the Gram matrix of a few vectors, and hands
// those of a state on to the next. The data are double-doubles, since no basis is known beforehand
// in which doubles would do.

#include <vector>

#include "linalg/matrix.hpp"

namespace tightbound::sdp::detail {

using Fine = DoubleDouble;

struct StagedTerm {
  int variable;
  Fine weight;
};

/// weight <left, right>, for two columns of a stage's vectors.
struct StagedProduct {
  int left;
  int right;
  Fine weight;
};

/// constant + terms + products is at least zero, or is zero. An equality has products.
struct StagedRow {
  bool is_equality = false;
  Fine constant;
  std::vector<StagedTerm> terms;
  std::vector<StagedProduct> products;
};

struct Stage {
  /// By columns, in coordinates in which the block starts as the identity. The first `state_in` are
  /// the first unit vectors. The last `state_out` are orthonormal, and are the next stage's first.
  /// Those are a basis, which the method changes, so rows speak only of the columns between.
  Matrix<Fine> vectors;
  int state_in = 0;
  int state_out = 0;
  std::vector<StagedRow> rows;
};

/// Maximises one of the free variables. Each should occur in a few neighbouring stages only.
struct StagedProblem {
  std::vector<Stage> stages;
  int variables = 0;
  int objective = 0;
};

}  // namespace tightbound::sdp::detail
