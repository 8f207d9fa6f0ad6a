#include <catch2/catch.hpp>
#include <filesystem>
#include <string>
#include <vector>

#include "support/paths.hpp"
#include "support/process.hpp"
#include "support/table.hpp"

namespace tightbound::test {
namespace {

using Catch::Contains;

TEST_CASE("sdp-bench reads each solver's status and value in one convention", "[slow]") {
  const TempFolder folder;
  for (const char* name : {"fmt_plain.dat-s", "infeasible_strong.dat-s"}) {
    std::filesystem::copy(source_path("tests/data/sdpa") / name, folder.path());
  }
  const std::vector<std::string> rows = lines(run("sdp-bench", {folder.file(""), "--csv"}).out);
  REQUIRE(rows.size() == 3);
  const std::vector<std::string> keys = split(rows[0], ',');
  REQUIRE_THAT(keys, Catch::VectorContains(std::string("csdp_status")));
  for (std::size_t k = 0; k < keys.size(); ++k) {
    INFO(keys[k]);
    if (keys[k].ends_with("_value")) CHECK(std::stod(split(rows[1], ',')[k]) == Approx(12.2));
    if (keys[k].ends_with("_status")) CHECK(split(rows[2], ',')[k] == "primal_infeasible");
  }
  CHECK_THAT(run("sdp-bench", {folder.file(""), "--markdown"}).out,
             Contains("\n| fmt_plain | ") && Contains("on 2 of 2 problems"));
  CHECK(run("sdp-bench", {folder.file("absent")}).exit_code == 2);
}

TEST_CASE("sdp-bench runs every kernel", "[slow]") {
  const RunResult result = run("sdp-bench", {});
  CHECK(result.exit_code == 0);
  for (const char* kernel : {"dgemm", "Schur", "Cholesky", "small products", "sparse factor",
                             "scaling", "step length", "presolve", "reading"}) {
    CHECK_THAT(result.out, Contains(kernel));
  }
}

}  // namespace
}  // namespace tightbound::test
