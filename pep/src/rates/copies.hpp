#pragma once

#include "model/statement.hpp"

namespace tightbound::pep::rates {

/// The model and then a copy of it, which shares only the zero vector and the names.
[[nodiscard]] detail::Statement twice(const detail::Statement& model);
/// An expression of the model, as the same one of that copy.
[[nodiscard]] detail::Expression in_second_copy(const detail::Statement& model,
                                                detail::Expression expression);

}  // namespace tightbound::pep::rates
