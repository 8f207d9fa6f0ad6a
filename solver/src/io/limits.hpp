#pragma once

#include <cstddef>

/// The limits of the SDPA reader. docs/sdp-files.md states them.
namespace tightbound::sdp::io::limits {

inline constexpr long rows = 20'000'000;
inline constexpr long blocks = 2'000'000;
inline constexpr long psd_block_size = 100'000;
inline constexpr long total_size = 50'000'000;  // of all blocks together
inline constexpr std::size_t entries = 500'000'000;
inline constexpr std::size_t field_bytes = 1000;

// The text may be no longer than its fields explain, which stops a gzip bomb within milliseconds.
inline constexpr std::size_t free_text_bytes = std::size_t{16} << 20;
inline constexpr std::size_t text_bytes_per_field = 128;

}  // namespace tightbound::sdp::io::limits
