// The Lagrangian's derivatives are the worst case's unless it has a kink. One solve cannot tell: it
// blends the regimes that meet there. A small move of all the parameters picks one of them, so a
// solve on either side shows which derivatives jump. Those are then taken from values alone.

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "design/full_solve.hpp"
#include "design/lagrangian.hpp"
#include "engine/solve/sdp_calls.hpp"
#include "exact/number.hpp"

namespace tightbound::pep {
namespace detail {
namespace {

constexpr double no_derivative = std::numeric_limits<double>::quiet_NaN();
// An instance is right to about the root of the tolerance, and so is a derivative.
constexpr double derivative_tolerance = 1e-11;
// Moves are relative to a parameter's scale, in units of the root of the tolerance. A probe's is
// long enough to pick a regime, and a difference's to leave five digits of a change of the value.
constexpr double probe_move = 0.3;
constexpr double difference_move = 3;
// A derivative that changes by more than this many times the move, relatively, has jumped.
constexpr double steepest_bend = 100;

class Differentiator {
 public:
  Differentiator(const ModelBuilder& build, const Parameters& at, const Options& options,
                 sdp::detail::Runtime& runtime)
      : build_(build), at_(at), options_(options), runtime_(runtime) {
    found_.assign(at.size(), no_derivative);
    found_.left = found_.right = found_;
  }

  Derivatives run() {
    try {
      found_.result = solve_within(runtime_, build_(at_), options_);
      if (found_.result.status != Status::optimal) return std::move(found_);
      // The Lagrangian is evaluated on whole vectors, here and at a probe.
      const Statement& statement = *solution_of(found_.result).statement;
      runtime_.require(static_cast<double>(sizeof(double) * statement.leaves.size() *
                                           (statement.nodes.size() + 2 * statement.leaves.size())));
      partials_ = partials(build_, at_, solution_of(found_.result));
      const std::vector<bool> is_smooth = test_by_probes();
      for (std::size_t k = 0; k < at_.size(); ++k) {
        if (is_smooth[k]) keep_partial(k);
      }
      for (std::size_t k = 0; k < at_.size(); ++k) {
        if (!is_smooth[k]) take_differences(k);
      }
    } catch (const sdp::detail::Stopped& stopped) {
      found_.result.status = stopped.status;
      found_.result.reason = "stopped before all the derivatives were found";
    }
    return std::move(found_);
  }

 private:
  struct Probe {
    Parameters move;
    double change;  // of the worst case
    double error;
    std::vector<Partial> partials;
  };

  [[nodiscard]] double value() const { return *found_.result.value; }
  [[nodiscard]] double root_tolerance() const { return std::sqrt(options_.tolerance); }

  /// None if the parameters are out of range.
  [[nodiscard]] std::optional<Result> solve_at(const Parameters& parameters) {
    const std::optional<Model> model = try_build(build_, parameters);
    if (!model) return std::nullopt;
    Result result = solve_within(runtime_, *model, options_);
    sdp::detail::poll("differentiating");
    // A neighbour that ends just short of the tolerance serves as well.
    if (result.status == Status::inaccurate && result.primal_value && result.error &&
        *result.error < steepest_bend * options_.tolerance * std::abs(value())) {
      result.status = Status::optimal;
    }
    return result;
  }

  [[nodiscard]] std::optional<Probe> probe(double side) {
    Parameters move(at_.size());
    Parameters moved = at_;
    for (std::size_t k = 0; k < at_.size(); ++k) {
      const Partial& partial = partials_[k];
      // Of no pattern, so that it does not run along a kink.
      const double share = Number::random(2 * k).value / 2;
      const double sign = Number::random(2 * k + 1).value < 1.5 ? side : -side;
      const double direction = partial.has_left == partial.has_right ? sign
                               : partial.has_right                   ? 1 + sign / 2
                                                                     : sign / 2 - 1;
      if (partial.value)
        moved[k] += direction * share * probe_move * root_tolerance() * partial.scale;
      move[k] = moved[k] - at_[k];
    }
    const std::optional<Result> result = solve_at(moved);
    if (!result || result->status != Status::optimal) return std::nullopt;
    return Probe{move, *result->value - value(), *result->error + *found_.result.error,
                 partials(build_, moved, solution_of(*result))};
  }

  // What a derivative in parameter k is measured against.
  [[nodiscard]] double size(std::size_t k, double derivative) const {
    return std::max(std::abs(derivative), std::abs(value()) / partials_[k].scale);
  }

  [[nodiscard]] std::vector<bool> test_by_probes() {
    const double allowed = steepest_bend * probe_move * root_tolerance();
    std::vector<bool> is_smooth(at_.size(), true);
    for (const double side : {1.0, -1.0}) {
      const std::optional<Probe> beside = probe(side);
      if (!beside) return std::vector<bool>(at_.size());
      double predicted = 0;
      double terms = 0;
      for (std::size_t k = 0; k < at_.size(); ++k) {
        const double here = partials_[k].value.value_or(no_derivative);
        const double there = beside->partials[k].value.value_or(no_derivative);
        is_smooth[k] = is_smooth[k] && std::abs(there - here) <= allowed * size(k, here);
        if (beside->move[k] == 0) continue;
        predicted += there * beside->move[k];
        terms += std::abs(there * beside->move[k]);
      }
      // The Lagrangian misses a row that the engine has substituted away, and a tiny value that
      // cancels.
      if (!(std::abs(beside->change - predicted) <= beside->error + allowed * terms)) {
        return std::vector<bool>(at_.size());
      }
    }
    return is_smooth;
  }

  void keep_partial(std::size_t k) {
    const Partial& partial = partials_[k];
    const double noise = steepest_bend * options_.tolerance * size(k, 0);
    found_[k] = std::abs(*partial.value) > noise ? *partial.value : 0;
    if (partial.has_left) found_.left[k] = found_[k];
    if (partial.has_right) found_.right[k] = found_[k];
  }

  // The one-sided derivative, to second order, with its error.
  [[nodiscard]] std::pair<double, double> one_side(std::size_t k, double step) {
    std::array<double, 2> changes{};
    double error = 3 * *found_.result.error;
    for (const int multiple : {1, 2}) {
      Parameters moved = at_;
      moved[k] += multiple * step;
      const std::optional<Result> result = solve_at(moved);
      if (result && result->status == Status::unbounded) {
        return {std::copysign(std::numeric_limits<double>::infinity(), step), 0};
      }
      if (!result || result->status != Status::optimal) return {no_derivative, 0};
      changes[multiple - 1] = *result->value - value();
      error += (multiple == 1 ? 4 : 1) * *result->error;
    }
    const double change = 4 * changes[0] - changes[1];
    return {std::abs(change) > error ? change / (2 * step) : 0, error / std::abs(2 * step)};
  }

  void take_differences(std::size_t k) {
    const double move = difference_move * root_tolerance();
    const auto [left, left_error] = one_side(k, -move * partials_[k].scale);
    const auto [right, right_error] = one_side(k, move * partials_[k].scale);
    found_.left[k] = left;
    found_.right[k] = right;
    const bool has_both = std::isfinite(left) && std::isfinite(right);
    const double finite = std::isfinite(left) ? left : std::isfinite(right) ? right : no_derivative;
    found_[k] = has_both ? (left + right) / 2 : finite;
    if (std::isinf(left) || std::isinf(right) ||
        std::abs(right - left) > left_error + right_error + move * size(k, found_[k])) {
      found_.kinks.push_back(static_cast<int>(k));
    }
  }

  const ModelBuilder& build_;
  const Parameters& at_;
  Options options_;
  sdp::detail::Runtime& runtime_;
  Derivatives found_;
  std::vector<Partial> partials_;
};

}  // namespace
}  // namespace detail

Derivatives derivatives(const ModelBuilder& build, const std::vector<double>& at,
                        const Options& options) {
  detail::check_parameters("at", at);
  sdp::detail::Runtime runtime(detail::limits_of(options));
  if (options.tolerance > detail::derivative_tolerance && options.tolerance < 1) {
    Options finer = options;
    finer.tolerance = detail::derivative_tolerance;
    Derivatives found = detail::Differentiator(build, at, finer, runtime).run();
    const bool lacks_one = found.result.status == Status::optimal &&
                           std::ranges::any_of(found, [](double x) { return std::isnan(x); });
    if (found.result.status != Status::inaccurate && !lacks_one) return found;
  }
  // The model, or one beside it, cannot be solved so finely.
  return detail::Differentiator(build, at, options, runtime).run();
}

}  // namespace tightbound::pep
