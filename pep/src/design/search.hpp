#pragma once

// Many descents. They run in batches of a fixed size, so that what is found does not depend on the
// number of threads.

#include <deque>
#include <map>
#include <vector>

#include "design/descent.hpp"
#include "design/starts.hpp"

namespace tightbound::pep::detail {

class Search {
 public:
  /// All but the last two must outlive it.
  Search(const Workshop& workshop, const SearchOptions& options, sdp::detail::Runtime& runtime,
         Parameters start, std::vector<Range> ranges);

  /// Throws Stopped if the job ends first.
  void run();
  /// Of the full length, the best first. After a stop, they include the descents under way. The
  /// last few lie on the way to the best, which may be too extreme to solve.
  [[nodiscard]] std::vector<Find> finds() const;
  [[nodiscard]] int starts() const { return progress_.starts; }

 private:
  /// The best distinct local minima of one length, the best first.
  using Pool = std::vector<Descent>;

  /// The entries of a vector that a method with a list of that length has.
  template <class Entry>
  [[nodiscard]] std::vector<Entry> cut(std::vector<Entry> entries, int length) const;
  [[nodiscard]] bool is_running_away();
  [[nodiscard]] bool is_rugged(int length, int count);
  void climb_lengths();
  void explore(int length, int patience, int most_starts);
  [[nodiscard]] std::deque<Parameters> grown_starts(int length);
  [[nodiscard]] Parameters random_start(int length);
  /// Returns whether the best of that length has gained.
  bool descend_from(const std::vector<Parameters>& starts, int length);
  void finish(std::vector<Descent>& descents);
  void refine_best();

  const Workshop& workshop_;
  const SearchOptions& options_;
  sdp::detail::Runtime& runtime_;
  Parameters start_;
  std::vector<Range> ranges_;
  int full_length_;  // of the list that parameters start with
  Starts starts_;
  std::map<int, Pool> pools_;
  std::map<int, int> starts_made_;
  std::vector<Descent> batch_;
  SearchProgress progress_;
};

}  // namespace tightbound::pep::detail
