#include "design/starts.hpp"

#include <algorithm>
#include <cmath>

namespace tightbound::pep::detail {
namespace {

// Relative to a parameter's scale: far beyond the step of a slope, and far within that of a
// descent.
constexpr double nudge = 1e-4;
// A scattered start is up to e^this times larger or smaller, as a whole and in each entry.
constexpr double whole_spread = 0.7;
constexpr double entry_spread = 0.6;

}  // namespace

double Starts::uniform(double least, double most) {
  return least + (most - least) * std::ldexp(static_cast<double>(engine_() >> 11U), -53);
}

int Starts::pick(int count) { return static_cast<int>(engine_() % static_cast<unsigned>(count)); }

std::vector<int> Starts::shuffled(int count) {
  std::vector<int> order;
  for (int k = 0; k < count; ++k) order.insert(order.begin() + pick(k + 1), k);
  return order;
}

// Smaller steps are the safer ones, so it moves towards zero unless the range ends there.
Parameters Starts::beside(Parameters start, const std::vector<Range>& ranges) {
  for (std::size_t k = 0; k < start.size(); ++k) {
    const Range& range = ranges[k];
    const double value = std::clamp(start[k], range.lower, range.upper);
    const double size = std::min(range.scale(value), range.upper - range.lower);
    const double move = (value > 0 ? -nudge : nudge) * size * uniform(0.5, 1);
    const bool fits = value + move >= range.lower && value + move <= range.upper;
    start[k] = fits ? value + move : value - move;
  }
  return start;
}

Parameters Starts::scattered(Parameters start, const std::vector<Range>& ranges, double spread) {
  const double whole = spread * uniform(-whole_spread, whole_spread);
  const bool fills_box = pick(2) == 0;
  for (std::size_t k = 0; k < start.size(); ++k) {
    const Range& range = ranges[k];
    const double share = uniform(-1, 1);
    if (fills_box && std::isfinite(range.upper - range.lower)) {
      start[k] = std::lerp(range.lower, range.upper, (1 + share) / 2);
    } else if (start[k] == 0) {
      start[k] = share * range.unit / std::sqrt(4.0 * static_cast<double>(start.size()));
    } else {
      start[k] *= std::exp(whole + entry_spread * share);
    }
  }
  return start;
}

Parameters Starts::rearranged(Parameters found, int length) {
  if (length < 2) return found;
  const int one = pick(length);
  const int other = (one + 1 + pick(length - 1)) % length;
  const auto first = found.begin() + std::min(one, other);
  const auto last = found.begin() + std::max(one, other) + 1;
  if (pick(3) == 0) {
    std::reverse(first, last);
  } else {
    std::rotate(first, one < other ? first + 1 : last - 1, last);
  }
  return found;
}

Parameters Starts::lengthened(Parameters found, int length, int place) {
  const double least = *std::min_element(found.begin(), found.begin() + length);
  const double neighbour =
      std::min(found[std::max(place - 1, 0)], found[std::min(place, length - 1)]);
  found.insert(found.begin() + place, pick(2) == 0 ? least : neighbour);
  return found;
}

Parameters Starts::joined(std::span<const double> head, const Parameters& found, int length) {
  Parameters start(head.begin(), head.end());
  start.insert(start.end(), found.begin(), found.end());
  const double most = *std::max_element(start.begin(), start.begin() + std::ssize(head) + length);
  start.insert(start.begin() + std::ssize(head), most * uniform(1, 2));
  return start;
}

}  // namespace tightbound::pep::detail
