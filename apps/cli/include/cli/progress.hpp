#pragma once

#include <chrono>
#include <cstdint>
#include <string_view>

namespace tightbound::cli {

enum class Verbosity : std::uint8_t { quiet, normal, verbose };

/// Whether Ctrl-C was pressed. A second one ends the program at once.
[[nodiscard]] bool interrupted();

/// Prints a line on stderr, having cleared the progress line. Safe on several threads.
void message(std::string_view line);

/// The progress of one job, on stderr. Verbose, each update is a line. Otherwise, on a terminal and
/// after the job's first second, updates overwrite one line, which is cleared at the end.
class ProgressLine {
 public:
  explicit ProgressLine(Verbosity verbosity) : verbosity_(verbosity) {}
  ProgressLine(const ProgressLine&) = delete;
  ProgressLine& operator=(const ProgressLine&) = delete;
  ~ProgressLine();

  void update(std::string_view text) const;
  /// For Options::poll: names the phase, when there has been no update for a while. Returns false
  /// after Ctrl-C.
  [[nodiscard]] bool poll(std::string_view phase) const;

 private:
  Verbosity verbosity_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  mutable std::chrono::steady_clock::time_point last_update_ = start_;
};

}  // namespace tightbound::cli
