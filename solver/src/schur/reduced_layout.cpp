#include "schur/reduced_layout.hpp"

#include "linalg/ordering.hpp"
#include "runtime/runtime.hpp"
#include "schur/node_roles.hpp"

namespace tightbound::sdp::detail {
namespace {

/// A node does not follow into the border a neighbour with more entries, if it has a choice.
constexpr int longest_awaited_line = 500;

/// The pattern of the reduced system.
IndexLines cliques_of(const NodeRoles& nodes, const std::vector<BlockRows>& blocks) {
  IndexLines cliques;
  for (const BlockRows& block : blocks) cliques.append(block.rows);
  for (int node = 0; node < nodes.lines.size(); ++node) {
    const std::span<const Entry> line = nodes.lines[node];
    if (node % 4096 == 0) poll("ordering");
    if (nodes.has_fold(node)) {
      for (const Entry& entry : line) cliques.push(entry.index);
      if (nodes.is_kept(node)) cliques.push(node);
      cliques.end_line();
      continue;
    }
    if (nodes.roles[node] != Role::block_row) cliques.append(std::array{node});
    for (const Entry& entry : line) {
      if (entry.index > node && !nodes.has_fold(entry.index)) {
        cliques.append(std::array{node, entry.index});
      }
    }
  }
  return cliques;
}

/// The nodes that go to the tail whatever the order: for a dense M, its rows and all that meet
/// them; for a sparse one, the rows of a block that has most of its work.
std::vector<bool> fixed_border(const NodeRoles& nodes, const IndexLines& cliques,
                               const std::vector<BlockRows>& blocks, bool is_sparse) {
  std::vector<bool> is_border(nodes.roles.size(), false);
  double work = 0;
  for (const BlockRows& block : blocks) work += std::pow(count(block.rows), 3);
  for (int c = 0; c < (is_sparse ? count(blocks) : cliques.size()); ++c) {
    const auto is_block_row = [&](int node) { return nodes.roles[node] == Role::block_row; };
    if (is_sparse ? std::pow(count(cliques[c]), 3) > work / 2
                  : std::any_of(cliques[c].begin(), cliques[c].end(), is_block_row)) {
      for (const int node : cliques[c]) is_border[node] = true;
    }
  }
  return is_border;
}

/// Puts each node after the neighbours that give it a sound pivot, which may be in the border.
void await_pivots(const NodeRoles& nodes, std::vector<int>& order, std::vector<bool>& is_border) {
  const int last = count(order);
  std::vector<int> rank(nodes.roles.size(), last);
  for (int k = 0; k < last; ++k) rank[order[k]] = k;
  for (int node = count(rank) - 1; node >= 0; --node) {  // variables first: rows may wait for them
    if (!nodes.is_kept(node) || is_border[node]) continue;
    const bool is_strong = nodes.roles[node] == Role::strong;
    int awaited = -1;
    bool has_passed_over = false;
    for (const Entry& entry : nodes.lines[node]) {
      const int other = entry.index;
      if (!nodes.is_kept(other) || nodes.pivot_class(other) >= nodes.pivot_class(node)) continue;
      if (is_strong && nodes.roles[other] != Role::block_row) continue;
      if (rank[other] == last && count(nodes.lines[other]) > longest_awaited_line) {
        has_passed_over = true;
      } else {
        awaited = std::max(awaited, rank[other]);
      }
    }
    if (awaited < 0 && has_passed_over && !is_strong) awaited = last;
    rank[node] = std::max(rank[node], awaited);
    is_border[node] = rank[node] == last;
  }
  std::erase_if(order, [&](int node) { return is_border[node]; });
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
    return rank[a] != rank[b] ? rank[a] < rank[b] : nodes.pivot_class(a) < nodes.pivot_class(b);
  });
}

}  // namespace

ReducedLayout::ReducedLayout(const Program& program, const std::vector<BlockRows>& blocks,
                             bool is_sparse)
    : row_count(count(program.rows)) {
  const NodeRoles nodes(program, is_sparse);
  const int node_count = count(nodes.roles);
  const IndexLines cliques = cliques_of(nodes, blocks);
  std::vector<bool> is_border = fixed_border(nodes, cliques, blocks, is_sparse);
  std::vector<int> order = fill_reducing_order(cliques, is_border);
  await_pivots(nodes, order, is_border);
  node_at = postordered(cliques, node_count, order);
  for (int node = 0; node < node_count; ++node) {
    if (is_border[node]) node_at.push_back(node);
  }
  position.assign(node_count, -1);
  const auto shape_with_head = [&](int head) {
    std::vector<int> signs(head);
    for (int p = 0; p < count(node_at); ++p) position[node_at[p]] = p;
    for (int p = 0; p < head; ++p) signs[p] = sign(node_at[p]);
    return FactorShape(cliques, position, signs, count(node_at));
  };
  const int head = shape_with_head(count(order)).cheapest_head();

  // Block rows are in the order in which the Schur kernel meets them, so that it writes in
  // sequence.
  std::stable_sort(node_at.begin() + head, node_at.end(), [&](int a, int b) {
    const int kind = nodes.pivot_class(a);
    if (kind != 0 || nodes.pivot_class(b) != 0) return kind < nodes.pivot_class(b);
    return program.rows[a].form.products.size() > program.rows[b].form.products.size();
  });
  shape = shape_with_head(head);
  shape.tail_runs = {{0, 1}, {0, 1}, {0, -1}, {0, 1}};
  for (int p = head; p < count(node_at); ++p) ++shape.tail_runs[nodes.pivot_class(node_at[p])].size;
  shape.schedule();
  dense_rows = is_sparse ? 0 : shape.tail_runs[0].size;

  for (int p = 0; p < count(node_at); ++p) {
    for (const Entry& entry : nodes.lines[node_at[p]]) {
      if (position[entry.index] > p) couplings.push({position[entry.index], entry.value});
    }
    couplings.end_line();
  }
  SparseLines short_folds;
  std::vector<Entry> fold;
  for (int node = 0; node < node_count; ++node) {
    if (node % 4096 == 0) poll("ordering");
    if (!nodes.has_fold(node)) continue;
    fold.assign(nodes.lines[node].begin(), nodes.lines[node].end());
    for (Entry& entry : fold) entry.index = position[entry.index];
    tidy(fold);
    add_fold(node, fold, short_folds);
  }
  folds_at = short_folds.transposed(count(node_at));
}

void ReducedLayout::add_fold(int node, std::span<const Entry> line, SparseLines& short_folds) {
  const double scattered = scatter_cost * std::pow(line.size(), 2);
  const double spread = std::pow(shape.tail_size + scatter_cost, 2);
  const bool is_in_tail = !line.empty() && line.front().index >= shape.head_size;
  const bool is_long = is_in_tail && scattered > spread;
  if (is_long) long_folds[node >= row_count].push_back(folds.size());
  if (is_in_tail && line.front().index < shape.head_size + dense_rows) {
    dense_folds.push_back(folds.size());
  }
  fold_cost += (is_long ? spread : scattered) / 2;
  short_folds.append(is_long ? std::span<const Entry>() : line);
  folds.append(line);
  folded_nodes.push_back(node);
}

}  // namespace tightbound::sdp::detail
