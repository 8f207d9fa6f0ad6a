#include <catch2/catch.hpp>
#include <map>
#include <string>

#include "tightbound/sdp/solve.hpp"

namespace tightbound::test {
namespace {

TEST_CASE("a solve polls in each phase, and asks no more once a poll refuses") {
  sdp::Problem problem;
  const int block = problem.add_block(6);
  for (int i = 0; i < 6; ++i)
    problem.add_row({.products = {{block, i, i, 1}}}, sdp::Relation::equal, i + 1);
  problem.set_objective(sdp::Goal::maximize,
                        {.products = {{block, 0, 1, 1}, {block, 1, 2, 1}, {block, 2, 0, -1}}});

  std::map<std::string, int> polls;
  int total = 0;
  const auto tally = [&](std::string_view phase) {
    ++polls[std::string(phase)];
    return ++total > 0;
  };
  REQUIRE(sdp::solve(problem, {.threads = 1, .poll = tally}).status == sdp::Status::optimal);
  CHECK(polls["scaling"] > 1);
  CHECK(polls["presolve"] > 1);

  for (int last = 1; last <= total / 2; ++last) {
    int asked = 0;
    const auto refuse_last = [&](std::string_view /*phase*/) { return ++asked < last; };
    CHECK(sdp::solve(problem, {.threads = 1, .poll = refuse_last}).status ==
          sdp::Status::interrupted);
    CHECK(asked == last);
  }
}

}  // namespace
}  // namespace tightbound::test
