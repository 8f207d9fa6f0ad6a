#include "engine/realization.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "engine/solve/penalty.hpp"

namespace tightbound::pep::detail {
namespace {

// Eigenvalues below this, relative to the leaves' typical squares, are the solver's noise.
constexpr double smallest_eigenvalue = 1e-8;

double dot_of(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

Realization::Realization(const Statement& statement, const Frame& frame,
                         const Assignment& assignment)
    : leaves_(frame.leaves),
      block_(frame.reduction.block_leaves),
      typical_squares_(typical_squares(statement, block_, assignment.block)),
      gram_(assignment.block.size > 0 ? assignment.block : Square(frame.coordinates())) {
  add_congruence(frame.sparse_basis.empty() ? identity_basis(leaves_.size()) : frame.sparse_basis,
                 assignment.free, gram_);
  for (int c = 0; c < frame.coordinates(); ++c) {
    if (frame.is_free[c]) {
      free_.push_back(c);
      gram_(c, c) = 0;
    }
  }
}

Square Realization::leaf_gram() const {
  Square result(gram_.size);
  add_congruence(leaves_, gram_, result);
  return result;
}

// The block's coordinates come from its eigenvectors. A free coordinate takes the components along
// them that give its products with the block; an eigenvalue that it needs is raised from zero.
void Realization::place_block(Vectors& vectors) const {
  const int size = static_cast<int>(block_.size());
  std::vector<double> scales(size);
  std::ranges::transform(typical_squares_, scales.begin(), [](double x) { return std::sqrt(x); });
  Square basis(size);
  for (int a = 0; a < size; ++a) {
    for (int b = 0; b < size; ++b) {
      basis(a, b) = gram_(block_[a], block_[b]) / (scales[a] * scales[b]);
    }
  }
  const std::vector<double> eigenvalues = diagonalize(basis);
  for (int k = size - 1; k >= 0; --k) {
    if (!(eigenvalues[k] > smallest_eigenvalue) && free_.empty()) {
      break;
    }
    const double length = std::sqrt(std::max(eigenvalues[k], smallest_eigenvalue));
    for (std::vector<double>& vector : vectors) {
      vector.push_back(0);
    }
    for (int a = 0; a < size; ++a) {
      vectors[block_[a]].back() = scales[a] * basis(k, a) * length;
      for (const int c : free_) {
        vectors[c].back() += gram_(c, block_[a]) / scales[a] * basis(k, a) / length;
      }
    }
  }
}

// What the free coordinates' products with each other still lack goes into new dimensions. Their
// norms are open, so a multiple of the identity makes it PSD.
void Realization::place_free(Vectors& vectors) const {
  const int size = static_cast<int>(free_.size());
  Square rest(size);
  for (int a = 0; a < size; ++a) {
    for (int b = 0; b < a; ++b) {
      rest(a, b) = rest(b, a) =
          gram_(free_[a], free_[b]) - dot_of(vectors[free_[a]], vectors[free_[b]]);
    }
  }
  const std::vector<double> eigenvalues = diagonalize(rest);
  for (int k = size - 1; k > 0 && eigenvalues[k] > eigenvalues[0]; --k) {
    for (std::vector<double>& vector : vectors) {
      vector.push_back(0);
    }
    for (int a = 0; a < size; ++a) {
      vectors[free_[a]].back() = rest(k, a) * std::sqrt(eigenvalues[k] - eigenvalues[0]);
    }
  }
}

void Realization::realize() const {
  std::call_once(is_realized_, [this] {
    Vectors vectors(leaves_.size());
    place_block(vectors);
    place_free(vectors);
    for (std::size_t leaf = 0; leaf < leaves_.size(); ++leaf) {
      squared_norms_.push_back(dot_of(vectors[leaf], vectors[leaf]));
      std::vector<double>& sum =
          leaf_vectors_.emplace_back(std::max<std::size_t>(vectors[leaf].size(), 1));
      for (const Coefficient& entry : leaves_[leaf]) {
        for (std::size_t k = 0; k < vectors[leaf].size(); ++k) {
          sum[k] += entry.weight.value * vectors[entry.index][k];
        }
      }
    }
  });
}

const std::vector<std::vector<double>>& Realization::leaf_vectors() const {
  realize();
  return leaf_vectors_;
}

Realization::Weights Realization::in_coordinates(const Weights& leaves) const {
  std::map<int, double> sums;
  for (const auto& [leaf, weight] : leaves) {
    for (const Coefficient& entry : leaves_[leaf]) {
      sums[entry.index] += weight * entry.weight.value;
    }
  }
  Weights result;
  for (const auto& [coordinate, weight] : sums) {
    result.push_back({coordinate, weight});
  }
  return result;
}

double Realization::evaluate(const std::vector<Product>& products) const {
  double sum = 0;
  std::map<int, std::pair<double, double>> free_norms;  // each one's weight, and its terms' size
  for (const Product& product : products) {
    const Weights right = in_coordinates(product.right);
    for (const auto& [a, weight_a] : in_coordinates(product.left)) {
      for (const auto& [b, weight_b] : right) {
        const double weight = product.weight * weight_a * weight_b;
        sum += weight * gram_(a, b);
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
