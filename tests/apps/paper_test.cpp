// pep-lower-bound and pep-paper.

#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "support/paths.hpp"
#include "support/process.hpp"

using Catch::Contains;
using namespace tightbound::test;

TEST_CASE("pep-lower-bound reports a ratio above the lower bound") {
  for (const std::string method : {"nolips", "iga"}) {
    const RunResult result = run("pep-lower-bound", {"-N", "20", "--epsilon", "1e-3", "--L", "1/3",
                                                     "--method", method, "--json"});
    REQUIRE(result.exit_code == 0);
    const auto row = nlohmann::json::parse(result.out);
    CHECK(row["dimension"] == 41);
    CHECK(row["bound"].get<double>() == Approx(0.999 / 41));
    CHECK(row["ratio"] >= row["bound"]);
    if (method == "nolips") CHECK(row["ratio"] <= 1.0 / 20);
    CHECK(row["support"] <= 40);
  }
}

TEST_CASE("pep-lower-bound names what is wrong with its input") {
  for (const auto& [flag, value] :
       {std::pair{"-N", "0"}, {"--epsilon", "1"}, {"--L", "-1"}, {"--method", "newton"}}) {
    const RunResult result = run("pep-lower-bound", {flag, value});
    CHECK(result.exit_code == 2);
    CHECK(result.out.empty());
    const std::string name = flag;
    CHECK_THAT(result.err, Contains(name.substr(name.find_first_not_of('-'))));
  }
}

TEST_CASE("pep-paper writes the table and the three figures") {
  const TempFolder folder;
  const RunResult result =
      run("pep-paper", {"-o", folder.file("new"), "--largest-N", "5", "--csv"});
  REQUIRE(result.exit_code == 0);
  CHECK_THAT(result.out, Catch::StartsWith("N,value,"));
  for (const auto& [name, text] : {std::pair{"table1", "0.2000000"},
                                   {"figure1-level-curves", "Moreau envelope"},
                                   {"figure2-worst-case", "x0, …, x3"},
                                   {"figure3-rates", "published bound"}}) {
    const std::string stem = folder.file("new") + "/" + name;
    CHECK_THAT(read_file(stem + ".svg"), Contains(text) && Catch::EndsWith("</svg>\n"));
    CHECK(read_file(stem + ".csv").size() > 100);
  }
}
