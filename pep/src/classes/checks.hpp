#pragma once

// Range checks of parameters, which throw std::invalid_argument.

#include <string>

#include "tightbound/pep/rational.hpp"

namespace tightbound::pep::check {

/// Throws "<name> must be <requirement>, but it is <value>" unless `holds`.
void that(bool holds, const std::string& name, const std::string& requirement,
          const Extended& value, const std::string& advice = {});

[[nodiscard]] Rational finite(const std::string& name, const Extended& value);
/// These two take plus infinity.
void positive(const std::string& name, const Extended& value);
void nonnegative(const std::string& name, const Extended& value);
/// That mu, a least curvature, is not negative.
void convexity(const Rational& mu);

}  // namespace tightbound::pep::check
