#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace tightbound::bench {

/// What one process did.
struct Run {
  double seconds = 0;
  int threads = 0;
  /// As sdp-solve names it, in SDPA's convention; or "failed".
  std::string status;
  std::optional<double> value{};  ///< c'x
  double cpu_seconds = 0;
};

struct Solver {
  enum class Kind : std::uint8_t { ours, csdp, sdpa, clarabel };

  Kind kind;
  std::string name;
  std::filesystem::path program;

  /// Runs with the solver's default parameters, and writes no solution.
  [[nodiscard]] Run run(const std::filesystem::path& problem, int threads, double time_limit) const;
};

/// sdp-solve from beside this program, and then the peers on PATH; for Clarabel, a python3 that has
/// it.
[[nodiscard]] std::vector<Solver> find_solvers();

}  // namespace tightbound::bench
