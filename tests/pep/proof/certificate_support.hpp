#pragma once

#include <catch2/catch.hpp>
#include <cmath>
#include <nlohmann/json.hpp>
#include <string>

#include "support/paths.hpp"
#include "tightbound/pep/certificate.hpp"

namespace tightbound::test {

inline nlohmann::json sample_certificate(const std::string& name) {
  return nlohmann::json::parse(read_file(source_path("tests/data/certificates/" + name + ".json")));
}

inline pep::Verdict verify_json(const nlohmann::json& json) { return pep::verify(json.dump()); }

inline pep::Rational fraction_in(const nlohmann::json& text) {
  return pep::Rational::parse(text.get<std::string>());
}

/// Solves and certifies a model, and requires a bound within `tolerance` above the value: relative
/// to it, or absolute where it is zero.
inline pep::Certificate certified(const pep::Model& model, double tolerance = 1e-6) {
  const pep::Result result = pep::solve(model);
  REQUIRE(result.status == pep::Status::optimal);
  pep::Certificate certificate = pep::certify(result);
  INFO(certificate.reason);
  REQUIRE(certificate);
  const double scale = std::abs(*result.value) > *result.error ? std::abs(*result.value) : 1;
  const double excess = (certificate.bound->to_double() - *result.value) / scale;
  CHECK(excess <= tolerance);
  CHECK(excess >= -1e-7);
  CHECK(pep::verify(certificate.json).bound == certificate.bound);
  return certificate;
}

}  // namespace tightbound::test
