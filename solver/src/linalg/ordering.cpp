#include "linalg/ordering.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>

#include "linalg/matrix.hpp"

namespace tightbound::sdp::detail {

std::vector<int> fill_reducing_order(const Graph& graph) {
  const int n = count(graph);
  if (n == 0) return {};
  Eigen::SparseMatrix<float> lower(n, n);
  std::vector<int> column;
  for (int j = 0; j < n; ++j) {
    column.assign(1, j);
    std::copy_if(graph[j].begin(), graph[j].end(), std::back_inserter(column),
                 [j](int i) { return i > j; });
    std::sort(column.begin(), column.end());
    lower.startVec(j);
    for (const int i : column) lower.insertBack(i, j) = 1;
  }
  lower.finalize();
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> permutation;
  Eigen::AMDOrdering<int>()(lower.selfadjointView<Eigen::Lower>(), permutation);
  return {permutation.indices().data(), permutation.indices().data() + n};
}

std::vector<int> factor_column_counts(const Graph& graph) {
  const int n = count(graph);
  std::vector<int> counts(n, 0);
  std::vector<int> parent(n, -1);
  std::vector<int> visited_by(n, -1);
  // Row i of the factor is the union of the elimination tree's paths from its neighbours to i.
  for (int i = 0; i < n; ++i) {
    for (int j : graph[i]) {
      for (; j < i && visited_by[j] != i; j = parent[j]) {
        visited_by[j] = i;
        ++counts[j];
        if (parent[j] < 0) parent[j] = i;
      }
    }
  }
  return counts;
}

Graph renumbered(const Graph& graph, const std::vector<int>& order) {
  std::vector<int> position(graph.size());
  for (int k = 0; k < count(order); ++k) position[order[k]] = k;
  Graph result(graph.size());
  for (int k = 0; k < count(order); ++k) {
    result[k] = graph[order[k]];
    for (int& neighbour : result[k]) neighbour = position[neighbour];
  }
  return result;
}

}  // namespace tightbound::sdp::detail
