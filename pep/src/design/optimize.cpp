// A search's bounds only guide it. The method that it finds is rounded, and then solved in full.

#include <fmt/format.h>

#include <cmath>
#include <limits>
#include <stdexcept>

#include "design/full_solve.hpp"
#include "design/search.hpp"
#include "engine/follow_up.hpp"
#include "engine/solve/sdp_calls.hpp"

namespace tightbound::pep {
namespace detail {
namespace {

// The share of the value that rounding may cost. A minimum is a kink, so each digit less of it
// takes a digit more of the parameters.
constexpr double rounding_cost = 3e-7;
constexpr double rounding_tolerance = 1e-9;
// A find is given up once this many of its roundings have ended inconclusive.
constexpr int most_failed_roundings = 2;

class Designer {
 public:
  Designer(const ModelBuilder& build, const Parameters& start, std::vector<Range> ranges,
           const SearchOptions& options)
      : build_(build),
        start_(start),
        ranges_(std::move(ranges)),
        solver_(options.solver),
        runtime_(limits_of(solver_)),
        workshop_(build, solver_, runtime_),
        search_(workshop_, options, runtime_, start, ranges_),
        design_{start} {
    solver_.callback = nullptr;
  }

  Design run() {
    try {
      design_.result = solve_within(runtime_, build_(start_), solver_);
      if (design_.result.status == Status::optimal) design_.start_value = design_.result.value;
      search_.run();
      for (const Find& find : search_.finds()) {
        if (improves(find.bound + rounding_cost * std::abs(find.bound))) try_roundings(find);
      }
    } catch (const sdp::detail::Stopped& stopped) {
      design_.stopped = runtime_.stop().value_or(stopped.status);
      if (design_.result.iterations == 0 && !sdp::is_conclusive(design_.result.status)) {
        design_.result.status = *design_.stopped;
        design_.result.reason = "stopped before the start was solved";
      }
      keep_best_so_far();
    }
    design_.runs_away = has_run_away(design_.parameters, ranges_);
    design_.starts = search_.starts();
    design_.seconds = runtime_.seconds();
    return std::move(design_);
  }

 private:
  [[nodiscard]] bool has_value() const { return design_.result.status == Status::optimal; }

  // The start is kept unless something is clearly better, since it is what the caller typed.
  [[nodiscard]] bool improves(double value) const {
    if (!has_value()) return true;
    const double best = *design_.result.value;
    return value < best - std::max(*design_.result.error, rounding_cost * std::abs(best));
  }

  // The nearest decimals may lie beyond the edge of what is bounded; those towards the start do
  // not.
  [[nodiscard]] std::optional<Parameters> rounded(const Find& find, int digits) const {
    if (digits == search_digits) return find.parameters;
    for (const bool is_nearest : {true, false}) {
      Parameters decimals = find.parameters;
      for (std::size_t k = 0; k < decimals.size(); ++k) {
        const Range& range = ranges_[k];
        double& value = decimals[k];
        value = is_nearest ? range.rounded(range.snapped(value), digits)
                           : range.rounded(value, digits, start_[k] - value);
      }
      if (const auto trial = workshop_.bound(decimals, find.rows, rounding_tolerance)) {
        if (trial->bound() > find.bound + rounding_cost * std::abs(find.bound)) break;
        return decimals;
      }
    }
    return std::nullopt;
  }

  void try_roundings(const Find& find) {
    Parameters tried;
    int failures = 0;
    for (int digits = 1; digits <= search_digits && failures < most_failed_roundings; ++digits) {
      const std::optional<Parameters> decimals = rounded(find, digits);
      if (!decimals || *decimals == tried) continue;
      tried = *decimals;
      Result result = solve_within(runtime_, build_(tried), solver_);
      sdp::detail::poll("solving the method found");
      if (result.status != Status::optimal) {
        ++failures;
        continue;
      }
      if (improves(*result.value)) keep(tried, std::move(result));
      return;
    }
  }

  void keep(const Parameters& parameters, Result result) {
    design_.parameters = parameters;
    design_.result = std::move(result);
  }

  // A stopped search has a moment for one solve. If that is too short, the search's bound stands.
  void keep_best_so_far() {
    const std::vector<Find> finds = search_.finds();
    if (finds.empty() || !improves(finds[0].bound)) return;
    const Find& find = finds[0];
    sdp::detail::Runtime grace({.max_memory = solver_.max_memory});
    Options options = solver_;
    options.time_limit = seconds_after_a_stop;
    options.poll = nullptr;
    Result result = solve(build_(find.parameters), options);
    if (result.status == Status::limit) {
      result = {};
      result.status = *design_.stopped;
      result.value = find.bound;
      result.error = std::numeric_limits<double>::infinity();
      result.reason =
          "the search was stopped, and its value is only an upper bound: solve the method found";
    } else if (result.status != Status::optimal || !improves(*result.value)) {
      return;
    }
    keep(find.parameters, std::move(result));
  }

  const ModelBuilder& build_;
  const Parameters& start_;
  std::vector<Range> ranges_;
  Options solver_;
  sdp::detail::Runtime runtime_;
  Workshop workshop_;
  Search search_;
  Design design_;
};

}  // namespace
}  // namespace detail

Design optimize(const ModelBuilder& build, const std::vector<double>& start,
                const std::vector<double>& lower, const std::vector<double>& upper,
                const SearchOptions& options) {
  detail::check_parameters("start", start);
  if (options.starts < 0) throw std::invalid_argument("starts must not be negative");
  if (options.schedule < 0 || options.schedule > std::ssize(start)) {
    throw std::invalid_argument(
        fmt::format("schedule must be from 0 to the number of parameters, {}, but it is {}",
                    start.size(), options.schedule));
  }
  return detail::Designer(build, start, detail::ranges_of(start, lower, upper), options).run();
}

}  // namespace tightbound::pep
