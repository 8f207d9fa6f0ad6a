#pragma once

#include <optional>

#include "engine/follow_up.hpp"
#include "instance/polish.hpp"
#include "tightbound/pep/instance.hpp"

namespace tightbound::pep::detail::search {

/// Turns an optimal solution into vectors that hold, in as low a dimension as it can find.
class Search {
 public:
  /// With `at_least`, the instance may exceed the solution's value.
  Search(const Solution& solution, const InstanceOptions& options, bool at_least, Runtime& runtime);

  /// Nothing, if no candidate passed the check. If it is stopped, the best so far.
  [[nodiscard]] std::optional<Candidate> run();

  [[nodiscard]] const Judge& judge() const { return judge_; }
  /// Of the candidate that came nearest to passing.
  [[nodiscard]] const Verdict& nearest() const { return nearest_; }

 private:
  void search();
  [[nodiscard]] int best_dimension() const;
  /// Keeps a candidate if it holds and improves on the best.
  bool offer(const Candidate& candidate);
  bool offer_polished(const Candidate& start);
  /// Offers it as it is, less the trailing coordinates that it does not need.
  bool offer_trimmed(const Candidate& candidate);
  /// Returns the factor from which lower dimensions are best tried.
  Candidate offer_solution(const Solution& solution);
  void climb_from(const Candidate& guide, int least, int most);
  void descend();
  void try_projections(const Candidate& guide);
  void reweight_trace(Candidate guide, bool starts_plain);
  void normalize();

  const Solution& solution_;
  const Statement& statement_;
  bool reduce_dimension_;
  Runtime& runtime_;
  Constraints constraints_;
  Judge judge_;
  Polisher polisher_;
  Column typical_;  // the leaves' units, once the first solution has been factored
  Column reach_;    // how long polishing may make each leaf
  std::optional<Candidate> best_;
  double solving_left_ = 0;  // as the polisher's work_left, for the solves
  int descended_from_ = 0;   // the dimension of the last best that was truncated and polished
  Verdict nearest_{0, INFINITY, INFINITY, INFINITY};
};

}  // namespace tightbound::pep::detail::search
