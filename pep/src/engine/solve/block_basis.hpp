#pragma once

// A worst case far below the terms that cancel in it is lost to the rounding of the Gram matrix.
// In a basis that follows the solution nothing cancels, and doubles resolve it again.

#include <gmpxx.h>

#include <memory>
#include <vector>

#include "engine/congruence.hpp"
#include "engine/reduce/reduce.hpp"

namespace tightbound::pep::detail {

struct Assignment;
struct DualSide;

/// Another basis for the PSD block. Its vectors keep the indices of the block's coordinates.
class BlockBasis {
 public:
  /// The basis in which each vector that the multipliers weigh is a short combination, and weighs
  /// at most `value`. It is null if there is none, or if the instance only shrinks towards zero.
  [[nodiscard]] static std::shared_ptr<const BlockBasis> adapted_to(const Constraints& constraints,
                                                                    const Frame& frame,
                                                                    const Assignment& assignment,
                                                                    const DualSide& dual,
                                                                    double value);

  /// The block parts of the nodes, and of the frame's coordinates.
  std::vector<SparseVector> nodes;
  std::vector<SparseVector> coordinates;

 private:
  using Vector = std::vector<mpf_class>;

  void expand(const Constraints& constraints, const Frame& frame);

  mp_bitcnt_t bits_ = 0;
  std::vector<Vector> exact_;  // each block coordinate, to as many bits as can cancel
};

}  // namespace tightbound::pep::detail
