#include "cli/files.hpp"

#include <catch2/catch.hpp>
#include <filesystem>
#include <sstream>

#include "apps/pep_programs.hpp"

namespace tightbound::test {
namespace {

TEST_CASE("A file keeps its hard links, and a link may point to a file to come") {
  const TempFolder folder;
  cli::write_file(folder.file("first"), "a longer old text");
  std::filesystem::create_hard_link(folder.file("first"), folder.file("second"));
  cli::write_file(folder.file("first"), "new");
  CHECK(read_file(folder.file("second")) == "new");

  std::filesystem::create_symlink("to-come", folder.file("link"));
  const std::string text(100'000, 'x');
  cli::write_file(folder.file("link"), text);
  CHECK(read_file(folder.file("to-come")) == text);
  CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 4);

  std::filesystem::create_symlink("loop", folder.file("loop"));
  CHECK_THROWS_AS(cli::write_file(folder.file("loop"), "x"), cli::CannotWrite);
  CHECK_THROWS_WITH(cli::write_file("/dev/full", "x"), Catch::Contains("No space"));
}

TEST_CASE("A file on the standard output does not overwrite the rows, nor they it") {
  // run() sends the output to a regular file, as `> out` does.
  const std::string name = GENERATE("/dev/stdout", "/dev/fd/1", "/proc/self/fd/1");
  const RunResult result = run_line("pep-nolips -N 1,2,3 --threads 2 --json --certificate " + name);
  REQUIRE(result.exit_code == 0);
  std::istringstream out(result.out);
  int rows = 0;
  int documents = 0;
  for (nlohmann::json document; out >> std::ws && !out.eof(); ++documents) {
    out >> document;
    if (document.contains("certified_bound")) ++rows;
  }
  CHECK(rows == 3);
  CHECK(documents == 6);
}

}  // namespace
}  // namespace tightbound::test
