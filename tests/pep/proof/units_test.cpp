// Certificates, proofs and instances do not depend on a model's units or on the size of its value,
// and their searches can be stopped.

#include <random>

#include "pep/proof/certificate_support.hpp"
#include "tightbound/pep/classes.hpp"
#include "tightbound/pep/instance.hpp"
#include "tightbound/pep/methods.hpp"
#include "tightbound/pep/operators.hpp"
#include "tightbound/pep/proof.hpp"
#include "tightbound/pep/steps.hpp"

namespace tightbound::test {
namespace {

using namespace pep;

struct Solvable {
  Model model;
  double value;
};

// Gradient descent with step h/L and condition number 1/q, from the distance R. The closed form is
// that of Taylor, Hendrickx and Glineur, arXiv:1502.05666.
Solvable descent(int N, double q, double h, const Rational& L, const Rational& R) {
  const Model model;
  const Function f = model.function(smooth_strongly_convex(q * L, L), "f");
  const Point star = f.minimizer();
  Point x = model.point("x0");
  model.initial_condition(squared_norm(x - star) <= R * R);
  for (int k = 0; k < N; ++k) x = gradient_step(f, x, h / L);
  model.measure(f(x) - f(star));
  const double rate = std::max(q / (q - 1 + std::pow(1 - q * h, -2 * N)), std::pow(1 - h, 2 * N));
  return {model, (L * R * R).to_double() / 2 * rate};
}

// The squared residual of the proximal point method on a monotone operator: Gu and Yang.
Solvable resolvents(int N, const Rational& step, const Rational& R) {
  const Model model;
  const Function A = model.function(monotone());
  Sample last{model.point("x0")};
  model.initial_condition(squared_norm(last.point - A.minimizer()) <= R * R);
  for (int k = 0; k < N; ++k) last = proximal_step(A, last.point, step);
  model.measure(squared_norm(last.gradient));
  return {model, (R * R / step / step).to_double() * std::pow(1 - 1.0 / N, N - 1) / N};
}

// The gap of Chambolle and Pock's averages, whose initial condition is only semidefinite:
// Bousselmi, Hendrickx and Glineur, arXiv:2302.08781.
Solvable chambolle_pock(int N, const Rational& norm) {
  const Model model;
  const Function f = model.function(convex());
  const Function g = model.function(convex());
  const auto [M, adjoint] = linear_operator(model, norm);
  const Point x_end = model.point("x");
  const Point u_end = model.point("u");
  Point x = model.point("x0");
  Point u = model.point("u0");
  model.initial_condition(norm * (squared_norm(x - x_end) + squared_norm(u - u_end)) -
                              2 * dot(u - u_end, M.gradient(x) - M.gradient(x_end)) <=
                          1);
  std::array<Point, 3> means{0 * x, 0 * x, 0 * x};
  for (int k = 0; k < N; ++k) {
    const Point before = M.gradient(x);
    x = proximal_step(f, x - adjoint.gradient(u) / norm, 1 / norm).point;
    u = proximal_step(g, u + (2 * M.gradient(x) - before) / norm, 1 / norm).point;
    means = {means[0] + x / N, means[1] + u / N, means[2] + M.gradient(x) / N};
  }
  model.measure(f(means[0]) + dot(u_end, means[2]) - g(u_end) - f(x_end) -
                dot(means[1], M.gradient(x_end)) + g(means[1]));
  return {model, 0.5 / (N + 1)};
}

void check_certificate(const Result& result, double value) {
  const Certificate certificate = certify(result);
  INFO(certificate.reason);
  REQUIRE(certificate);
  CHECK(certificate.bound->to_double() / value >= 1 - 1e-9);
  CHECK(certificate.bound->to_double() / value <= 1 + 1e-6);
}

void check_all_evidence(const Solvable& problem) {
  const Result result = solve(problem.model);
  REQUIRE(result.status == Status::optimal);
  check_certificate(result, problem.value);
  const Proof proof = prove(result);
  CHECK(std::abs(proof.bound - *result.value) <= *result.error + 2e-8 * problem.value);
  const InstanceResult found = find_instance(result, {.reduce_dimension = false});
  INFO(found.failure);
  REQUIRE(found.instance);
  CHECK(std::abs(found.instance->value / problem.value - 1) <= 1.1e-6);
}

// Three digits, between 1e-6 and 1e6.
Rational random_unit(std::mt19937& random) {
  const std::string digits = std::to_string(100 + random() % 900);
  return Rational::parse(digits + "e" + std::to_string(static_cast<int>(random() % 12) - 8));
}

TEST_CASE("certificates, proofs and instances follow the units of a model", "[units]") {
  std::mt19937 random(11);
  for (int trial = 0; trial < 8; ++trial) {
    const Rational L = random_unit(random);
    const Rational R = random_unit(random);
    const int N = 2 + trial % 4;
    CAPTURE(N, L.to_string(), R.to_string());
    check_all_evidence(descent(N, 0.1, trial % 2 == 0 ? 1 : 1.5, L, R));
    check_all_evidence(resolvents(N, 1 / L, R));
  }
}

TEST_CASE("the evidence for a tiny or a huge value is relative to it", "[units]") {
  check_all_evidence(descent(6, 0.9, 1, 1, 1));
  check_all_evidence(descent(15, 0.5, 1, 370000, Rational(1, 10000)));
  check_all_evidence(descent(7, 0.1, 5, 1, 1));
}

TEST_CASE("proofs that share a kernel are certified in any units", "[units]") {
  for (const auto& [N, norm] : {std::pair(5, Rational(1)), std::pair(3, Rational(37000))}) {
    const Solvable problem = chambolle_pock(N, norm);
    check_certificate(solve(problem.model), problem.value);
  }
  certified(build_method("past-extragradient", 2, {"L=1e6", "gamma=1e-7"}).model);
  certified(build_method("frank-wolfe", 3, {"L=1e6", "D=0.398"}).model);
}

TEST_CASE("a search polls all along, and ends at the first refusal", "[units]") {
  const Result bounded = solve(iga({.N = 4}).model);
  const Result unbounded = solve(nolips({.N = 4, .step = 2}).model);
  using Search = std::function<bool(const std::function<bool()>&)>;
  const std::vector<Search> searches{
      [&](const auto& go) { return !certify(bounded, go); },
      [&](const auto& go) { return !certify(unbounded, go); },
      [&](const auto& go) {
        return std::abs(prove(bounded, go).bound / *bounded.value - 1) < 1e-6;
      },
      [&](const auto& go) {
        return find_instance(bounded, {.keep_going = go}).instance.has_value();
      }};
  for (const Search& ends_well : searches) {
    int all = 0;
    ends_well([&] { return ++all > 0; });
    CHECK(all > 50);
    // The last poll of a certificate is in its check.
    for (const int last : {1, all / 3, all}) {
      int polls = 0;
      CHECK(ends_well([&] { return ++polls < last; }));
      CHECK(polls == last);
    }
  }
}

}  // namespace
}  // namespace tightbound::test
