#pragma once

#include <cstdint>
#include <string>

#include "subjects.hpp"
#include "tightbound/pep/methods.hpp"

namespace tightbound::sweep {

/// One solve, as a user would ask for it.
struct Request {
  std::string method;
  Parameters parameters;
  double tolerance = 0;
  bool all_constraints = false;

  [[nodiscard]] pep::Method build() const;
  [[nodiscard]] std::string command() const;
};

struct Run {
  const Subject* subject = nullptr;
  Request request;
  /// The same at L = R = 1, whose worst case times `unit` is that of `request`.
  Request rescaled;
  double unit = 1;
};

inline constexpr int usual_largest_size = 50;

/// The subjects take turns, and all else is drawn from the seed and the index. A `largest_N`
/// above `usual_largest_size` gives half of the methods with few rows a step an N between the two.
[[nodiscard]] Run draw_run(std::uint32_t seed, std::uint32_t index, int largest_N);

}  // namespace tightbound::sweep
