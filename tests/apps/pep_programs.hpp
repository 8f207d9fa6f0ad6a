#pragma once

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "support/paths.hpp"
#include "support/process.hpp"
#include "support/table.hpp"

namespace tightbound::test {

/// Runs a command line whose words are separated by single spaces, followed by `more` words.
inline RunResult run_line(const std::string& line, const std::vector<std::string>& more = {},
                          const RunOptions& options = {}) {
  std::vector<std::string> words = split(line, ' ');
  words.insert(words.end(), more.begin(), more.end());
  return run(words.front(), {words.begin() + 1, words.end()}, options);
}

inline std::vector<nlohmann::json> json_lines(const std::string& text) {
  std::vector<nlohmann::json> rows;
  for (const std::string& line : lines(text)) rows.push_back(nlohmann::json::parse(line));
  return rows;
}

/// The rows that a command prints with --json; it must exit with 0.
inline std::vector<nlohmann::json> solved_rows(const std::string& line,
                                               std::vector<std::string> more = {}) {
  more.emplace_back("--json");
  const RunResult result = run_line(line, more);
  INFO(line << '\n' << result.out << result.err);
  REQUIRE(result.exit_code == 0);
  return json_lines(result.out);
}

inline nlohmann::json solved_row(const std::string& line,
                                 const std::vector<std::string>& more = {}) {
  const auto rows = solved_rows(line, more);
  REQUIRE(rows.size() == 1);
  return rows.front();
}

inline double number_at(const nlohmann::json& row, const char* key) {
  return row.at(key).get<double>();
}

}  // namespace tightbound::test
