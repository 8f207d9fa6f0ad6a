#pragma once

// When each vector of a model comes about, and how large it may be. Time is counted in levels: a
// leaf is one level after the vector that it answers, such as a gradient's point, and a combination
// is at the level of its latest term. So two runs of a method advance side by side, and an average
// that is formed at the end is summed as its terms arrive.

#include <vector>

#include "model/statement.hpp"

namespace tightbound::pep::detail {

struct Timeline {
  explicit Timeline(const Statement& statement);

  [[nodiscard]] int level(const SampleData& sample) const {
    return std::max(levels[sample.point], levels[sample.gradient]);
  }

  std::vector<int> levels;  // of each node
  /// Of each leaf, and of each node that is a sample's point or gradient; zero for the rest.
  std::vector<double> units;

  struct Samples {
    std::vector<int> solutions;  // those at a solution
    std::vector<int> moving;     // the others, in order of time
    std::vector<int> times;      // each one's place in `moving`, or -1

    /// Itself, if it has none.
    [[nodiscard]] int previous(int k) const { return times[k] > 0 ? moving[times[k] - 1] : k; }
  };
  std::vector<Samples> functions;
};

}  // namespace tightbound::pep::detail
