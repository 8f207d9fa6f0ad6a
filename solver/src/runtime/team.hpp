#pragma once

#include <sys/types.h>
#include <unistd.h>

#include <functional>
#include <memory>
#include <vector>

namespace tightbound::sdp::detail {

/// The threads that help one job. It holds no lock, and never waits for a helper that has not begun
/// its work, so neither a busy machine nor a fork can make it hang.
class Team {
 public:
  Team();
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;
  ~Team();

  /// Calls work(0) here, and work(k) on each helper k < size that is ready before that returns.
  /// Returns when all have. `work` must not throw.
  void run(int size, const std::function<void(int worker)>& work);

 private:
  class Helper;

  void forget_parents_helpers();

  std::vector<std::unique_ptr<Helper>> helpers_;
  pid_t process_ = getpid();
};

}  // namespace tightbound::sdp::detail
