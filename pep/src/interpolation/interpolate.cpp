#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <stdexcept>

#include "concrete/vectors.hpp"
#include "interpolation/affine_pieces.hpp"
#include "tightbound/pep/interpolation.hpp"

namespace tightbound::pep {

using detail::AffinePieces;
using detail::inner;
using detail::plus;
using detail::times;

namespace {

using InstanceSamples = std::vector<InstanceSample>;

constexpr double no_smoothness = std::numeric_limits<double>::infinity();
/// A curvature below this share of the largest is the error of the samples, not a pivot.
constexpr double curvature_noise = 1e-10;
/// A point is in a hull if its squared distance is this share of the hull's: 1e-7 in length.
constexpr double hull_closeness = 1e-14;

/// The classes that their parameters mu and L, by default 0 and infinity, interpolate. Bounds on
/// gradients carry over, since every gradient is a mixture of the samples'.
constexpr std::array convex_classes{"convex",
                                    "strongly_convex",
                                    "smooth_convex",
                                    "smooth_strongly_convex",
                                    "affine",
                                    "convex_lipschitz",
                                    "smooth_convex_lipschitz",
                                    "convex_bounded_gradients",
                                    "smooth_convex_bounded_gradients",
                                    "strongly_convex_bounded_domain",
                                    "support_function"};

void check_smoothing(double smoothing) {
  if (smoothing != 0) detail::require_positive_number(smoothing, "a smoothing other than 0");
}

/// The samples of the Moreau envelope. Its least curvature is mu / (1 + smoothing mu), and its
/// largest follows from L likewise.
InstanceSamples envelope_samples(InstanceSamples samples, double smoothing) {
  for (InstanceSample& sample : samples) {
    sample.x = plus(sample.x, smoothing, sample.gradient);
    sample.value += smoothing * inner(sample.gradient, sample.gradient) / 2;
  }
  return samples;
}

/// The quadratic whose Hessian is mu I plus the least PSD matrix that fits the gradients, built by
/// symmetric rank-one updates. Being the least, it stays below L I.
Oracle quadratic_through(const InstanceSamples& samples, double mu) {
  const InstanceSample& base = samples.front();
  std::vector<Vector> moves;
  std::vector<Vector> misfits;
  double noise = 0;
  for (const InstanceSample& sample : samples) {
    moves.push_back(plus(sample.x, -1, base.x));
    const Vector change = plus(sample.gradient, -1, base.gradient);
    misfits.push_back(plus(change, -mu, moves.back()));
    noise = std::max(noise, curvature_noise * std::abs(inner(moves.back(), change)));
  }
  std::vector<Vector> factors;
  while (factors.size() < base.x.size()) {
    Vector curvatures;
    for (std::size_t i = 0; i < moves.size(); ++i)
      curvatures.push_back(inner(moves[i], misfits[i]));
    const auto pivot = std::ranges::max_element(curvatures);
    if (*pivot <= noise) break;
    factors.push_back(times(1 / std::sqrt(*pivot), misfits[pivot - curvatures.begin()]));
    for (std::size_t i = 0; i < moves.size(); ++i) {
      misfits[i] = plus(misfits[i], -inner(factors.back(), moves[i]), factors.back());
    }
  }
  return [base, mu, factors](const Vector& x) {
    const Vector move = plus(x, -1, base.x);
    Vector change = times(mu, move);
    for (const Vector& factor : factors) change = plus(change, inner(factor, move), factor);
    return Evaluation{base.value + inner(plus(base.gradient, 0.5, change), move),
                      plus(base.gradient, 1, change)};
  };
}

Oracle hull_indicator(const InstanceSamples& samples, double smoothing) {
  // With these pieces the best slope is the projection of x on the hull.
  AffinePieces hull{{}, Vector(samples.size()), 1};
  double size = 0;
  for (const InstanceSample& sample : samples) {
    hull.slopes.push_back(sample.x);
    size = std::max(size, inner(sample.x, sample.x));
  }
  return [hull, size, smoothing](const Vector& x) {
    const Vector away = plus(x, -1, hull(x).gradient);
    const double square = inner(away, away);
    if (smoothing > 0) return Evaluation{square / (2 * smoothing), times(1 / smoothing, away)};
    return Evaluation{square <= hull_closeness * size ? 0 : no_smoothness, Vector(x.size())};
  };
}

std::optional<Oracle> interpolate_member(const InstanceFunction& function, double smoothing) {
  const auto parameter = [&](const char* name, double absent) {
    const auto found =
        std::ranges::find(function.parameters, name, &std::pair<std::string, double>::first);
    return found == function.parameters.end() ? absent : found->second;
  };
  const double mu = parameter("mu", 0);
  const double L = parameter("L", no_smoothness);
  const std::string& name = function.class_name;
  const InstanceSamples& samples = function.samples;
  if (samples.empty()) return std::nullopt;
  if (name == "hypoconvex" || (std::ranges::count(convex_classes, name) > 0 && mu < L)) {
    return interpolate(samples, mu, L, smoothing);
  }
  if (name == "convex_qg") return interpolate(samples, 0, no_smoothness, smoothing);
  if (name == "smooth" && std::isfinite(L)) return interpolate(samples, -L, L, smoothing);
  if (name == "indicator") return hull_indicator(samples, smoothing);
  if (name == "quadratic" || mu == L) {
    return quadratic_through(envelope_samples(samples, smoothing), mu / (1 + smoothing * mu));
  }
  return std::nullopt;
}

}  // namespace

// Taylor, Hendrickx and Glineur (2017): less mu |x|^2 / 2 the function is convex and (L -
// mu)-smooth, and the least such function is a Moreau envelope of affine pieces.
Oracle interpolate(const InstanceSamples& samples, double mu, double L, double smoothing) {
  check_smoothing(smoothing);
  if (samples.empty()) throw std::invalid_argument("there are no samples to interpolate");
  if (!std::isfinite(mu) || !(L > mu && L > 0)) {
    throw std::invalid_argument("an interpolant needs a finite mu, and L above both mu and 0");
  }
  if (1 + smoothing * mu <= 0) {
    throw std::invalid_argument("for a negative mu the smoothing must be below -1/mu");
  }
  mu /= 1 + smoothing * mu;
  L = 1 / (1 / L + smoothing);

  AffinePieces pieces{{}, {}, 1 / (L - mu)};
  for (const auto& [point, x, gradient, value] : envelope_samples(samples, smoothing)) {
    detail::require_size(x, samples.front().x.size());
    const Vector slope = plus(gradient, -mu, x);
    pieces.offsets.push_back(value - mu * inner(x, x) / 2 - inner(slope, x) +
                             pieces.softness * inner(slope, slope) / 2);
    pieces.slopes.push_back(slope);
  }
  return [pieces = std::move(pieces), mu](const Vector& x) {
    const Evaluation convex = pieces(x);
    return Evaluation{convex.value + mu * inner(x, x) / 2, plus(convex.gradient, mu, x)};
  };
}

std::optional<Oracle> interpolate(const Instance& instance, std::string_view function,
                                  double smoothing) {
  check_smoothing(smoothing);
  const InstanceFunction& found = instance.function(function);
  if (!found.class_name.empty()) {
    const bool is_operator = !found.has_values && found.class_name != "indicator";
    return is_operator ? std::nullopt : interpolate_member(found, smoothing);
  }

  std::vector<std::pair<double, Oracle>> terms;
  for (const auto& [name, weight] : found.summands) {
    const InstanceFunction& member = instance.function(name);
    auto term = member.class_name.empty() ? std::nullopt : interpolate(instance, name, smoothing);
    if (!term) return std::nullopt;
    terms.emplace_back(weight, std::move(*term));
  }
  return [terms = std::move(terms)](const Vector& x) {
    Evaluation sum{0, Vector(x.size())};
    for (const auto& [weight, term] : terms) {
      const Evaluation part = term(x);
      sum = {sum.value + weight * part.value, plus(sum.gradient, weight, part.gradient)};
    }
    return sum;
  };
}

bool from_strictly_convex_function(const InstanceSamples& samples, double tolerance) {
  if (!(tolerance >= 0)) throw std::invalid_argument("the tolerance must not be negative");
  const auto is_zero = [&](double number) { return std::abs(number) <= tolerance; };
  for (const InstanceSample& i : samples) {
    for (const InstanceSample& j : samples) {
      const Vector move = plus(i.x, -1, j.x);
      const bool holds = std::ranges::all_of(move, is_zero)
                             ? is_zero(i.value - j.value) &&
                                   std::ranges::all_of(plus(i.gradient, -1, j.gradient), is_zero)
                             : i.value - j.value - inner(j.gradient, move) > tolerance;
      if (!holds) return false;
    }
  }
  return true;
}

}  // namespace tightbound::pep
