// --optimize, --derivatives and fixed-steps, against published values.

#include <cmath>

#include "pep_programs.hpp"

namespace tightbound::test::design_flags {
namespace {

using Catch::Matchers::Contains;

Approx near(double value, double share = 1e-6) { return Approx(value).epsilon(share); }

double worst_case(const std::string& line) { return number_at(solved_row(line), "value"); }

TEST_CASE("fixed-steps states known methods") {
  // The optimized gradient method for N = 2, and the rates of Kim and Fessler and of Polyak.
  CHECK(worst_case("pep-run fixed-steps --set H=1.6180339887,0.1343892816,1.7867285580") ==
        near(0.0618941824));
  CHECK(worst_case("pep-run fixed-steps -N 3 --set L=2 --set start=value --set measure=gradient") ==
        near(4.0 / 7));
  CHECK(worst_case("pep-run fixed-steps -N 3 --set mu=0.25 --set measure=distance") ==
        near(std::pow(0.75, 6)));
}

TEST_CASE("a design is of the printed numbers, which its command and its files share") {
  const TempFolder folder;
  const auto row =
      solved_row("pep-run fixed-steps -N 3 --optimize steps --starts 8",
                 {"--certificate", folder.file("c.json"), "--plot", folder.file("s.svg")});
  // Grimmer, Shu and Wang.
  CHECK(number_at(row, "value") == near(0.0428932188135));
  CHECK(number_at(row, "start_value") == near(1.0 / 14));
  CHECK(row.at("search") == "local");
  for (const double step : row.at("optimized").at("steps")) {
    CHECK(step * 1e8 == Approx(std::round(step * 1e8)).epsilon(1e-14));
  }
  CHECK(worst_case(row.at("command")) == near(number_at(row, "value"), 1e-12));
  const auto checked = solved_row("pep-verify", {folder.file("c.json")});
  const auto bound = split(checked.at("bound").get<std::string>(), '/');
  CHECK(std::stod(bound.at(0)) / std::stod(bound.at(1)) == near(number_at(row, "value")));
  CHECK_THAT(read_file(folder.file("s.svg")), Contains("step k"));
}

TEST_CASE("all past gradients give the optimal methods") {
  double theta = 1;
  for (const int factor : {4, 4, 8}) theta = (1 + std::sqrt(1 + factor * theta * theta)) / 2;
  CHECK(worst_case("pep-run fixed-steps -N 3 --optimize H --starts 1") ==
        near(1 / (2 * theta * theta)));
  // Taylor and Drori, to four places.
  CHECK(worst_case("pep-run fixed-steps -N 2 --set mu=0.1 --optimize H --starts 1") ==
        Approx(0.0418).margin(5e-5));
}

TEST_CASE("the paper's methods are designed") {
  const auto iga = solved_row("pep-iga -N 5 --optimize t --starts 1");
  CHECK(number_at(iga, "start_value") == near(0.066741, 1e-5));
  CHECK(number_at(iga, "value") <= 0.048712);
  CHECK(worst_case(iga.at("command")) == near(number_at(iga, "value"), 1e-12));

  const auto nolips =
      solved_row("pep-nolips -N 4 --L 2 --step 0.1 --optimize step --upper step=0.4");
  CHECK(nolips.at("command") == "pep-nolips -N 4 --L 2 --step 0.4");
  CHECK(number_at(nolips, "value") == near(1 / (4 * 0.4)));
}

TEST_CASE("a derivative is in one setting, which the defaults follow") {
  // L / (4 N L gamma + 2).
  const auto given =
      solved_row("pep-run gradient-descent -N 2 --set L=2 --set gamma=0.25 --derivatives");
  CHECK(given.at("derivatives").at("L")[0].get<double>() == near(2.0 / 36));
  CHECK(given.at("derivatives").at("gamma")[0].get<double>() == near(-32.0 / 36));
  CHECK(given.at("kinks").empty());
  const auto following = solved_row("pep-run gradient-descent -N 2 --set L=2 --derivatives");
  CHECK(following.at("derivatives").at("L")[0].get<double>() == near(0.1));

  const auto kink =
      solved_row("pep-run fixed-steps --set steps=1.5 --derivatives").at("kinks").at(0);
  CHECK(kink.at("parameter") == "steps");
  CHECK(number_at(kink, "right") == near(0.5, 1e-5));
  CHECK_THAT(run_line("pep-nolips -N 2 --derivatives").out, Contains("unbounded on the right"));
}

TEST_CASE("Ctrl-C prints the best method so far") {
  const RunResult result = run_line("pep-run fixed-steps -N 9 --optimize steps --json -v", {},
                                    {.interrupt_on = "best 1."});
  CHECK(result.exit_code == 1);
  const auto row = json_lines(result.out).at(0);
  CHECK(row.at("status") == "interrupted");
  CHECK(number_at(row, "value") < 0.02);
  CHECK(worst_case(row.at("command")) <= number_at(row, "value") * (1 + 1e-4));
}

TEST_CASE("a design that makes no sense is refused") {
  const auto [line, cause] = GENERATE(table<std::string, std::string>({
      {"pep-run fixed-steps --optimize step", "choose from L, mu, steps, H"},
      {"pep-run fixed-steps --optimize steps,H", "takes the place of"},
      {"pep-run fixed-steps --set H=1,2", "lower triangle"},
      {"pep-run halpern --optimize gamma", "no numeric parameter"},
      {"pep-iga --optimize t --upper 0.5", "no room"},
      {"pep-iga --optimize t --lower step=1", "--optimize lacks it"},
      {"pep-nolips --starts 3", "need --optimize"},
  }));
  const RunResult result = run_line(line);
  CHECK(result.exit_code == 2);
  CHECK_THAT(result.err, Contains(cause));
}

TEST_CASE("the best known steps are found", "[reference]") {
  for (const TsvRow& row : read_tsv(shared_path("pep/design.tsv"))) {
    if (!row.at("problem").starts_with("gradient steps") || row.at("N") != "6") continue;
    CHECK(worst_case("pep-run fixed-steps -N 6 --optimize steps") ==
          near(std::stod(row.at("best_known")), 1e-5));
  }
}

}  // namespace
}  // namespace tightbound::test::design_flags
