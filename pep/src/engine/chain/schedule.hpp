#pragma once

// At which level each row of a chain is stated, and from when to when each vector is needed.

#include <optional>
#include <vector>

#include "engine/chain/local_rows.hpp"
#include "staged/problem.hpp"

namespace tightbound::pep::detail {

using sdp::detail::Fine;

[[nodiscard]] Fine to_fine(const Rational& x);

struct Schedule {
  /// A row of the model, a measure less the objective, or a piece of either. A long sum is cut into
  /// pieces, each of which hands its total on to the next in a variable.
  struct Piece {
    int level = 0;
    /// Its place among the local rows and then the measures; -1 if it is not the last piece.
    int source = -1;
    bool is_equality = false;
    /// Its unknowns are the variables: the model's, then the objective, then those totals.
    Form slack;
  };

  std::vector<Piece> pieces;  // by level
  int objective = 0;
  int variables = 0;
  std::vector<bool> has_pairs;  // each function

  /// Of each node; -1 if it is not needed. A sampled node may be needed before its own level. It
  /// then starts as a vector of its own, and its definition holds from that level on.
  std::vector<int> first_level;
  std::vector<int> last_level;
};

/// None if an equality is long, or is on scalars alone.
[[nodiscard]] std::optional<Schedule> schedule(const Constraints& constraints,
                                               const Timeline& timeline,
                                               const std::vector<LocalRow>& rows);

}  // namespace tightbound::pep::detail
