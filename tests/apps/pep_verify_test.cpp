#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "support/paths.hpp"
#include "support/process.hpp"

namespace tightbound::test {
namespace {

using Catch::Contains;

std::string stored_certificate(const std::string& name) {
  return source_path("tests/data/certificates/" + name + ".json").string();
}

TEST_CASE("pep-verify prints the theorem of a valid certificate") {
  const RunResult text = run("pep-verify", {stored_certificate("minimal")});
  CHECK(text.exit_code == 0);
  CHECK_THAT(text.out, Contains("f(x1) - f(x*) <= 1/2") && Contains("is valid"));

  const auto bound =
      nlohmann::json::parse(run("pep-verify", {stored_certificate("nolips"), "--json"}).out);
  CHECK(bound["valid"] == true);
  CHECK(bound["bound"] == "2/3");
  const auto ray =
      nlohmann::json::parse(run("pep-verify", {stored_certificate("ray"), "--json"}).out);
  CHECK(ray["valid"] == true);
  CHECK(ray["bound"].is_null());
  CHECK(ray["unbounded"] == true);
}

TEST_CASE("pep-verify exits with 1 for a false claim, and with 2 for bad input") {
  std::string text = read_file(stored_certificate("minimal"));
  text.replace(text.find("1/2"), 3, "1/3");
  const RunResult forged = run("pep-verify", {"-", "--json"}, {.input = text});
  CHECK(forged.exit_code == 1);
  CHECK(nlohmann::json::parse(forged.out)["valid"] == false);
  CHECK(nlohmann::json::parse(forged.out)["bound"].is_null());

  const RunResult truncated = run("pep-verify", {"-"}, {.input = text.substr(0, 100)});
  CHECK(truncated.exit_code == 2);
  CHECK_THAT(truncated.err, Contains("truncated"));

  const TempFolder folder;
  write_file(folder.file("long.json"), std::string(std::size_t{40} << 20U, ' '));
  for (const auto& [path, cause] : {std::pair(folder.file("missing.json"), "cannot read"),
                                    std::pair(folder.path().string(), "cannot read"),
                                    std::pair(folder.file("long.json"), "32 MiB")}) {
    const RunResult refused = run("pep-verify", {path});
    CHECK(refused.exit_code == 2);
    CHECK(refused.out.empty());
    CHECK_THAT(refused.err, Contains(cause));
  }
}

TEST_CASE("pep-verify links no solver") {
  const std::string program = read_file(program_path("pep-verify"));
  CHECK(program.find("10tightbound7checker") != std::string::npos);
  for (const char* symbol : {"10tightbound3sdp", "10tightbound3pep", "libopenblas", "liblapack"}) {
    CHECK(program.find(symbol) == std::string::npos);
  }
}

}  // namespace
}  // namespace tightbound::test
