// Bisection finds the least rate at which the search has a solution. A certificate needs a margin,
// so the rate then rises until one is found. Last, a rate close below it must be refuted.

#include <fmt/format.h>

#include <algorithm>

#include "engine/engine.hpp"
#include "model/model_data.hpp"
#include "rates/halves.hpp"

namespace tightbound::pep {
namespace rates {
namespace {

using detail::Solution;

constexpr std::string_view rate_phase = "searching for a rate";

// Rates are counted in units of the solver's tolerance, which keeps their fractions short.
constexpr long whole_rate = 100'000'000;
// 1e-5. Closer than this to the least rate, neither a proof nor a ray need have a margin to show.
constexpr long widest_bracket = 1000;
// V is scaled to touch the measure. It is raised by this factor, to leave that proof a margin.
constexpr double domination_margin = 1.001;

Rational as_rate(long units) { return {units, whole_rate}; }

Rational to_digits(double x, int digits) {
  return Rational::parse(fmt::format("{:.{}e}", x, digits - 1));
}

Coefficients rounded_multiple(const Coefficients& y, double factor, int digits) {
  Coefficients result;
  for (const Rational& entry : y) result.push_back(to_digits(factor * entry.to_double(), digits));
  return result;
}

Certificate checked_document(const checker::Document& document) {
  std::string json = proofs::to_json(document);
  const Verdict verdict = verify(json);
  return verdict.valid
             ? Certificate{.json = std::move(json), .bound = verdict.bound}
             : Certificate{.reason = "the rounded proof fails its check: " + verdict.reason};
}

class RateSearch {
 public:
  RateSearch(const Lyapunov& lyapunov, sdp::detail::Runtime& runtime, Rate& rate)
      : lyapunov_(lyapunov), runtime_(runtime), rate_(rate) {}

  void run() {
    const long found = bisect();
    long certified = found;
    for (long rise = 1; certified < whole_rate && !certify_at(certified); rise *= 2) {
      certified = std::min(found + rise, whole_rate);
    }
    // Bisection may have passed over the bracket's edge among inconclusive solves.
    for (const long gap : {widest_bracket / 8, widest_bracket}) {
      if (certified - gap > refuted_ && certified - gap < found) has_solution(certified - gap);
    }
    if (certified - refuted_ <= widest_bracket) {
      rate_.status = rate_.rate ? Status::optimal : Status::infeasible;
    } else if (rate_.rate) {
      rate_.reason = fmt::format(
          "the rate is certified, but one as low as {:.8g} could not be ruled out: write the "
          "state's points relative to the solution, as x - x*, and leave out those that others "
          "determine",
          rate_.lower_bound);
    } else if (found < whole_rate) {
      rate_.reason = fmt::format(
          "a rate of {:.8g} was found in floating point, but none below 1 "
          "could be certified: {}",
          as_rate(found).to_double(), obstacle_);
    } else {
      rate_.reason =
          fmt::format("no rate below 1 was found, but only those up to {:.8g} could be ruled out",
                      rate_.lower_bound);
    }
  }

 private:
  std::shared_ptr<const Solution> solved(detail::Statement problem) {
    const sdp::Options limits = runtime_.solver_options();
    auto solution = std::make_shared<const Solution>(
        detail::solve_statement(std::make_shared<const detail::Statement>(std::move(problem)),
                                {.user = {.threads = limits.threads,
                                          .time_limit = limits.time_limit,
                                          .max_memory = limits.max_memory,
                                          .poll = limits.poll}}));
    end_if_stopped();
    return solution;
  }

  void end_if_stopped() {
    if (const auto status = runtime_.check(rate_phase)) throw sdp::detail::Stopped{*status};
  }

  // Null unless the search has a solution at this rate.
  std::shared_ptr<const Solution> has_solution(long units) {
    std::shared_ptr<const Solution> solution = solved(lyapunov_.search(as_rate(units)));
    if (solution->status == Status::unbounded && units > refuted_) {
      refuted_ = units;
      rate_.lower_bound = as_rate(units).to_double();
    }
    return solution->status == Status::optimal ? solution : nullptr;
  }

  long bisect() {
    long low = 0;
    long high = whole_rate;
    while (high - low > 1) {
      const long middle = (low + high) / 2;
      (has_solution(middle) ? high : low) = middle;
    }
    return high;
  }

  // Of a bound of at most zero.
  Certificate certificate_of(detail::Statement problem) {
    Result result;
    detail::Access::solution(result) = solved(std::move(problem));
    result.status = detail::solution_of(result).status;
    if (result.status != Status::optimal) {
      return {.reason = "the rounded Lyapunov function could not be confirmed"};
    }
    Certificate certificate = certify(result, [&] { return !runtime_.check(rate_phase); });
    end_if_stopped();
    if (certificate && *certificate.bound > 0) return {.reason = "the bound of zero was missed"};
    return certificate;
  }

  bool accept(const Coefficients& y, long units, Certificate decrease, Certificate domination) {
    if (!decrease || !domination) {
      obstacle_ = decrease ? domination.reason : decrease.reason;
      return false;
    }
    rate_.rate = as_rate(units).to_double();
    rate_.decrease = std::move(decrease);
    rate_.domination = std::move(domination);
    lyapunov_.report(y, rate_);
    return true;
  }

  bool accept_rounded(const Coefficients& y, long units) {
    Certificate decrease = certificate_of(lyapunov_.decrease(y, as_rate(units)));
    return decrease &&
           accept(y, units, std::move(decrease), certificate_of(lyapunov_.domination(y)));
  }

  // V goes into papers, so it is scaled to touch the measure and cut to short decimals. Where the
  // margin is too thin for either, the search's own proof is the certificate.
  bool accept_simplest(const Halves& halves, long units) {
    Coefficients y = halves.coefficients;
    const std::shared_ptr<const Solution> largest = solved(lyapunov_.normalization(y));
    if (largest->status == Status::optimal && *largest->bound > *largest->error) {
      const double scale = *largest->bound * domination_margin;
      if (accept_rounded(rounded_multiple(y, *largest->bound, 3), units) ||
          accept_rounded(rounded_multiple(y, scale, 6), units) ||
          accept_rounded(rounded_multiple(y, scale, 12), units)) {
        return true;
      }
      const Rational factor = to_digits(scale, 6);
      for (Rational& entry : y) entry *= factor;
      if (accept(y, units, checked_document(multiple_of(halves.decrease, factor)),
                 certificate_of(lyapunov_.domination(y)))) {
        return true;
      }
    }
    return accept(halves.coefficients, units, checked_document(halves.decrease),
                  checked_document(halves.domination));
  }

  bool certify_at(long units) {
    const std::shared_ptr<const Solution> solution = has_solution(units);
    if (!solution) return false;
    try {
      proofs::Dual dual(*solution);
      const std::optional<proofs::Argument> argument = interior_argument(dual, runtime_, obstacle_);
      return argument && accept_simplest(halves_of(lyapunov_, dual, *argument), units);
    } catch (const std::invalid_argument& limit) {  // of the format, on sizes and digits
      obstacle_ = limit.what();
      return false;
    }
  }

  const Lyapunov& lyapunov_;
  sdp::detail::Runtime& runtime_;
  Rate& rate_;
  long refuted_ = 0;
  std::string obstacle_ = "the solves were inconclusive";
};

}  // namespace
}  // namespace rates

Rate find_rate(const Model& model, const State& before, const State& after,
               const RateOptions& options) {
  sdp::detail::Runtime runtime(
      {options.threads, options.time_limit, options.max_memory, options.poll});
  Rate rate;
  try {
    const rates::Lyapunov lyapunov(model, before, after);
    rates::RateSearch(lyapunov, runtime, rate).run();
  } catch (const sdp::detail::Stopped& stopped) {
    rate.status = stopped.status;
    rate.reason = stopped.status == Status::limit ? "the search ran out of time"
                                                  : "the search was interrupted";
  }
  return rate;
}

}  // namespace tightbound::pep
