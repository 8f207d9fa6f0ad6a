#pragma once

// The working set of a chain: the rows on no pair, and those on pairs that are near in time.

#include <vector>

#include "engine/chain/timeline.hpp"
#include "engine/constraints.hpp"

namespace tightbound::pep::detail {

/// Which pairs of a function's samples are in. Those with a solution always are.
struct Reach {
  int band = 1;  // those at most so far apart
  bool has_first = false;
  bool has_last = false;

  [[nodiscard]] bool holds(const Timeline::Samples& samples, int i, int j) const;
};

struct LocalRow {
  RowId id;
  /// The level at which to state it; -1 for that of its latest vector. A row on the last sample is
  /// stated early, so that the state carries that one sample and not all the others.
  int level = -1;
};

/// In the order of their ids. There is a reach for each function.
[[nodiscard]] std::vector<LocalRow> local_rows(const Constraints& constraints,
                                               const Timeline& timeline,
                                               const std::vector<Reach>& reaches);

}  // namespace tightbound::pep::detail
