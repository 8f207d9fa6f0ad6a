#include <zlib.h>

#include <algorithm>
#include <catch2/catch.hpp>
#include <random>
#include <sstream>
#include <string>
#include <utility>
#include <vector>

#include "support/paths.hpp"
#include "tightbound/sdp/sdpa.hpp"

namespace tightbound::sdp {
namespace {

using Catch::Contains;
using namespace std::string_literals;

constexpr const char* base_header = "2\n2\n2 -2\n1 4\n";
constexpr const char* base_entries =
    "0 1 1 2 -3\n0 2 1 1 -5\n0 2 2 2 1\n1 1 1 1 1\n1 2 1 1 -1\n2 1 2 2 1\n2 2 2 2 1\n";
constexpr const char* base_problem =
    "max -6 X0(0,1) -5 v0 1 v1; 1 X0(0,0) -1 v0 = 1; 1 X0(1,1) 1 v1 = 4";

std::string base_text() { return base_header + std::string(base_entries); }

std::string spelled_out(const Problem& problem) {
  std::ostringstream text;
  const auto spell = [&](FormView form) {
    for (const Product& p : form.products) {
      text << ' ' << p.weight << " X" << p.block << '(' << p.left << ',' << p.right << ')';
    }
    for (const Entry& entry : form.variables) text << ' ' << entry.value << " v" << entry.index;
  };
  text << (problem.goal() == Goal::maximize ? "max" : "min");
  spell(problem.objective());
  for (int row = 0; row < problem.row_count(); ++row) {
    text << ';';
    spell(problem.row(row));
    text << (problem.relation(row) == Relation::equal ? " = " : " ? ") << problem.rhs(row);
  }
  return text.str();
}

Problem read_text(const std::string& text) {
  std::istringstream input(text);
  return read_sdpa(input);
}

std::string with_replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

std::string widened(const std::string& ascii, int unit, bool big_endian, bool marked) {
  std::string wide;
  const auto put = [&](unsigned code) {
    for (int k = 0; k < unit; ++k) {
      wide += static_cast<char>(code >> 8 * (big_endian ? unit - 1 - k : k));
    }
  };
  if (marked) put(0xfeff);
  for (const char c : ascii) put(c);
  return wide;
}

std::string gzipped(std::string text) {
  z_stream stream{};
  deflateInit2(&stream, 1, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

std::string sample_file(const std::string& name) {
  return test::source_path("tests/data/sdpa/" + name).string();
}

TEST_CASE("an SDPA file becomes its problem (D), and keeps its layout") {
  std::istringstream input("1\n4\n-2 3 -1 1\n7\n1 3 1 1 5\n1 4 1 1 6\n0 2 3 1 2\n1 1 2 2 4\n");
  const SdpaFile file = read_sdpa_file(input);
  CHECK(file.block_sizes == std::vector{-2, 3, -1, 1});
  CHECK(spelled_out(file.problem) == "max 4 X0(0,2); 6 X1(0,0) 4 v1 5 v2 = 7");
  REQUIRE(file.problem.variable_count() == 3);
  CHECK(file.problem.domain(2) == Domain::nonnegative);
  CHECK(file.problem.block_size(0) == 3);
  CHECK(spelled_out(read_sdpa(sample_file("no_constraints.dat-s"))) ==
        "max -2 X0(0,0) 2 X0(0,1) -3 X0(1,1)");
}

TEST_CASE("every writer's dialect gives the same problem") {
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(sample_file(""))) {
    if (!entry.path().filename().string().starts_with("fmt_")) continue;
    INFO(entry.path());
    CHECK(spelled_out(read_sdpa(entry.path().string())) == base_problem);
    ++count;
  }
  CHECK(count == 10);
}

TEST_CASE("every way of saving an SDPA file gives the same problem") {
  const std::string base = base_text();
  std::vector<std::string> texts{
      with_replaced(base, "\n", "\r\n"),
      with_replaced(base, "\n", "\r"),
      with_replaced(base, "\n", " \n\n\t\n"),
      with_replaced(base, "\n", ",,,\n"),
      with_replaced(base, "\n", " # note, 1 2\n% more\n"),
      with_replaced(base, " ", "\t"),
      with_replaced(base, " ", ","),
      with_replaced(base, " ", ";"),
      with_replaced(base, " ", "\xc2\xa0"),
      with_replaced(base, "-", "\xe2\x88\x92"),
      with_replaced(base, "0 1 1 2", "0 1 2 1"),
      with_replaced(base, "0 1 1 2", "0.0 1.0e+00 +1 2."),
      with_replaced(base, "2 -2", "2\n-2 sizes"),
      with_replaced(base, "2\n2\n", "2=mDIM\n2 nBLOCK\n"),
      "\xef\xbb\xbf" + base,
      "\"caf\xe9\n* integer variables are relaxed\n" + base + "\x1a",
      "*" + std::string(300000, 'x') + "\n" + base,
      gzipped(base_header) + gzipped(base_entries),
      gzipped(widened(base, 2, false, true)),
  };
  for (int form = 0; form < 8; ++form) {
    texts.push_back(widened(base, form < 4 ? 2 : 4, (form & 1) != 0, (form & 2) != 0));
  }
  for (const std::string& text : texts) {
    INFO(text.substr(0, 200));
    CHECK(spelled_out(read_text(text)) == base_problem);
  }
}

TEST_CASE("a broken or ambiguous SDPA file is refused with the line and the cause") {
  struct Case {
    std::string text;
    std::string line;
    std::string cause;
  };
  const std::string head = base_header;
  const std::string base = base_text();
  const std::string packed = gzipped(base);
  const std::vector<Case> cases{
      {"", "", "empty"},
      {"2\n2\n", "line 2", "truncated"},
      {"2\n2\n2 -2\n1", "line 4", "truncated"},
      {"My problem\n" + base, "line 1", "title"},
      {"2 2\n2 -2\n1 4\n", "line 1", "only number"},
      {"-1\n", "line 1", "at least 0"},
      {"2.5\n", "line 1", "whole number"},
      {"2\n2\n2 0\n", "line 3", "size 0"},
      {"2\n2\n2 -2 3\n", "line 3", "more numbers than the 2 block sizes"},
      {"2\n2\n2\n1 4\n", "line 3", "expected the 2 block sizes"},
      {"2\n2\n2 -2\n1\n"s + base_entries, "line 4", "expected the 2 costs"},
      {"7\n2\n2 -2\n1 4\n"s + base_entries, "line 5", "too few costs"},
      {"2\n2\n2 -2\n1,0 4,0\n", "line 4", "decimal comma"},
      {"3\n2\n2 -2\n1,5 4\n", "line 4", "decimal comma"},
      {"2\n2\n2 -2\n1 inf\n", "line 4", "not finite"},
      {head + "0 1 1 2 -3,5\n", "line 5", "decimal comma"},
      {base + "1 1 1 2,5\n", "line 12", "decimal comma"},
      {base + "1,1,1,2,2,5\n", "line 12", "decimal comma"},
      {base + "1 1 1 2 NaN\n", "line 12", "'NaN' is not finite"},
      {base + "1 1 1 2 1e999\n", "line 12", "range"},
      {base + "1 1 1 2 1e308\n", "line 12", "too large"},
      {base + "1 1 1 2 1/2\n", "line 12", "not a number"},
      {base + "1 1 1 2 3*2\n", "line 12", "not a number"},
      {base + "1 1 1 2 +-3\n", "line 12", "not a number"},
      {base + "1 1 1 2", "line 12", "has 4"},
      {base + "1 1 1 2 3 4\n", "line 12", "has more"},
      {base + "1 1 1.5 2 3\n", "line 12", "whole number"},
      {base + "3 1 1 1 1\n", "line 12", "matrix 3 is out of range"},
      {base + "1 0 1 1 1\n", "line 12", "block 0 is out of range"},
      {base + "1 1 3 1 1\n", "line 12", "row 3 is out of range"},
      {base + "1 1 1 4294967297 1\n", "line 12", "column 4294967297 is out of range"},
      {base + "1 2 1 2 1\n", "line 12", "off-diagonal"},
      {base + "0 1 2 1 -3\n", "line 12", "also on line 5"},
      {with_replaced(base, "\n", "\r\n") + "1 1 1 1 0\r\n", "line 12", "repeated"},
      {base + "*INTEGER\n*1\n", "line 12", "integer variables"},
      {base + "* integer *\n*1\n", "line 12", "integer variables"},
      {base + "*RANK1\n*1\n", "line 12", "rank one"},
      {head + "{\n{ {0, -3},\n{-3, 0} }\n{-5, 1}\n}\n", "line 6", "dense"},
      {head + "{{0,-3},{-3,0}} {-5,1}\n", "line 5", "dense"},
      {head + "0.5 1.5 2.5 3.5 4.5\n", "line 5", "dense"},
      {base + "\0\0\0"s, "line 12", "zero byte"},
      {widened(base, 2, false, true) + "1", "", "truncated"},
      {packed.substr(0, packed.size() - 3), "", "gzip stream is truncated"},
      {packed + "garbage", "", "gzip stream is damaged"},
      {"BZh91AY&SY", "", "bzip2"},
      {"2000000000\n1\n1\n", "line 1", "limit"},
      {"1\n1e30\n", "line 2", "limit"},
      {"1\n1\n100001\n", "line 3", "limit"},
      {"1\n2\n-30000000 -30000000\n", "line 3", "limit"},
      {head + "0 1 1 1 " + std::string(100000, '1'), "line 5", "limit"},
  };
  for (const auto& [text, line, cause] : cases) {
    INFO(text.substr(0, 300));
    CHECK_THROWS_AS(read_text(text), std::invalid_argument);
    CHECK_THROWS_WITH(read_text(text), Contains(line.empty() ? "" : line + ":") && Contains(cause));
  }
  CHECK_THROWS_WITH(read_sdpa(sample_file("absent")), Contains("absent: No such file"));
  CHECK_THROWS_WITH(read_sdpa(sample_file("")), Contains("directory"));
  CHECK_THROWS_WITH(read_sdpa(sample_file("duplicate_entry.dat-s")),
                    Contains("duplicate_entry.dat-s: line 6"));
}

TEST_CASE("zeros may pad a gzip stream") {
  const std::string packed = gzipped(base_header) + gzipped(base_entries);
  const std::string padding(GENERATE(1, 2, 511, 200'000), '\0');
  CHECK(spelled_out(read_text(packed + padding)) == base_problem);
  CHECK_THROWS_WITH(read_text(packed + padding + packed), Contains("follows its padding"));
  CHECK_THROWS_WITH(read_text(packed + std::string(17 << 20, '\0')), Contains("limit"));
}

TEST_CASE("a gzip bomb is refused long before its end") {
  const auto filler = GENERATE(" "s, "\n"s, "*x\n"s, "0 1 1 1 1\n"s);
  std::string megabyte;
  while (megabyte.size() < 1 << 20) megabyte += filler;
  const std::string member = gzipped(megabyte);
  std::string bomb = gzipped(base_header);
  for (int k = 0; k < 1000; ++k) bomb += member;

  std::istringstream input(bomb);
  CHECK_THROWS_WITH(read_sdpa(input), Contains("limit") || Contains("repeated"));
  CHECK(input.tellg() > 0);
  CHECK(input.tellg() < std::ssize(bomb) / 20);
}

TEST_CASE("a large SDPA file reads the same in any order, unless it is over the memory limit") {
  std::mt19937 random(5);
  std::vector<std::string> lines;
  std::ostringstream expected("max", std::ios::ate);
  for (int matrix = 0; matrix <= 3; ++matrix) {
    for (int i = 1; i <= 100; ++i) {
      for (int j = i; j <= 100; ++j) {
        const int value = 1 + static_cast<int>(random() % 999);
        const auto [row, column] = random() % 2 == 0 ? std::pair(i, j) : std::pair(j, i);
        lines.push_back(std::to_string(matrix) + " 1 " + std::to_string(row) + " " +
                        std::to_string(column) + " \xe2\x88\x92" + std::to_string(value) + "\r\n");
        expected << ' ' << (i == j ? -value : -2 * value) << " X0(" << i - 1 << ',' << j - 1 << ')';
      }
    }
    if (matrix > 0) expected << " = " << matrix;
    if (matrix < 3) expected << ';';
  }
  std::shuffle(lines.begin(), lines.end(), random);
  std::string text = "3\n1\n100\n1 2 3\n";
  for (const std::string& line : lines) text += line;

  CHECK((spelled_out(read_text(text)) == expected.str()));
  CHECK((spelled_out(read_text(gzipped(text))) == expected.str()));
  CHECK_THROWS_WITH(read_text(text + "x"), Contains("line " + std::to_string(lines.size() + 5)));
  std::istringstream input(text);
  CHECK_THROWS_AS(read_sdpa_file(input, 100000), TooLarge);
}

}  // namespace
}  // namespace tightbound::sdp
