#pragma once

// The linear algebra that cuts a sequence of vectors into blocks. Coordinates are orthonormal when
// the leaves are taken as orthogonal, so the state at a cut is found by Gram and Schmidt's method.

#include <vector>

#include "staged/problem.hpp"

namespace tightbound::pep::detail {

using sdp::detail::Fine;
using FineMatrix = sdp::detail::Matrix<Fine>;

/// Vectors by columns, with a row for each axis.
struct ChainBlock {
  FineMatrix in;       // the state that it is given
  FineMatrix out;      // the state that it hands on
  FineMatrix members;  // all else
};

/// Decides ranks.
class SpanFinder {
 public:
  /// A vector is in a span if it is this near, relative to its length.
  explicit SpanFinder(double tolerance) : tolerance_(tolerance) {}

  /// Orthonormal columns that, with those of `known`, span the columns of `vectors`.
  [[nodiscard]] FineMatrix span(FineMatrix vectors, const FineMatrix& known = {},
                                double common_length = 0);
  /// Whether what is left of a vector is only rounding.
  [[nodiscard]] bool is_noise(double left, double length);
  /// The largest relative distance that it has taken for none.
  [[nodiscard]] double noise() const { return noise_; }

 private:
  double tolerance_;
  double noise_ = sdp::detail::rounding_unit<Fine>;
};

[[nodiscard]] double length_of(int size, const Fine* vector);

/// Takes from each column its projection on the orthonormal columns of `axes`.
void project_out(sdp::detail::View<const Fine> axes, sdp::detail::View<Fine> vectors);

/// For blocks in which some vectors have been projected out, since they were found to be zero.
/// Carries that back to the earlier blocks, and restores the form that sdp::detail::Stage needs.
void restore_states(std::vector<ChainBlock>& blocks, SpanFinder& finder);

}  // namespace tightbound::pep::detail
