#pragma once

#include <cstddef>

#include "tightbound/pep/function.hpp"

namespace tightbound::pep::detail {

/// The size of f.samples(), without their copies.
[[nodiscard]] std::size_t sample_count(const Function& f);

}  // namespace tightbound::pep::detail
