#pragma once

#include <string>
#include <vector>

namespace tightbound::test {

struct RunOptions {
  /// What the program reads on stdin.
  std::string input;
  /// If not empty, the program gets SIGINT, as from Ctrl-C, once this text is on its stderr.
  std::string interrupt_on;
  /// A program that hangs is killed after this many seconds, and run() throws.
  double timeout = 900;
  /// The working folder, if not empty.
  std::string folder;
};

struct RunResult {
  int exit_code = 0;  ///< 128 plus the signal's number if a signal ended it
  std::string out;
  std::string err;
  double peak_megabytes = 0;
};

/// Runs one of the project's programs, or else a program on PATH, without a shell:
/// run("pep-nolips", {"-N", "3", "--json"}). Throws if there is no such program.
RunResult run(const std::string& program, const std::vector<std::string>& arguments,
              const RunOptions& options = {});

}  // namespace tightbound::test
