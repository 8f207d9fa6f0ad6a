#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

#include "linalg/double_double.hpp"

namespace tightbound::sdp::detail {

/// The number of elements of a container, as the index type used throughout.
template <class Container>
int count(const Container& container) {
  return static_cast<int>(container.size());
}

/// A window on a column-major matrix.
template <class Real>
struct View {
  Real* data;
  int rows;
  int columns;
  int stride;

  [[nodiscard]] Real* column(int j) const { return data + static_cast<std::size_t>(j) * stride; }
  Real& operator()(int i, int j) const { return column(j)[i]; }
  [[nodiscard]] View part(int i, int j, int height, int width) const {
    return {column(j) + i, height, width, stride};
  }
  operator View<const Real>() const { return {data, rows, columns, stride}; }
};

/// A dense column-major matrix.
template <class Real>
class Matrix {
 public:
  Matrix() = default;
  Matrix(int rows, int columns) { reset(rows, columns); }

  /// Gives it a shape and unspecified entries, keeping its storage.
  void reshape(int rows, int columns) {
    rows_ = rows;
    columns_ = columns;
    entries_.resize(static_cast<std::size_t>(rows) * columns);
  }
  void reset(int rows, int columns) {
    rows_ = rows;
    columns_ = columns;
    entries_.assign(static_cast<std::size_t>(rows) * columns, Real(0));
  }

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  Real* column(int j) { return entries_.data() + static_cast<std::size_t>(j) * rows_; }
  [[nodiscard]] const Real* column(int j) const {
    return entries_.data() + static_cast<std::size_t>(j) * rows_;
  }
  Real& operator()(int i, int j) { return column(j)[i]; }
  const Real& operator()(int i, int j) const { return column(j)[i]; }
  std::vector<Real>& entries() { return entries_; }
  [[nodiscard]] const std::vector<Real>& entries() const { return entries_; }

  View<Real> view() { return {entries_.data(), rows_, columns_, std::max(rows_, 1)}; }
  operator View<Real>() { return view(); }
  operator View<const Real>() const {
    return {entries_.data(), rows_, columns_, std::max(rows_, 1)};
  }

 private:
  std::vector<Real> entries_;
  int rows_ = 0;
  int columns_ = 0;
};

/// A matrix for one call, with unspecified entries. It is on the stack if it has at most
/// `Capacity`.
template <class Real, int Capacity>
class LocalMatrix : public View<Real> {
 public:
  LocalMatrix(int rows, int columns) : View<Real>{nullptr, rows, columns, std::max(rows, 1)} {
    const std::size_t size = static_cast<std::size_t>(rows) * columns;
    if (size > Capacity) heap_.resize(size);
    this->data = size > Capacity ? heap_.data() : reinterpret_cast<Real*>(stack_.data());
  }
  LocalMatrix(const LocalMatrix&) = delete;
  LocalMatrix& operator=(const LocalMatrix&) = delete;
  ~LocalMatrix() = default;

 private:
  alignas(64) std::array<std::byte, Capacity * sizeof(Real)> stack_;
  std::vector<Real> heap_;
};

/// y += factor * x. Like scale() and dot(), it is a dispatched kernel of its own.
template <class Real>
[[gnu::noinline]] void add_scaled(std::size_t size, Real factor, const Real* x, Real* y);

template <class Real>
void add_scaled(Real factor, const std::vector<Real>& x, std::vector<Real>& y) {
  add_scaled(x.size(), factor, x.data(), y.data());
}

template <class Real>
void scale(Real factor, std::vector<Real>& x);

template <class Real>
[[gnu::noinline]] Real dot(std::size_t size, const Real* x, const Real* y);

template <class Real>
Real dot(const std::vector<Real>& x, const std::vector<Real>& y) {
  return dot(x.size(), x.data(), y.data());
}

template <class Real>
double largest_magnitude(const std::vector<Real>& x) {
  double largest = 0;
#pragma omp simd reduction(max : largest)
  for (std::size_t i = 0; i < x.size(); ++i) largest = std::max(largest, std::abs(rounded(x[i])));
  return largest;
}

/// Each of these replaces the mirrored entries of a square matrix: both by their mean, the upper by
/// the lower, each by the other, and the lower by their sum.
template <class Real>
void symmetrize(Matrix<Real>& a);
template <class Real>
void mirror_lower(Matrix<Real>& a);
template <class Real>
void transpose_square(Matrix<Real>& a);
template <class Real>
void add_upper_to_lower(View<Real> a);

}  // namespace tightbound::sdp::detail
