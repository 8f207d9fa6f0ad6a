#include "judge.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <limits>

#include "cli/progress.hpp"
#include "tightbound/pep/certificate.hpp"

namespace tightbound::sweep {
namespace {

using pep::Status;
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double rounding = std::numeric_limits<double>::epsilon();

/// The relative error of a closed form or a simulation: up to 100 factors of a few roundings each.
constexpr double oracle_error = 4096 * rounding;
/// How far rounded coefficients move the last iterate, from a start at distance 1.
constexpr double coefficient_error = 4096 * rounding;
/// With `optimal`, `error` is at most this many tolerances of the value.
constexpr double promised_tolerances = 10;
/// Every pair at once costs N^6, so it is a check only up to here.
constexpr int largest_full_size = 10;

/// Where the worst case lies. Both ends are infinite if it is unbounded.
struct Range {
  double low = -infinity;
  double high = infinity;

  [[nodiscard]] bool meets(const Range& other) const {
    return low <= other.high && other.low <= high;
  }
  [[nodiscard]] Range times(double unit) const { return {low * unit, high * unit}; }
};

/// What a result claims.
Range claim_of(const pep::Result& result) {
  if (result.status == Status::unbounded) return {infinity, infinity};
  if (result.status == Status::infeasible) return {-infinity, -infinity};
  if (!result.value || !result.error) return {};
  return {*result.value - *result.error, *result.value + *result.error};
}

std::string describe(const pep::Result& result, double unit = 1) {
  std::string text(sdp::to_string(result.status));
  if (result.value) text += fmt::format(" {:.12g}", *result.value * unit);
  if (result.error) text += fmt::format(" +- {:.2g}", *result.error * unit);
  return text;
}

/// Which promise about its own fields a result breaks, if any.
const char* broken_promise(const pep::Result& result, double tolerance) {
  const auto& [value, error] = std::tie(result.value, result.error);
  if (result.reason.empty() != sdp::is_conclusive(result.status)) {
    return "a reason must come with an inconclusive status, and only then";
  }
  if (value.has_value() != error.has_value() || (error && !(*error >= 0))) {
    return "an error must come with a value, and only then";
  }
  if (result.status != Status::optimal) return nullptr;
  if (!value || !error) return "an optimal answer must have a value";
  const bool is_too_large = *error > promised_tolerances * tolerance * std::abs(*value);
  return is_too_large && *error < std::abs(*value) ? "the error is over ten tolerances" : nullptr;
}

class Judge {
 public:
  Judge(const Run& run, const Effort& effort) : run_(run), effort_(effort) {}

  Finding decide() {
    const pep::Method method = run_.request.build();
    result_ = solve(run_.request, method);
    claim_ = claim_of(result_);
    if (!sdp::is_conclusive(result_.status)) note(Grade::inconclusive, result_.reason);
    if (result_.status == Status::infeasible) note(Grade::wrong, "every model has an instance");
    if (effort_.certify && sdp::is_conclusive(result_.status)) certify();

    const Proved proved = run_.subject->proved;
    if (method.theory) check_closed_form(*method.theory, method.tight, proved);
    if (!(method.theory && method.tight && proved == Proved::fully)) check_without_closed_form();
    if (finding_.grade != Grade::right) finding_.text = describe(result_) + finding_.text;
    return finding_;
  }

 private:
  void note(Grade grade, const std::string& text) {
    finding_.grade = std::max(finding_.grade, grade);
    if (!text.empty()) finding_.text += "; " + text;
  }

  pep::Result solve(const Request& request, const pep::Method& method) {
    pep::Result result = pep::solve(
        method.model, {.tolerance = request.tolerance,
                       .threads = 1,
                       .time_limit = effort_.time_limit,
                       .all_constraints = request.all_constraints,
                       .poll = [](std::string_view /*phase*/) { return !cli::interrupted(); }});
    if (const char* promise = broken_promise(result, request.tolerance)) {
      note(Grade::wrong, &request == &run_.request
                             ? promise
                             : fmt::format("{} in `{}`", promise, request.command()));
    }
    return result;
  }

  /// The range, widened by what a number from outside the solver can be trusted to.
  [[nodiscard]] Range loosened(Range range) const {
    const auto slack = [this](double end) {
      if (std::isinf(end)) return 0.0;
      const double moved = run_.subject->rounds ? coefficient_error : 0;
      const double root = std::sqrt(std::abs(end) / run_.unit);  // most measures are squares
      return oracle_error * std::abs(end) + moved * (2 * root + moved) * run_.unit;
    };
    return {range.low - slack(range.low), range.high + slack(range.high)};
  }

  void expect(const Range& range, Grade otherwise, const std::string& source) {
    if (!claim_.meets(loosened(range))) note(otherwise, source);
    if (result_.status == Status::optimal && claim_.meets({0, 0}) &&
        range.low > run_.request.tolerance * run_.unit) {
      note(Grade::inconclusive, "it cannot be told from zero, yet " + source);
    }
    if (!certified_.meets(loosened(range))) {
      note(otherwise, fmt::format("the certificate's {:.12g}: {}", certified_.high, source));
    }
  }

  void certify() {
    const pep::Certificate certificate = pep::certify(result_, [] { return !cli::interrupted(); });
    if (!certificate) return note(Grade::inconclusive, "no certificate: " + certificate.reason);
    const Range proved = certificate.bound ? Range{-infinity, certificate.bound->to_double()}
                                           : Range{infinity, infinity};
    expect(proved, Grade::wrong, fmt::format("the certificate proves {:.12g}", proved.high));
    certified_ = proved;
  }

  void check_closed_form(double theory, bool tight, Proved proved) {
    const auto grade = [proved](Proved side) {
      return proved == Proved::fully || proved == side ? Grade::wrong : Grade::disputed;
    };
    const std::string source = fmt::format("expected {}{:.12g}", tight ? "" : "at most ", theory);
    expect({-infinity, theory}, grade(Proved::from_above), source);
    if (tight) expect({theory, infinity}, grade(Proved::from_below), source);
  }

  void check_without_closed_form() {
    const pep::Method rescaled = run_.rescaled.build();
    if (run_.subject->attained != nullptr) {
      Parameters all{rescaled.N, run_.rescaled.parameters.texts};
      all.texts.insert(rescaled.parameters.begin(), rescaled.parameters.end());
      const double attained = run_.subject->attained(all) * run_.unit;
      expect({attained, infinity}, Grade::wrong, fmt::format("a member attains {:.12g}", attained));
    }
    if (run_.rescaled.parameters.texts != run_.request.parameters.texts) {
      compare(run_.rescaled, rescaled);
    }
    if (result_.constraints_used < result_.constraints && rescaled.N <= largest_full_size) {
      Request full = run_.rescaled;
      full.all_constraints = true;
      compare(full, rescaled);
    }
  }

  void compare(const Request& request, const pep::Method& rescaled) {
    const pep::Result other = solve(request, rescaled);
    expect(claim_of(other).times(run_.unit), Grade::wrong,
           fmt::format("`{}` times {:g} gives {}", request.command(), run_.unit,
                       describe(other, run_.unit)));
  }

  const Run& run_;
  const Effort& effort_;
  pep::Result result_;
  Range claim_;
  Range certified_;
  Finding finding_;
};

}  // namespace

Finding judge(const Run& run, const Effort& effort) {
  try {
    return Judge(run, effort).decide();
  } catch (const sdp::TooLarge& refusal) {
    return {Grade::inconclusive, refusal.what()};
  } catch (const std::exception& error) {
    return {Grade::wrong, fmt::format("it throws: {}", error.what())};
  }
}

}  // namespace tightbound::sweep
