#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "tightbound/pep/solve.hpp"

namespace tightbound::pep {

/// A theorem with its proof in exact arithmetic, or the reason why there is none.
struct Certificate {
  /// The text of the file, which verify() has accepted. Empty if there is no certificate.
  std::string json;
  /// Why there is none.
  std::string reason;
  /// The bound that is proved. A certificate without one proves that the worst case is infinite.
  std::optional<Rational> bound;

  explicit operator bool() const { return !json.empty(); }
};

/// Certifies an `optimal` or `unbounded` result; any other gets a reason. It may solve again a few
/// times, under the limits of the first solve. `keep_going` is called often, on the calling thread;
/// returning false stops the search.
[[nodiscard]] Certificate certify(const Result& result,
                                  const std::function<bool()>& keep_going = {});

struct Verdict {
  bool valid = false;
  /// Why it is not valid.
  std::string reason;
  /// The bound that is proved; none if it is not valid, or proves that the worst case is infinite.
  std::optional<Rational> bound;
  /// What is proved, in words, with every hypothesis. Empty unless it is valid.
  std::string theorem;
};

/// Checks a certificate in exact arithmetic, as pep-verify does. Throws std::invalid_argument for
/// text that is malformed or over the format's limits.
[[nodiscard]] Verdict verify(std::string_view json);

}  // namespace tightbound::pep
