#pragma once

#include <mutex>
#include <vector>

#include "engine/solve/assembler.hpp"

namespace tightbound::pep::detail {

/// A solution as products of coordinates, and as real vectors once those are asked for.
class Realization {
 public:
  Realization(const Statement& statement, const Frame& frame, const Assignment& assignment);

  /// The Gram matrix of the leaves, in which the free coordinates have no norm.
  [[nodiscard]] Square leaf_gram() const;
  [[nodiscard]] const std::vector<std::vector<double>>& leaf_vectors() const;

  /// A combination of leaves, by their weights.
  using Weights = std::vector<sdp::Entry>;
  struct Product {
    Weights left;
    Weights right;
    double weight;
  };
  [[nodiscard]] double evaluate(const std::vector<Product>& products) const;

 private:
  using Vectors = std::vector<std::vector<double>>;

  void realize() const;
  void place_block(Vectors& vectors) const;
  void place_free(Vectors& vectors) const;
  [[nodiscard]] Weights in_coordinates(const Weights& leaves) const;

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
