// Reductions that remove redundant rows.

#include <cstdint>
#include <unordered_map>

#include "presolve/dependence.hpp"
#include "presolve/removal.hpp"

namespace tightbound::sdp::detail {
namespace {

/// Rows as sparse lines over the variables and the distinct products.
class RowLines {
 public:
  explicit RowLines(const Program& program) : width_(count(program.domains)) {
    for (const Block& block : program.blocks) {
      const std::uint64_t size = block.size + block.vectors.size();
      sizes_.push_back(size);
      offsets_.push_back(offsets_.back() + size * size);
    }
    std::size_t products = 0;
    for (const Row& row : program.rows) products += row.form.products.size();
    if (offsets_.back() <= 16 * products) table_.assign(offsets_.back(), 0);
  }

  /// Equal patterns give equal sequences of indices, though not ascending ones.
  void push(const Form& form) {
    poll("presolve");
    for (const Entry& entry : form.variables) lines.push(entry);
    for (const Product& p : form.products) {
      const std::uint64_t key = offsets_[p.block] + p.left * sizes_[p.block] + p.right;
      int& number = table_.empty() ? map_[key] : table_[key];
      if (number == 0) number = ++width_;
      lines.push({number, p.weight});
    }
  }
  /// An index that no variable or product has.
  [[nodiscard]] static int spare_index(const Program& program) { return count(program.domains); }
  [[nodiscard]] int width() const { return width_ + 1; }

  SparseLines lines;

 private:
  int width_;
  std::vector<std::uint64_t> sizes_;
  std::vector<std::uint64_t> offsets_{0};
  std::vector<int> table_;
  std::unordered_map<std::uint64_t, int> map_;
};

/// Two opposite inequalities that became one equality, `kept`; the other is -ratio times it.
struct OppositePair {
  int kept;
  int other;
  double ratio;
};

/// Of the parallel inequalities, keeps the tightest on each side.
void merge_group(Program& program, const SparseLines& lines, const std::vector<int>& group,
                 Mask& is_dropped, std::vector<OppositePair>& pairs) {
  const auto lead = [&](int i) { return lines[i].front().value; };
  const auto bound = [&](int i) { return program.rows[i].rhs / std::abs(lead(i)); };
  std::array<int, 2> tightest{-1, -1};
  for (const int i : group) {
    int& best = tightest[lead(i) > 0 ? 0 : 1];
    if (best < 0 || bound(i) > bound(best)) best = i;
  }
  for (const int i : group) is_dropped[i] = i != tightest[0] && i != tightest[1];
  const auto [lower, upper] = tightest;
  if (lower < 0 || upper < 0 ||
      std::abs(bound(lower) + bound(upper)) > data_rounding * std::abs(bound(lower))) {
    return;
  }
  program.rows[lower].is_inequality = false;
  is_dropped[upper] = true;
  pairs.push_back({lower, upper, -lead(upper) / lead(lower)});
}

}  // namespace

Undo merge_parallel_rows(Program& program) {
  RowLines inequalities(program);
  Mask is_dropped(program.rows.size(), false);
  for (int i = 0; i < count(program.rows); ++i) {
    const Row& row = program.rows[i];
    if (row.is_inequality) inequalities.push(row.form);
    inequalities.lines.end_line();
    // An empty row that fails stays, and the method finds the ray.
    is_dropped[i] = row.form.variables.empty() && row.form.products.empty() &&
                    (row.is_inequality ? row.rhs <= 0 : row.rhs == 0);
  }
  std::vector<OppositePair> pairs;
  for (const std::vector<int>& group : parallel_groups(inequalities.lines)) {
    merge_group(program, inequalities.lines, group, is_dropped, pairs);
  }
  if (!any(is_dropped)) return {};
  const Undo divide = [pairs](Point& point) {
    for (const auto [kept, other, ratio] : pairs) {
      point.multipliers[other] = nonnegative_part(-point.multipliers[kept] / ratio);
      point.multipliers[kept] = nonnegative_part(point.multipliers[kept]);
    }
  };
  return in_sequence({divide, remove_rows(program, is_dropped)});
}

Undo drop_dependent_rows(Program& program) {
  RowLines equalities(program);
  for (const Row& row : program.rows) {
    if (!row.is_inequality) {
      equalities.push(row.form);
      if (row.rhs != 0) equalities.lines.push({RowLines::spare_index(program), row.rhs});
    }
    equalities.lines.end_line();
  }
  return remove_rows(program, dependent_lines(equalities.lines, equalities.width(), program));
}

}  // namespace tightbound::sdp::detail
