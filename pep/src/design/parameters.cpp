#include "design/parameters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "linalg/matrix.hpp"

namespace tightbound::pep::detail {
namespace {

// A search stays this far inside a range, relative to the scale: too near to cost a digit that
// matters, and far enough for the model's coefficients to be told from zero.
constexpr double range_margin = 1e-8;

double bound_at(const char* name, const Parameters& bounds, std::size_t k, std::size_t count,
                double none) {
  if (bounds.empty()) return none;
  if (bounds.size() != 1 && bounds.size() != count) {
    throw std::invalid_argument(
        fmt::format("{} has {} entries for {} parameters: give one for all, or one for each", name,
                    bounds.size(), count));
  }
  const double bound = bounds[bounds.size() == 1 ? 0 : k];
  if (std::isnan(bound)) throw std::invalid_argument(fmt::format("{} holds NaN", name));
  return bound;
}

}  // namespace

void check_parameters(const char* name, const Parameters& parameters) {
  if (parameters.empty()) throw std::invalid_argument(fmt::format("{} has no parameter", name));
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    if (!std::isfinite(parameters[k])) {
      throw std::invalid_argument(
          fmt::format("{}[{}] must be finite, but it is {}", name, k, parameters[k]));
    }
  }
}

std::optional<Model> try_build(const ModelBuilder& build, const Parameters& at) {
  try {
    return build(at);
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  } catch (const std::domain_error&) {
    return std::nullopt;
  }
}

double Range::scale(double value) const { return std::max(std::abs(value), unit); }

double Range::interior(double value) const {
  if (is_fixed()) return lower;
  value = std::clamp(value, lower, upper);
  const double margin = std::min(range_margin * scale(value), (upper - lower) / 4);
  return rounded(std::clamp(value, lower + margin, upper - margin), search_digits);
}

double Range::snapped(double value) const {
  constexpr int round_digits = 3;
  for (const double near : {lower, upper, rounded(value, round_digits)}) {
    if (std::abs(near - value) <= 3 * range_margin * scale(value)) return near;
  }
  return value;
}

double Range::rounded(double value, int digits, double side) const {
  const int place = static_cast<int>(std::floor(std::log10(scale(value)))) + 1 - digits;
  const double units = value / std::pow(10.0, place);
  const double whole = side > 0   ? std::ceil(units)
                       : side < 0 ? std::floor(units)
                                  : std::round(units);
  const double decimal = Rational::parse(fmt::format("{:.0f}e{}", whole, place)).to_double();
  return std::clamp(decimal, lower, upper);
}

bool has_run_away(const Parameters& parameters, const std::vector<Range>& ranges) {
  constexpr double far = 1e6;
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    const bool is_open = std::isinf(parameters[k] > 0 ? ranges[k].upper : ranges[k].lower);
    if (is_open && std::abs(parameters[k]) > far * std::max(ranges[k].unit, 1.0)) return true;
  }
  return false;
}

std::vector<Range> ranges_of(const Parameters& start, const Parameters& lower,
                             const Parameters& upper) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  const double largest = sdp::detail::largest_magnitude(start);
  std::vector<Range> ranges;
  for (std::size_t k = 0; k < start.size(); ++k) {
    const double least = bound_at("lower", lower, k, start.size(), -infinity);
    const double most = bound_at("upper", upper, k, start.size(), infinity);
    if (!(least <= start[k] && start[k] <= most)) {
      throw std::invalid_argument(
          fmt::format("start[{}] is {}, outside its bounds {} and {}", k, start[k], least, most));
    }
    // A parameter that starts at zero is taken to be like the others, or like a pure number.
    double unit = start[k] != 0 ? std::abs(start[k]) : largest > 0 ? largest : 1;
    if (start[k] == 0 && least < most) unit = std::min(unit, most - least);
    ranges.push_back({least, most, unit});
  }
  return ranges;
}

}  // namespace tightbound::pep::detail
