#pragma once

#include <cstdint>
#include <string>

#include "draw.hpp"

namespace tightbound::sweep {

/// From the best to the worst.
enum class Grade : std::uint8_t {
  right,
  disputed,  ///< it passes every check, but contradicts a closed form that is not proved
  inconclusive,
  wrong,
};

struct Finding {
  Grade grade = Grade::right;
  /// Unless it is right: the answer, and what is amiss with it.
  std::string text;
};

struct Effort {
  double time_limit = 0;  ///< of each solve
  bool certify = false;
};

/// Solves on one thread, and holds the answer against all that is known of it.
[[nodiscard]] Finding judge(const Run& run, const Effort& effort);

}  // namespace tightbound::sweep
