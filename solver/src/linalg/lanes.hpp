#pragma once

// A vector register's worth of numbers, for kernels inside dispatch(). The high and low parts of
// double-doubles lie apart, so that they vectorise as doubles do.

#include <array>
#include <bit>
#include <cstddef>
#include <type_traits>

#include "linalg/double_double.hpp"

namespace tightbound::sdp::detail {

inline constexpr int lane_count = 8;

/// Calls visit(lane) for each lane. The calls must be independent.
template <int Width, class Visit>
TIGHTBOUND_INLINE void for_lanes(const Visit& visit) {
#pragma omp simd
  for (int lane = 0; lane < Width; ++lane) visit(lane);
}

/// `Lanes x;` is not initialised, and `Lanes x{};` is zero.
template <class Real, int Width = lane_count>
struct alignas(std::bit_floor(Width * sizeof(double))) Lanes {
  static constexpr bool is_extended = std::is_same_v<Real, DoubleDouble>;
  std::array<double, is_extended ? 2 * Width : Width> parts;

  TIGHTBOUND_INLINE Real operator[](int lane) const {
    Real value = parts[lane];
    if constexpr (is_extended) value.low = parts[Width + lane];
    return value;
  }
  TIGHTBOUND_INLINE void set(int lane, Real value) {
    parts[lane] = rounded(value);
    if constexpr (is_extended) parts[Width + lane] = value.low;
  }
  /// Sets each lane to value(lane).
  template <class Value>
  TIGHTBOUND_INLINE void fill(const Value& value) {
    for_lanes<Width>([&](int lane) { set(lane, value(lane)); });
  }

  /// The first `size` lanes are x[0], x[step], ..., and the others zero.
  TIGHTBOUND_INLINE void load(const Real* x, int size, std::size_t step = 1) {
    if (step == 1 && size == Width) {
      fill([x](int lane) { return x[lane]; });
    } else {
      parts = {};
      for (int lane = 0; lane < size; ++lane) set(lane, x[lane * step]);
    }
  }
  TIGHTBOUND_INLINE void store(Real* x, int size, std::size_t step = 1) const {
    if (step == 1 && size == Width) {
      for_lanes<Width>([&](int lane) { x[lane] = (*this)[lane]; });
    } else {
      for (int lane = 0; lane < size; ++lane) x[lane * step] = (*this)[lane];
    }
  }

  /// As the free add_product() and settled(). `b` is one number, or one for each lane.
  template <class Factor>
  TIGHTBOUND_INLINE void add_product(const Lanes& a, const Factor& b) {
    fill([&](int lane) {
      if constexpr (is_extended) {
        Real sum = (*this)[lane];
        detail::add_product(sum, a[lane], in_lane(b, lane));
        return sum;
      } else {
        return multiply_add(a[lane], in_lane(b, lane), (*this)[lane]);
      }
    });
  }
  TIGHTBOUND_INLINE void settle() {
    if constexpr (is_extended) fill([&](int lane) { return settled((*this)[lane]); });
  }
  template <class Factor>
  TIGHTBOUND_INLINE void scale(const Factor& b) {
    fill([&](int lane) { return (*this)[lane] * in_lane(b, lane); });
  }

 private:
  template <class Factor>
  TIGHTBOUND_INLINE static auto in_lane(const Factor& b, int lane) {
    if constexpr (requires { b.parts; }) {
      return b[lane];
    } else {
      return b;
    }
  }
};

}  // namespace tightbound::sdp::detail
