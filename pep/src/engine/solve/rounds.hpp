#pragma once

// The working-set method: solve with some rows, check them all, add the violated ones, repeat. It
// gathers evidence until the verdict is conclusive, or nothing is left to try.

#include <functional>
#include <optional>
#include <vector>

#include "engine/solve/sdp_calls.hpp"
#include "engine/solve/verdict.hpp"
#include "engine/solve/working_set.hpp"

namespace tightbound::pep::detail {

class Rounds {
 public:
  Rounds(const Constraints& constraints, const Frame& frame, const EngineOptions& options,
         SdpCalls& calls);

  /// Ends when the job is stopped too. Throws sdp::TooLarge if that happens before any bound.
  /// If the first round leaves the answer open, it ends if `is_answered` finds one elsewhere.
  [[nodiscard]] Evidence run(const std::function<bool()>& is_answered);
  [[nodiscard]] std::size_t rows_left_out() const { return set_.all().size() - set_.size(); }

 private:
  /// One solve of the relaxation, with the check of its solution against every row.
  struct Round {
    sdp::detail::Report report;
    DualSide dual;
    std::optional<Witness> witness;
    std::vector<std::size_t> idle;               // rows that it has no use for
    std::vector<WorkingSet::Candidate> missing;  // rows that it shows to be needed

    [[nodiscard]] Status status() const { return report.result.status; }
  };

  /// Its SDP, and a start if there is one.
  [[nodiscard]] std::pair<sdp::Problem, std::optional<sdp::Result>> begin_round(const Aim& aim);
  [[nodiscard]] Round solve_round(const Aim& aim);
  [[nodiscard]] sdp::detail::Report solve_sdp(const sdp::Problem& problem, const Aim& aim,
                                              const sdp::Result* start);
  void check(Round& round, const Aim& aim);
  void complete(Round& round, Survey& state, const Allowances& allowances, bool is_ray);

  /// False once nothing is left to try.
  [[nodiscard]] bool play_round(const std::function<bool()>& is_answered);
  [[nodiscard]] bool has_fallen(double before, double after) const;
  bool record_bound(const Round& round, bool is_solved);
  [[nodiscard]] bool record(Round& round);
  [[nodiscard]] bool is_settled() const;
  void grow(Round& round, double effort = 1);
  void take_all_rows_if_cheap(double effort = 1);
  [[nodiscard]] double share_of_full_cost() const;
  [[nodiscard]] bool recover();
  [[nodiscard]] bool may_change_basis() const;
  [[nodiscard]] bool change_basis(const Round& round);
  void break_tie(const Round& centre);
  void try_origin();

  // These are in scouting.cpp.
  [[nodiscard]] bool is_dear() const;
  [[nodiscard]] static bool has_point(const Round& round);
  void scout(const Round& last, double earlier_bound);
  [[nodiscard]] std::optional<Round> solve_roughly(double accuracy);
  void keep_as_start(const Round& round);
  [[nodiscard]] std::optional<sdp::Result> take_start(const std::vector<RowId>& rows);

  [[nodiscard]] bool settle_ray(Round round);
  [[nodiscard]] bool outlasts_small_leaves(Assignment ray);

  const Constraints& constraints_;
  const Frame& frame_;
  const EngineOptions& options_;
  SdpCalls& calls_;
  Runtime& runtime_;
  double tolerance_;
  Relaxation relaxation_;
  WorkingSet set_;
  Evidence evidence_;

  /// A solution from which the next solve starts, and the rows of its first multipliers.
  std::optional<sdp::Result> start_;
  std::vector<RowId> start_rows_;

  double spent_ = 0;  // on the rounds so far, in units of one solve with all rows
  double tie_worth_;  // of the trace penalty, relative to the value
  bool is_first_ = true;
  int failures_ = 0;
  bool is_careful_ = false;  // whether even a large relaxation gets all the solver's attempts
  bool was_hasty_ = false;   // whether the latest did not
  std::shared_ptr<const BlockBasis> earlier_basis_;
  double zero_ceiling_ =
      std::numeric_limits<double>::infinity();  // the least error before a change
  /// The error that the latest change of basis set out to reduce; zero once changes gain nothing.
  double unresolved_error_ = std::numeric_limits<double>::infinity();
};

}  // namespace tightbound::pep::detail
