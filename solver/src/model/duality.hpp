#pragma once

// The dual of a Program, as a Program. Its blocks are the slacks Z and its variables the
// multipliers y. It has a row for each variable, and one for each entry of each block:
//
//     Z + A'y = C.
//
// Where an entry occurs in one equality only, its row gives that equality's multiplier, which is
// substituted. So a block that only names the entries of a linear matrix inequality adds no rows.

#include <vector>

#include "model/program.hpp"

namespace tightbound::sdp::detail {

class Duality {
 public:
  /// Sets `dual`, which minimises -b'y. Its improving rays are the program's Farkas rays, and the
  /// other way round.
  Duality(const Program& program, Program& dual);

  [[nodiscard]] Point from_dual(Point dual) const;
  /// For a point with all its slacks. The entries' multipliers follow from X.
  [[nodiscard]] Point to_dual(Point point) const;

 private:
  struct BlockEntry {
    int block;
    int left;
    int right;
  };
  /// A multiplier is a variable of the dual, or else constant + entry.weight Z(entry).
  struct Multiplier {
    int variable = -1;
    Product entry;
    double constant = 0;
  };

  void add_multiplier(int row, double factor, Form& form, double& constant) const;

  std::vector<Multiplier> multipliers_;
  int variable_count_;                   // the program's; their rows come first
  std::vector<BlockEntry> row_entries_;  // of the other rows
};

/// How many terms the rows have, once each product is written out in entries.
double expanded_terms(const Program& program);

}  // namespace tightbound::sdp::detail
