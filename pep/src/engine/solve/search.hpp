#pragma once

// The working-set method: solve with some rows, check them all, add the violated ones, repeat.

#include <optional>
#include <vector>

#include "engine/solve/budget.hpp"
#include "engine/solve/working_set.hpp"

namespace tightbound::pep::detail {

/// An instance, or a ray, and how it fares on the whole model.
struct Witness {
  Assignment assignment;
  double value = 0;
  double max_violation = 0;
};

struct Outcome {
  Status status = Status::inaccurate;
  std::optional<double> bound;
  DualSide dual;
  std::optional<Witness> witness;
};

class Search {
 public:
  Search(const Constraints& constraints, const Frame& frame, const EngineOptions& options,
         Budget& budget);

  [[nodiscard]] Outcome run();
  [[nodiscard]] std::size_t rows_left_out() const { return set_.all().size() - set_.size(); }

 private:
  /// One solve of a relaxation, with the check of its solution against every row.
  struct Round {
    Status status = Status::inaccurate;
    std::optional<double> bound;  // of what it optimised, if its dual side is feasible
    bool is_zero = false;         // whether the solver cannot tell that bound from zero
    DualSide dual;
    std::optional<Witness> witness;
    std::vector<double> dual_diagonal;           // of the block's dual slack
    std::vector<std::size_t> idle;               // rows that it has no use for
    std::vector<WorkingSet::Candidate> missing;  // rows that it shows to be needed
  };

  [[nodiscard]] Round solve_round(const Aim& aim);
  [[nodiscard]] sdp::Result solve_sdp(const sdp::Problem& problem, const Aim& aim);
  void check(Round& round, Relaxation& relaxation, const Aim& aim);
  void complete(Round& round, Survey& state, const std::vector<double>& allowances, bool is_ray);
  void grow(Round& round);
  void take_all_rows_if_cheap();
  /// The instance in which all is zero, if it meets every constraint.
  [[nodiscard]] std::optional<Witness> origin() const;

  [[nodiscard]] Outcome iterate();
  [[nodiscard]] bool record_bound(Round& round);
  void break_tie(const Round& centre);
  [[nodiscard]] bool is_attained() const;

  [[nodiscard]] std::optional<Outcome> settle_ray(Round round);
  [[nodiscard]] bool outlasts_small_leaves(Square block);
  [[nodiscard]] Status feasibility();

  const Constraints& constraints_;
  const Frame& frame_;
  const EngineOptions& options_;
  Budget& budget_;
  WorkingSet set_;
  double spent_ = 0;  // on the rounds so far, in units of one solve with all rows

  Outcome best_;  // the least bound so far, and the latest instance
  bool is_bound_accurate_ = false;
  std::optional<Witness> feasible_;  // the latest instance that satisfies every row
  double tie_worth_;                 // of the trace penalty, relative to the value
};

}  // namespace tightbound::pep::detail
