#include <catch2/catch.hpp>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>

#include "support/paths.hpp"
#include "support/process.hpp"

namespace tightbound::test {
namespace {

using Catch::Contains;

std::string sdpa_sample(const std::string& name) {
  return source_path("tests/data/sdpa/" + name).string();
}

/// The max-cut relaxation of a cycle: large enough to take many iterations' time.
std::string cycle_relaxation(int nodes) {
  std::string text = std::to_string(nodes) + "\n1\n" + std::to_string(nodes) + "\n";
  for (int k = 0; k < nodes; ++k) text += "1 ";
  for (int k = 1; k <= nodes; ++k) {
    const std::string node = " " + std::to_string(k);
    text += "\n0 1" + node + " " + std::to_string(k % nodes + 1) + " -1\n" + node + " 1" + node +
            node + " 1";
  }
  return text;
}

TEST_CASE("sdp-solve prints a table, JSON or CSV, from a file or from stdin") {
  const RunResult table = run("sdp-solve", {sdpa_sample("fmt_plain.dat-s")});
  CHECK(table.exit_code == 0);
  CHECK_THAT(table.out, Contains("primal value") && Contains("optimal"));
  CHECK(table.err.empty());

  const RunResult piped =
      run("sdp-solve", {"-", "--json"}, {.input = read_file(sdpa_sample("fmt_gzip.dat-s.gz"))});
  const auto json = nlohmann::json::parse(piped.out);
  CHECK(json["status"] == "optimal");
  CHECK(json["primal_value"].get<double>() == Approx(12.2).epsilon(1e-7));
  CHECK(json["dual_value"].get<double>() == Approx(12.2).epsilon(1e-7));
  CHECK(json["dimacs"].size() == 6);
  CHECK(json["iterations"].is_number_integer());
  CHECK(json["seconds"].is_number());

  CHECK_THAT(run("sdp-solve", {sdpa_sample("fmt_plain.dat-s"), "--csv"}).out,
             Catch::StartsWith("status,primal_value,dual_value,dimacs_1,"));
}

TEST_CASE("sdp-solve names infeasibility in SDPA's convention, and gives no value") {
  const auto [file, status] = GENERATE(std::pair("infeasible_strong.dat-s", "primal_infeasible"),
                                       std::pair("empty_constraint_bad.dat-s", "dual_infeasible"));
  const RunResult result = run("sdp-solve", {sdpa_sample(file), "--json"});
  const auto json = nlohmann::json::parse(result.out);
  CHECK(result.exit_code == 0);
  CHECK(json["status"] == status);
  CHECK(json["primal_value"].is_null());
  CHECK(json["dual_value"].is_null());
}

TEST_CASE("sdp-solve refuses bad input, and loses no file") {
  const TempFolder folder;
  const std::string kept = folder.file("kept");
  const std::string problem = read_file(sdpa_sample("fmt_plain.dat-s"));
  write_file(kept, problem);
  const auto refusal = [](const std::vector<std::string>& arguments,
                          const std::string& input = {}) {
    const RunResult result = run("sdp-solve", arguments, {.input = input});
    CHECK(result.exit_code == 2);
    CHECK(result.out.empty());
    return result.err;
  };
  CHECK_THAT(refusal({sdpa_sample("integer_section.dat-s"), "--solution", kept}),
             Contains("line 12") && Contains("INTEGER"));
  CHECK_THAT(refusal({kept, "--solution", kept}), Contains("overwrite"));
  CHECK_THAT(refusal({folder.file("absent")}), Contains("absent"));
  CHECK_THAT(refusal({}), Contains("FILE"));
  CHECK_THAT(refusal({"-", "--max-memory", "2G"}, "1\n1\n100000\n1\n1 1 1 1 1\n"),
             Contains("raise --max-memory"));
  CHECK(read_file(kept) == problem);
}

TEST_CASE("sdp-solve reports its best iterate at a time limit and on Ctrl-C") {
  const TempFolder folder;
  write_file(folder.file("cycle"), cycle_relaxation(501));
  const RunResult limited =
      run("sdp-solve", {folder.file("cycle"), "--json", "--time-limit", "1e-6"});
  CHECK(limited.exit_code == 1);
  CHECK(nlohmann::json::parse(limited.out)["status"] == "limit");

  const RunResult stopped =
      run("sdp-solve", {folder.file("cycle"), "--json", "-v", "--solution", folder.file("sol")},
          {.interrupt_on = "iteration"});
  CHECK(stopped.exit_code == 1);
  CHECK(nlohmann::json::parse(stopped.out)["status"] == "interrupted");
  CHECK(std::filesystem::file_size(folder.file("sol")) > 0);
}

TEST_CASE("csdp starts from our solution", "[slow]") {
  const TempFolder folder;
  write_file(folder.file("cycle"), cycle_relaxation(21));
  for (const std::string& problem : {sdpa_sample("fmt_plain.dat-s"), sdpa_sample("fmt_picos.dat-s"),
                                     sdpa_sample("arrow_3x3.dat-s"), folder.file("cycle")}) {
    INFO(problem);
    const RunResult ours =
        run("sdp-solve", {problem, "--json", "--solution", folder.file("start")});
    const RunResult theirs = run("csdp", {problem, folder.file("final"), folder.file("start")});
    INFO(theirs.out);
    CHECK(theirs.exit_code == 0);
    CHECK_THAT(theirs.out, !Contains("Iter:  5"));
    const std::string label = "Dual objective value:";
    REQUIRE_THAT(theirs.out, Contains(label));
    CHECK(std::stod(theirs.out.substr(theirs.out.find(label) + label.size())) ==
          Approx(nlohmann::json::parse(ours.out)["primal_value"].get<double>()).epsilon(1e-6));
  }
}

}  // namespace
}  // namespace tightbound::test
