#include "linalg/dispatch.hpp"

namespace tightbound::sdp::detail {

// Never inlined: the compiler merges calls of a constant function, but not reads of memory.
[[gnu::noinline]] InstructionSet widest_instruction_set() noexcept {
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    const bool has_avx512 =
        __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
    return has_avx512 ? InstructionSet::avx512 : InstructionSet::avx2;
  }
#endif
  return InstructionSet::baseline;
}

}  // namespace tightbound::sdp::detail
