#pragma once

// Runs the interior-point method, in one way after another, until an answer passes its audit.

#include <chrono>
#include <limits>
#include <optional>

#include "driver/audit.hpp"
#include "presolve/presolve.hpp"

namespace tightbound::sdp::detail {

using Clock = std::chrono::steady_clock;

/// An iterate, carried back to the caller's problem and audited.
struct Answer {
  Claim claim = Claim::solution;
  Point point;
  Audit audit;
  /// The worst error over what is allowed of it: the claim holds if this is at most 1.
  double excess = std::numeric_limits<double>::infinity();
  /// Whether it holds only to this arithmetic's resolution: a ray, or a value near zero.
  bool is_provisional = false;

  [[nodiscard]] bool holds() const { return excess <= 1; }
};

class Search {
 public:
  Search(const Structure& structure, const Presolve& presolve, Auditor& auditor,
         const Equilibration& scaling, const Options& options, Goal goal, Clock::time_point start);

  /// The best answer of one run.
  template <class Real>
  Answer run(Strategy strategy);

  /// Set once a limit or the callback has ended the search.
  [[nodiscard]] std::optional<Status> stop() const { return stop_; }
  [[nodiscard]] int iterations() const { return iterations_; }

 private:
  struct Candidate;
  template <class Real>
  [[nodiscard]] Candidate appraise(const Measures& measures) const;
  template <class Real>
  Answer audited(const Candidate& candidate, Point point);
  bool report(const Measures& measures);

  const Structure& structure_;
  const Presolve& presolve_;
  Auditor& auditor_;
  const Equilibration& scaling_;
  const Options& options_;
  double sense_;
  Clock::time_point start_;
  int iterations_ = 0;
  std::optional<Status> stop_;
};

}  // namespace tightbound::sdp::detail
