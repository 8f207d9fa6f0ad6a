// How the PEP programs behave: formats, refusals, limits and Ctrl-C.

#include <filesystem>
#include <set>

#include "pep_programs.hpp"

using namespace tightbound::test;
using Catch::Contains;

TEST_CASE("Bad input to a PEP program gets one message that names it") {
  const auto [line, cause] = GENERATE(table<std::string, std::string>({
      {"pep-nolips -N 0", "-N"},
      {"pep-nolips -N 100001", "100000"},
      {"pep-nolips -N -3", "-N"},
      {"pep-nolips -N 2.5", "2.5"},
      {"pep-nolips -N 1,,2", "-N"},
      {"pep-nolips -N 5..1", "5..1"},
      {"pep-nolips -N 1..99999999999999999999", "100000"},
      {"pep-nolips -N", "-N"},
      {"pep-nolips --step 0", "step"},
      {"pep-nolips --step -1", "step"},
      {"pep-nolips --step nan", "--step"},
      {"pep-nolips --step 0,5", "--step"},
      {"pep-nolips --L inf", "--L"},
      {"pep-nolips --L 0", "L"},
      {"pep-nolips --L 1/0", "--L"},
      {"pep-nolips --metric speed", "value or divergence"},
      {"pep-nolips --stepsize 1", "unknown flag --stepsize"},
      {"pep-nolips 10", "'10'"},
      {"pep-nolips --tol 0", "--tol"},
      {"pep-nolips --threads 0", "--threads"},
      {"pep-nolips --time-limit -1", "--time-limit"},
      {"pep-nolips --max-memory lots", "--max-memory"},
      {"pep-nolips --json --csv", "--csv"},
      {"pep-nolips --proof --csv", "--json"},
      {"pep-nolips --certificate --json", "file name"},
      {"pep-nolips --certificate no/such/folder/c.json", "no/such/folder"},
      {"pep-nolips --certificate same.json --worst-case ./same.json", "same.json"},
      {"pep-nolips --plot rate.png", "SVG"},
      {"pep-iga --sigma 0", "sigma"},
      {"pep-iga --sigma 2 --class relative", "--sigma"},
      {"pep-iga --t0 0.5", "t0"},
      {"pep-iga --t 0.99", "at least 1"},
      {"pep-iga --t 1,2,", "--t"},
      {"pep-iga --t 2 --t0 2", "--t0"},
      {"pep-iga -N 1..5 --t 1,2,3", "5"},
      {"pep-run", "--list"},
      {"pep-run gradient-decent", "gradient-descent"},
      {"pep-run gradient-decent --help", "gradient-descent"},
      {"pep-run gradient-descent --set gama=1", "gamma"},
      {"pep-run gradient-descent --set gamma", "gamma"},
  }));
  const RunResult result = run_line(line);
  INFO(line);
  CHECK(result.exit_code == 2);
  CHECK(result.out.empty());
  CHECK(lines(result.err).size() == 1);
  CHECK_THAT(result.err, Contains(cause));
}

TEST_CASE("The examples in the help of a PEP program are its own") {
  const std::string program = GENERATE("pep-nolips", "pep-iga", "pep-run");
  const RunResult help = run(program, {"--help"});
  CHECK(help.exit_code == 0);
  CHECK_THAT(help.out, Contains("Examples:\n  " + program) && Contains("--max-memory"));
  CHECK_THAT(run(program, {"--version"}).out, Catch::Matches(program + R"( .* \d+\.\d+\.\d+\n)"));
}

TEST_CASE("pep-run lists and describes its methods") {
  std::set<std::string> names;
  for (const auto& row : solved_rows("pep-run --list"))
    names.insert(row.at("name").get<std::string>());
  CHECK(names.size() >= 96);
  CHECK(names.contains("fista"));
  CHECK_THAT(run_line("pep-run gradient-descent --help").out,
             Contains("Recursion") && Contains("--set gamma=") && Contains("Drori"));
}

TEST_CASE("A potential has a formula for each step, or a reason") {
  const TempFolder folder;
  const auto row = solved_row("pep-nolips -N 2 --potential", {"--latex", folder.file("p.tex")});
  CHECK(row.at("potential") == nlohmann::json{"1/2 D_h(x*, x0)",
                                              "1/2 D_h(x*, x1) + 1/2 (f(x1) - f(x*))",
                                              "f(x2) - f(x*)"});
  CHECK_THAT(read_file(folder.file("p.tex")), Catch::Contains("Potential."));
  const RunResult none = run_line("pep-run gradient-descent-quadratic --potential");
  CHECK(none.exit_code == 1);
  CHECK_THAT(none.err, Catch::Contains("no chain"));
}

TEST_CASE("Rows come in the order asked for, in each format") {
  const std::string line =
      "pep-nolips -N 12,1..4,30,2 --threads " + std::string(GENERATE("1", "3"));
  const std::vector<int> sizes{12, 1, 2, 3, 4, 30, 2};
  const auto json = solved_rows(line);
  const RunResult csv = run_line(line + " --csv");
  const auto csv_rows = lines(csv.out);
  const auto table = lines(run_line(line).out);
  CHECK(csv.err.empty());
  REQUIRE(json.size() == sizes.size());
  REQUIRE(csv_rows.size() == sizes.size() + 1);
  REQUIRE(table.size() == sizes.size() + 1);
  CHECK_THAT(csv_rows[0], Catch::StartsWith("N,status,value,"));

  for (std::size_t i = 0; i < sizes.size(); ++i) {
    CHECK(json[i].at("N") == sizes[i]);
    const auto cells = split(csv_rows[i + 1], ',');
    CHECK(cells.size() == json[i].size());
    CHECK(std::stod(cells[2]) == Approx(1.0 / sizes[i]).epsilon(1e-8));
    CHECK(std::stoi(table[i + 1]) == sizes[i]);
    CHECK(table[i + 1].size() == table[0].size());
  }
}

TEST_CASE("Only -v logs iterations, and on stderr") {
  const RunResult verbose = run_line("pep-iga -N 2 --json -v");
  CHECK_THAT(verbose.err, Contains("iteration"));
  CHECK(json_lines(verbose.out).size() == 1);
  CHECK(run_line("pep-iga -N 2 -v -q").err.empty());
}

TEST_CASE("A time limit is inconclusive, and leaves an old certificate as it was") {
  const TempFolder folder;
  write_file(folder.file("c.json"), "old");
  const RunResult result =
      run_line("pep-iga -N 60 --time-limit 1e-6 --json --certificate", {folder.file("c.json")});
  CHECK(result.exit_code == 1);
  CHECK(json_lines(result.out).at(0).at("status") == "limit");
  CHECK_THAT(result.err, Contains("no certificate"));
  CHECK(read_file(folder.file("c.json")) == "old");
}

TEST_CASE("A job over the memory limit is refused before it allocates") {
  const std::string line = GENERATE("pep-iga -N 10000", "pep-nolips -N 2000 --all-constraints",
                                    "pep-iga -N 300 --all-constraints", "pep-iga -N 9999,10000");
  const RunResult result = run_line(line + " --max-memory 300M");
  INFO(line);
  CHECK(result.exit_code == 2);
  CHECK_THAT(result.err, Contains("over the limit") && Contains("raise --max-memory"));
}

TEST_CASE("Ctrl-C prints the running solve as interrupted, and starts no other") {
  const std::string threads = GENERATE("1", "2");
  const RunResult result = run_line("pep-iga -N 120..125 --json -v --threads " + threads, {},
                                    {.interrupt_on = "iteration"});
  CHECK(result.exit_code == 1);
  const auto rows = json_lines(result.out);
  REQUIRE(!rows.empty());
  CHECK(rows.size() < 6);
  CHECK(rows.back().at("status") == "interrupted");
}

TEST_CASE("error and reason are the last columns, after the optional ones") {
  const TempFolder folder;
  const RunResult csv = run_line("pep-nolips -N 2 --csv", {"--certificate", folder.file("c.json"),
                                                           "--worst-case", folder.file("w.json")});
  CHECK_THAT(lines(csv.out).at(0),
             Catch::EndsWith(",seconds,certified_bound,dimension,replayed_value,error,reason"));
}

TEST_CASE("A worst case of zero is shown as a bound") {
  // Outside [1/L, 1/mu], Polyak's step occurs only at the minimiser.
  const RunResult result = run_line("pep-run polyak-step-distance --set gamma=1/2");
  CHECK(result.exit_code == 0);
  CHECK_THAT(lines(result.out).at(1), Catch::Matches(R"(.*optimal +(< \d\.\de-\d\d+|0) .*)"));
}

TEST_CASE("An inconclusive status has its reason, and no proof or file") {
  const TempFolder folder;
  const RunResult result =
      run_line("pep-nolips -N 3 --tol 1e-40 --proof --json",
               {"--certificate", folder.file("c.json"), "--worst-case", folder.file("w.json"),
                "--latex", folder.file("p.tex"), "--plot", folder.file("w.svg")});
  const auto row = json_lines(result.out).at(0);
  CHECK(result.exit_code == 1);
  CHECK(row.at("status") == "inaccurate");
  CHECK_THAT(result.err, Contains(row.at("reason").get<std::string>()));
  CHECK(row.at("proof").empty());
  CHECK(row.at("certified_bound").is_null());
  CHECK(std::filesystem::is_empty(folder.path()));
}
