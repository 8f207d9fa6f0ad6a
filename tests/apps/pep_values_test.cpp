// The numbers that the PEP programs print, and the files that they write.

#include <filesystem>

#include "pep_programs.hpp"

using namespace tightbound::test;

namespace {

void check_bregman_row(const TsvRow& expected) {
  const nlohmann::json row = solved_row(expected.at("command"));
  INFO(expected.at("command") << '\n' << row.dump());
  REQUIRE(row.at("status") == expected.at("status"));
  CHECK(number_at(row, "max_violation") <= 1e-6);
  if (expected.at("status") == "optimal") {
    const Approx right = Approx(std::stod(expected.at("value"))).epsilon(1e-6);
    CHECK(number_at(row, "value") == right);
    CHECK(number_at(row, "primal_value") == right);
  } else {
    CHECK(row.at("value").is_null());
  }
}

/// The number after the first `label` in `text`.
double number_after(const std::string& text, const std::string& label) {
  const std::size_t start = text.find(label);
  REQUIRE(start != std::string::npos);
  return std::stod(text.substr(start + label.size()));
}

}  // namespace

TEST_CASE("The programs match the small known values") {
  const auto rows = read_tsv(source_path("tests/data/bregman-small.tsv"));
  REQUIRE(rows.size() > 20);
  for (const TsvRow& row : rows) check_bregman_row(row);
}

TEST_CASE("The programs match every known value", "[reference]") {
  const auto rows = read_tsv(shared_path("pep/bregman.tsv"));
  REQUIRE(rows.size() > 20);
  for (const TsvRow& row : rows) check_bregman_row(row);
}

TEST_CASE("pep-nolips computes the paper's Table 1 to nine digits") {
  const auto rows = solved_rows("pep-nolips -N 1,2,3,4,5,10,20,50,100");
  REQUIRE(rows.size() == 9);
  for (const auto& row : rows) {
    INFO(row.dump());
    CHECK(number_at(row, "value") == Approx(1 / number_at(row, "N")).epsilon(1e-9));
    CHECK(number_at(row, "theory") == Approx(1 / number_at(row, "N")).epsilon(1e-15));
  }
}

TEST_CASE("pep-iga's flags reach the model") {
  const auto value = [](const std::string& flags) {
    return Approx(number_at(solved_row("pep-iga -N 3 " + flags), "value")).epsilon(1e-6);
  };
  // Scaling f and h alike scales both the measure and the initial condition.
  CHECK(0.1196354583 == value("--L 5 --sigma 5"));
  CHECK(0.1196354583 == value("--t 1,1.618033988749895,2.193527085331054"));
  CHECK(0.1196354583 != value("--step 1/2"));
  CHECK(number_at(solved_row("pep-iga -N 3 --t 3/2,3/2,3/2"), "value") == value("--t 1.5"));
}

TEST_CASE("pep-run takes parameters, and -N") {
  // Drori and Teboulle: L / (4 N L gamma + 2).
  const auto row = solved_row("pep-run gradient-descent -N 6 --set L=2 --set gamma=1/4");
  CHECK(number_at(row, "value") == Approx(2.0 / 14).epsilon(1e-7));
  CHECK(solved_row("pep-run gradient-descent --set steps=1.5,2.2,1.5").at("N") == 3);
}

TEST_CASE("--all-constraints uses every pair and finds the same value") {
  const auto few = solved_row("pep-iga -N 18");
  const auto all = solved_row("pep-iga -N 18 --all-constraints");
  CHECK(few.at("constraints_used") < all.at("constraints_used"));
  CHECK(few.at("constraints") == all.at("constraints"));
  CHECK(number_at(few, "value") == Approx(number_at(all, "value")).epsilon(1e-7));
}

TEST_CASE("csdp finds the same value on exported problems", "[slow]") {
  const std::string line = GENERATE("pep-nolips -N 1", "pep-nolips -N 3 --L 2 --step 1/4",
                                    "pep-nolips -N 5", "pep-nolips -N 3 --metric divergence",
                                    "pep-nolips -N 2 --constrained", "pep-iga -N 2", "pep-iga -N 5",
                                    "pep-run gradient-descent -N 4", "pep-run fista -N 3");
  const TempFolder folder;
  const auto row = solved_row(line, {"--export-sdpa", folder.file("problem.dat-s")});
  const RunResult csdp = run("csdp", {folder.file("problem.dat-s")});
  INFO(line << '\n' << csdp.out);
  CHECK(number_after(csdp.out, "Primal objective value:") ==
        Approx(number_at(row, "value")).epsilon(1e-6));
}

TEST_CASE("--proof lists weighted inequalities, and --latex writes a document") {
  const TempFolder folder;
  const auto row = solved_row("pep-nolips -N 3 --proof --latex", {folder.file("proof.tex")});
  REQUIRE(!row.at("proof").empty());
  CHECK(row.at("proof").size() <= 6 * 3 + 6);
  const std::string text = run_line("pep-nolips -N 3 --proof").out;
  for (const auto& term : row.at("proof")) {
    CHECK(number_at(term, "weight") > 0);
    CHECK_THAT(text, Catch::Contains(term.at("name").get<std::string>()));
  }
  CHECK_THAT(read_file(folder.file("proof.tex")), Catch::Contains("\\end{document}"));
}

TEST_CASE("With several N, each certificate has its own file and the plot shows the rate") {
  const TempFolder folder;
  solved_rows("pep-nolips -N 2,5",
              {"--certificate", folder.file("c.json"), "--plot", folder.file("rate.svg")});
  for (const std::string N : {"2", "5"}) {
    const auto verdict = solved_row("pep-verify", {folder.file("c-N" + N + ".json")});
    CHECK(verdict.at("valid") == true);
    CHECK(verdict.at("bound") == "1/" + N);
  }
  CHECK_THAT(read_file(folder.file("rate.svg")), Catch::Contains("</svg>"));
  CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 3);
}

TEST_CASE("--worst-case writes an instance that attains the value") {
  const TempFolder folder;
  const auto row = solved_row(
      "pep-nolips -N 3", {"--worst-case", folder.file("w.json"), "--plot", folder.file("w.svg")});
  CHECK(row.at("dimension") == 1);
  CHECK(number_at(row, "replayed_value") == Approx(1.0 / 3).epsilon(0.01));

  const auto instance = nlohmann::json::parse(read_file(folder.file("w.json")));
  std::map<std::string, double> f;
  for (const auto& sample : instance.at("functions").at("f")) {
    f[sample.at("point")] = number_at(sample, "value");
  }
  CHECK(f.at("x3") - f.at("x*") == Approx(1.0 / 3).epsilon(1e-5));
  CHECK_THAT(read_file(folder.file("w.svg")), Catch::Contains("</svg>"));
}
