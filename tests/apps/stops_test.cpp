#include <catch2/catch.hpp>

#include "apps/pep_programs.hpp"

namespace tightbound::test {
namespace {

TEST_CASE("A time limit ends the building of a model, and the reading of a file, with a row") {
  const std::string file = source_path("tests/data/sdpa/arrow_3x3.dat-s");
  const auto [result, reason] = GENERATE_REF(
      std::pair(run_line("pep-iga -N 1500 --json --time-limit 1e-9 --proof"), "model was built"),
      std::pair(run_line("sdp-solve --json --time-limit 1e-9", {file}), "file was read"));
  CHECK(result.exit_code == 1);
  const nlohmann::json row = json_lines(result.out).at(0);
  CHECK(row.at("status") == "limit");
  CHECK(row.at("primal_value").is_null());
  CHECK_THAT(row.at("reason").get<std::string>(), Catch::Contains(reason));
}

}  // namespace
}  // namespace tightbound::test
