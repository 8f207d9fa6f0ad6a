#include "linalg/factor_shape.hpp"

#include <utility>

#include "runtime/runtime.hpp"

namespace tightbound::sdp::detail {
namespace {

/// A column joins the supernode before it while at most this share of the panel is then zeros.
constexpr double largest_zero_share = 0.15;
/// Subtrees are at most this share of the head's work, so that threads can share them evenly.
constexpr double largest_subtree_share = 1.0 / 64;
constexpr double smallest_subtree_cost = 1e6;

double dense_factor_cost(double size) { return size * size * size / 6; }

}  // namespace

FactorShape::FactorShape(const IndexLines& cliques, const std::vector<int>& position,
                         const std::vector<int>& head_signs, int size)
    : head_size(count(head_signs)), tail_size(size - head_size) {
  const IndexLines opened = IndexLines::grouped(head_size, [&](const auto& put) {
    for (int c = 0; c < cliques.size(); ++c) {
      int first = size;
      for (const int node : cliques[c]) first = std::min(first, position[node]);
      if (first < head_size) put(first, c);
    }
  });
  // A column's rows are those of the cliques that it opens, and of its children in the tree.
  std::vector<int> first_child(head_size, -1);
  std::vector<int> next_sibling;
  std::vector<int> below;  // of the open supernode, descending
  std::vector<int> extra;
  std::vector<int> seen_by(size, -1);
  int path = 0;  // a run of columns that are each the parent of the last
  double zeros = 0;
  const auto close = [&](bool is_continued) {
    for (auto row = below.rbegin(); row != below.rend(); ++row) rows.push(*row);
    rows.end_line();
    const bool awaits_parent = !is_continued && !below.empty() && below.back() < head_size;
    next_sibling.push_back(awaits_parent ? std::exchange(first_child[below.back()], rows.size() - 1)
                                         : -1);
    head_entries += (below.size() + supernodes.back().width) * supernodes.back().width;
  };
  for (int j = 0; j < head_size; ++j) {
    if (j % 256 == 0) poll("ordering");
    const bool continues = !below.empty() && below.back() == j;
    if (!continues) {
      if (j > 0) close(false);
      below.clear();
      path = j;
    }
    extra.clear();
    const auto add = [&](int i) {
      if (i > j && std::exchange(seen_by[i], path) != path) extra.push_back(i);
    };
    for (const int c : opened[j]) {
      for (const int node : cliques[c]) add(position[node]);
    }
    for (int child = first_child[j]; child >= 0; child = next_sibling[child]) {
      for (const int i : rows[child]) add(i);
    }
    const double width = continues ? supernodes.back().width : 0;
    zeros += width * count(extra);
    const double entries = (width + 1) * (width / 2 + count(below) + count(extra));
    if (continues && head_signs[j] == supernodes.back().sign &&
        zeros <= largest_zero_share * entries) {
      ++supernodes.back().width;
    } else {
      if (continues) close(true);
      supernodes.push_back({j, 1, head_signs[j], head_entries});
      zeros = 0;
    }
    if (continues) below.pop_back();
    std::sort(extra.begin(), extra.end(), std::greater());
    const auto middle = below.insert(below.end(), extra.begin(), extra.end());
    std::inplace_merge(below.begin(), middle, below.end(), std::greater());
  }
  if (head_size > 0) close(false);
  cost = dense_factor_cost(tail_size);
  for (int s = 0; s < count(supernodes); ++s) cost += supernode_cost(s);
}

/// Its products, and scattering them; or else spreading its columns out over all later rows.
double FactorShape::supernode_cost(int s) const {
  const double width = supernodes[s].width;
  const double below = count(rows[s]);
  const double rest = head_size + tail_size - supernodes[s].first - width;
  const double update = std::min(below * below * (scatter_cost + 1.5 * width), width * rest * rest);
  return dense_factor_cost(width) + width * width * below + update / 2 +
         4 * scatter_cost * (width + below);
}

int FactorShape::cheapest_head() const {
  int best = 0;
  double least = dense_factor_cost(head_size + tail_size);
  double head_cost = 0;
  for (int s = 0; s < count(supernodes); ++s) {
    head_cost += supernode_cost(s);
    const int head = supernodes[s].first + supernodes[s].width;
    if (const double total = head_cost + dense_factor_cost(head_size + tail_size - head);
        total < least) {
      least = total;
      best = head;
    }
  }
  return best;
}

void FactorShape::schedule() {
  const int tail = count(supernodes);
  for (int s = 0; s < tail; ++s) supernode_of.insert(supernode_of.end(), supernodes[s].width, s);
  supernode_of.insert(supernode_of.end(), tail_size, tail);
  updates = Lines<Update>::grouped(tail + 1, [&](const auto& put) {
    for (int s = 0; s < tail; ++s) {
      for (int first = 0, end = 0; first < count(rows[s]); first = end) {
        const int target = supernode_of[rows[s][first]];
        while (end < count(rows[s]) && supernode_of[rows[s][end]] == target) ++end;
        put(target, {s, first, end - first});
      }
    }
  });

  const double most = std::max(smallest_subtree_cost,
                               largest_subtree_share * (cost - dense_factor_cost(tail_size)));
  const auto parent = [&](int s) { return rows[s].empty() ? tail : supernode_of[rows[s][0]]; };
  std::vector<double> work(tail + 1, 0);  // of the whole subtree
  for (int s = 0; s < tail; ++s) work[parent(s)] += work[s] += supernode_cost(s);
  double gathered = 0;
  for (int s = 0, first = 0; s < tail; ++s) {
    if (work[s] > most) {
      trunk.push_back(s);
      first = s + 1;
    } else if (parent(s) == tail || work[parent(s)] > most) {
      if (subtrees.empty() || subtrees.back()[1] != first || gathered > most) {
        subtrees.push_back({first, first});
        gathered = 0;
      }
      gathered += work[s];
      first = subtrees.back()[1] = s + 1;
    }
  }
}

}  // namespace tightbound::sdp::detail
