// Certificates of format 2: the checker's sweep, and the search along a chain.

#include <Eigen/Dense>
#include <numeric>
#include <random>

#include "pep/proof/certificate_support.hpp"
#include "tightbound/pep/methods.hpp"
#include "tightbound/pep/potential.hpp"
#include "tightbound/pep/proof.hpp"

namespace tightbound::test::sweeps {
namespace {

using Catch::Contains;
using nlohmann::json;

TEST_CASE("a stored certificate of format 2 stays valid, and no change to it is") {
  const json valid = sample_certificate("chain");
  REQUIRE(valid["format"] == 2);
  CHECK(verify_json(valid).bound->to_double() == Approx(1.0 / 402));
  for (std::size_t v = 4; v < valid["vectors"].size(); v += 17) {
    if (!valid["vectors"][v].contains("equals")) continue;
    json changed = valid;
    changed["vectors"][v]["equals"][1][1] = "-0.999";
    CHECK_FALSE(verify_json(changed).valid);
  }
  json changed = valid;
  changed["proof"]["order"][0] = changed["proof"]["order"][1];
  CHECK_THROWS_WITH(verify_json(changed), Contains("repeats an index"));
  changed = valid;
  changed["proof"]["null_vectors"][0].erase(1);
  CHECK_THAT(verify_json(changed).reason, Contains("kernel"));
}

TEST_CASE("a sweep in any order accepts a random form just if it is nonnegative") {
  constexpr int free = 4;
  constexpr int all = 7;
  std::mt19937 random(3);
  const auto digit = [&] { return static_cast<int>(random() % 7) - 3; };
  const auto unit = [](int v) { return json::array({json::array({v, "1"})}); };
  int accepted = 0;
  for (int trial = 0; trial < 400; ++trial) {
    json document = json::parse(R"({"format": 2, "bound": "0", "scalars": [], "functions": [],
      "sums": [], "hypotheses": [], "proof": {"measure_weights": ["1"], "terms": [], "null_vectors": []}})");
    Eigen::MatrixXd vectors = Eigen::MatrixXd::Identity(free, all);
    Eigen::MatrixXd form = Eigen::MatrixXd::Zero(free, free);
    json products = json::array();
    for (int v = 0; v < all; ++v) {
      json vector = json::object();
      for (int term = 0; term < v; ++term) {
        const int weight = v < free ? 0 : digit();
        vectors.col(v) += weight / 7.0 * vectors.col(term);
        if (v >= free) vector["equals"].push_back({term, std::to_string(weight) + "/7"});
      }
      document["vectors"].push_back(vector);
      for (int other = 0; other <= v; ++other) {
        const int weight = digit() + (other == v ? 5 : 0);
        form += weight * vectors.col(v) * vectors.col(other).transpose();
        products.push_back({std::to_string(-weight), unit(v), unit(other)});
      }
    }
    document["measures"].push_back({{"products", products}});
    std::vector<int> order(all);
    std::iota(order.begin(), order.end(), 0);
    std::ranges::shuffle(order, random);
    document["proof"]["order"] = order;
    const Eigen::MatrixXd symmetric = form + form.transpose();
    const double least = symmetric.selfadjointView<Eigen::Lower>().eigenvalues()[0];
    CAPTURE(trial, least);
    for (const int precision : {0, 2, 6, 64}) {
      document["proof"]["precision"] = precision;
      const bool is_valid = verify_json(document).valid;
      CHECK((!is_valid || least > -1e-12));
      CHECK((is_valid || least < 1e-9 || precision < 64));
      accepted += static_cast<int>(is_valid && precision == 6);
    }
  }
  CHECK(accepted > 100);
}

TEST_CASE("a chain's certificate is close, and linear in size", "[slow]") {
  const std::string name = GENERATE("fast-gradient", "halpern", "nolips-value");
  CAPTURE(name);
  const std::string shorter = certified(pep::build_method(name, 120).model).json;
  const std::string longer = certified(pep::build_method(name, 240).model).json;
  CHECK(json::parse(longer)["format"] == 2);
  CHECK(longer.size() < 5 * shorter.size() / 2);
}

TEST_CASE("a long run of IGA is certified", "[slow]") {
  const pep::Certificate certificate = certified(pep::iga({.N = 300}).model);
  CHECK(certificate.bound->to_double() == Approx(4.3384437576e-5).epsilon(1e-6));
  CHECK(certificate.json.size() < 500'000);
}

TEST_CASE("a long chain's proof is exact where its weights are simple", "[slow]") {
  const pep::Result result = pep::solve(pep::build_method("gradient-descent", 330, {"L=1"}).model);
  const pep::Proof proof = pep::prove(result);
  CHECK(proof.bound == Approx(1.0 / 1322));
  CHECK(proof.terms.size() <= 2 * 330 + 2);
}

TEST_CASE("a potential is constant on the worst case") {
  const pep::Method method =
      GENERATE(pep::nolips({.N = 4}), pep::iga({.N = 4}),
               pep::build_method("gradient-descent-contraction", 4), pep::build_method("fista", 4));
  const pep::Result result = pep::solve(method.model);
  const pep::Potential potential = pep::potential(result);
  INFO(potential.reason << potential.text);
  REQUIRE(potential.size() == 5);
  for (const pep::Scalar& value : potential) {
    CHECK(result.evaluate(value) == Approx(*result.value).epsilon(1e-5));
  }
}

}  // namespace
}  // namespace tightbound::test::sweeps
