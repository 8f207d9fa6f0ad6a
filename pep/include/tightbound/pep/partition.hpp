#pragma once

#include <string>

#include "tightbound/pep/model.hpp"

namespace tightbound::pep {

/// A split of the space into mutually orthogonal subspaces of unspecified dimensions, for
/// coordinate methods. It is a handle, like a Function.
class Partition {
 public:
  Partition(const Model& model, int blocks, const std::string& name = "blocks");

  [[nodiscard]] int blocks() const { return blocks_; }
  /// The part of `u` in block k, counted from 0.
  [[nodiscard]] Point block(const Point& u, int k) const;
  /// What holds its conditions: an operator of the class "partition", with the parameter d. Each
  /// vector u that was split has d samples in a row, (u, block 0 of u) to (u, block d - 1 of u).
  [[nodiscard]] const Function& splits() const { return splits_; }

 private:
  friend struct detail::Access;
  Function splits_;
  int blocks_;
};

}  // namespace tightbound::pep
