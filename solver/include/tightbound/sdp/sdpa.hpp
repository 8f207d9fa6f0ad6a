#pragma once

#include <cstddef>
#include <iosfwd>
#include <string>
#include <vector>

#include "tightbound/sdp/problem.hpp"
#include "tightbound/sdp/solve.hpp"

namespace tightbound::sdp {

/// A file in SDPA's sparse format, as SDPA's problem (D): maximise tr(F0 Y) subject to
/// tr(Fi Y) = ci. Rows, PSD blocks and the nonnegative variables of the diagonal blocks are in the
/// file's order. The x of SDPA's (P) is Result::multipliers.
struct SdpaFile {
  Problem problem;
  /// As in the file: a diagonal block has a negative size.
  std::vector<int> block_sizes;
};

/// Reads plain or gzipped text, in UTF-8, UTF-16 or UTF-32. Input that is broken, ambiguous or over
/// the format's limits throws std::invalid_argument, with the line and the cause. Input that needs
/// more than `max_memory` bytes throws TooLarge; 0 takes default_memory_limit().
[[nodiscard]] SdpaFile read_sdpa_file(const std::string& path, std::size_t max_memory = 0);
[[nodiscard]] SdpaFile read_sdpa_file(std::istream& input, std::size_t max_memory = 0);

/// The same, for callers who need only the problem.
[[nodiscard]] Problem read_sdpa(const std::string& path);
[[nodiscard]] Problem read_sdpa(std::istream& input);

/// Writes a problem as SDPA's (D). Rows and PSD blocks keep their numbers. One last diagonal block
/// holds the variables, a free one as a difference of two, and the slacks of the inequalities.
/// The file's optimal value is the problem's, constant included. The format can only maximise, so a
/// minimisation is written with the opposite objective and has the opposite value.
/// Throws std::runtime_error if the stream fails.
void write_sdpa(const Problem& problem, std::ostream& output);

/// Writes the result of solving `file.problem` in CSDP's solution format: x on the first line, then
/// the slack of (P) as matrix 1 and Y as matrix 2. Throws std::invalid_argument if the result is of
/// another problem's shape, and std::runtime_error if the stream fails.
void write_csdp_solution(const SdpaFile& file, const Result& result, std::ostream& output);

}  // namespace tightbound::sdp
