#pragma once

// Models as JSON, which pickles hold. Users store those: a change to this text needs a new FORMAT
// in tightbound/_pickling.py, and a reader for the old one.

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "model/model_data.hpp"

namespace tightbound::python {

using SharedData = std::shared_ptr<pep::detail::ModelData>;
/// The built-in classes that have hooks, by function.
using HookedClasses = std::vector<std::pair<int, pep::detail::ClassDescriptor>>;

/// For a Statement, an Expression, HookedClasses and SharedData.
template <class Value>
[[nodiscard]] std::string to_archive(const Value& value);
/// Throws std::invalid_argument if the text is not of that form.
template <class Value>
[[nodiscard]] Value from_archive(std::string_view text);

}  // namespace tightbound::python
