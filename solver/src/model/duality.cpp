#include "model/duality.hpp"

#include <utility>

#include "runtime/runtime.hpp"

namespace tightbound::sdp::detail {
namespace {

/// A substitution divides by the entry's coefficient, which must be this share of the row's
/// largest.
constexpr double smallest_pivot_share = 1e-3;

/// The coefficients of the blocks' entries in each row, and then in the objective. The entries are
/// numbered block by block, along the columns of the upper triangle.
SparseLines expanded_forms(const Program& program) {
  std::vector<int> first_entry{0};
  for (const Block& block : program.blocks) {
    first_entry.push_back(first_entry.back() + block.size * (block.size + 1) / 2);
  }
  SparseLines lines;
  std::vector<Entry> line;
  for (int i = 0; i <= count(program.rows); ++i) {
    if (i % 64 == 0) poll("dualising");
    line.clear();
    const Form& form = i < count(program.rows) ? program.rows[i].form : program.objective;
    for (const Product& p : form.products) {
      const Block& block = program.blocks[p.block];
      block.for_entries(p.right, [&](Entry right) {
        block.for_entries(p.left, [&](Entry left) {
          const auto [j, k] = std::minmax(left.index, right.index);
          line.push_back(
              {first_entry[p.block] + k * (k + 1) / 2 + j, p.weight * left.value * right.value});
        });
      });
    }
    tidy(line);
    lines.append(line);
  }
  return lines;
}

/// The largest of an equality's entries that no other row has; its index is -1 if there is none.
Entry private_entry(const Row& row, std::span<const Entry> line, const SparseLines& holders,
                    int objective) {
  Entry best{-1, 0};
  double largest = 0;
  for (const Entry& entry : row.form.variables) largest = std::max(largest, std::abs(entry.value));
  for (const Entry& entry : line) {
    largest = std::max(largest, std::abs(entry.value));
    const std::span<const Entry> others = holders[entry.index].subspan(1);
    const bool is_private = others.empty() || others.front().index == objective;
    if (is_private && std::abs(entry.value) > std::abs(best.value)) best = entry;
  }
  const bool is_sound = std::abs(best.value) >= smallest_pivot_share * largest;
  return !row.is_inequality && is_sound ? best : Entry{-1, 0};
}

}  // namespace

Duality::Duality(const Program& program, Program& dual)
    : multipliers_(program.rows.size()), variable_count_(count(program.domains)) {
  const int objective = count(program.rows);
  std::vector<Product> entries;  // each with its weight in <E, Z>, for E of ones at its two places
  for (int b = 0; b < count(program.blocks); ++b) {
    dual.blocks.push_back({program.blocks[b].size, {}});
    for (int k = 0; k < program.blocks[b].size; ++k) {
      for (int j = 0; j <= k; ++j) entries.push_back({b, j, k, j == k ? 1.0 : 2.0});
    }
  }
  const SparseLines lines = expanded_forms(program);
  const SparseLines holders = lines.transposed(count(entries));
  std::vector<double> entry_costs(entries.size(), 0);
  add_sparse(1.0, lines[objective], entry_costs.data());

  std::vector<bool> is_substituted(entries.size(), false);
  dual.constant = -program.constant;
  for (int i = 0; i < objective; ++i) {
    const Row& row = program.rows[i];
    if (const auto [e, coefficient] = private_entry(row, lines[i], holders, objective); e >= 0) {
      multipliers_[i] = {-1, entries[e], entry_costs[e] / coefficient};
      multipliers_[i].entry.weight /= -coefficient;
      is_substituted[e] = true;
    } else {
      multipliers_[i].variable = count(dual.domains);
      dual.domains.push_back(row.is_inequality ? Domain::nonnegative : Domain::free);
    }
    add_multiplier(i, -row.rhs, dual.objective, dual.constant);
  }
  tidy(dual.objective);

  const auto add_row = [&](Row row, double sign, std::span<const Entry> column) {
    if (dual.rows.size() % 64 == 0) poll("dualising");
    double constant = 0;
    for (const auto [i, value] : column) {
      if (i != objective) add_multiplier(i, sign * value, row.form, constant);
    }
    row.rhs -= constant;
    tidy(row.form);
    dual.rows.push_back(std::move(row));
  };
  const SparseLines columns = program.columns();
  const std::vector<double> costs = program.costs();
  for (int j = 0; j < variable_count_; ++j) {
    add_row({{}, -costs[j], program.domains[j] == Domain::nonnegative}, -1, columns[j]);
  }
  for (int e = 0; e < count(entries); ++e) {
    if (is_substituted[e]) continue;
    add_row({{{}, {entries[e]}}, entry_costs[e], false}, 1, holders[e]);
    row_entries_.push_back({entries[e].block, entries[e].left, entries[e].right});
  }
}

void Duality::add_multiplier(int row, double factor, Form& form, double& constant) const {
  const Multiplier& y = multipliers_[row];
  if (y.variable >= 0) {
    form.variables.push_back({y.variable, factor});
    return;
  }
  form.products.push_back(y.entry);
  form.products.back().weight *= factor;
  constant += factor * y.constant;
}

Point Duality::from_dual(Point dual) const {
  Point point{.blocks = std::move(dual.block_slacks),
              .variables = std::move(dual.multipliers),
              .block_slacks = std::move(dual.blocks),
              .weight = dual.weight};
  point.variables.resize(variable_count_);
  for (const auto& [variable, entry, constant] : multipliers_) {
    point.multipliers.push_back(variable >= 0 ? dual.variables[variable]
                                              : point.weight * constant +
                                                    entry.weight * point.block_slacks[entry.block](
                                                                       entry.left, entry.right));
  }
  return point;
}

Point Duality::to_dual(Point point) const {
  Point dual{.blocks = std::move(point.block_slacks),
             .multipliers = std::move(point.variables),
             .block_slacks = std::move(point.blocks)};
  for (const auto [block, left, right] : row_entries_) {
    dual.multipliers.push_back(-dual.block_slacks[block](left, right));
  }
  for (int i = 0; i < count(multipliers_); ++i) {
    if (multipliers_[i].variable >= 0) dual.variables.push_back(point.multipliers[i]);
  }
  return dual;
}

double expanded_terms(const Program& program) {
  double terms = 0;
  for (const Row& row : program.rows) {
    for (const Product& p : row.form.products) {
      const Block& block = program.blocks[p.block];
      const auto length = [&](int v) {
        return v < block.size ? 1.0 : count(block.vectors[v - block.size]);
      };
      terms += length(p.left) * length(p.right);
    }
  }
  return terms;
}

}  // namespace tightbound::sdp::detail
