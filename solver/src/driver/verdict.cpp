#include "driver/verdict.hpp"

#include <array>
#include <sstream>

namespace tightbound::sdp::detail {
namespace {

constexpr double infinite = std::numeric_limits<double>::infinity();

/// What an arithmetic resolves in equilibrated units, after the digits that an iteration loses.
double resolution(bool is_extended) { return is_extended ? 1e-24 : 1e-13; }
/// A value that cannot be told from zero must be known to this, in equilibrated units.
double zero_level(bool is_extended) { return is_extended ? 1e-17 : 1e3 * resolution(false); }
/// A ray may stop this many resolutions short.
constexpr double ray_shortfall = 1e4;
/// A ray says that there is no answer, so it is held to this whatever the tolerance.
constexpr double ray_defect = 1e-8;
/// In the caller's units, which may be poor, it is given two more digits.
constexpr double unscaled_ray_error = 100 * ray_defect;
/// `optimal` promises a value within this many tolerances.
constexpr double promised_tolerances = 10;
/// A point rounded to doubles is allowed this many rounding units of its largest entry,
constexpr double rounding_units = 50;
/// up to this DIMACS error, since a poor equilibration can make any entry look large.
constexpr double largest_rounding_error = 1e-4;

/// A defect moves the value by itself times the terms of the true solution, which are unknown where
/// the iterate has missed it. They are taken to be 1000 values. They are taken to be 100 for a
/// problem so large that doubles could not meet more, and in double-double, where a run that goes
/// on until it stalls has the digits to leave a false optimum.
double defect_leverage(const Evidence& evidence) {
  return evidence.is_extended ? 100 : std::clamp(1e5 / evidence.check->order, 100.0, 1000.0);
}

/// Keeps the worst of several tests. One that is not a number fails.
void test(Verdict& verdict, double excess, Shortfall shortfall) {
  if (excess <= verdict.excess) return;
  verdict.excess = std::isnan(excess) ? infinite : excess;
  verdict.shortfall = shortfall;
}

Verdict judge_ray(const Evidence& evidence) {
  const bool is_farkas = evidence.claim == Claim::farkas_ray;
  const double error = is_farkas ? evidence.measures.farkas_error : evidence.measures.ray_error;
  Verdict verdict{.excess = 0, .distance = error / resolution(evidence.is_extended)};
  verdict.is_provisional = true;
  test(verdict, verdict.distance / ray_shortfall, Shortfall::ray);
  if (!evidence.check) return verdict;
  test(verdict, evidence.check->defect / ray_defect, Shortfall::ray);
  if (!verdict.holds()) return verdict;
  const Audit& audit = evidence.check->audit;
  // Terms can be large for no reason, along a direction that no row sees. Then only the caller's
  // units, or more digits, show that a ray is none.
  if (!evidence.is_extended) test(verdict, audit.ray_error / unscaled_ray_error, Shortfall::ray);
  const double gain = is_farkas ? audit.dual_value : -audit.primal_value;  // 1, unless it was lost
  const double residual = is_farkas ? audit.dual_error : audit.primal_error;
  test(verdict, gain > 0.5 ? residual / ray_defect : infinite, Shortfall::postsolve);
  test(verdict, evidence.check->may_hide_gap ? 2 : 0, Shortfall::face);
  return verdict;
}

/// The tests on the caller's own problem.
void test_postsolve(const Evidence& evidence, double tolerance, double allowed_gap,
                    Verdict& verdict) {
  const Evidence::Check& check = *evidence.check;
  const Audit& audit = check.audit;
  const bool is_rounded = evidence.is_extended || check.distance_out > 0;
  const double rounding = is_rounded ? rounding_units * rounding_unit<double> : 0;
  const double primal = rounding * std::max(evidence.measures.primal_size, check.distance_out);
  const double dual = rounding * evidence.measures.dual_size;
  test(verdict, audit.primal_error / (tolerance + primal), Shortfall::postsolve);
  test(verdict, audit.dual_error / (tolerance + dual), Shortfall::postsolve);
  test(verdict, std::abs(audit.primal_value - audit.dual_value) / (allowed_gap + primal + dual),
       Shortfall::postsolve);
  if (is_rounded && std::max(audit.primal_error, audit.dual_error) > tolerance) {
    test(verdict, audit.worst_dimacs() / largest_rounding_error, Shortfall::rounding);
  }
  // A huge solution may exploit the rounding of the data themselves.
  const double size = std::max(evidence.measures.primal_size, evidence.measures.dual_size);
  const double exposure = std::max(check.value_terms, evidence.is_extended ? size : 0);
  const double allowed = std::max(allowed_gap, tolerance * std::min(evidence.first_unit, 1.0));
  test(verdict, rounding_unit<double> * exposure / (promised_tolerances * allowed),
       Shortfall::rounding);
  test(verdict, check.may_hide_gap ? 2 : 0, Shortfall::face);
}

Verdict judge_solution(const Evidence& evidence, double tolerance) {
  const Measures& now = evidence.measures;
  if (!std::isfinite(now.primal_value + now.dual_value + now.value_error)) return {};
  const double value = std::min(std::abs(now.primal_value), std::abs(now.dual_value));
  const double residual = std::max(now.primal_error, now.dual_error);
  double allowed_gap = tolerance * std::max(value, evidence.has_known_value ? 1e-2 : 0);
  double aimed_gap = allowed_gap;
  Verdict verdict{.excess = 0};
  // What doubles would take for zero, a finer arithmetic need only improve on.
  const double unresolved = evidence.is_extended ? resolution(true) : rounding_unit<double>;
  if (std::max(residual / tolerance, now.value_error / allowed_gap) > 1 &&
      value <= 10 * now.value_error + unresolved) {
    verdict.is_provisional = true;
    allowed_gap = zero_level(evidence.is_extended) * std::min(evidence.first_unit, 1.0);
    aimed_gap = resolution(evidence.is_extended) * std::min(evidence.first_unit, 1.0);
  }
  test(verdict, residual / tolerance, Shortfall::residual);
  test(verdict, now.value_error / allowed_gap, Shortfall::gap);
  verdict.distance = std::max(residual / tolerance, now.value_error / aimed_gap);
  if (!evidence.check) return verdict;

  const Evidence::Check& check = *evidence.check;
  if (verdict.holds()) {
    test(verdict, check.defect / allowed_defect(evidence, tolerance), Shortfall::defect);
  }
  // The residuals weighted by the iterate price the defect only once it has found the value.
  const bool has_value = verdict.holds() && !verdict.is_provisional;
  verdict.bound_error =
      check.defect * std::max(defect_leverage(evidence) * std::abs(now.dual_value),
                              has_value ? 0 : check.value_terms);
  verdict.value_error = 2 * now.value_error;
  if (verdict.is_provisional || evidence.has_known_value) {
    // The solution may then be anywhere within the units.
    verdict.value_error += check.order * now.dual_error * std::max(now.primal_size, 1.0);
    verdict.bound_error = std::max(verdict.bound_error, verdict.value_error);
  }
  if (verdict.holds()) test_postsolve(evidence, tolerance, allowed_gap, verdict);
  return verdict;
}

}  // namespace

double allowed_defect(const Evidence& evidence, double tolerance) {
  if (evidence.claim != Claim::solution) return ray_defect;
  return promised_tolerances * tolerance / defect_leverage(evidence);
}

Verdict judge(const Evidence& evidence, double tolerance) {
  return evidence.claim == Claim::solution ? judge_solution(evidence, tolerance)
                                           : judge_ray(evidence);
}

Status status_of(const Evidence& evidence, double tolerance, std::optional<Status> stop) {
  if (stop == Status::interrupted || !evidence.check || !judge(evidence, tolerance).holds()) {
    return stop.value_or(Status::inaccurate);
  }
  if (evidence.claim == Claim::solution) return Status::optimal;
  return evidence.claim == Claim::farkas_ray ? Status::infeasible : Status::unbounded;
}

std::string reason_for(const Verdict& verdict, double tolerance, Status status) {
  if (is_conclusive(status)) return {};
  constexpr std::array what{"the residuals are",
                            "the gap is",
                            "the multipliers' residual, beside their own terms, is",
                            "the residuals on the problem as given are",
                            "the solution is so large that its rounding is",
                            "the iterates diverge, but the error of their ray is"};
  std::ostringstream text;
  text.precision(2);
  if (status == Status::interrupted) text << "the solve was interrupted";
  if (status == Status::limit) text << "the time or the iterations ran out";
  if (status == Status::inaccurate) text << "progress ended";
  if (verdict.shortfall == Shortfall::face) {
    text << " on a face of the cone where a duality gap cannot be ruled out; try a formulation "
            "with a strictly feasible point";
    return text.str();
  }
  if (std::isfinite(verdict.excess) && !verdict.holds()) {
    text << " while " << what.at(static_cast<std::size_t>(verdict.shortfall)) << ' '
         << verdict.excess << " times what is allowed";
  }
  const double reached = 2 * verdict.excess * tolerance;
  if (status != Status::inaccurate) {
    text << "; give it longer";
  } else if (verdict.shortfall <= Shortfall::postsolve && reached < 0.1) {
    text << "; try a tolerance of " << reached;
  } else {
    text << "; the problem may be ill-posed, so try bounding its variables";
  }
  return text.str();
}

}  // namespace tightbound::sdp::detail
