#pragma once

#include <vector>

#include "engine/congruence.hpp"
#include "tightbound/sdp/problem.hpp"

namespace tightbound::pep::detail {

/// The vectors of a solution. Whole ones are formed only when they are asked for.
class Realization {
 public:
  /// A combination of nodes: of leaves, and of those that it holds.
  using Weights = std::vector<sdp::Entry>;
  struct Product {
    Weights left;
    Weights right;
    double weight;
  };

  Realization() = default;
  Realization(const Realization&) = delete;
  Realization& operator=(const Realization&) = delete;
  virtual ~Realization() = default;

  /// Whether it knows this node better than as a sum of its terms.
  [[nodiscard]] virtual bool holds(int node) const = 0;
  [[nodiscard]] virtual double evaluate(const std::vector<Product>& products) const = 0;
  [[nodiscard]] virtual std::vector<double> vector_of(const Weights& nodes) const = 0;
  /// The Gram matrix of the leaves, in which the free coordinates have no norm.
  [[nodiscard]] virtual Square leaf_gram() const = 0;
  [[nodiscard]] virtual const std::vector<std::vector<double>>& leaf_vectors() const = 0;
};

/// Pushes a node's weight down to leaves and to nodes that are held, in time proportional to what
/// it is built from. Nodes from `first_foreign` on are not those of the solved model.
[[nodiscard]] Realization::Weights held_weights(
    const Realization& realization, const std::vector<Node>& nodes, int node,
    int first_foreign = std::numeric_limits<int>::max());

}  // namespace tightbound::pep::detail
