#pragma once

// sdp::solve for a caller with a verdict of its own, which is the PEP library.

#include <limits>

#include "tightbound/sdp/solve.hpp"

namespace tightbound::sdp::detail {

struct Request {
  /// A tolerance finer than the options', which a run goes on towards for as long as it gains.
  double aim = 1;
  /// An error, relative to the value, within which a run that ends short needs no other.
  double enough_error = 0;
  /// Whether the caller has chosen a basis in which the blocks' coordinates are of unit size.
  bool has_unit_coordinates = false;
  /// Whether to return as soon as rounding is seen to hide the value: the caller will then choose a
  /// better basis, from data that are not rounded.
  bool returns_if_unresolved = false;
  /// A warm start, as the public solve() takes it.
  const Result* start = nullptr;
};

/// A result with the figures behind its status, in the caller's units.
struct Report {
  Result result;
  /// These two are as in Verdict.
  double value_error = std::numeric_limits<double>::infinity();
  double bound_error = std::numeric_limits<double>::infinity();
  /// How far the value moves when the data or the point are rounded to doubles.
  double rounding_error = 0;
  /// Whether rounding hides the value, or its last digits.
  bool is_unresolved = false;
  /// Whether the value is optimal to an absolute error only, at the resolution of the arithmetic.
  bool is_near_zero = false;
};

[[nodiscard]] Report solve(const Problem& problem, const Options& options, const Request& request);

}  // namespace tightbound::sdp::detail
