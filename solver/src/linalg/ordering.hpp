#pragma once

#include <vector>

namespace tightbound::sdp::detail {

/// The neighbours of each node of an undirected graph, without the node itself.
using Graph = std::vector<std::vector<int>>;

/// The nodes in an elimination order with little fill: approximate minimum degree.
std::vector<int> fill_reducing_order(const Graph& graph);

/// The number of entries below the diagonal in each column of the Cholesky factor, when the nodes
/// are eliminated in the order of their numbers.
std::vector<int> factor_column_counts(const Graph& graph);

/// The graph in which node order[k] has become node k.
Graph renumbered(const Graph& graph, const std::vector<int>& order);

}  // namespace tightbound::sdp::detail
