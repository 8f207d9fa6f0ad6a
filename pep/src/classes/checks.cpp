#include "classes/checks.hpp"

#include <sstream>
#include <stdexcept>

namespace tightbound::pep::check {

void that(bool holds, const std::string& name, const std::string& requirement,
          const Extended& value, const std::string& advice) {
  if (holds) {
    return;
  }
  std::string shown = value.to_string();
  if (constexpr std::size_t longest_fraction = 24; shown.size() > longest_fraction) {
    std::ostringstream decimal;
    decimal.precision(15);
    decimal << value.finite().to_double();
    shown = decimal.str();
  }
  throw std::invalid_argument(name + " must be " + requirement + ", but it is " + shown + advice);
}

Rational finite(const std::string& name, const Extended& value) {
  that(value.is_finite(), name, "finite", value);
  return value.finite();
}

void positive(const std::string& name, const Extended& value) {
  that(!value.is_finite() || value.finite() > 0, name, "positive", value);
}

void nonnegative(const std::string& name, const Extended& value) {
  that(!value.is_finite() || value.finite() >= 0, name, "at least 0", value);
}

void convexity(const Rational& mu) {
  that(mu >= 0, "mu", "at least 0", mu, ": for a negative curvature, use hypoconvex(mu, L)");
}

}  // namespace tightbound::pep::check
