#pragma once

#include <chrono>
#include <optional>

#include "tightbound/pep/solve.hpp"

namespace tightbound::pep::detail {

/// The limits of one solve, shared among its calls of the SDP solver. While it lives, it holds
/// OpenMP and OpenBLAS to the caller's thread count.
class Budget {
 public:
  /// Throws std::invalid_argument for a bad option.
  explicit Budget(const Options& options);
  Budget(const Budget&) = delete;
  Budget& operator=(const Budget&) = delete;
  ~Budget();

  [[nodiscard]] double max_bytes() const { return max_bytes_; }
  /// Throws sdp::TooLarge if the bytes are over the limit.
  void require(double bytes) const;

  /// Later calls of solve() report a new round.
  void begin_round(std::size_t constraints_used);
  [[nodiscard]] sdp::Result solve(const sdp::Problem& problem, double tolerance);
  /// Goes on towards the finer tolerance `aim` for as long as doubles gain, and calls the result
  /// optimal if it came within the caller's tolerance. The point is for the caller to check.
  [[nodiscard]] sdp::Result polish(const sdp::Problem& problem, double aim);

  /// `limit` or `interrupted`, once the time has run out or the callback has asked to stop.
  [[nodiscard]] std::optional<Status> stop() const;
  [[nodiscard]] int rounds() const { return progress_.round; }
  [[nodiscard]] int iterations() const { return iterations_; }

 private:
  [[nodiscard]] sdp::Result run(const sdp::Problem& problem, sdp::Options options);
  [[nodiscard]] double seconds() const;

  const Options& options_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  double max_bytes_;
  int previous_threads_;
  Progress progress_;
  int iterations_ = 0;
  double least_error_ = 0;  // of an iterate of the latest run
  bool is_interrupted_ = false;
};

}  // namespace tightbound::pep::detail
