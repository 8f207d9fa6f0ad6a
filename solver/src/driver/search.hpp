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
  /// The largest magnitude in the primal solution, in equilibrated units.
  double primal_size = 0;
  /// The method's own estimate of the value's error.
  double value_error = 0;
  /// Whether a block had to grow hugely, out of the presolved program, to become PSD.
  bool is_limit = false;

  [[nodiscard]] bool holds() const { return excess <= 1; }
};

/// A presolved program, ready for the method.
struct Formulation {
  Formulation(Presolved reduced, bool far_out)
      : presolved(std::move(reduced)), structure(presolved.program), is_far_out(far_out) {}

  Presolved presolved;
  Structure structure;
  /// Whether its solutions stand for limits of the caller's, reached far along a direction.
  bool is_far_out;
};

class Search {
 public:
  Search(Auditor& auditor, const Equilibration& scaling, const Options& options, Goal goal,
         Clock::time_point start);

  /// The best answer of one run. A run in doubles leaves its last sound iterate in `resume`, and
  /// one in double-double goes on from there.
  template <class Real>
  Answer run(const Formulation& formulation, Strategy strategy,
             std::optional<Iterate<double>>& resume);
  /// A direction of greatest rank along which the primal can recede at no cost, if one is found.
  std::optional<Point> recession_direction(Program program);

  /// Whether the rows have a solution whose blocks are all definite.
  bool is_strictly_feasible(Program program);

  /// Set once a limit or the callback has ended the search.
  [[nodiscard]] std::optional<Status> stop() const { return stop_; }
  [[nodiscard]] int iterations() const { return iterations_; }

 private:
  struct Candidate;
  template <class Real>
  [[nodiscard]] Candidate appraise(const Structure& structure, const Measures& measures) const;
  Answer audited(const Formulation& formulation, const Candidate& candidate, Point point,
                 bool is_extended);
  bool report(const Measures& measures);

  Auditor& auditor_;
  const Equilibration& scaling_;
  const Options& options_;
  double sense_;
  Clock::time_point start_;
  int iterations_ = 0;
  std::optional<Status> stop_;
};

}  // namespace tightbound::sdp::detail
