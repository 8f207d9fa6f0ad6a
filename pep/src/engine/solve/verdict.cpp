#include "engine/solve/verdict.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

namespace tightbound::pep::detail {
namespace {

/// `optimal` promises a value within this many tolerances.
constexpr double promised_tolerances = 10;
/// A value is told from zero once its error leaves it one digit.
constexpr double one_digit = 0.1;
/// A coefficient is a few roundings off, times its cancellation, and the value may inherit that.
constexpr double coefficient_error = 16 * sdp::detail::rounding_unit<double>;
/// One that has lost over half of its digits is the end of a tail, which weighs next to nothing.
constexpr double largest_data_error = 1e-8;

std::string reason_for(const Evidence& evidence, const Verdict& verdict, double tolerance) {
  std::string text = verdict.status == Status::interrupted ? "the solve was interrupted"
                     : verdict.status == Status::limit     ? "a limit ended the solve"
                                                           : "progress ended";
  const double digits = verdict.value ? *verdict.error / std::abs(*verdict.value) : 1;
  if (!verdict.value) {
    text += evidence.ray ? " with a ray, but no instance for it to start from"
                         : " before any bound was proved";
  } else if (digits < one_digit) {
    text += fmt::format(" with the value known to {:.1e} of itself, where {:.1e} is needed", digits,
                        promised_tolerances * tolerance);
  } else {
    text += " with a bound, but no instance that passes every constraint and comes near it";
  }
  if (verdict.status != Status::inaccurate) return text + "; give it more time or memory";
  if (digits < one_digit) return text + fmt::format("; try a tolerance of {:.0e}", digits / 5);
  return text + "; try fewer steps" +
         (evidence.setback.empty() ? "" : " (in the last SDP, " + evidence.setback + ")");
}

}  // namespace

void Evidence::add(Bound other) {
  if (!bound || other.value + other.error <= bound->value + bound->error) bound = std::move(other);
}

void Evidence::add(const Witness& other) {
  if (other.passes() &&
      (!instance || other.value - other.error >= instance->value - instance->error)) {
    instance = other;
  }
}

Verdict judge(const Evidence& evidence, double tolerance, std::optional<Status> stop) {
  const auto& [bound, instance] = std::tie(evidence.bound, evidence.instance);
  if (evidence.farkas_ray && !instance) return {Status::infeasible};
  if (evidence.ray && instance && !bound) return {Status::unbounded};

  Verdict verdict{stop.value_or(Status::inaccurate)};
  if (bound) {
    // The worst case lies between what the instance keeps and what the multipliers allow.
    const double below = instance ? std::abs(bound->value - (instance->value - instance->error))
                                  : std::numeric_limits<double>::infinity();
    const double size = std::abs(bound->value);
    const double data_error =
        std::min({evidence.cancellation * coefficient_error, largest_data_error, tolerance});
    const double error = std::max({bound->error, below, data_error * size});
    if (stop != Status::interrupted && error <= promised_tolerances * tolerance * size) {
      return {Status::optimal, bound->value, error};
    }
    if (!stop && bound->is_near_zero && one_digit * size <= error &&
        below <= (bound->value + bound->error) + bound->error / one_digit) {
      return {Status::optimal, bound->value, std::max(error, size)};
    }
    // What is left of an unfinished solve is an upper bound.
    const double margin = stop ? bound->error : 0;
    verdict.value = bound->value + margin;
    verdict.error = error + margin;
  }
  verdict.reason = reason_for(evidence, verdict, tolerance);
  return verdict;
}

}  // namespace tightbound::pep::detail
