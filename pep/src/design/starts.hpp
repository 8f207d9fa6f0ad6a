#pragma once

// Where local searches start. Nothing here knows a method: starts are the caller's own, random
// ones, and rearrangements of what the search itself has found.

#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "design/parameters.hpp"

namespace tightbound::pep::detail {

/// The first `length` parameters of a start are a list, whose entries may change places. Those
/// after it keep theirs.
class Starts {
 public:
  explicit Starts(std::uint64_t seed) : engine_(seed) {}

  /// Close to `start`, but at no special value.
  [[nodiscard]] Parameters beside(Parameters start, const std::vector<Range>& ranges);
  /// Within a few times `start`, to the power `spread`, or anywhere between finite bounds.
  [[nodiscard]] Parameters scattered(Parameters start, const std::vector<Range>& ranges,
                                     double spread);
  /// With one entry moved elsewhere, or a stretch reversed.
  [[nodiscard]] Parameters rearranged(Parameters found, int length);
  /// With one more entry, before `place`.
  [[nodiscard]] Parameters lengthened(Parameters found, int length, int place);
  /// The list `head`, one large entry, and `found`.
  [[nodiscard]] Parameters joined(std::span<const double> head, const Parameters& found,
                                  int length);

  /// From 0 to `count` - 1.
  [[nodiscard]] int pick(int count);
  /// All of those, in a random order.
  [[nodiscard]] std::vector<int> shuffled(int count);

 private:
  /// The standard's distributions differ between libraries.
  [[nodiscard]] double uniform(double least, double most);

  std::mt19937_64 engine_;
};

}  // namespace tightbound::pep::detail
