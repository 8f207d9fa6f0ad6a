#include <algorithm>
#include <cmath>
#include <span>
#include <stdexcept>
#include <tuple>
#include <vector>

#include "io/line_writer.hpp"
#include "tightbound/sdp/sdpa.hpp"

namespace tightbound::sdp {
namespace {

/// An entry of a data matrix's upper triangle, numbered from 0.
struct MatrixEntry {
  int block;
  int row;
  int column;
  double value;

  [[nodiscard]] auto position() const { return std::tie(block, row, column); }
};

/// Adds up the entries at one position, and drops zeros.
void merge_matrix_entries(std::vector<MatrixEntry>& entries) {
  std::ranges::stable_sort(entries, {}, &MatrixEntry::position);
  auto kept = entries.begin();
  for (auto next = entries.begin(); next != entries.end();) {
    MatrixEntry sum = *next;
    for (++next; next != entries.end() && next->position() == sum.position(); ++next) {
      sum.value += next->value;
    }
    if (!std::isfinite(sum.value)) {
      throw std::invalid_argument("a coefficient overflows when its row is expanded");
    }
    if (sum.value != 0) *kept++ = sum;
  }
  entries.erase(kept, entries.end());
}

/// The problem with equality rows only, and all scalars in one last diagonal block.
class SdpaWriter {
 public:
  SdpaWriter(const Problem& problem, std::ostream& output)
      : problem_(problem), out_(output, io::LineWriter::Digits::shortest) {
    for (int variable = 0; variable < problem.variable_count(); ++variable) {
      columns_.push_back(scalars_);
      scalars_ += problem.domain(variable) == Domain::free ? 2 : 1;
    }
    for (int row = 0; row < problem.row_count(); ++row) add_row(row);
    // The constant is the weight of a scalar fixed at 1. Other solvers also need a row to exist.
    if (problem.objective_constant() != 0 || problem.row_count() == 0) {
      unit_ = scalars_;
      rows_.push_back({1, scalars_++, 1});
    }
  }

  void write() {
    write_header();
    const double sign = problem_.goal() == Goal::maximize ? 1 : -1;
    write_matrix(0, problem_.objective(), sign);
    if (problem_.objective_constant() != 0) {
      write_scalar(0, unit_, sign * problem_.objective_constant());
    }
    for (int row = 0; row < std::ssize(rows_); ++row) {
      if (row < problem_.row_count()) write_matrix(row + 1, problem_.row(row), 1);
      if (rows_[row].slack_sign != 0)
        write_scalar(row + 1, rows_[row].slack, rows_[row].slack_sign);
    }
    out_.flush();
  }

 private:
  struct Row {
    double rhs;
    int slack = 0;
    int slack_sign = 0;
  };

  void add_row(int row) {
    const double rhs = problem_.rhs(row);
    const Relation relation = problem_.relation(row);
    if (relation != Relation::equal) {
      rows_.push_back({rhs, scalars_++, relation == Relation::less_equal ? 1 : -1});
    } else if (expand(problem_.row(row)).empty()) {
      // Other solvers refuse an empty row. A scalar of its own keeps it true, or false.
      rows_.push_back({rhs == 0 ? 1 : -std::abs(rhs), scalars_++, 1});
    } else {
      rows_.push_back({rhs});
    }
  }

  void write_header() {
    out_.text(
        problem_.goal() == Goal::maximize
            ? "* Written by Tightbound\n"
            : "* Written by Tightbound: the optimal value is minus that of the minimisation\n");
    out_.integer(std::ssize(rows_));
    out_.end_line();
    const bool has_scalars = scalars_ > 0;
    out_.integer(problem_.block_count() + (has_scalars ? 1 : 0));
    out_.end_line();
    for (int block = 0; block < problem_.block_count(); ++block) {
      out_.integer(problem_.block_size(block));
    }
    if (has_scalars) out_.integer(-scalars_);
    out_.end_line();
    for (const Row& row : rows_) out_.real(row.rhs);
    out_.end_line();
  }

  void write_matrix(int matrix, FormView form, double sign) {
    for (const MatrixEntry& entry : expand(form)) {
      out_.entry(matrix, entry.block, entry.row, entry.column, sign * entry.value);
    }
  }

  void write_scalar(int matrix, int scalar, double value) {
    out_.entry(matrix, problem_.block_count(), scalar, scalar, value);
  }

  const std::vector<MatrixEntry>& expand(FormView form) {
    entries_.clear();
    for (const Product& product : form.products) expand(product);
    const int diagonal = problem_.block_count();
    for (const auto [variable, value] : form.variables) {
      const int column = columns_[variable];
      entries_.push_back({diagonal, column, column, value});
      if (problem_.domain(variable) == Domain::free) {
        entries_.push_back({diagonal, column + 1, column + 1, -value});
      }
    }
    merge_matrix_entries(entries_);
    return entries_;
  }

  /// w u'Xv is the inner product of X with w (uv' + vu') / 2.
  void expand(const Product& product) {
    const int size = problem_.block_size(product.block);
    const auto vector = [&](const Entry& unit) -> std::span<const Entry> {
      if (unit.index < size) return {&unit, 1};
      return problem_.vectors(product.block)[unit.index - size];
    };
    const Entry left{product.left, 1};
    const Entry right{product.right, 1};
    for (const auto [i, u] : vector(left)) {
      for (const auto [j, v] : vector(right)) {
        const double value = product.weight * (u * v);
        entries_.push_back(
            {product.block, std::min(i, j), std::max(i, j), i == j ? value : value / 2});
      }
    }
  }

  const Problem& problem_;
  io::LineWriter out_;
  std::vector<int> columns_;  // each variable's place in the diagonal block
  std::vector<Row> rows_;
  int scalars_ = 0;
  int unit_ = 0;
  std::vector<MatrixEntry> entries_;
};

}  // namespace

void write_sdpa(const Problem& problem, std::ostream& output) {
  SdpaWriter(problem, output).write();
}

}  // namespace tightbound::sdp
