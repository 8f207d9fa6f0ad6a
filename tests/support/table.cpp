#include "support/table.hpp"

#include "support/paths.hpp"

namespace tightbound::test {

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> pieces(1);
  for (const char c : text) {
    if (c == separator) {
      pieces.emplace_back();
    } else {
      pieces.back() += c;
    }
  }
  return pieces;
}

std::vector<std::string> lines(std::string_view text) {
  std::vector<std::string> all = split(text, '\n');
  std::erase(all, "");
  return all;
}

std::vector<TsvRow> read_tsv(const std::filesystem::path& path) {
  std::vector<std::string> names;
  std::vector<TsvRow> rows;
  for (const std::string& line : lines(read_file(path))) {
    if (line.starts_with('#')) continue;
    std::vector<std::string> cells = split(line, '\t');
    if (names.empty()) {
      names = cells;
      continue;
    }
    cells.resize(names.size());
    TsvRow& row = rows.emplace_back();
    for (std::size_t i = 0; i < names.size(); ++i) row[names[i]] = cells[i];
  }
  return rows;
}

}  // namespace tightbound::test
