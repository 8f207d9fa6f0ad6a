#pragma once

#include "model/statement.hpp"
#include "tightbound/pep/model.hpp"

namespace tightbound::pep::detail {

/// The model as it stands, with what its classes add for one solve and with everything named. The
/// model itself is left as it was.
[[nodiscard]] Statement freeze(const Model& model);

}  // namespace tightbound::pep::detail
