#pragma once

// Which rows a search solves with. Any of them give a valid bound, so the choice moves along with
// the parameters, and need be right only in the end.

#include <vector>

#include "design/workshop.hpp"

namespace tightbound::pep::detail {

/// Those of `earlier` that the model has, and those that a working set starts from.
[[nodiscard]] std::vector<RowId> starting_rows(const Posed& posed,
                                               const std::vector<RowId>& earlier, bool wants_all);

struct RowChoice {
  std::vector<RowId> rows;
  bool has_new_rows = false;
};

/// The trial's rows, with those that `solution` violates most and without those that it has no use
/// for. The solution is of the trial's problem, or of one with further rows and variables.
[[nodiscard]] RowChoice next_rows(const Trial& trial, const sdp::Result& solution,
                                  double tolerance);

}  // namespace tightbound::pep::detail
