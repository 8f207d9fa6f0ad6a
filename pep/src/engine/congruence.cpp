#include "engine/congruence.hpp"

#include <algorithm>
#include <array>

#include "runtime/runtime.hpp"

namespace tightbound::pep::detail {

void add_image(const SparseVector& v, const Square& matrix, double* result) {
  for (std::size_t k = 0; matrix.rows() > 0 && k < v.size(); ++k) {
    sdp::detail::add_scaled(matrix.rows(), v[k].weight.value, matrix.column(v[k].index), result);
  }
}

void add_congruence(std::span<const SparseVector* const> vectors, const Square& matrix,
                    Square& result) {
  constexpr int width = 16;  // vectors whose images are interleaved, so that the sums vectorise
  const int count = matrix.rows() == 0 ? 0 : static_cast<int>(vectors.size());
  std::vector<double> image(matrix.rows());
  std::vector<double> images(static_cast<std::size_t>(matrix.rows()) * width);
  for (int first = 0; first < count; first += width) {
    sdp::detail::poll("checking");
    const int taken = std::min(width, count - first);
    for (int k = 0; k < taken; ++k) {
      std::ranges::fill(image, 0);
      add_image(*vectors[first + k], matrix, image.data());
      for (int c = 0; c < matrix.rows(); ++c) {
        images[c * width + k] = image[c];
      }
    }
    for (int a = 0; a < count; ++a) {
      std::array<double, width> sums{};
      for (const Coefficient& entry : *vectors[a]) {
        for (int k = 0; k < width; ++k) {
          sums[k] += entry.weight.value * images[entry.index * width + k];
        }
      }
      for (int k = 0; k < taken; ++k) {
        result(a, first + k) += sums[k];
      }
    }
  }
}

void add_congruence(const std::vector<SparseVector>& vectors, const Square& matrix,
                    Square& result) {
  std::vector<const SparseVector*> addresses(vectors.size());
  std::ranges::transform(vectors, addresses.begin(), [](const SparseVector& v) { return &v; });
  add_congruence(addresses, matrix, result);
}

}  // namespace tightbound::pep::detail
