#pragma once

// Loops that share their work among threads only where it is enough to pay for them.

#include <algorithm>
#include <array>
#include <functional>

#include "runtime/runtime.hpp"

namespace tightbound::sdp::detail {

/// Enough for threads to share evenly, and few enough for each to stream through memory.
inline constexpr int most_ranges = 64;

/// Calls visit(first, end, worker) for consecutive ranges of `length` indices that cover `count`.
/// The ranges do not depend on the number of threads, so neither need the result.
template <class Visit>
void for_ranges(int count, int length, const Visit& visit) {
  if (count <= length) {
    visit(0, count, 0);
    return;
  }
  const auto visit_range = [&](int range, int worker) {
    visit(range * length, std::min(count, (range + 1) * length), worker);
  };
  parallel_for((count + length - 1) / length, std::cref(visit_range));
}

/// Folds the values visit(first, end) of such ranges together, in order.
template <class Visit, class Combine = std::plus<>>
auto reduce_ranges(int count, int length, const Visit& visit, const Combine& combine = {}) {
  if (count <= length) return visit(0, count);
  length = std::max(length, (count + most_ranges - 1) / most_ranges);
  std::array<decltype(visit(0, count)), most_ranges> values{};
  for_ranges(count, length, [&](int first, int end, int /*worker*/) {
    values[first / length] = visit(first, end);
  });
  for (int k = 1; k * length < count; ++k) values[0] = combine(values[0], values[k]);
  return values[0];
}

/// Calls visit(j) for each of `count` columns, which take about `work` operations each.
template <class Visit>
void for_columns(int count, int work, const Visit& visit) {
  constexpr int work_in_range = 16384;
  for_ranges(count, work_in_range / std::max(work, 1) + 1, [&](int first, int end, int /*worker*/) {
    for (int j = first; j < end; ++j) visit(j);
  });
}

}  // namespace tightbound::sdp::detail
