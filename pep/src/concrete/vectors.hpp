#pragma once

// The little arithmetic that oracles need on plain vectors.

#include <cmath>
#include <cstddef>
#include <numeric>
#include <stdexcept>
#include <string>

#include "tightbound/pep/concrete.hpp"

namespace tightbound::pep::detail {

inline void require_size(const Vector& x, std::size_t size) {
  if (x.size() != size) {
    throw std::invalid_argument("expected a vector of size " + std::to_string(size) + ", not " +
                                std::to_string(x.size()));
  }
}

inline void require_positive_number(double value, const std::string& name) {
  if (!(value > 0) || !std::isfinite(value)) {
    throw std::invalid_argument(name + " must be positive and finite");
  }
}

[[nodiscard]] inline double inner(const Vector& a, const Vector& b) {
  require_size(b, a.size());
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// a + factor * b.
[[nodiscard]] inline Vector plus(Vector a, double factor, const Vector& b) {
  require_size(b, a.size());
  for (std::size_t i = 0; i < a.size(); ++i) a[i] += factor * b[i];
  return a;
}

[[nodiscard]] inline Vector times(double factor, Vector a) {
  for (double& entry : a) entry *= factor;
  return a;
}

/// The least t in (low, high] at which a monotone test holds, to the last digit or nearly.
template <class Test>
[[nodiscard]] double first_where(double low, double high, const Test& holds) {
  for (int halving = 0; halving < 200; ++halving) {
    const double middle = std::midpoint(low, high);
    if (middle <= low || middle >= high) break;
    (holds(middle) ? high : low) = middle;
  }
  return high;
}

}  // namespace tightbound::pep::detail
