#include "presolve/dependence.hpp"

#include <cstdint>
#include <tuple>

#include "linalg/dense.hpp"

namespace tightbound::sdp::detail {
namespace {

std::uint64_t scrambled(std::uint64_t key) {
  key = (key + 1) * 0x9E3779B97F4A7C15ULL;
  key = (key ^ (key >> 31U)) * 0xD6E8FEB86659FD93ULL;
  return key ^ (key >> 29U);
}

bool are_parallel(std::span<const Entry> a, std::span<const Entry> b) {
  const double ratio = b.front().value / a.front().value;
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [ratio](Entry x, Entry y) {
    return x.index == y.index &&
           std::abs(ratio * x.value - y.value) <= data_rounding * std::abs(y.value);
  });
}

/// The lines left once each line with an index of its own, which makes it independent, is set
/// aside.
std::vector<int> entangled_lines(const SparseLines& lines, const SparseLines& transposed) {
  std::vector<int> holders(transposed.size());
  std::vector<int> queue;
  for (int j = 0; j < transposed.size(); ++j) {
    holders[j] = count(transposed[j]);
    if (holders[j] == 1) queue.push_back(j);
  }
  std::vector<bool> is_aside(lines.size(), false);
  for (std::size_t next = 0; next < queue.size(); ++next) {
    for (const Entry& holder : transposed[queue[next]]) {
      if (is_aside[holder.index]) continue;
      is_aside[holder.index] = true;
      for (const Entry& entry : lines[holder.index]) {
        if (--holders[entry.index] == 1) queue.push_back(entry.index);
      }
    }
  }
  std::vector<int> rest;
  for (int i = 0; i < lines.size(); ++i) {
    if (!is_aside[i] && !lines[i].empty()) rest.push_back(i);
  }
  return rest;
}

}  // namespace

SparseLines costed_columns(const Program& program, Domain domain) {
  const SparseLines columns = program.columns();
  const std::vector<double> costs = program.costs();
  SparseLines lines;
  for (int j = 0; j < columns.size(); ++j) {
    if (program.domains[j] == domain) {
      for (const Entry& entry : columns[j]) lines.push(entry);
      if (costs[j] != 0) lines.push({count(program.rows), costs[j]});
    }
    lines.end_line();
  }
  return lines;
}

std::vector<std::vector<int>> parallel_groups(const SparseLines& lines) {
  // Parallel lines share their pattern, and a projection of their ratios.
  std::vector<std::tuple<std::uint64_t, double, int>> keys;
  for (int i = 0; i < lines.size(); ++i) {
    if (lines[i].empty()) continue;
    std::uint64_t pattern = 0;
    double projection = 0;
    double norm = 0;
    for (const Entry& entry : lines[i]) {
      const std::uint64_t hash = scrambled(entry.index);
      pattern += hash;
      projection += entry.value * static_cast<double>(hash >> 11U) * 0x1p-53;
      norm += std::abs(entry.value);
    }
    keys.emplace_back(pattern, std::abs(projection) / norm, i);
  }
  std::sort(keys.begin(), keys.end());
  std::vector<std::vector<int>> groups;
  std::vector<bool> is_grouped(keys.size(), false);
  for (std::size_t a = 0; a < keys.size(); ++a) {
    if (is_grouped[a]) continue;
    const auto [pattern, projection, line] = keys[a];
    std::vector<int> group;
    for (std::size_t b = a + 1; b < keys.size() && std::get<0>(keys[b]) == pattern &&
                                std::get<1>(keys[b]) <= projection + 1e-13;
         ++b) {
      if (is_grouped[b] || !are_parallel(lines[line], lines[std::get<2>(keys[b])])) continue;
      is_grouped[b] = true;
      group.push_back(std::get<2>(keys[b]));
    }
    if (group.empty()) continue;
    group.push_back(line);
    std::sort(group.begin(), group.end());
    groups.push_back(std::move(group));
  }
  return groups;
}

SpanProjector::SpanProjector(const SparseLines& lines, int width)
    : factor_(lines.size(), lines.size()) {
  if (lines.size() == 0) return;
  for (int i = 0; i < lines.size(); ++i) {
    double norm = 0;
    for (const Entry& entry : lines[i]) norm += entry.value * entry.value;
    for (const Entry& entry : lines[i]) lines_.push({entry.index, entry.value / std::sqrt(norm)});
    lines_.end_line();
  }
  const SparseLines columns = lines_.transposed(width);
  for (int j = 0; j < width; ++j) {
    for (int k = 0; k < count(columns[j]); ++k) {
      add_sparse(columns[j][k].value, columns[j].subspan(k), factor_.column(columns[j][k].index));
    }
  }
  rank_ = pivoted_cholesky(factor_, 1e-11, order_);
}

void SpanProjector::remove_span(std::vector<double>& x) const {
  std::vector<double> weights(rank_);
  for (int k = 0; k < rank_; ++k) weights[k] = sparse_dot(lines_[order_[k]], x.data());
  const View<const double> factor = View<const double>(factor_).part(0, 0, rank_, rank_);
  Dense<double>::solve_vector(factor, Op::plain, weights.data());
  Dense<double>::solve_vector(factor, Op::transposed, weights.data());
  for (int k = 0; k < rank_; ++k) add_sparse(-weights[k], lines_[order_[k]], x.data());
}

std::vector<bool> dependent_lines(const SparseLines& lines, int width, const Program& program) {
  const auto dense_rows = std::count_if(program.rows.begin(), program.rows.end(),
                                        [](const Row& row) { return !row.form.products.empty(); });
  const double budget = 3e7 + std::min(std::pow(dense_rows, 3) / 12, 3e9);
  std::vector<bool> is_dependent(lines.size(), false);
  const SparseLines transposed = lines.transposed(width);
  const std::vector<int> entangled = entangled_lines(lines, transposed);
  double cost = std::pow(entangled.size(), 3) / 6;
  for (int j = 0; j < width; ++j) cost += 3 * std::pow(transposed[j].size(), 2);
  if (entangled.empty() || cost > budget) return is_dependent;

  SparseLines candidates;
  for (const int i : entangled) candidates.append(lines[i]);
  const SpanProjector projector(candidates, width);
  for (const int k : projector.suspects()) {
    std::vector<double> remainder(width, 0);
    add_sparse(1.0, projector.unit_line(k), remainder.data());
    for (int pass = 0; pass < 3 && !is_dependent[entangled[k]]; ++pass) {
      projector.remove_span(remainder);
      is_dependent[entangled[k]] = largest_magnitude(remainder) <= 10 * data_rounding;
    }
  }
  return is_dependent;
}

}  // namespace tightbound::sdp::detail
