#pragma once

#include <mutex>
#include <vector>

#include "engine/realization.hpp"
#include "engine/solve/assembler.hpp"

namespace tightbound::pep::detail {

/// The solution of a single block, as products of coordinates.
class GramRealization final : public Realization {
 public:
  GramRealization(const Statement& statement, const Frame& frame, const Assignment& assignment);

  [[nodiscard]] bool holds(int /*node*/) const override { return false; }
  [[nodiscard]] double evaluate(const std::vector<Product>& products) const override;
  [[nodiscard]] std::vector<double> vector_of(const Weights& nodes) const override;
  [[nodiscard]] Square leaf_gram() const override;
  [[nodiscard]] const std::vector<std::vector<double>>& leaf_vectors() const override;

 private:
  using Vectors = std::vector<std::vector<double>>;

  void realize() const;
  void place_block(Vectors& vectors) const;
  void place_free(Vectors& vectors) const;
  [[nodiscard]] Weights in_coordinates(const Weights& nodes) const;

  const std::vector<Node>& nodes_;
  Basis leaves_;
  std::vector<int> block_;
  std::vector<int> free_;
  std::vector<double> typical_squares_;  // of the block's coordinates
  Square gram_;
  /// Where the block has a basis of its own: each coordinate in it, and its Gram matrix.
  std::shared_ptr<const BlockBasis> basis_;
  Square block_gram_;

  mutable std::once_flag is_realized_;
  mutable Vectors leaf_vectors_;
  mutable std::vector<double> squared_norms_;  // of the coordinates
};

}  // namespace tightbound::pep::detail
