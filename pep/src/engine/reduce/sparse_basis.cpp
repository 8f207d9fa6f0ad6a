// A method with a short memory has a basis in which each sampled vector is short: the s_j of
// NoLips, the x_k of IGA. Write the sampled vectors, in order of time, as the rows of a matrix. A
// column then has a tail, which is a multiple of its neighbour's. Column operations cancel the
// tails until no two columns end in the same row, which is the minimal-span form.

#include <algorithm>
#include <array>

#include "engine/reduce/stages.hpp"

namespace tightbound::pep::detail {
namespace {

constexpr int work_per_entry = 40;  // past this, the method's memory is not short

struct Column {
  int coordinate;
  SparseVector entries;      // by node
  SparseVector combination;  // of the original columns
};

// The multiple of `other` that cancels the last entry of `column`. Its double comes from the
// largest entry that cancels along with it, since the end of a tail may have underflowed.
Number cancelling_factor(const SparseVector& column, const SparseVector& other) {
  Number factor{0, -(column.back().weight.exact * other.back().weight.exact.inverse())};
  double largest = 0;
  auto a = column.rbegin();
  for (auto b = other.rbegin(); a != column.rend() && b != other.rend(); ++a, ++b) {
    if (a->index != b->index || !(a->weight.exact + factor.exact * b->weight.exact).is_zero()) {
      break;
    }
    if (std::abs(b->weight.value) > largest) {
      largest = std::abs(b->weight.value);
      factor.value = -a->weight.value / b->weight.value;
    }
  }
  return factor;
}

std::size_t entry_count(const std::vector<Column>& columns) {
  std::size_t count = 0;
  for (const Column& column : columns) {
    count += column.entries.size();
  }
  return count;
}

// Returns whether it at least halved the number of entries.
bool minimize_spans(std::vector<Column>& columns, std::size_t nodes, std::size_t coordinates) {
  const std::size_t before = entry_count(columns);
  std::vector<std::vector<Column*>> ending_at(nodes);
  for (Column& column : columns) {
    ending_at[column.entries.back().index].push_back(&column);
  }
  Combiner combiner(std::max(nodes, coordinates));
  const auto add_multiple = [&](SparseVector& sum, const Number& factor, const SparseVector& term) {
    combiner.add(Number::one(), sum);
    combiner.add(factor, term);
    sum = combiner.take();
  };
  std::size_t work = 0;
  for (std::size_t row = nodes; row-- > 0;) {
    std::vector<Column*>& tied = ending_at[row];
    std::ranges::sort(tied, {}, [](const Column* column) {
      return std::pair(column->entries.front().index, column->coordinate);
    });
    for (std::size_t k = 0; k + 1 < tied.size(); ++k) {
      poll_reduction();
      Column& column = *tied[k];
      const Column& later = *tied[k + 1];
      const Number factor = cancelling_factor(column.entries, later.entries);
      work += column.entries.size() + later.combination.size();
      if (!std::isnormal(factor.value) || std::abs(factor.value) > 1e30 ||
          work > work_per_entry * before) {
        return false;
      }
      add_multiple(column.entries, factor, later.entries);
      add_multiple(column.combination, factor, later.combination);
      if (!column.entries.empty()) {
        ending_at[column.entries.back().index].push_back(&column);
      }
    }
  }
  // The old leaves must be short too, or the operations have lost accuracy.
  const auto is_short = [](const Column& column) { return column.combination.size() <= 8; };
  return 2 * entry_count(columns) <= before && std::ranges::all_of(columns, is_short);
}

}  // namespace

Basis find_sparse_basis(const Constraints& constraints, const Expansion& expansion,
                        const std::vector<bool>& is_free) {
  const std::size_t coordinates = is_free.size();
  std::vector<bool> is_sampled(expansion.nodes.size());
  std::vector<bool> is_position(coordinates);
  for (const Family& family : constraints.families) {
    for (const SampleData& sample : constraints.samples(family)) {
      is_sampled[sample.point] = is_sampled[sample.gradient] = true;
      for (const Coefficient& entry : expansion.nodes[sample.point]) {
        is_position[entry.index] = true;
      }
    }
  }
  std::vector<SparseVector> entries(coordinates);
  for (int node = 0; node < std::ssize(is_sampled); ++node) {
    poll_reduction();
    for (std::size_t k = 0; is_sampled[node] && k < expansion.nodes[node].size(); ++k) {
      entries[expansion.nodes[node][k].index].push_back({node, expansion.nodes[node][k].weight});
    }
  }
  std::array<std::vector<Column>, 4> kinds;
  for (int c = 0; c < static_cast<int>(coordinates); ++c) {
    if (!entries[c].empty()) {
      kinds[(is_free[c] ? 2 : 0) + (is_position[c] ? 1 : 0)].push_back(
          {c, std::move(entries[c]), unit_vector(c)});
    }
  }

  std::vector<SparseVector> combinations = identity_basis(coordinates);
  bool has_changed = false;
  for (std::vector<Column>& columns : kinds) {
    if (!columns.empty() && minimize_spans(columns, is_sampled.size(), coordinates)) {
      has_changed = true;
      for (Column& column : columns) {
        combinations[column.coordinate] = std::move(column.combination);
      }
    }
  }
  Basis basis(has_changed ? coordinates : 0);
  for (int c = 0; c < std::ssize(basis); ++c) {
    for (const Coefficient& entry : combinations[c]) {
      basis[entry.index].push_back({c, entry.weight});
    }
  }
  return basis;
}

}  // namespace tightbound::pep::detail
