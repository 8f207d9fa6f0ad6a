#pragma once

// A point has names, by which programs find it and its constraints, and symbols, by which theorems
// call it. The names are part of the interface: an unnamed point is p1, p2, ... The symbols are
// free to read well. Node::names holds both, each symbol behind a mark.

#include <string>
#include <string_view>

namespace tightbound::pep::detail {

struct Statement;

inline constexpr char symbol_mark = '\x1f';

[[nodiscard]] inline std::string marked_as_symbol(const std::string& symbol) {
  return symbol_mark + symbol;
}
[[nodiscard]] inline bool is_marked_as_symbol(std::string_view name) {
  return name.starts_with(symbol_mark);
}
[[nodiscard]] inline std::string without_mark(const std::string& name) {
  return name.substr(is_marked_as_symbol(name) ? 1 : 0);
}

/// A frozen model whose points, samples and constraints are named by the symbols.
[[nodiscard]] Statement in_symbols(Statement statement);

}  // namespace tightbound::pep::detail
