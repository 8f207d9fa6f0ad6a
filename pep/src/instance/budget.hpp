#pragma once

#include <chrono>
#include <functional>
#include <utility>

namespace tightbound::pep::detail::search {

/// What a search may still spend. Work is counted, in rough nanoseconds, rather than timed, so that
/// the outcome does not depend on the machine's load. Only the caller's own limit is a clock.
class Budget {
 public:
  Budget(double time_limit, std::function<bool()> keep_going)
      : time_limit_(time_limit), keep_going_(std::move(keep_going)) {}

  void grant(double work) { left_ = work; }
  void spend(double work) { left_ -= work; }
  [[nodiscard]] bool allows(double work) { return work <= left_ && !stopped(); }

  [[nodiscard]] double seconds_left() const {
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start_;
    return time_limit_ - elapsed.count();
  }

  /// Whether the time is up or the caller asked to stop.
  [[nodiscard]] bool stopped() {
    stopped_ = stopped_ || seconds_left() <= 0 || (keep_going_ && !keep_going_());
    return stopped_;
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double time_limit_;
  std::function<bool()> keep_going_;
  double left_ = 0;
  bool stopped_ = false;
};

}  // namespace tightbound::pep::detail::search
