#include "schur/reduced_layout.hpp"

#include <cstdint>
#include <numeric>

namespace tightbound::sdp::detail {
namespace {

/// A fold fills the square of its length, so longer lines stay as nodes of their own.
constexpr int longest_fold = 1000;
constexpr int longest_augmentation = 30;
/// How many multiplications BLAS does in the time of one in a sparse column.
constexpr double dense_speedup = 12;

enum class Role : std::uint8_t {
  dense,      // a row that touches a PSD block
  strong,     // kept, with a diagonal
  folded,     // eliminated first
  weak,       // kept, without a diagonal: eliminated after its neighbours
  augmented,  // weak, and folded too
};

/// The entries of B and B' in each node's line, indexed by node.
SparseLines node_lines(const Program& program) {
  SparseLines lines;
  for (const Row& row : program.rows) {
    for (const Entry& entry : row.form.variables) {
      lines.push({count(program.rows) + entry.index, entry.value});
    }
    lines.end_line();
  }
  const SparseLines columns = program.columns();
  for (int j = 0; j < columns.size(); ++j) lines.append(columns[j]);
  return lines;
}

std::vector<Role> assign_roles(const Program& program, const SparseLines& lines) {
  const int m = count(program.rows);
  std::vector<Role> roles(lines.size(), Role::strong);
  const auto neighbours_with = [&](int node, Role role) {
    return static_cast<int>(std::count_if(lines[node].begin(), lines[node].end(),
                                          [&](Entry entry) { return roles[entry.index] == role; }));
  };
  const auto sparse_length = [&](int node) {
    return count(lines[node]) - neighbours_with(node, Role::dense);
  };
  const auto has_diagonal = [&](int node) {
    return node < m ? program.rows[node].is_inequality
                    : program.domains[node - m] == Domain::nonnegative;
  };
  for (int i = 0; i < m; ++i) {
    if (!program.rows[i].form.products.empty()) roles[i] = Role::dense;
  }
  for (int node = 0; node < lines.size(); ++node) {
    if (roles[node] != Role::dense && has_diagonal(node) && sparse_length(node) <= longest_fold &&
        neighbours_with(node, Role::folded) == 0) {
      roles[node] = Role::folded;
    }
  }
  for (int node = 0; node < lines.size(); ++node) {
    if (roles[node] == Role::strong && !has_diagonal(node) &&
        neighbours_with(node, Role::folded) == 0) {
      roles[node] = sparse_length(node) <= longest_augmentation ? Role::augmented : Role::weak;
    }
  }
  return roles;
}

/// The pattern among the sparse nodes, and which of them meet a dense row.
struct SparsePart {
  SparsePart(const SparseLines& lines, const std::vector<Role>& roles) {
    std::vector<int> number(roles.size(), -1);
    for (int node = 0; node < count(roles); ++node) {
      if (roles[node] == Role::dense || roles[node] == Role::folded) continue;
      number[node] = count(nodes);
      nodes.push_back(node);
    }
    graph.resize(nodes.size());
    meets_dense.assign(nodes.size(), false);
    std::vector<int> seen_by(nodes.size(), -1);
    for (int k = 0; k < count(nodes); ++k) {
      seen_by[k] = k;
      const auto link = [&](int node) {
        if (roles[node] == Role::dense) meets_dense[k] = true;
        if (number[node] < 0 || seen_by[number[node]] == k) return;
        seen_by[number[node]] = k;
        graph[k].push_back(number[node]);
      };
      for (const Entry& entry : lines[nodes[k]]) {
        link(entry.index);
        if (roles[entry.index] == Role::folded || roles[entry.index] == Role::augmented) {
          for (const Entry& second : lines[entry.index]) link(second.index);
        }
      }
    }
  }

  std::vector<int> nodes;
  Graph graph;
  std::vector<bool> meets_dense;
};

/// The order of pivots within the tail: rows with a diagonal, variables, rows without.
int pivot_class(int node, int row_count, const std::vector<Role>& roles) {
  if (node >= row_count) return 1;
  return roles[node] == Role::strong ? 0 : 2;
}

/// Minimum degree, but with the nodes that meet a dense row last, and each weak node after the
/// neighbours that give it a pivot. Returns how many precede the former.
int constrain_order(const SparsePart& part, const std::vector<Role>& roles, int row_count,
                    std::vector<int>& order) {
  const int n = count(order);
  std::vector<int> rank(n);
  for (int k = 0; k < n; ++k) rank[order[k]] = part.meets_dense[order[k]] ? n : k;
  const auto class_of = [&](int k) { return pivot_class(part.nodes[k], row_count, roles); };
  for (int k = n - 1; k >= 0; --k) {  // variables before rows, which may wait for them
    if (roles[part.nodes[k]] == Role::strong) continue;
    for (const int neighbour : part.graph[k]) {
      if (class_of(neighbour) == class_of(k) - 1) rank[k] = std::max(rank[k], rank[neighbour]);
    }
  }
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
    return std::pair(rank[a], class_of(a)) < std::pair(rank[b], class_of(b));
  });
  return static_cast<int>(std::count_if(rank.begin(), rank.end(), [n](int r) { return r < n; }));
}

double tail_cost(double size) { return size * size * size / 6; }

/// The number of sparse columns, at most `limit`, that makes the factorisation cheapest.
int cheapest_head(const std::vector<int>& counts, int limit, int dense_rows, HybridShape& shape) {
  const int n = count(counts);
  int best = 0;
  shape.cost = tail_cost(n + dense_rows);
  double head_cost = 0;
  for (int head = 1; head <= limit; ++head) {
    const double length = counts[head - 1] + 1;
    const double rest = n - head;
    head_cost += std::min(dense_speedup * length * length, 3 * rest * rest + 100 * length) / 2;
    if (const double cost = head_cost + tail_cost(rest + dense_rows); cost < shape.cost) {
      shape.cost = cost;
      best = head;
    }
  }
  shape.head_entries = std::accumulate(counts.begin(), counts.begin() + best, 1.0 * best);
  return best;
}

}  // namespace

ReducedLayout::ReducedLayout(const Program& program) : row_count(count(program.rows)) {
  const SparseLines lines = node_lines(program);
  const std::vector<Role> roles = assign_roles(program, lines);
  SparsePart part(lines, roles);
  std::vector<int> order = fill_reducing_order(part.graph);
  const int limit = constrain_order(part, roles, row_count, order);
  dense_rows = static_cast<int>(std::count(roles.begin(), roles.end(), Role::dense));
  const int head =
      cheapest_head(factor_column_counts(renumbered(part.graph, order)), limit, dense_rows, shape);

  for (int k = 0; k < head; ++k) node_at.push_back(part.nodes[order[k]]);
  for (int i = 0; i < row_count; ++i) {
    if (roles[i] == Role::dense) node_at.push_back(i);
  }
  // The order in which the Schur kernel meets them, so that it writes in sequence.
  std::stable_sort(node_at.begin() + head, node_at.end(), [&](int a, int b) {
    return program.rows[a].form.products.size() > program.rows[b].form.products.size();
  });
  shape.tail_runs = {{dense_rows, 1}, {0, 1}, {0, -1}, {0, 1}};
  for (int run = 0; run < 3; ++run) {
    for (int k = head; k < count(order); ++k) {
      if (pivot_class(part.nodes[order[k]], row_count, roles) != run) continue;
      node_at.push_back(part.nodes[order[k]]);
      ++shape.tail_runs[run + 1].size;
    }
  }
  shape.tail_size = count(node_at) - head;
  position.assign(lines.size(), -1);
  for (int p = 0; p < count(node_at); ++p) position[node_at[p]] = p;
  for (int k = 0; k < head; ++k) {
    shape.head_signs.push_back(sign(node_at[k]));
    shape.head_graph.push_back(std::move(part.graph[order[k]]));
    for (int& neighbour : shape.head_graph.back()) neighbour = position[part.nodes[neighbour]];
  }

  for (int p = 0; p < count(node_at); ++p) {
    for (const Entry& entry : lines[node_at[p]]) {
      if (position[entry.index] > p) couplings.push({position[entry.index], entry.value});
    }
    couplings.end_line();
  }
  std::vector<Entry> fold;
  for (int node = 0; node < lines.size(); ++node) {
    if (roles[node] != Role::folded && roles[node] != Role::augmented) continue;
    folded_nodes.push_back(node);
    fold.assign(lines[node].begin(), lines[node].end());
    for (Entry& entry : fold) entry.index = position[entry.index];
    tidy(fold);
    if (std::any_of(lines[node].begin(), lines[node].end(),
                    [&](Entry entry) { return roles[entry.index] == Role::dense; })) {
      dense_folds.push_back(folds.size());
    }
    folds.append(fold);
  }
  folds_at = folds.transposed(count(node_at));
}

}  // namespace tightbound::sdp::detail
