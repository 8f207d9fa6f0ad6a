#pragma once

// The pattern of a symmetric matrix is given as cliques: sets of nodes that all meet one another.

#include <vector>

#include "linalg/sparse.hpp"

namespace tightbound::sdp::detail {

/// The nodes outside the border, in an elimination order with little fill: SuiteSparse's
/// approximate minimum degree. First it moves to the border the hubs, nodes in so many cliques that
/// ordering them would take longer than factoring them densely.
std::vector<int> fill_reducing_order(const IndexLines& cliques, std::vector<bool>& is_border);

/// An order with the same fill, in which each subtree of the elimination tree is consecutive. Nodes
/// that `order` lacks come after all that it has.
std::vector<int> postordered(const IndexLines& cliques, int node_count,
                             const std::vector<int>& order);

}  // namespace tightbound::sdp::detail
