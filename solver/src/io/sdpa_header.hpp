#pragma once

#include <vector>

#include "io/scanner.hpp"

namespace tightbound::sdp::io {

/// What comes before the entries. There is one cost for each constraint.
struct SdpaHeader {
  std::vector<int> block_sizes;
  std::vector<double> costs;
};

/// Allocates only for numbers that are really there, never for a count that the header claims.
[[nodiscard]] SdpaHeader read_sdpa_header(Scanner& scanner);

/// Refuses the current line if its numbers seem to be written with commas.
void refuse_decimal_commas(const Scanner& scanner, bool has_extra_numbers);

}  // namespace tightbound::sdp::io
