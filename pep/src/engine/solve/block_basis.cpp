#include "engine/solve/block_basis.hpp"

#include <algorithm>

#include "engine/solve/relaxation.hpp"
#include "linalg/dense.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::pep::detail {
namespace {

/// A squared norm is noise below this share of its terms.
constexpr double norm_resolution = 1e-13;
/// One change of basis cancels at most the bits of a double.
constexpr mp_bitcnt_t bits_per_change = 64;
/// If every vector is to be this much shorter, the initial condition plays no part.
constexpr double vanishing_length = 1e-3;

/// For each node u, a weight w_u such that the sum of w_u |u|^2 bounds the terms of the
/// multipliers' identity before any of them cancel: 2 |a| |b| <= t |a|^2 + |b|^2 / t.
std::vector<double> node_weights(const Constraints& constraints,
                                 const std::vector<SparseVector>& nodes, const Square& gram,
                                 const DualSide& dual, double value) {
  std::vector<double> lengths(nodes.size());
  for (std::size_t u = 0; u < nodes.size(); ++u) {
    std::vector<double> image(gram.rows());
    add_image(nodes[u], gram, image.data());
    double square = 0;
    double terms = 0;
    for (const auto& [c, weight] : nodes[u]) {
      square += weight.value * image[c];
      terms += weight.value * weight.value * gram(c, c);
    }
    lengths[u] = std::sqrt(std::max(square, norm_resolution * terms));
  }
  std::vector<double> weights(nodes.size());
  const auto add = [&](const Form& form, double multiplier) {
    for (const auto& [a, b, weight] : form.products) {
      const double ratio =
          (lengths[b.plus] + lengths[b.minus]) / (lengths[a.plus] + lengths[a.minus]);
      if (!std::isnormal(ratio)) continue;
      const double half = std::abs(multiplier * weight.value) / 2;
      for (const int u : {a.plus, a.minus}) weights[u] += half * ratio;
      for (const int u : {b.plus, b.minus}) weights[u] += half / ratio;
    }
  };
  Form scratch;
  for (const LmiForm& lmi : constraints.lmis) {
    for (std::size_t k = 0; k < lmi.entries.size(); ++k) {
      add(lmi.entries[k], dual.lmi_weights[lmi.lmi][k]);
    }
  }
  const auto add_rows = [&](bool equalities) {
    for (std::size_t k = 0; k < dual.rows.size(); ++k) {
      if (constraints.is_equality(dual.rows[k]) != equalities) continue;
      add(constraints.slack(dual.rows[k], scratch), dual.weights[k]);
    }
  };
  add_rows(true);
  // Weights of either sign cancel among themselves in any basis, so they ask for no shorter
  // vectors.
  for (std::size_t u = 0; u < nodes.size(); ++u) {
    weights[u] = std::min(weights[u], value / (lengths[u] * lengths[u]));
  }
  add_rows(false);
  for (std::size_t r = 0; r < constraints.measures.size(); ++r) {
    add(constraints.measures[r], dual.measure_weights[r]);
  }
  return weights;
}

/// L^-1, where L L' is the sum of w_u u u' / value, with a diagonal that keeps each coordinate
/// which it hardly weighs near its present length.
Square shrinking_map(const Frame& frame, const std::vector<SparseVector>& nodes,
                     const std::vector<double>& weights, const Square& gram, double value) {
  const int n = frame.block_size();
  const auto weighed = std::ranges::count_if(weights, [](double w) { return w > 0; });
  Square root(n + static_cast<int>(weighed), n);
  int row = n;
  for (std::size_t u = 0; u < nodes.size(); ++u) {
    if (!(weights[u] > 0)) continue;
    for (const auto& [c, weight] : nodes[u]) {
      if (const int a = frame.block_index[c]; a >= 0) {
        root(row, a) = std::sqrt(weights[u] / value) * weight.value;
      }
    }
    ++row;
  }
  for (int a = 0; a < n; ++a) {
    const int c = frame.reduction.block_leaves[a];
    const double share = gram(c, c) * sdp::detail::dot(row, root.column(a), root.column(a));
    const double square = gram(c, c) / std::sqrt(std::clamp(share, norm_resolution, 1.0));
    root(a, a) = square > 0 ? 1 / std::sqrt(n * square) : 1;
  }
  Square factor(n, n);
  sdp::detail::gram_factor(root, factor);
  Square inverse(n, n);
  for (int a = 0; a < n; ++a) inverse(a, a) = 1;
  sdp::detail::Dense<double>::solve_left(factor, inverse);
  return inverse;
}

}  // namespace

std::shared_ptr<const BlockBasis> BlockBasis::adapted_to(const Constraints& constraints,
                                                         const Frame& frame,
                                                         const Assignment& assignment,
                                                         const DualSide& dual, double value) {
  const BlockBasis* const old = assignment.basis.get();
  const std::vector<SparseVector>& nodes = block_nodes(frame, old);
  const Square map =
      shrinking_map(frame, nodes, node_weights(constraints, nodes, assignment.block, dual, value),
                    assignment.block, value);
  if (!std::ranges::all_of(map.entries(), [](double x) { return std::isfinite(x); }) ||
      (old != nullptr && sdp::detail::largest_magnitude(map.entries()) < vanishing_length)) {
    return nullptr;
  }
  const int n = frame.block_size();
  auto basis = std::make_shared<BlockBasis>();
  basis->bits_ = (old != nullptr ? old->bits_ : 2 * bits_per_change) + bits_per_change;
  basis->exact_.assign(n, Vector(n, mpf_class(0, basis->bits_)));
  mpf_class term(0, basis->bits_);
  for (int c = 0; c < n; ++c) {
    sdp::detail::poll("changing the basis");
    for (int b = c; b < n; ++b) {
      for (int a = b; a < n; ++a) {
        term = map(a, b);
        if (old != nullptr) term *= old->exact_[c][b];
        basis->exact_[c][a] += term;
      }
      if (old == nullptr) break;
    }
  }
  basis->expand(constraints, frame);
  return basis;
}

// The residues are those of a random basis, which tells vectors apart as well as the true one.
void BlockBasis::expand(const Constraints& constraints, const Frame& frame) {
  const int n = frame.block_size();
  struct Sum {
    Vector values;
    std::vector<Residue> residues;
  };
  mpf_class factor(0, bits_);
  mpf_class term(0, bits_);
  const auto add = [&](Sum& sum, const Rational& weight, Residue residue, const Sum& other) {
    mpf_set_q(factor.get_mpf_t(), weight.gmp());
    for (int a = 0; a < n; ++a) {
      if (other.residues[a].is_zero()) continue;
      sum.values[a] += term = factor * other.values[a];
      sum.residues[a] = sum.residues[a] + residue * other.residues[a];
    }
  };
  const auto rounded = [&](const Sum& sum) {
    SparseVector vector;
    for (int a = 0; a < n; ++a) {
      if (sum.residues[a].is_zero()) continue;
      vector.push_back({frame.reduction.block_leaves[a], {sum.values[a].get_d(), sum.residues[a]}});
    }
    return vector;
  };
  const Sum zero{Vector(n, mpf_class(0, bits_)), std::vector<Residue>(n)};
  std::vector<Sum> block(n, zero);
  coordinates.resize(frame.coordinates());
  for (int c = 0; c < n; ++c) {
    block[c].values = exact_[c];
    for (int a = c; a < n; ++a)
      block[c].residues[a] = Residue::random(std::uint64_t{1} * c * n + a);
    coordinates[frame.reduction.block_leaves[c]] = rounded(block[c]);
  }
  std::vector<Sum> sums;
  sums.reserve(constraints.statement.nodes.size());
  for (const Node& node : constraints.statement.nodes) {
    sdp::detail::poll("changing the basis");
    Sum& sum = sums.emplace_back(zero);
    for (const auto& [other, weight] : node.terms) add(sum, weight, Residue(weight), sums[other]);
    for (std::size_t k = 0; node.leaf >= 0 && k < frame.leaves[node.leaf].size(); ++k) {
      const auto& [c, weight] = frame.leaves[node.leaf][k];
      if (frame.block_index[c] < 0) continue;
      add(sum, weight.to_rational().value_or(weight.value), weight.exact,
          block[frame.block_index[c]]);
    }
    nodes.push_back(rounded(sum));
  }
}

}  // namespace tightbound::pep::detail
