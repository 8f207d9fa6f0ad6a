#pragma once

// The libraries are compiled for any CPU of their architecture. A hot kernel is also compiled for
// wider vectors, and the copy to run is chosen at run time:
//
//   dispatch([&](auto cpu) {
//     for (int i = 0; i < n; ++i) y[i] = cpu.multiply_add(a, x[i], y[i]);
//   });
//
// Each copy is a function of its own, into which the kernel and what it calls are inlined. No file
// has wider flags, so what is not inlined is plain code: slower, and right on every CPU. A dispatch
// costs two calls. It does not reach through parallel_for, so it belongs inside that loop's body.

#include <cmath>
#include <cstdint>

// Clang flattens only one level of calls, so a kernel's larger helpers carry this.
#define TIGHTBOUND_INLINE [[gnu::always_inline]] inline

namespace tightbound::sdp::detail {

enum class InstructionSet : std::uint8_t { baseline, avx2, avx512 };

/// The widest that this CPU and its operating system support. `avx2` includes FMA.
[[gnu::const]] InstructionSet widest_instruction_set() noexcept;

#if defined(__FMA__) || defined(__FP_FAST_FMA) || defined(__ARM_FEATURE_FMA)
inline constexpr bool baseline_has_fma = true;
#else
inline constexpr bool baseline_has_fma = false;
#endif

/// What one copy of a kernel is compiled for.
template <int Lanes, bool HasFma>
struct Cpu {
  static constexpr int lanes = Lanes;  ///< doubles in a vector register
  static constexpr bool has_fma = HasFma;

  /// a b + c, rounded once or twice. Without FMA, std::fma is a hundred times slower than this.
  TIGHTBOUND_INLINE static double multiply_add(double a, double b, double c) {
    if constexpr (has_fma) return std::fma(a, b, c);
    return a * b + c;
  }

  /// a b - product, exactly, where `product` is a b rounded. Without FMA this is Dekker's product
  /// of halves, which needs |a| and |b| below 1e300.
  TIGHTBOUND_INLINE static double product_error(double a, double b, double product) {
    if constexpr (has_fma) return std::fma(a, b, -product);
    constexpr double splitter = 0x1p27 + 1;
    const double a_high = a * splitter - (a * splitter - a);
    const double b_high = b * splitter - (b * splitter - b);
    const double a_low = a - a_high;
    const double b_low = b - b_high;
    return ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low;
  }
};

using BaselineCpu = Cpu<2, baseline_has_fma>;

/// For code that is given no Cpu, such as an operator. Inside a wide copy it is a constant.
TIGHTBOUND_INLINE bool has_fma() {
  return baseline_has_fma || widest_instruction_set() != InstructionSet::baseline;
}

/// As in Cpu. Inside a wide copy it is one instruction, and vectorises.
TIGHTBOUND_INLINE double product_error(double a, double b, double product) {
  return has_fma() ? std::fma(a, b, -product) : BaselineCpu::product_error(a, b, product);
}

#ifdef __x86_64__
template <class Kernel>
[[gnu::target("avx2,fma"), gnu::flatten]] auto run_with_avx2(const Kernel& kernel) {
  if (!has_fma()) __builtin_trap();  // tells the compiler what has_fma() is from here on
  return kernel(Cpu<4, true>{});
}

template <class Kernel>
[[gnu::target("avx2,fma,avx512f,avx512dq,avx512vl,avx512bw"), gnu::flatten]] auto run_with_avx512(
    const Kernel& kernel) {
  if (!has_fma()) __builtin_trap();
  return kernel(Cpu<8, true>{});
}
#endif

/// Returns kernel(cpu). Tests pass each `set` up to the widest.
template <class Kernel>
auto dispatch(const Kernel& kernel,
              [[maybe_unused]] InstructionSet set = widest_instruction_set()) {
#ifdef __x86_64__
  if (set == InstructionSet::avx512) return run_with_avx512(kernel);
  if (set == InstructionSet::avx2) return run_with_avx2(kernel);
#endif
  return kernel(BaselineCpu{});
}

}  // namespace tightbound::sdp::detail
