#pragma once

// The linear equations that the weights of a proof must meet exactly, along a chain. Every scalar
// must cancel, and so must every product with a free vector, or a motion of gradients, that no
// slack squares.

#include <optional>
#include <vector>

#include "proof/stepwise/chain_model.hpp"

namespace tightbound::pep::proofs {

/// A constraint or a measure, to which a proof gives a weight.
struct Summand {
  const Expression* slack;
  bool is_signed;  // whether its weight must not be negative
  int time;
};

class Cancellation {
 public:
  /// Both must outlive it.
  Cancellation(const ChainModel& model, const std::vector<Summand>& summands);

  /// Whether any slack squares a free vector.
  [[nodiscard]] bool has_squares() const { return has_squares_; }
  /// Whether it is made of free vectors that some slack squares.
  [[nodiscard]] bool is_squared(int vector) const { return is_squared_[vector]; }
  /// Whether it is a free vector whose products all cancel.
  [[nodiscard]] bool is_cancelled(int vector) const { return is_cancelled_[vector]; }

  /// The model's own, and those motions: a proof's form does not change along them.
  [[nodiscard]] const Gauge& gauge() const { return gauge_; }
  [[nodiscard]] bool has_motions() const { return has_motions_; }

  /// Leaves out the summands to which the signs in the equations alone give no weight.
  void drop_weightless(std::vector<bool>& uses) const;
  /// Changes the heaviest weights so that every equation holds, and returns whether it could. A
  /// weight of zero stays so. Those from `first_kept` on change only if no other can.
  [[nodiscard]] bool solve(std::vector<Number>& weights, int first_kept) const;

 private:
  void find_squared();
  void add_motions();
  [[nodiscard]] int latest_of(const Combination& factor) const;
  void add_vector_equation(const std::map<int, Combination>& coefficients);
  void shorten(Combination& sum, const Combination& equation) const;

  const ChainModel& model_;
  const std::vector<Summand>& summands_;
  std::vector<int> latest_;  // the last free vector of which each is made, or -1
  std::vector<bool> is_squared_;
  std::vector<bool> is_cancelled_;
  bool has_squares_ = false;
  Gauge gauge_;
  bool has_motions_ = false;
  std::vector<Combination> equations_;  // of weights, in order of time
};

}  // namespace tightbound::pep::proofs
