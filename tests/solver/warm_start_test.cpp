#include <catch2/catch.hpp>

#include "solver/planted.hpp"

namespace tightbound::test {

TEST_CASE("A warm start gives the same answer in fewer iterations") {
  const bool adds_rows = GENERATE(true, false);
  // The second shape takes the dual form.
  const Shape shape =
      GENERATE(Shape{{9, 5}, 4, 3, 4, 15, 90, 0, 5}, Shape{{6}, 0, 0, 0, 2, 600, 0, 4});
  CAPTURE(adds_rows, shape.inequalities);
  int cold_iterations = 0;
  int warm_iterations = 0;
  for (int seed = 0; seed < 6; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    const Sdp sdp = planted(shape, sdp::Status::optimal, random);
    Sdp earlier = sdp;
    if (adds_rows) earlier.rows.resize(sdp.rows.size() * 19 / 20);
    for (Sdp::Row& row : earlier.rows) {
      if (!adds_rows && row.relation != sdp::Relation::equal) {
        row.rhs += std::uniform_real_distribution(0.0, 1e-3)(random);
      }
    }
    const sdp::Problem problem = sdp.problem();
    const sdp::Result warm = sdp::solve(problem, {}, sdp::solve(earlier.problem()));
    REQUIRE(warm.status == sdp::Status::optimal);
    CHECK(warm.dual_value == Approx(sdp.value).epsilon(1e-7));
    CHECK(worst_violation(problem, warm) < 1e-6);
    warm_iterations += warm.iterations;
    cold_iterations += sdp::solve(problem).iterations;
  }
  CHECK(warm_iterations < 0.9 * cold_iterations);
}

TEST_CASE("A start of another shape is refused, and an unrelated one does no harm") {
  std::mt19937 random(1);
  const Shape shape{{5}, 0, 1, 2, 4, 20, 0, 4};
  const Sdp sdp = planted(shape, sdp::Status::optimal, random);
  sdp::Result start = sdp::solve(planted(shape, sdp::Status::optimal, random).problem());
  CHECK(sdp::solve(sdp.problem(), {}, start).dual_value == Approx(sdp.value).epsilon(1e-7));
  start.multipliers.push_back(0);
  CHECK_THROWS_AS(sdp::solve(sdp.problem(), {}, start), std::invalid_argument);
  CHECK_THROWS_AS(sdp::solve(sdp.problem(), {}, {}), std::invalid_argument);
}

}  // namespace tightbound::test
