// The answers at the edges of the parameters: a table of hard ones, and the sweep.

#include <algorithm>
#include <cmath>
#include <set>

#include "pep_programs.hpp"

using namespace tightbound::test;

namespace {

void check_hard_command(const TsvRow& expected) {
  const TempFolder folder;
  std::vector<std::string> flags{"--json"};
  const std::string& kind = expected.at("kind");
  if (kind == "certificate") flags.insert(flags.end(), {"--certificate", folder.file("c.json")});
  const RunResult result = run_line(expected.at("command"), flags);
  INFO(expected.at("command") << '\n' << result.out << result.err);
  const nlohmann::json row = json_lines(result.out).at(0);
  const double truth = std::stod(expected.at("value"));
  // A closed form is rounded to ten digits. The others are from solves at the default tolerance.
  const double table_error = kind == "certificate" ? 1e-8 : 1e-9;
  if (!row.at("value").is_null()) {
    CHECK(std::abs(number_at(row, "value") - truth) <=
          number_at(row, "error") + table_error * truth);
  }
  CHECK(result.exit_code == 0);
  CHECK(row.at("status") == "optimal");
  if (result.exit_code != 0 || row.at("value").is_null()) return;
  CHECK(std::abs(number_at(row, "value") / truth - 1) <= std::stod(expected.at("tolerance")));
  if (kind == "certificate") CHECK(run("pep-verify", {folder.file("c.json")}).exit_code == 0);
}

void check_hard_commands(int least_N, int largest_N) {
  int count = 0;
  for (const TsvRow& row : read_tsv(source_path("tests/data/hard-commands.tsv"))) {
    const std::size_t flag = row.at("command").find("-N ");
    const int N = flag == std::string::npos ? 1 : std::stoi(row.at("command").substr(flag + 3));
    if (N < least_N || N > largest_N) continue;
    check_hard_command(row);
    ++count;
  }
  CHECK(count > 5);
}

}  // namespace

TEST_CASE("The small hard commands are right") { check_hard_commands(1, 12); }

TEST_CASE("The large hard commands are right", "[slow]") { check_hard_commands(13, 100); }

TEST_CASE("A short sweep takes in every method, and finds nothing") {
  std::set<std::string> names;
  const auto rows = solved_rows("pep-sweep --runs 500 --max-N 3");
  for (const auto& row : rows) names.insert(row.at("method").get<std::string>());
  CHECK(rows.back().at("runs") == 500);
  CHECK(rows.back().at("disputed") == 0);
  for (const auto& method : solved_rows("pep-run --list")) {
    // These repeat the models of other families.
    if (method.at("family") == "low-dimensional worst cases") continue;
    CHECK(names.contains(method.at("name").get<std::string>()));
  }
}

TEST_CASE("A longer sweep finds nothing", "[slow]") {
  CHECK(solved_rows("pep-sweep --runs 1500 --seed 2 --max-N 12").back().at("disputed") == 0);
}

TEST_CASE("A run of the sweep depends only on its seed and index, and its command repeats it") {
  const auto log = [](const std::string& flags) {
    std::vector<std::string> runs = lines(run_line("pep-sweep -v --seed 5 " + flags).err);
    std::ranges::sort(runs);
    return runs;
  };
  const std::vector<std::string> runs = log("--runs 10 --max-N 2 --threads 2");
  REQUIRE(runs.size() == 10);
  for (const std::string& line : runs) {  // run 7: pep-run ...
    const std::size_t colon = line.find(": ");
    CHECK(log("--only " + line.substr(4, colon - 4)) == std::vector{line});
    CHECK(run_line(line.substr(colon + 2)).exit_code != 2);
  }
}

TEST_CASE("The sweep fails when its solves are inconclusive") {
  const RunResult result = run_line("pep-sweep --runs 3 --method fista --time-limit 1e-9");
  CHECK(result.exit_code == 1);
  CHECK_THAT(result.out, Catch::Contains("inconclusive run") && Catch::Contains("pep-run fista"));
}
