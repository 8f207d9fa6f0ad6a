#pragma once

#include "tightbound/pep/plot.hpp"

namespace tightbound::pep::detail {

/// Throws std::invalid_argument unless its coordinates and notes are of one length.
void check_series(const Series& series);

}  // namespace tightbound::pep::detail
