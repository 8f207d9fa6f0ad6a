#include "engine/reduce/expansion.hpp"

#include <algorithm>

#include "tightbound/sdp/solve.hpp"

namespace tightbound::pep::detail {

Basis identity_basis(std::size_t leaves) {
  Basis basis;
  for (int leaf = 0; leaf < static_cast<int>(leaves); ++leaf) {
    basis.push_back(unit_vector(leaf));
  }
  return basis;
}

Basis compose(const Basis& first, const Basis& second) {
  Combiner combiner(second.size());
  Basis result;
  for (const SparseVector& leaf : first) {
    poll_reduction();
    for (const Coefficient& entry : leaf) {
      combiner.add(entry.weight, second[entry.index]);
    }
    result.push_back(combiner.take());
  }
  return result;
}

Expansion expand(const std::vector<Node>& nodes, const std::vector<bool>& wanted,
                 const Basis& basis, double max_bytes) {
  const int count = static_cast<int>(wanted.size());
  std::vector<int> last_use(count, -1);
  for (int node = count - 1; node >= 0; --node) {
    if (wanted[node] || last_use[node] >= 0) {
      for (const Term& term : nodes[node].terms) {
        last_use[term.index] = std::max(last_use[term.index], node);
      }
    }
  }
  Expansion result{std::vector<SparseVector>(count)};
  Combiner combiner(basis.size());
  double bytes = 0;
  const auto bytes_of = [&](int node) {
    return static_cast<double>(result.nodes[node].size() * sizeof(Coefficient));
  };
  for (int node = 0; node < count; ++node) {
    if (!wanted[node] && last_use[node] < 0) {
      continue;
    }
    poll_reduction();
    for (const Term& term : nodes[node].terms) {
      combiner.add(Number::of(term.weight), result.nodes[term.index]);
    }
    result.nodes[node] = nodes[node].leaf >= 0 ? basis[nodes[node].leaf] : combiner.take();
    bytes += bytes_of(node);
    for (const Term& term : nodes[node].terms) {
      if (!wanted[term.index] && last_use[term.index] == node) {
        bytes -= bytes_of(term.index);
        result.nodes[term.index] = SparseVector();
      }
    }
    if (bytes > max_bytes) {
      throw sdp::TooLarge(bytes * count / (node + 1), max_bytes);
    }
  }
  result.cancellation = combiner.cancellation();
  result.rounded = combiner.has_rounded();
  return result;
}

}  // namespace tightbound::pep::detail
