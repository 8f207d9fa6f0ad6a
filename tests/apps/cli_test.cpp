#include <catch2/catch.hpp>
#include <cmath>
#include <filesystem>
#include <ostream>

#include "cli/command.hpp"
#include "support/paths.hpp"

using namespace tightbound;
namespace fs = std::filesystem;

TEST_CASE("Sizes are read with their units") {
  CHECK(cli::parse_size("500M") == 500UL << 20);
  CHECK(cli::parse_size("4g") == 4UL << 30);
  CHECK(cli::parse_size("1.5 GiB") == 3UL << 29);
  CHECK(cli::parse_size("2kB") == 2048);
  CHECK(cli::parse_size("1000") == 1000);
  for (const char* text : {"", "G", "0", "-1G", "4X", "4GG", "1,5G", "nan", "inf", "1e30T"}) {
    CHECK_THROWS_AS(cli::parse_size(text), std::invalid_argument);
  }
}

TEST_CASE("Lists of integers keep their order") {
  CHECK(cli::parse_integer_list("7, 1..3,2", 1, 9) == std::vector{7, 1, 2, 3, 2});
  for (const char* text : {"", "1,", "..3", "1...3", "0..3", "3..10", "1-3", "1 2"}) {
    CHECK_THROWS_AS(cli::parse_integer_list(text, 1, 9), std::invalid_argument);
  }
}

TEST_CASE("Numbers that JSON cannot hold are null") {
  CHECK(std::holds_alternative<std::monostate>(cli::Value(std::nan("")).data));
  CHECK(std::holds_alternative<std::monostate>(cli::Value(-HUGE_VAL).data));
}

TEST_CASE("A file is written whole or not at all") {
  const test::TempFolder folder;
  const std::string path = folder.file("result.txt");
  cli::write_file(path, "old");

  SECTION("a failure keeps the old file, and leaves no other") {
    const auto fail_halfway = [](std::ostream& file) {
      file << "half" << std::flush;
      throw std::runtime_error("failed");
    };
    CHECK_THROWS_WITH(cli::write_file(path, fail_halfway), "failed");
    CHECK(test::read_file(path) == "old");
    CHECK(std::distance(fs::directory_iterator(folder.path()), {}) == 1);
  }
  SECTION("links and permissions stay") {
    const auto private_file = fs::perms::owner_read | fs::perms::owner_write;
    fs::permissions(path, private_file);
    fs::create_symlink(path, folder.file("link"));
    cli::write_file(folder.file("link"), "new");
    CHECK(test::read_file(path) == "new");
    CHECK(fs::status(path).permissions() == private_file);
  }
  SECTION("a folder is no file, and a file no folder") {
    CHECK_THROWS_AS(cli::check_writable(folder.path()), std::invalid_argument);
    CHECK_THROWS_AS(cli::check_writable(path + "/inside"), std::invalid_argument);
  }
}

TEST_CASE("A value shows only the digits that are right") {
  CHECK(cli::right_digits(0.05, 1e-16) == "0.0500000000");
  CHECK(cli::right_digits(0.123456789, 2e-5) == "0.1235");
  CHECK(cli::right_digits(-1234.5678, 0.004) == "-1234.57");
  CHECK(cli::right_digits(5.82e-11, 3e-13) == "5.8e-11");
  CHECK(cli::right_digits(1234.5678, 3) == "1.23e+03");
  CHECK(cli::right_digits(3.4e-23, 1e-22) == "< 1.4e-22");
  CHECK(cli::right_digits(-1e-23, 1.05e-22) == "< 9.6e-23");
  CHECK(cli::right_digits(0, 0) == "0");
  CHECK(cli::right_digits(1, INFINITY) == "-");
}
