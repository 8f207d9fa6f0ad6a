#include "driver/search.hpp"

#include <type_traits>

#include "linalg/dense.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::sdp::detail {
namespace {

constexpr double infinite = std::numeric_limits<double>::infinity();
constexpr int max_iterations_per_run = 250;

/// What an arithmetic can resolve, in equilibrated units. A value within this of zero counts as
/// zero, and a ray this accurate rules out any solution that the arithmetic could represent.
template <class Real>
constexpr double resolution = std::is_same_v<Real, double> ? 1e-13 : 1e-24;

/// Notices when none of a run's errors has improved for a while.
class StallDetector {
 public:
  bool is_stalled(const Measures& now, double excess) {
    const std::array errors{now.primal_error, now.dual_error, now.value_error, now.farkas_error,
                            now.ray_error};
    bool has_improved = excess < 0.7 * best_excess_;
    if (has_improved) best_excess_ = excess;
    // Close to the end only the worst error counts.
    const bool is_close = best_excess_ < 1e4;
    for (int k = 0; k < count(errors); ++k) {
      if (!(errors[k] < 0.7 * best_[k])) continue;
      best_[k] = errors[k];
      has_improved = has_improved || !is_close;
    }
    idle_ = has_improved ? 0 : idle_ + 1;
    short_steps_ = is_close && now.step < 0.3 && excess > 30 ? short_steps_ + 1 : 0;
    if (short_steps_ >= 3) return true;
    return idle_ >= (best_excess_ <= 1 ? 2 : is_close ? 5 : 10);
  }

 private:
  std::array<double, 5> best_{infinite, infinite, infinite, infinite, infinite};
  double best_excess_ = infinite;
  int idle_ = 0;
  int short_steps_ = 0;
};

double worst_dimacs(const Audit& audit) {
  double worst = 0;
  for (const double error : audit.dimacs) worst = std::max(worst, std::abs(error));
  return worst;
}

}  // namespace

/// An iterate's best claim, by the method's own measures.
struct Search::Candidate {
  Claim claim = Claim::solution;
  Measures measures;
  double excess = infinite;
  /// Like `excess`, for the stricter aims of provisional claims.
  double distance = infinite;
  double allowed_value_error = 0;
  bool is_provisional = false;
};

Search::Search(Auditor& auditor, const Equilibration& scaling, const Options& options, Goal goal,
               Clock::time_point start)
    : auditor_(auditor),
      scaling_(scaling),
      options_(options),
      sense_(goal == Goal::maximize ? -1 : 1),
      start_(start) {}

template <class Real>
Answer Search::run(const Formulation& formulation, Strategy strategy,
                   std::optional<Iterate<double>>& resume) {
  const Structure& structure = formulation.structure;
  constexpr bool is_double = std::is_same_v<Real, double>;
  InteriorPoint<Real> method = !is_double && resume
                                   ? InteriorPoint<Real>(structure, strategy, *resume)
                                   : InteriorPoint<Real>(structure, strategy);
  resume.reset();
  StallDetector stall;
  Candidate best = appraise<Real>(structure, method.measures());
  std::optional<Point> unaudited = method.point(best.claim);
  Answer answer;
  const auto audit_best = [&] {
    Answer latest =
        audited(formulation, best, std::move(*unaudited), !std::is_same_v<Real, double>);
    unaudited.reset();
    if (latest.holds() || !(answer.excess < latest.excess)) answer = std::move(latest);
  };
  for (int iteration = 0; iteration < max_iterations_per_run && !stop_; ++iteration) {
    try {
      if (!method.step()) break;
    } catch (const Stopped& stopped) {
      stop_ = stopped.status;
      break;
    }
    if constexpr (is_double) {
      if (method.is_sound()) resume = method.iterate();
    }
    const Candidate candidate = appraise<Real>(structure, method.measures());
    if (candidate.distance < best.distance) {
      best = candidate;
      unaudited = method.point(candidate.claim);
    }
    if (unaudited && best.distance <= 1) audit_best();
    const bool is_done = answer.holds() && (answer.is_provisional || best.distance < 1e-3 ||
                                            worst_dimacs(answer.audit) <= options_.tolerance);
    if (!report(method.measures()) || is_done) break;
    if (stall.is_stalled(method.measures(), candidate.distance)) break;
  }
  if (unaudited) audit_best();
  return answer;
}

/// With b = 0 the optimal set is the cone of such directions, and the method ends in its interior.
std::optional<Point> Search::recession_direction(Program program) {
  constexpr double aim = 3e-12;  // the rounding of the data stops progress not far below
  for (Row& row : program.rows) row.rhs = 0;
  const Structure structure(program);
  InteriorPoint<DoubleDouble> method(structure, {SearchDirection::hkm, true});
  double error = infinite;
  for (int iteration = 0; iteration < 40 && error > aim; ++iteration) {
    if (!method.step() || !report(method.measures())) return std::nullopt;
    const Measures& now = method.measures();
    if (now.primal_size < 1e-6) return std::nullopt;
    error = std::max({now.primal_error, now.dual_error, now.value_error});
  }
  if (error > aim) return std::nullopt;
  // The direction's range is as accurate as the error on the central path, and its root off it.
  for (int pass = 0; pass < 5; ++pass) {
    if (!method.center() || !report(method.measures())) return std::nullopt;
  }
  return method.point(Claim::solution);
}

/// With no objective the method ends in the interior of the feasible set.
bool Search::is_strictly_feasible(Program program) {
  program.objective = {};
  const Structure structure(program);
  InteriorPoint<double> method(structure, {SearchDirection::nesterov_todd, true});
  for (int iteration = 0; iteration < 50; ++iteration) {
    if (!method.step() || !report(method.measures())) return false;
    const double error = method.measures().primal_error;
    if (error > 1e-7) continue;
    const Point point = method.point(Claim::solution);
    // Without an interior, the smallest eigenvalue falls with the residual.
    if (std::all_of(point.blocks.begin(), point.blocks.end(), [error](const Matrix<double>& x) {
          return smallest_eigenvalue(x) > 1e4 * error + 1e-9;
        })) {
      return true;
    }
    if (error < 1e-13) break;
  }
  return false;
}

template <class Real>
Search::Candidate Search::appraise(const Structure& structure, const Measures& measures) const {
  const double tolerance = options_.tolerance;
  const double infeasibility = std::max(measures.primal_error, measures.dual_error) / tolerance;
  const double value = std::min(std::abs(measures.primal_value), std::abs(measures.dual_value));
  Candidate best{.claim = Claim::solution, .measures = measures};
  best.allowed_value_error = tolerance * value;
  if (structure.rhs_size == 0 || structure.cost_size == 0) {
    // The value is then the constant, provided that both sides are feasible.
    best.allowed_value_error = std::max(best.allowed_value_error, 1e-2 * tolerance);
  }
  best.excess = std::max(infeasibility, measures.value_error / best.allowed_value_error);
  best.distance = best.excess;
  // What doubles would take for zero, a finer arithmetic need only improve on.
  const double unresolved =
      std::is_same_v<Real, double> ? rounding_unit<double> : resolution<double>;
  if (best.excess > 1 && value <= 10 * measures.value_error + unresolved) {
    best.is_provisional = true;
    best.allowed_value_error = std::is_same_v<Real, double> ? 1e3 * resolution<double> : 1e-17;
    best.excess = std::max(infeasibility, measures.value_error / best.allowed_value_error);
    best.distance = std::max(infeasibility, measures.value_error / resolution<Real>);
  }
  for (const auto& [claim, error] : {std::pair(Claim::farkas_ray, measures.farkas_error),
                                     std::pair(Claim::improving_ray, measures.ray_error)}) {
    const double distance = error / resolution<Real>;
    if (error < 1e-6 && !(best.distance < distance)) {
      best = {claim, measures, distance / 1e4, distance, 0, true};
    }
  }
  if (!std::isfinite(measures.primal_value + measures.dual_value + measures.value_error)) {
    best.excess = best.distance = infinite;
  }
  return best;
}

Answer Search::audited(const Formulation& formulation, const Candidate& candidate, Point point,
                       bool is_extended) {
  Answer answer{candidate.claim,
                std::move(point),
                {},
                0,
                candidate.is_provisional,
                candidate.measures.primal_size};
  answer.value_error = candidate.measures.value_error;
  formulation.presolved.undo(answer.point);
  answer.audit = auditor_.audit(answer.point);
  Audit& audit = answer.audit;
  const Measures& measures = candidate.measures;
  const double tolerance = options_.tolerance;
  if (candidate.claim != Claim::solution) {
    const bool is_farkas = candidate.claim == Claim::farkas_ray;
    const double error = is_farkas ? audit.dual_error : audit.primal_error;
    const double gain = is_farkas ? audit.dual_value : -audit.primal_value;
    const double allowed = std::max(tolerance, 1e4 * resolution<double>);
    answer.excess = gain > 0.5 ? std::max(candidate.excess, error / allowed) : infinite;
    return answer;
  }
  // A point that doubles cannot hold accurately is allowed the error of its rounding.
  const double rounding = is_extended || formulation.is_far_out ? 50 * rounding_unit<double> : 0;
  const double size = largest_block_entry(answer.point);
  answer.is_limit = size > 1e5 * (1 + answer.primal_size);
  if (formulation.is_far_out)
    answer.primal_size = std::max(answer.primal_size, std::min(size, farthest));
  const double size_of_solution = std::max(measures.primal_size, measures.dual_size);
  const double allowed_gap =
      candidate.allowed_value_error + rounding * (answer.primal_size + measures.dual_size);
  answer.excess =
      std::max({candidate.excess, audit.primal_error / (tolerance + rounding * answer.primal_size),
                audit.dual_error / (tolerance + rounding * measures.dual_size),
                std::abs(audit.primal_value - audit.dual_value) / allowed_gap});
  if (rounding > 0 && std::max(audit.primal_error, audit.dual_error) > tolerance) {
    // The allowance follows the solution's size, which a poor equilibration can make enormous.
    constexpr double largest_rounding_error = 1e-4;
    answer.excess = std::max(answer.excess, worst_dimacs(audit) / largest_rounding_error);
  }
  if (is_extended) {
    // A huge solution may exploit the rounding of the data themselves.
    const double effect = rounding_unit<double> * size_of_solution / 10;
    answer.excess =
        std::max(answer.excess, effect / std::max(candidate.allowed_value_error, tolerance));
  }
  if (!std::isfinite(audit.primal_value + audit.dual_value)) answer.excess = infinite;
  if (rounding > 0) {
    audit.primal_value = measures.primal_value;
    audit.dual_value = measures.dual_value;
  }
  return answer;
}

bool Search::report(const Measures& measures) {
  ++iterations_;
  const double size = std::max(std::abs(measures.primal_value), std::abs(measures.dual_value));
  const Iteration iteration{
      .number = iterations_,
      .primal_value = sense_ * scaling_.value(measures.primal_value),
      .dual_value = sense_ * scaling_.value(measures.dual_value),
      .primal_error = measures.primal_error,
      .dual_error = measures.dual_error,
      .gap = measures.value_error / std::max(size, resolution<double>),
      .step = measures.step,
      .seconds = std::chrono::duration<double>(Clock::now() - start_).count()};
  if (options_.callback && !options_.callback(iteration)) {
    stop_ = Status::interrupted;
  } else if (iteration.seconds >= options_.time_limit || iterations_ >= options_.max_iterations) {
    stop_ = Status::limit;
  }
  return !stop_;
}

template Answer Search::run<double>(const Formulation&, Strategy, std::optional<Iterate<double>>&);
template Answer Search::run<DoubleDouble>(const Formulation&, Strategy,
                                          std::optional<Iterate<double>>&);

}  // namespace tightbound::sdp::detail
