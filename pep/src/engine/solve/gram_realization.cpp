#include "engine/solve/gram_realization.hpp"

#include <algorithm>
#include <map>

#include "engine/solve/penalty.hpp"
#include "linalg/dense.hpp"

namespace tightbound::pep::detail {
namespace {

// Eigenvalues below this, relative to the leaves' typical squares, are the solver's noise.
constexpr double smallest_eigenvalue = 1e-8;

/// Ascending. The matrix's columns become the eigenvectors.
std::vector<double> diagonalize(Square& matrix) {
  std::vector<double> values = sdp::detail::eigen_decompose(matrix);
  values.resize(matrix.rows(), std::nan(""));
  return values;
}

/// The given combinations of vectors, with at least one component.
std::vector<std::vector<double>> combined(const std::vector<SparseVector>& combinations,
                                          const std::vector<std::vector<double>>& vectors) {
  std::vector<std::vector<double>> sums;
  for (const SparseVector& combination : combinations) {
    std::vector<double>& sum = sums.emplace_back(std::max<std::size_t>(vectors[0].size(), 1));
    for (const auto& [k, weight] : combination)
      sdp::detail::add_scaled(weight.value, vectors[k], sum);
  }
  return sums;
}

}  // namespace

GramRealization::GramRealization(const Statement& statement, const Frame& frame,
                                 const Assignment& assignment)
    : nodes_(statement.nodes),
      leaves_(frame.leaves),
      block_(frame.reduction.block_leaves),
      gram_(frame.coordinates(), frame.coordinates()) {
  if (assignment.basis) {
    add_congruence(assignment.basis->coordinates, assignment.block, gram_);
  } else if (assignment.block.rows() > 0) {
    gram_ = assignment.block;
  }
  // Free products are those of the frame's own coordinates.
  const bool keeps_basis = assignment.basis && !frame.has_free();
  const Assignment block = keeps_basis ? assignment : Assignment{gram_};
  typical_squares_ = typical_squares(statement, block_, block);
  basis_ = block.basis;
  if (basis_) block_gram_ = block.block;
  add_congruence(frame.sparse_basis.empty() ? identity_basis(leaves_.size()) : frame.sparse_basis,
                 assignment.free, gram_);
  for (int c = 0; c < frame.coordinates(); ++c) {
    if (frame.is_free[c]) {
      free_.push_back(c);
      gram_(c, c) = 0;
    }
  }
}

Square GramRealization::leaf_gram() const {
  Square result(gram_.rows(), gram_.rows());
  add_congruence(leaves_, gram_, result);
  return result;
}

// The block's coordinates come from its eigenvectors. A free coordinate takes the components along
// them that give its products with the block; an eigenvalue that it needs is raised from zero.
void GramRealization::place_block(Vectors& vectors) const {
  const int size = static_cast<int>(block_.size());
  std::vector<double> scales(size);
  std::ranges::transform(typical_squares_, scales.begin(), [](double x) { return std::sqrt(x); });
  Square basis(size, size);
  for (int a = 0; a < size; ++a) {
    for (int b = 0; b < size; ++b) {
      basis(a, b) = (basis_ ? block_gram_ : gram_)(block_[a], block_[b]) / (scales[a] * scales[b]);
    }
  }
  const std::vector<double> eigenvalues = diagonalize(basis);
  // In a basis of its own, the lengths are only rough, and a short direction may hold the value.
  const double smallest = basis_ ? 0 : smallest_eigenvalue;
  for (int k = size - 1; k >= 0; --k) {
    if (!(eigenvalues[k] > smallest) && free_.empty()) {
      break;
    }
    const double length = std::sqrt(std::max(eigenvalues[k], smallest));
    for (std::vector<double>& vector : vectors) {
      vector.push_back(0);
    }
    for (int a = 0; a < size; ++a) {
      vectors[block_[a]].back() = scales[a] * basis(a, k) * length;
      for (const int c : free_) {
        vectors[c].back() += gram_(c, block_[a]) / scales[a] * basis(a, k) / length;
      }
    }
  }
}

// What the free coordinates' products with each other still lack goes into new dimensions. Their
// norms are open, so a multiple of the identity makes it PSD.
void GramRealization::place_free(Vectors& vectors) const {
  const int size = static_cast<int>(free_.size());
  Square rest(size, size);
  for (int a = 0; a < size; ++a) {
    for (int b = 0; b < a; ++b) {
      rest(a, b) = rest(b, a) =
          gram_(free_[a], free_[b]) - sdp::detail::dot(vectors[free_[a]], vectors[free_[b]]);
    }
  }
  const std::vector<double> eigenvalues = diagonalize(rest);
  for (int k = size - 1; k > 0 && eigenvalues[k] > eigenvalues[0]; --k) {
    for (std::vector<double>& vector : vectors) {
      vector.push_back(0);
    }
    for (int a = 0; a < size; ++a) {
      vectors[free_[a]].back() = rest(a, k) * std::sqrt(eigenvalues[k] - eigenvalues[0]);
    }
  }
}

void GramRealization::realize() const {
  std::call_once(is_realized_, [this] {
    Vectors vectors(leaves_.size());
    place_block(vectors);
    place_free(vectors);
    if (basis_) vectors = combined(basis_->coordinates, vectors);
    for (const auto& vector : vectors) squared_norms_.push_back(sdp::detail::dot(vector, vector));
    leaf_vectors_ = combined(leaves_, vectors);
  });
}

const std::vector<std::vector<double>>& GramRealization::leaf_vectors() const {
  realize();
  return leaf_vectors_;
}

std::vector<double> GramRealization::vector_of(const Weights& nodes) const {
  const Vectors& leaves = leaf_vectors();
  std::vector<double> sum(leaves.empty() ? 1 : leaves.front().size());
  for (const auto& [node, weight] : nodes) {
    sdp::detail::add_scaled(weight, leaves[nodes_[node].leaf], sum);
  }
  return sum;
}

Realization::Weights GramRealization::in_coordinates(const Weights& nodes) const {
  std::map<int, double> sums;
  for (const auto& [node, weight] : nodes) {
    for (const auto& [c, share] : leaves_[nodes_[node].leaf]) {
      for (const Coefficient& entry : basis_ ? basis_->coordinates[c] : unit_vector(c)) {
        sums[entry.index] += weight * share.value * entry.weight.value;
      }
    }
  }
  Weights result;
  for (const auto& [coordinate, weight] : sums) {
    result.push_back({coordinate, weight});
  }
  return result;
}

double GramRealization::evaluate(const std::vector<Product>& products) const {
  double sum = 0;
  std::map<int, std::pair<double, double>> free_norms;  // each one's weight, and its terms' size
  for (const Product& product : products) {
    const Weights right = in_coordinates(product.right);
    for (const auto& [a, weight_a] : in_coordinates(product.left)) {
      for (const auto& [b, weight_b] : right) {
        const double weight = product.weight * weight_a * weight_b;
        sum += weight * (basis_ ? block_gram_ : gram_)(a, b);
        if (a == b && std::ranges::binary_search(free_, a)) {
          free_norms[a].first += weight;
          free_norms[a].second += std::abs(weight);
        }
      }
    }
  }
  for (const auto& [coordinate, weight] : free_norms) {
    if (std::abs(weight.first) > rounding_level * weight.second) {
      realize();
      sum += weight.first * squared_norms_[coordinate];
    }
  }
  return sum;
}

}  // namespace tightbound::pep::detail
