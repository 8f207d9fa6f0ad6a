#include <catch2/catch.hpp>

#include "support/paths.hpp"
#include "support/process.hpp"
#include "support/table.hpp"

using namespace tightbound::test;

TEST_CASE("The tutorial prints what its page says, and writes its files") {
  const TempFolder folder;
  const RunResult tutorial = run("../tests/tutorial", {}, {.folder = folder.path()});
  INFO(tutorial.out << tutorial.err);
  REQUIRE(tutorial.exit_code == 0);

  bool is_output = false;
  int compared = 0;
  for (const std::string& line : lines(read_file(source_path("docs/tutorial.md")))) {
    if (line.starts_with("```")) {
      is_output = line == "```text";
    } else if (is_output) {
      CHECK_THAT(tutorial.out, Catch::Contains(line + '\n'));
      ++compared;
    }
  }
  CHECK(compared > 0);

  CHECK(run("pep-verify", {folder.file("certificate.json")}).exit_code == 0);
  CHECK_THAT(read_file(folder.file("proof.tex")), Catch::Contains("\\end{document}"));
  CHECK_THAT(read_file(folder.file("worst-case.svg")), Catch::Contains("</svg>"));
  CHECK_THAT(read_file(folder.file("rate.svg")), Catch::Contains("Gradient descent"));
}
