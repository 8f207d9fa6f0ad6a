#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>
#include <system_error>
#include <tuple>
#include <utility>

#include "io/limits.hpp"
#include "io/scanner.hpp"
#include "io/sdpa_header.hpp"
#include "tightbound/sdp/sdpa.hpp"

namespace tightbound::sdp {
namespace {

/// An entry of the upper triangle. The matrix is numbered as in the file, and the rest from 0.
struct FileEntry {
  int matrix;
  int block;
  int row;
  int column;
  double weight;  // twice the value, off the diagonal
  std::size_t line;

  [[nodiscard]] auto position() const { return std::tie(matrix, block, row, column); }
};

class EntryReader {
 public:
  EntryReader(io::Scanner& scanner, const io::SdpaHeader& header, std::size_t max_memory)
      : scanner_(scanner), header_(header), max_memory_(max_memory) {}

  /// All entries, in the order of their positions.
  std::vector<FileEntry> read() && {
    // Checking as the count doubles stops an endless repetition early.
    std::size_t next_check = std::size_t{1} << 18;
    while (scanner_.next_line()) {
      if (entries_.size() == io::limits::entries) {
        scanner_.refuse("the entries are over the limit of " + std::to_string(io::limits::entries));
      }
      entries_.push_back(read_entry());
      if (entries_.size() == next_check) {
        check_entries();
        next_check *= 2;
      }
    }
    check_entries();
    return std::move(entries_);
  }

 private:
  static constexpr const char* dense_hint =
      "; if this is SDPA's dense format, convert it to the sparse one";

  FileEntry read_entry() {
    constexpr std::array names{"the matrix number", "the block number", "the row", "the column"};
    std::array<long, 4> indices{};
    double value = 0;
    int count = 0;
    for (std::string_view field = scanner_.field(); !field.empty() && count <= 5;
         field = scanner_.field(), ++count) {
      if (count == 4) {
        value = scanner_.real(field, "the value");
      } else if (count < 4) {
        // The first entry is where a dense file shows, by a real number in an index's place.
        indices[count] = scanner_.whole(field, names[count], entries_.empty() ? dense_hint : "");
      }
    }
    if (count != 5 || scanner_.has_decimal_comma()) refuse_count(count);
    return checked_entry(indices, value);
  }

  [[noreturn]] void refuse_count(int count) const {
    const bool may_be_dense = entries_.empty() && !scanner_.has_decimal_comma();
    io::refuse_decimal_commas(scanner_, count > 5 && !may_be_dense);
    std::string cause =
        "an entry is five numbers (matrix, block, row, column, value), but this line has " +
        (count > 5 ? "more" : std::to_string(count));
    if (count > 5 && scanner_.has_comma_in_digits()) cause += ", perhaps by a decimal comma";
    scanner_.refuse(may_be_dense ? cause + dense_hint : cause);
  }

  void check_range(long index, long least, long most, const char* what) const {
    if (index >= least && index <= most) return;
    const bool may_be_dense = entries_.empty() && std::abs(header_.block_sizes[0]) == 5;
    scanner_.refuse(what + (" " + std::to_string(index)) + " is out of range: it must be from " +
                    std::to_string(least) + " to " + std::to_string(most) +
                    (may_be_dense ? dense_hint : ""));
  }

  [[nodiscard]] FileEntry checked_entry(const std::array<long, 4>& indices, double value) const {
    const auto [matrix, block, row, column] = indices;
    check_range(matrix, 0, std::ssize(header_.costs), "matrix");
    check_range(block, 1, std::ssize(header_.block_sizes), "block");
    const int size = header_.block_sizes[block - 1];
    check_range(row, 1, std::abs(size), "row");
    check_range(column, 1, std::abs(size), "column");
    if (size < 0 && row != column) {
      scanner_.refuse("an off-diagonal entry (" + std::to_string(row) + ", " +
                      std::to_string(column) + ") in the diagonal block " + std::to_string(block));
    }
    const double weight = row == column ? value : 2 * value;
    if (!std::isfinite(weight)) scanner_.refuse("the value is too large for double precision");
    return {static_cast<int>(matrix),
            static_cast<int>(block - 1),
            static_cast<int>(std::min(row, column) - 1),
            static_cast<int>(std::max(row, column) - 1),
            weight,
            scanner_.line()};
  }

  void check_entries() {
    sort_entries();
    const auto repeat = std::ranges::adjacent_find(entries_, {}, &FileEntry::position);
    if (repeat != entries_.end()) {
      const auto [first, second] = std::minmax(repeat[0].line, repeat[1].line);
      io::refuse_line(second, "repeated entry: (" + std::to_string(repeat->row + 1) + ", " +
                                  std::to_string(repeat->column + 1) + ") of block " +
                                  std::to_string(repeat->block + 1) + " in matrix " +
                                  std::to_string(repeat->matrix) + " is also on line " +
                                  std::to_string(first) +
                                  "; remove the duplicate, and give one triangle only");
    }
    // These entries, and the problem's terms while their array doubles.
    const double needed =
        static_cast<double>(entries_.size()) * (sizeof(FileEntry) + 2 * sizeof(Product));
    if (max_memory_ == 0 && needed < 1e7) return;
    if (max_memory_ == 0) max_memory_ = default_memory_limit();
    if (needed > static_cast<double>(max_memory_)) {
      throw TooLarge(needed, static_cast<double>(max_memory_));
    }
  }

  /// Most files are in order already, at least by matrix.
  void sort_entries() {
    const auto sort = [](auto first, auto last) {
      if (!std::ranges::is_sorted(first, last, {}, &FileEntry::position)) {
        std::ranges::stable_sort(first, last, {}, &FileEntry::position);
      }
    };
    if (!std::ranges::is_sorted(entries_, {}, &FileEntry::matrix)) {
      sort(entries_.begin(), entries_.end());
      return;
    }
    for (auto first = entries_.begin(); first != entries_.end();) {
      const auto last = std::find_if(first, entries_.end(), [&](const FileEntry& entry) {
        return entry.matrix != first->matrix;
      });
      sort(first, last);
      first = last;
    }
  }

  io::Scanner& scanner_;
  const io::SdpaHeader& header_;
  std::size_t max_memory_;
  std::vector<FileEntry> entries_;
};

Problem assemble_problem(const io::SdpaHeader& header, const std::vector<FileEntry>& entries) {
  Problem problem;
  std::vector<int> targets;  // a PSD block's index, or a diagonal block's first variable
  targets.reserve(header.block_sizes.size());
  for (const int size : header.block_sizes) {
    targets.push_back(size > 0 ? problem.add_block(size) : problem.variable_count());
    for (int k = 0; k < -size; ++k) problem.add_variable(Domain::nonnegative);
  }

  Form form;
  auto entry = entries.begin();
  for (int matrix = 0; matrix <= std::ssize(header.costs); ++matrix) {
    form.variables.clear();
    form.products.clear();
    for (; entry != entries.end() && entry->matrix == matrix; ++entry) {
      if (entry->weight == 0) continue;
      const int target = targets[entry->block];
      if (header.block_sizes[entry->block] > 0) {
        form.products.push_back({target, entry->row, entry->column, entry->weight});
      } else {
        form.variables.push_back({target + entry->row, entry->weight});
      }
    }
    if (matrix == 0) {
      problem.set_objective(Goal::maximize, form);
    } else {
      problem.add_row(form, Relation::equal, header.costs[matrix - 1]);
    }
  }
  return problem;
}

}  // namespace

SdpaFile read_sdpa_file(std::istream& input, std::size_t max_memory) {
  io::Scanner scanner(input);
  io::SdpaHeader header = io::read_sdpa_header(scanner);
  Problem problem = assemble_problem(header, EntryReader(scanner, header, max_memory).read());
  return {std::move(problem), std::move(header.block_sizes)};
}

SdpaFile read_sdpa_file(const std::string& path, std::size_t max_memory) {
  std::ifstream input(path, std::ios::binary);
  std::error_code error(input ? 0 : errno, std::generic_category());
  if (input && std::filesystem::is_directory(path, error)) {
    throw std::invalid_argument("cannot read " + path + ": it is a directory");
  }
  if (!input) throw std::invalid_argument("cannot read " + path + ": " + error.message());
  try {
    return read_sdpa_file(input, max_memory);
  } catch (const std::invalid_argument& refusal) {
    throw std::invalid_argument(path + ": " + refusal.what());
  }
}

Problem read_sdpa(const std::string& path) { return read_sdpa_file(path).problem; }

Problem read_sdpa(std::istream& input) { return read_sdpa_file(input).problem; }

}  // namespace tightbound::sdp
