#include "presolve/dependence.hpp"

#include <cstdint>
#include <tuple>
#include <utility>

#include "linalg/dense.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::sdp::detail {
namespace {

/// What is left of a unit line that depends on others: the rounding of the data, and of the sums.
constexpr double dependent_remainder = 10 * data_rounding;
/// The Gram matrix cannot tell smaller squared remainders from zero, so those lines are checked.
constexpr double suspect_square = 1e-11;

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

/// For lines that outnumber their `width` indices, which `number` maps to 0, 1, ... A basis meets a
/// batch of new lines at a time, and QR with pivoting picks the next basis from both.
void mark_beyond_basis(const SparseLines& lines, const std::vector<int>& candidates,
                       const std::vector<int>& number, int width, std::vector<bool>& is_dependent) {
  std::vector<int> basis;
  Matrix<double> columns;
  for (int next = 0; next < count(candidates);) {
    poll("presolve");
    while (next < count(candidates) && count(basis) < 4 * width)
      basis.push_back(candidates[next++]);
    columns.reset(width, count(basis));
    for (int k = 0; k < count(basis); ++k) {
      double norm = 0;
      for (const Entry& entry : lines[basis[k]]) norm += entry.value * entry.value;
      for (const auto [j, value] : lines[basis[k]]) columns(number[j], k) = value / std::sqrt(norm);
    }
    std::vector<int> order = pivoted_qr(columns);
    int rank = 0;
    while (rank < width && rank < count(basis) &&
           !(std::abs(columns(rank, rank)) <= dependent_remainder)) {
      ++rank;
    }
    for (int& k : order) k = basis[k];
    for (int k = rank; k < count(order); ++k) is_dependent[order[k]] = true;
    basis.assign(order.begin(), order.begin() + rank);
  }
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
  rank_ = pivoted_cholesky(factor_, suspect_square, order_);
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
  // Multiplications that take no time, and the most that a search which may find nothing gets.
  constexpr double least_budget = 3e7;
  constexpr double most_budget = 3e9;
  std::vector<double> block_rows(program.blocks.size(), 0);
  for (const Row& row : program.rows) {
    int last = -1;
    for (const Product& p : row.form.products) {
      if (std::exchange(last, p.block) != p.block) ++block_rows[p.block];
    }
  }
  double factor_cost = 0;
  for (const double rows : block_rows) factor_cost += rows * rows * rows / 6;
  const double budget = least_budget + std::min(factor_cost / 2, most_budget);
  std::vector<bool> is_dependent(lines.size(), false);
  const SparseLines transposed = lines.transposed(width);
  const std::vector<int> entangled = entangled_lines(lines, transposed);
  std::vector<int> number(width, -1);
  int used = 0;
  for (const int i : entangled) {
    for (const Entry& entry : lines[i]) {
      if (number[entry.index] < 0) number[entry.index] = used++;
    }
  }
  double cost = std::pow(entangled.size(), 3) / 6;
  // With more lines than indices some must depend, and each iteration would pay for them.
  constexpr double qr_slowness = 8;
  constexpr double usual_iterations = 20;
  const double tall_cost = qr_slowness * count(entangled) * used * used;
  if (count(entangled) > used && tall_cost < budget + usual_iterations * factor_cost &&
      (tall_cost < cost || cost > budget)) {
    mark_beyond_basis(lines, entangled, number, used, is_dependent);
    return is_dependent;
  }
  for (int j = 0; j < width; ++j) cost += 3 * std::pow(transposed[j].size(), 2);
  if (entangled.empty() || cost > budget) return is_dependent;

  SparseLines candidates;
  for (const int i : entangled) candidates.append(lines[i]);
  const SpanProjector projector(candidates, width);
  for (const int k : projector.suspects()) {
    poll("presolve");
    std::vector<double> remainder(width, 0);
    add_sparse(1.0, projector.unit_line(k), remainder.data());
    for (int pass = 0; pass < 3 && !is_dependent[entangled[k]]; ++pass) {
      projector.remove_span(remainder);
      is_dependent[entangled[k]] = largest_magnitude(remainder) <= dependent_remainder;
    }
  }
  return is_dependent;
}

}  // namespace tightbound::sdp::detail
