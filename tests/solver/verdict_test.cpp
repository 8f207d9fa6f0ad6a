#include "driver/verdict.hpp"

#include <Eigen/Dense>
#include <catch2/catch.hpp>
#include <cmath>

#include "driver/defect.hpp"
#include "solver/planted.hpp"

namespace tightbound::test {
namespace {

using sdp::Relation;
using sdp::Status;
using sdp::detail::Claim;
using sdp::detail::DefectMeter;
using sdp::detail::Evidence;

/// A block of order 4 under random rows, with multipliers that are not feasible.
struct RandomDual {
  explicit RandomDual(int seed) : random(seed) {
    program.blocks.push_back({4});
    program.rows.resize(5);
    program.for_forms([&](sdp::Form& form) {
      for (int i = 0; i < 4; ++i) {
        for (int j = i; j < 4; ++j) form.products.push_back({0, i, j, normal(random)});
      }
    });
    // Diagonal entries that are positive leave the eigenvalue to decide.
    for (sdp::Product& p : program.objective.products)
      p.weight = p.left == p.right ? 20 : 90 * p.weight;
    for (int k = 0; k < 5; ++k) point.multipliers.push_back(1 + std::abs(normal(random)) / 4);
  }

  [[nodiscard]] double naive_defect() const {
    Eigen::Matrix4d slack = Eigen::Matrix4d::Zero();
    Eigen::Vector4d terms = Eigen::Vector4d::Zero();
    const auto add = [&](const sdp::Form& form, double factor) {
      for (const sdp::Product& p : form.products) {
        slack(p.left, p.right) += factor * p.weight / 2;
        slack(p.right, p.left) += factor * p.weight / 2;
        if (p.left == p.right) terms[p.left] += std::abs(factor * p.weight);
      }
    };
    add(program.objective, 1);
    for (int k = 0; k < 5; ++k) add(program.rows[k].form, -point.multipliers[k]);
    const auto root = terms.cwiseSqrt().cwiseInverse().eval();
    const Eigen::Matrix4d scaled = root.asDiagonal() * slack * root.asDiagonal();
    return -Eigen::SelfAdjointEigenSolver<Eigen::Matrix4d>(scaled).eigenvalues()[0];
  }

  std::mt19937 random;
  std::normal_distribution<double> normal;
  sdp::detail::Program program;
  sdp::detail::Point point;
};

/// An iterate that passes every test at a tolerance of 1e-8.
Evidence sound_solution() {
  Evidence evidence;
  evidence.measures = {1, 1, 1e-10, 1e-10, 1e-10, 1, 1, 1, 1};
  evidence.check = {.defect = 1e-12, .value_terms = 3};
  return evidence;
}

Status status(const Evidence& evidence) { return sdp::detail::status_of(evidence, 1e-8, {}); }

/// Each of `steps` rows lets |x_k|^2 be `rate` times |x_(k-1)|^2, and `start` bounds |x_0|^2.
Sdp growth(int steps, double rate, bool start) {
  Sdp sdp{.sizes = {steps + 1}, .objective = {{}, {{0, steps, steps, 1}}}};
  if (start) sdp.rows.push_back({{{}, {{0, 0, 0, 1}}}, Relation::less_equal, 1});
  for (int k = 1; k <= steps; ++k) {
    sdp.rows.push_back(
        {{{}, {{0, k, k, 1}, {0, k, k - 1, -std::sqrt(rate)}}}, Relation::less_equal, 0});
  }
  return sdp;
}

}  // namespace

TEST_CASE("The defect is the scaled eigenvalue, in any units") {
  for (int seed = 0; seed < 20; ++seed) {
    CAPTURE(seed);
    RandomDual dual(seed);
    const double expected = dual.naive_defect();
    REQUIRE(expected > 0);
    const auto magnitude = [&] { return std::pow(10.0, 3 * dual.normal(dual.random)); };
    const std::array lengths{magnitude(), magnitude(), magnitude(), magnitude()};
    dual.program.for_forms([&](sdp::Form& form) {
      for (sdp::Product& p : form.products) p.weight *= lengths[p.left] * lengths[p.right];
    });
    for (int k = 0; k < 5; ++k) {
      const double factor = magnitude();
      multiply(dual.program.rows[k].form, factor);
      dual.point.multipliers[k] /= factor;
    }
    CHECK(DefectMeter(dual.program).dual_defect(dual.point, 1e-8) == Approx(expected));
  }
}

TEST_CASE("A ray loses its noise, but a tail that it needs is no noise") {
  const auto defect = [](const Sdp& sdp, const std::vector<double>& lengths) {
    const sdp::detail::Program program = sdp::detail::to_program(sdp.problem());
    sdp::detail::Point ray{.blocks = {{sdp.sizes[0], sdp.sizes[0]}}, .weight = 0};
    for (int i = 0; i < sdp.sizes[0]; ++i) {
      for (int j = 0; j < sdp.sizes[0]; ++j) ray.blocks[0](i, j) = lengths[i] * lengths[j];
    }
    ray.multipliers.resize(program.rows.size());
    return DefectMeter(program).primal_defect(ray, 1e-8);
  };
  CHECK(defect(growth(2, 1e14, false), {1e-14, 1e-7, 1}) < 1e-12);
  CHECK(defect(growth(2, 1e14, true), {1e-14, 1e-7, 1}) > 0.1);
  Sdp apart = growth(1, 4, true);
  apart.rows.pop_back();
  CHECK(defect(apart, {1e-7, 1}) == 0);
}

TEST_CASE("Each test of the verdict can refuse a solution") {
  CHECK(status(sound_solution()) == Status::optimal);
  const auto refuses = [](const auto& spoil) {
    Evidence evidence = sound_solution();
    spoil(evidence);
    const std::string reason =
        sdp::detail::reason_for(sdp::detail::judge(evidence, 1e-8), 1e-8, status(evidence));
    return status(evidence) == Status::inaccurate && reason.starts_with("progress ended");
  };
  CHECK(refuses([](Evidence& e) { e.check.reset(); }));
  CHECK(refuses([](Evidence& e) { e.measures.primal_error = 1e-7; }));
  CHECK(refuses([](Evidence& e) { e.measures.value_error = 1e-7; }));
  CHECK(refuses([](Evidence& e) { e.measures.dual_value = std::nan(""); }));
  CHECK(refuses([](Evidence& e) { e.check->defect = 1e-8; }));
  CHECK(refuses([](Evidence& e) { e.check->audit.dual_error = 1e-7; }));
  CHECK(refuses([](Evidence& e) { e.check->may_hide_gap = true; }));
  CHECK(sdp::detail::status_of(sound_solution(), 1e-8, Status::interrupted) == Status::interrupted);
}

TEST_CASE("The rounding that a huge solution is allowed is bounded in the caller's units") {
  Evidence evidence = sound_solution();
  evidence.check->distance_out = 1e11;
  evidence.check->audit.primal_error = 1e-5;
  evidence.check->audit.dimacs[0] = 1e-6;
  CHECK(status(evidence) == Status::optimal);
  evidence.check->audit.dimacs[0] = 20;
  CHECK(status(evidence) == Status::inaccurate);
}

TEST_CASE("A ray is held to its own terms, whatever the tolerance") {
  Evidence evidence{.claim = Claim::improving_ray, .measures = {.ray_error = 1e-14}};
  evidence.check = {.audit = {.primal_value = -1}};
  CHECK(status(evidence) == Status::unbounded);
  evidence.check->defect = 1e-5;
  CHECK(sdp::detail::status_of(evidence, 1e-3, {}) == Status::inaccurate);
}

TEST_CASE("A huge value is right or inconclusive, and a failed ray is never its point") {
  for (const int steps : {20, 30, 40}) {
    CAPTURE(steps);
    const sdp::Result result = sdp::solve(growth(steps, 10, true).problem());
    if (result.status == Status::optimal) {
      CHECK(result.dual_value == Approx(std::pow(10, steps)).epsilon(1e-7));
    } else {
      CHECK(result.status == Status::inaccurate);
      CHECK(result.primal_value != 1);
      CHECK_FALSE(result.reason.empty());
    }
  }
}

TEST_CASE("A problem without its faces does not overrule an exact facial reduction") {
  // The sums of squares for min x with x >= 0 and 4 x^2 >= 1: x - t = s0 + x s1 + (4 x^2 - 1) s2.
  // The leading coefficients vanish one by one, which leaves t = 0. Within any tolerance t is 1/2.
  const int order = GENERATE(4, 5, 7);
  Sdp sdp{.sizes = {order + 1, order, order}, .objective = {{}, {{0, 0, 0, -1}, {2, 0, 0, 1}}}};
  sdp.rows.resize(2 * order + 1, {{}, Relation::equal, 0});
  sdp.rows[1].rhs = 1;
  const auto add = [&](int block, int power, double weight) {
    for (int i = 0; i < sdp.sizes[block]; ++i) {
      for (int j = 0; j < sdp.sizes[block]; ++j) {
        sdp.rows[i + j + power].form.products.push_back({block, i, j, weight});
      }
    }
  };
  add(0, 0, 1);
  add(1, 1, 1);
  add(2, 2, 4);
  add(2, 0, -1);
  sdp.rows.erase(sdp.rows.begin());
  const sdp::Result result = sdp::solve(sdp.problem());
  CHECK((result.status == Status::optimal || result.status == Status::inaccurate));
  CHECK(std::abs(result.dual_value) < 1e-6);
}

}  // namespace tightbound::test
