#pragma once

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "cli/output.hpp"
#include "tightbound/sdp/problem.hpp"

namespace tightbound::bench {

struct Settings {
  cli::Format format = cli::Format::table;
  bool markdown = false;
  int threads = 1;  ///< the most that any solver is given
  int repeats = 1;
  double time_limit = 600;
  bool is_cpu_time = false;
  std::vector<std::string> peers;  ///< none stands for all
};

/// In seconds, by a clock that never jumps.
inline double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

/// Blocks of order 6 with a fixed trace, and three rows between each two neighbours.
sdp::Problem chain_problem(int blocks);

/// Prints records as the settings ask: like any program, or as a Markdown table.
class Report {
 public:
  Report(const Settings& settings, const std::vector<cli::Column>& columns);
  void print(const cli::Record& record);

 private:
  cli::Printer printer_;
  std::vector<cli::Column> markdown_columns_;
};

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

/// Times the solver's kernels one by one, beside dgemm.
void time_kernels(const Settings& settings);

/// Times whole solves of chains of small blocks, and their iterations in both arithmetics.
void time_chains(const Settings& settings);

/// Times whole processes on SDPA files, or folders of them: ours and the installed peers'.
void time_problems(const std::vector<std::string>& paths, const Settings& settings);

}  // namespace tightbound::bench
