#include "plot/axis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "plot/parts.hpp"

namespace tightbound::pep::detail {

namespace {

/// Keeps the logarithm of a power of ten from rounding to just below a whole number.
constexpr double logarithm_rounding = 1e-9;

std::string power_of_ten_label(int exponent) {
  constexpr std::array<const char*, 10> raised{"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
  std::string label = "10";
  for (const char digit : std::to_string(exponent)) {
    label += digit == '-' ? "⁻" : raised[digit - '0'];
  }
  return label;
}

/// The multiples of a round step in [low, high], with the digits that tell them apart.
std::vector<Tick> round_ticks(double low, double high) {
  const double step = round_step((high - low) / 7);
  const double size = std::max(std::abs(low), std::abs(high));
  const int place = static_cast<int>(std::floor(std::log10(step) + logarithm_rounding));
  const int digits = std::max(static_cast<int>(std::floor(std::log10(size))) - place, 0);
  const bool plain = size < 1e6 && size >= 1e-3;
  std::vector<Tick> ticks;
  const double first = std::ceil(low / step);
  for (int k = 0; k < 10 && (first + k) * step <= high; ++k) {
    const double value = (first + k) * step;
    const std::string text = plain ? fmt::format("{:.{}f}", std::abs(value), std::max(-place, 0))
                                   : fmt::format("{:.{}g}", std::abs(value), digits + 1);
    ticks.push_back({value, value == 0 ? "0" : (value < 0 ? "−" : "") + text});
  }
  return ticks;
}

}  // namespace

double round_step(double step) {
  const double power = std::pow(10, std::floor(std::log10(step)));
  for (const double factor : {1, 2, 5}) {
    if (factor * power >= step) return factor * power;
  }
  return 10 * power;
}

Axis::Axis(double low, double high, bool logarithmic) : logarithmic_(logarithmic) {
  if (low > high) low = high = 1;
  constexpr double huge = 1e300;
  low_ = logarithmic ? std::log10(low) : std::clamp(low, -huge, huge);
  high_ = logarithmic ? std::log10(high) : std::clamp(high, -huge, huge);
  // A range that is only rounding is drawn as one value.
  const double size = logarithmic ? 1 : std::max(std::abs(low_), std::abs(high_));
  if (span() <= instance_noise * size || size < 1 / huge) widen(size < 1 / huge ? 2 : size);
  widen(1.12 * span());
}

void Axis::widen(double span) {
  if (span <= this->span()) return;
  const double middle = std::midpoint(low_, high_);
  low_ = middle - span / 2;
  high_ = middle + span / 2;
}

double Axis::fraction(double value) const {
  return ((logarithmic_ ? std::log10(value) : value) - low_) / span();
}

std::vector<Tick> Axis::ticks() const {
  if (!logarithmic_) return round_ticks(low_, high_);
  return span() < 0.9 ? round_ticks(std::pow(10, low_), std::pow(10, high_)) : logarithmic_ticks();
}

std::vector<Tick> Axis::logarithmic_ticks() const {
  const int stride = static_cast<int>(std::ceil(span() / 8));
  const bool plain = low_ > -3.5 && high_ < 4.5;
  std::vector<Tick> ticks;
  for (int exponent = static_cast<int>(std::floor(low_)); exponent <= high_; ++exponent) {
    for (int digit = 1; digit <= (stride == 1 ? 9 : 1); ++digit) {
      const double value = digit * std::pow(10, exponent);
      if (!(fraction(value) >= 0 && fraction(value) <= 1)) continue;
      std::string label;
      if (digit == 1 ? exponent % stride == 0 : span() < 2.4 && (digit == 2 || digit == 5)) {
        label = plain
                    ? fmt::format("{:g}", value)
                    : (digit == 1 ? "" : fmt::format("{}×", digit)) + power_of_ten_label(exponent);
      }
      ticks.push_back({value, label});
    }
  }
  return ticks;
}

}  // namespace tightbound::pep::detail
