#include "linalg/matrix.hpp"

#include <utility>

#include "linalg/lanes.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::sdp::detail {
namespace {

/// Calls visit(A(i, j), A(j, i)) for each i > j, tile by tile to stay in cache.
template <class Real, class Visit>
void for_mirrored_entries(View<Real> a, Visit visit) {
  constexpr int tile = 16;
  constexpr int smallest_threaded_order = 300;
  const auto visit_strip = [&](int strip, int /*worker*/) {
    const int j0 = strip * tile;
    for (int i0 = j0; i0 < a.rows; i0 += tile) {
      for (int j = j0; j < std::min(j0 + tile, a.rows); ++j) {
        for (int i = std::max(i0, j + 1); i < std::min(i0 + tile, a.rows); ++i) {
          visit(a(i, j), a(j, i));
        }
      }
    }
  };
  const int strips = (a.rows + tile - 1) / tile;
  if (a.rows >= smallest_threaded_order) {
    parallel_for(strips, std::cref(visit_strip));
    return;
  }
  for (int strip = 0; strip < strips; ++strip) visit_strip(strip, 0);
}

double half(double x) { return 0.5 * x; }
DoubleDouble half(DoubleDouble x) {
  x.high *= 0.5;
  x.low *= 0.5;
  return x;
}

}  // namespace

template <class Real>
void add_scaled(std::size_t size, Real factor, const Real* x, Real* y) {
  dispatch([=](auto) {
    const Real weight = factor;
    const Real* __restrict from = x;
    Real* __restrict to = y;
    for (std::size_t i = 0, end = size; i < end; ++i) to[i] += weight * from[i];
  });
}

template <class Real>
void scale(Real factor, std::vector<Real>& x) {
  dispatch([&](auto) {
    const Real weight = factor;
    for (Real& entry : x) entry *= weight;
  });
}

template <class Real>
Real dot(std::size_t size, const Real* x, const Real* y) {
  return dispatch([=](auto) {
    const std::size_t whole = size - size % lane_count;
    Real sum = 0;
    if (whole > 0) {
      Lanes<Real> partial{};
      for (std::size_t i = 0; i < whole; i += lane_count) {
        Lanes<Real> left;
        Lanes<Real> right;
        left.load(x + i, lane_count);
        right.load(y + i, lane_count);
        partial.add_product(left, right);
      }
      for (int lane = 0; lane < lane_count; ++lane) add_product(sum, partial[lane], 1.0);
    }
    for (std::size_t i = whole; i < size; ++i) add_product(sum, x[i], y[i]);
    return settled(sum);
  });
}

template <class Real>
void symmetrize(Matrix<Real>& a) {
  for_mirrored_entries(a.view(),
                       [](Real& lower, Real& upper) { lower = upper = half(lower + upper); });
}

template <class Real>
void mirror_lower(Matrix<Real>& a) {
  for_mirrored_entries(a.view(), [](Real& lower, Real& upper) { upper = lower; });
}

template <class Real>
void transpose_square(Matrix<Real>& a) {
  for_mirrored_entries(a.view(), [](Real& lower, Real& upper) { std::swap(lower, upper); });
}

template <class Real>
void add_upper_to_lower(View<Real> a) {
  for_mirrored_entries(a, [](Real& lower, Real& upper) { lower += upper; });
}

template void add_scaled(std::size_t, double, const double*, double*);
template void scale(double, std::vector<double>&);
template double dot(std::size_t, const double*, const double*);
template void symmetrize(Matrix<double>&);
template void mirror_lower(Matrix<double>&);
template void transpose_square(Matrix<double>&);
template void add_upper_to_lower(View<double>);
template void add_scaled(std::size_t, DoubleDouble, const DoubleDouble*, DoubleDouble*);
template void scale(DoubleDouble, std::vector<DoubleDouble>&);
template DoubleDouble dot(std::size_t, const DoubleDouble*, const DoubleDouble*);
template void symmetrize(Matrix<DoubleDouble>&);
template void mirror_lower(Matrix<DoubleDouble>&);
template void transpose_square(Matrix<DoubleDouble>&);
template void add_upper_to_lower(View<DoubleDouble>);

}  // namespace tightbound::sdp::detail
