#include "linalg/ordering.hpp"

#include <amd.h>

#include <algorithm>
#include <functional>
#include <future>
#include <new>
#include <system_error>
#include <thread>
#include <utility>

#include "runtime/runtime.hpp"

namespace tightbound::sdp::detail {
namespace {

/// Minimum degree reads a node's neighbours again for each clique that holds it. This bounds
/// that work. The k-th hub adds about k^2 / 2 multiplications to a
/// factorisation, and must save as many steps.
void move_hubs_to_border(const IndexLines& cliques, const IndexLines& cliques_at,
                         std::vector<bool>& is_border) {
  constexpr int fewest_hub_cliques = 32;
  std::vector<std::pair<double, int>> hubs;
  for (int node = 0; node < cliques_at.size(); ++node) {
    if (is_border[node] || count(cliques_at[node]) < fewest_hub_cliques) continue;
    double degree = 0;
    for (const int clique : cliques_at[node]) degree += count(cliques[clique]) - 1;
    hubs.emplace_back(count(cliques_at[node]) * std::min<double>(degree, cliques_at.size()), node);
  }
  std::sort(hubs.begin(), hubs.end(), std::greater());
  for (int k = 0; k < count(hubs) && hubs[k].first >= 0.5 * k * k; ++k) {
    is_border[hubs[k].second] = true;
  }
}

/// The lower triangle of a graph, in the index type of AMD's wide interface.
struct Graph {
  std::vector<long> starts;
  std::vector<long> rows;
};

std::vector<long> minimum_degree(const Graph& graph) {
  std::array<double, AMD_CONTROL> control{};
  amd_l_defaults(control.data());
  control[AMD_DENSE] = -1;  // a large clique is no hub
  std::vector<long> permutation(graph.starts.size() - 1);
  if (amd_l_order(std::ssize(permutation), graph.starts.data(), graph.rows.data(),
                  permutation.data(), control.data(), nullptr) != AMD_OK) {
    throw std::bad_alloc();
  }
  return permutation;
}

/// The library cannot be interrupted. So a large graph is ordered on a thread that owns it, and
/// that a stopped job leaves to finish alone.
std::vector<long> polled_minimum_degree(Graph graph) {
  constexpr std::size_t quick_edges = 500'000;  // a fraction of a second
  if (graph.rows.size() <= quick_edges) return minimum_degree(graph);
  const auto task = std::make_shared<std::packaged_task<std::vector<long>()>>(
      [owned = std::move(graph)] { return minimum_degree(owned); });
  std::future<std::vector<long>> result = task->get_future();
  try {
    std::thread([task] { (*task)(); }).detach();
  } catch (const std::system_error&) {
    (*task)();  // there is no room for a thread
  }
  while (result.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
    poll("ordering");
  }
  return result.get();
}

}  // namespace

std::vector<int> fill_reducing_order(const IndexLines& cliques, std::vector<bool>& is_border) {
  const IndexLines cliques_at = cliques.transposed(count(is_border));
  move_hubs_to_border(cliques, cliques_at, is_border);
  std::vector<int> number(is_border.size(), -1);
  std::vector<int> nodes;
  for (int node = 0; node < count(number); ++node) {
    if (is_border[node] || cliques_at[node].empty()) continue;
    number[node] = count(nodes);
    nodes.push_back(node);
  }

  std::vector<long> starts{0};
  std::vector<long> rows;
  std::vector<int> seen_by(nodes.size(), -1);
  for (int j = 0; j < count(nodes); ++j) {
    if (j % 64 == 0) poll("ordering");
    for (const int clique : cliques_at[nodes[j]]) {
      for (const int other : cliques[clique]) {
        const int i = number[other];
        if (i > j && std::exchange(seen_by[i], j) != j) rows.push_back(i);
      }
    }
    std::sort(rows.begin() + starts.back(), rows.end());
    starts.push_back(std::ssize(rows));
  }
  if (rows.empty()) return nodes;
  const std::vector<long> permutation = polled_minimum_degree({std::move(starts), std::move(rows)});
  std::vector<int> order(nodes.size());
  for (int k = 0; k < count(order); ++k) order[k] = nodes[permutation[k]];
  return order;
}

std::vector<int> postordered(const IndexLines& cliques, int node_count,
                             const std::vector<int>& order) {
  // Liu's algorithm. A clique fills as if only its first node met the others.
  const int n = count(order);
  const IndexLines cliques_at = cliques.transposed(node_count);
  std::vector<int> latest(cliques.size(), -1);
  std::vector<int> parent(n, n);
  std::vector<int> ancestor(n, n);
  for (int i = 0; i < n; ++i) {
    if (i % 1024 == 0) poll("ordering");
    for (const int clique : cliques_at[order[i]]) {
      for (int j = std::exchange(latest[clique], i); j >= 0 && j < i;) {
        if (ancestor[j] == n) parent[j] = i;
        j = std::exchange(ancestor[j], i);
      }
    }
  }
  // Each node takes the last places that its parent has left, so siblings keep their order.
  std::vector<int> size(n + 1, 1);
  for (int j = 0; j < n; ++j) size[parent[j]] += size[j];
  std::vector<int> end(n + 1, n);
  std::vector<int> result(n);
  for (int j = n - 1; j >= 0; --j) {
    end[j] = end[parent[j]] - 1;
    end[parent[j]] -= size[j];
    result[end[j]] = order[j];
  }
  return result;
}

}  // namespace tightbound::sdp::detail
