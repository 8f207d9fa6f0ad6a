#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace tightbound::checker {

/// The longest certificate that is read.
constexpr std::size_t max_bytes = std::size_t{32} << 20U;

struct Verdict {
  bool valid = false;
  /// Why it is not valid.
  std::string reason;
  /// The bound that is proved, such as "1/100"; none if the certificate is not valid, or proves
  /// that the worst case is infinite.
  std::optional<std::string> bound;
  /// What is proved, in words, with every hypothesis. Empty unless it is valid.
  std::string theorem;
};

/// Checks a certificate in exact arithmetic. Throws std::invalid_argument for text that is
/// malformed or over the format's limits.
[[nodiscard]] Verdict check(std::string_view json);
/// The same, calling `poll` all through its arithmetic. What that throws reaches the caller.
[[nodiscard]] Verdict check(std::string_view json, const std::function<void()>& poll);

}  // namespace tightbound::checker
