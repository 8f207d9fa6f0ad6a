// Conjugates and hypoconvex functions, against closed forms and equivalent models.

#include "pep/proof/certificate_support.hpp"
#include "tightbound/pep.hpp"

namespace tightbound::test::conjugates {
namespace {

using namespace pep;
using Catch::Matchers::Contains;

// The bound of a certificate that assumes nothing but the initial condition.
double proved(const Model& model) {
  const Certificate certificate = certified(model, 1e-5);
  CHECK(nlohmann::json::parse(certificate.json)["hypotheses"].size() == 1);
  CHECK(prove(solve(model)).bound == Approx(certificate.bound->to_double()));
  return certificate.bound->to_double();
}

TEST_CASE("gradient descent on a hypoconvex function has its published rate") {
  // Rotaru, Glineur and Patrinos, arXiv:2406.17506, for curvatures in [k, 1] and a step h <= 1.
  const Rational k = GENERATE(Rational(-1, 2), Rational(-3));
  const Rational h(3, 4);
  const Model model;
  const Function f = model.function(hypoconvex(k, 1));
  const Point x0 = model.point("x0");
  Point x = x0;
  model.measure(squared_norm(f.gradient(x)));
  for (int step = 0; step < 3; ++step) {
    x = gradient_step(f, x, h);
    model.measure(squared_norm(f.gradient(x)));
  }
  model.initial_condition(f(x0) - f(x) <= 1);
  CHECK(proved(model) == Approx((2 / (3 * (2 * h + h * h * k / (1 - k)))).to_double()));
}

TEST_CASE("the proximal map of a weakly convex function is Lipschitz") {
  const Model model;
  const Function f = model.function(hypoconvex(-1, Extended::infinity()));
  const Point x = model.point();
  const Point y = model.point();
  model.initial_condition(squared_norm(x - y) <= 1);
  const Rational gamma(1, 3);
  const Point first = proximal_step(f, x, gamma).point;
  model.measure(squared_norm(first - proximal_step(f, y, gamma).point));
  CHECK(proved(model) == Approx(9.0 / 4));  // 1 / (1 - gamma)^2
}

TEST_CASE("a negative curvature points to hypoconvex") {
  CHECK_THROWS_WITH(smooth_strongly_convex(-1, 1), Contains("hypoconvex"));
  CHECK_THROWS_WITH(strongly_convex(-1), Contains("hypoconvex"));
  CHECK_THROWS_WITH(quadratic(-1, 1), Contains("hypoconvex"));
  CHECK_THROWS_WITH(hypoconvex(-1, 0), Contains("L must be positive"));
  CHECK(hypoconvex(0, 1).name == "smooth_convex");
}

TEST_CASE("the conjugate of a strongly convex function is smooth") {
  const Model model;
  const Function dual = model.function(strongly_convex(2)).conjugate();
  const Point star = dual.minimizer();
  const Point y0 = model.point("y0");
  model.initial_condition(squared_norm(y0 - star) <= 1);
  model.measure(dual(gradient_step(dual, gradient_step(dual, y0, 2), 2)) - dual(star));
  CHECK(proved(model) == Approx(0.5 / 10));  // L / (4 N + 2)
  CHECK_THAT(verify(certified(model, 1e-5).json).theorem, Contains("is the convex conjugate of f"));
}

TEST_CASE("the proximal points of a function and its conjugate add up to the point") {
  const Model model;
  const Function f = model.function(GENERATE(convex(), indicator()));
  const Point x = model.point("x");
  const Point u = model.point("u");
  const Point p = proximal_step(f, x, 1).point;
  const Point q = proximal_step(f.conjugate(), x, 1).point;
  model.initial_condition(squared_norm(u) <= 1);
  model.measure(squared_norm(p + q - x + u));
  CHECK(solve(model).value.value() == Approx(1).epsilon(1e-3));  // the square root of the tolerance
}

TEST_CASE("a conjugate shares its samples with its function") {
  const Model model;
  const Function f = model.function(smooth_convex(1));
  const Function h = model.function(convex(), "h");
  const Sample at_x = f.oracle(model.point("x"));
  const Scalar gap = f.conjugate()(at_x.gradient) + at_x.value - dot(at_x.point, at_x.gradient);
  CHECK(f.samples().size() == 1);
  CHECK(f.conjugate().conjugate().name() == "f");
  const Point y = model.direction("y");
  const Point z = (f + 2 * h).conjugate().gradient(y);
  CHECK((f.gradient(z) + 2 * h.samples().front().gradient).same_as(y));
  model.measure(1 + gap);
  CHECK(certified(model).bound->to_double() == Approx(1));
}

TEST_CASE("only convex functions have conjugates") {
  const Model model;
  for (const FunctionClass& members :
       {smooth(1), hypoconvex(-1, 1), monotone(), smooth_lojasiewicz(1, 2)}) {
    CHECK_THROWS_WITH(model.function(members).conjugate(), Contains("only a convex function"));
  }
  CHECK_THROWS_AS((model.function(convex()) - model.function(convex())).conjugate(),
                  std::invalid_argument);

  nlohmann::json forged = sample_certificate("minimal");
  forged["functions"].push_back(nlohmann::json::parse(
      R"({"name": "h", "class": "smooth", "parameters": {"L": "1"}, "samples": []})"));
  forged["functions"].push_back(nlohmann::json::parse(
      R"({"name": "k", "class": "conjugate", "parameters": {}, "partner": 1, "samples": []})"));
  CHECK_THAT(verify_json(forged).reason, Contains("out of range"));
  forged["functions"][2]["partner"] = 0;
  CHECK(verify_json(forged).valid);
}

}  // namespace
}  // namespace tightbound::test::conjugates
