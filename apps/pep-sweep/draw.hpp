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

/// The subjects take turns, and all else is drawn from the seed and the index.
[[nodiscard]] Run draw_run(std::uint32_t seed, std::uint32_t index);

}  // namespace tightbound::sweep
