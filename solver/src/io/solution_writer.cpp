#include <stdexcept>
#include <vector>

#include "io/line_writer.hpp"
#include "tightbound/sdp/sdpa.hpp"

namespace tightbound::sdp {
namespace {

/// One side of a solution. A ray may leave the other side empty, which stands for zero.
struct SolutionSide {
  const std::vector<SymmetricMatrix>& blocks;
  const std::vector<double>& scalars;

  [[nodiscard]] bool fits(const std::vector<int>& block_sizes) const {
    std::size_t psd = 0;
    std::size_t diagonal = 0;
    for (const int size : block_sizes) {
      if (size < 0) {
        diagonal += -size;
      } else if (!blocks.empty()) {
        if (psd == blocks.size() || blocks[psd].size != size) return false;
        ++psd;
      }
    }
    return psd == blocks.size() && (scalars.empty() || scalars.size() == diagonal);
  }

  void write(int matrix, const std::vector<int>& block_sizes, io::LineWriter& out) const {
    auto psd = blocks.begin();
    auto scalar = scalars.begin();
    for (int block = 0; block < std::ssize(block_sizes); ++block) {
      const int size = block_sizes[block];
      const auto put = [&](int row, int column, double value) {
        if (value != 0) out.entry(matrix, block, row, column, value);
      };
      for (int k = 0; k < -size && !scalars.empty(); ++k) put(k, k, *scalar++);
      if (size < 0 || blocks.empty()) continue;
      for (int i = 0; i < size; ++i) {
        for (int j = i; j < size; ++j) put(i, j, (*psd)(j, i));
      }
      ++psd;
    }
  }
};

}  // namespace

void write_csdp_solution(const SdpaFile& file, const Result& result, std::ostream& output) {
  const SolutionSide slack{result.block_slacks, result.variable_slacks};
  const SolutionSide point{result.blocks, result.variables};
  const std::vector<double>& x = result.multipliers;
  const int rows = file.problem.row_count();
  if (!slack.fits(file.block_sizes) || !point.fits(file.block_sizes) ||
      (!x.empty() && std::ssize(x) != rows)) {
    throw std::invalid_argument("the result does not have the shape of this file's problem");
  }

  io::LineWriter out(output, io::LineWriter::Digits::eighteen_decimals);
  for (int row = 0; row < rows; ++row) out.real(x.empty() ? 0 : x[row]);
  out.end_line();
  slack.write(1, file.block_sizes, out);
  point.write(2, file.block_sizes, out);
  out.flush();
}

}  // namespace tightbound::sdp
