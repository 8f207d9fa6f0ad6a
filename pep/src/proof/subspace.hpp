#pragma once

#include <vector>

#include "proof/echelon.hpp"

namespace tightbound::pep::proofs {

/// Independent vectors. The first term of each is its pivot, on which all later ones are zero.
struct Kernel {
  std::vector<Combination> vectors;
  /// The indices that are not pivots: a matrix with this kernel is PSD if it is on these.
  std::vector<int> block;

  /// Adds a vector, unless it is dependent. It keeps `pivot` if the earlier vectors leave that.
  void add(int pivot, Combination vector);
  /// Extends coefficients on the block to the linear form that vanishes on the kernel. Its
  /// first term stays first, and the others are in order.
  [[nodiscard]] Combination lift(const Combination& form) const;
};

/// Adds the span of vectors on the kernel's block, if it has a basis whose entries are evident
/// fractions of their units, at that tolerance. Returns whether it has.
[[nodiscard]] bool add_rational_span(Kernel& kernel, std::vector<std::vector<double>> basis,
                                     const std::vector<Number>& units, double tolerance);

/// The place of an index in a sorted list, or -1.
[[nodiscard]] int place_in(const std::vector<int>& sorted, int index);

/// The weight of an index in a combination that does not repeat it.
[[nodiscard]] Number coefficient(const Combination& terms, int index);

}  // namespace tightbound::pep::proofs
