#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace tightbound::test {

/// The pieces between separators, empty ones included.
[[nodiscard]] std::vector<std::string> split(std::string_view text, char separator);
/// The lines that are not empty.
[[nodiscard]] std::vector<std::string> lines(std::string_view text);

using TsvRow = std::map<std::string, std::string>;

/// The rows of a tab-separated file, keyed by the names in its first line. Lines that start with
/// `#` are comments, and missing cells are empty.
[[nodiscard]] std::vector<TsvRow> read_tsv(const std::filesystem::path& path);

}  // namespace tightbound::test
