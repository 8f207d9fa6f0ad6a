#pragma once

#include <atomic>
#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "cli/pep.hpp"

namespace tightbound::cli {

/// What one job may use.
struct Share {
  int threads = 1;
  std::size_t memory = 0;
  /// Set when the job's row will not be wanted.
  const std::atomic<bool>* abandoned = nullptr;
};

/// All that there is to print for one N.
struct JobReport {
  Record record;
  int N = 0;
  std::optional<std::string> digits;    ///< of the value, for people
  std::optional<double> optimal_value;  ///< none if it cannot be told from zero
  std::optional<double> theory;
  bool tight = false;
  std::string details;  ///< for people, under the row
  std::string proof;
  std::vector<std::string> notes;     ///< silenced by -q
  std::vector<std::string> failures;  ///< why the exit code is 1
};

/// Where the file `path` of a request goes for this N.
[[nodiscard]] std::string path_for(const PepRequest& request, const std::string& path, int N);

/// Builds and solves the model for one N, and writes its files.
[[nodiscard]] JobReport run_job(const PepRequest& request, const PepFamily& family,
                                std::optional<int> N, const Share& share, Verbosity verbosity);

}  // namespace tightbound::cli
