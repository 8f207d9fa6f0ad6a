#include "driver/runner.hpp"

#include <type_traits>

#include "linalg/dense.hpp"

namespace tightbound::sdp::detail {
namespace {

constexpr int most_run_iterations = 100;
/// Below this error, an iterate is weighed as a ray too.
constexpr double ray_suspicion = 1e-6;
/// This far inside the tolerance, a run stops waiting for the DIMACS errors in the caller's units.
constexpr double ample_distance = 1e-3;
/// A defect hides below the residual until that has fallen further. A problem of up to this many
/// coordinates and variables costs little, and goes on until its defect is near the rounding.
constexpr double small_order = 100;
constexpr double ample_defect = 1e-12;
/// A block that postsolve makes this many times larger stands for a limit.
constexpr double limit_growth = 1e5;

/// Notices when none of a run's errors has improved for a while.
class StallDetector {
 public:
  bool is_stalled(const Measures& now, double distance) {
    constexpr double gain = 0.7;
    const std::array errors{now.primal_error, now.dual_error, now.value_error, now.farkas_error,
                            now.ray_error};
    bool has_improved = distance < gain * best_distance_;
    if (has_improved) best_distance_ = distance;
    // Close to the end only the worst error counts.
    const bool is_close = best_distance_ < 1e4;
    for (int k = 0; k < count(errors); ++k) {
      if (!(errors[k] < gain * best_[k])) continue;
      best_[k] = errors[k];
      has_improved = has_improved || !is_close;
    }
    idle_ = has_improved ? 0 : idle_ + 1;
    short_steps_ = is_close && now.step < 0.3 && distance > 30 ? short_steps_ + 1 : 0;
    return short_steps_ >= 3 || idle_ >= (best_distance_ <= 1 ? 2 : is_close ? 5 : 10);
  }

 private:
  static constexpr double none = std::numeric_limits<double>::infinity();
  std::array<double, 5> best_{none, none, none, none, none};
  double best_distance_ = none;
  int idle_ = 0;
  int short_steps_ = 0;
};

/// The claim that an iterate is nearest to, by the method's own measures, and its distance.
std::pair<Evidence, double> nearest_claim(const Formulation& formulation, const Measures& measures,
                                          bool is_extended, double tolerance) {
  Evidence best{Claim::solution, measures, is_extended,
                formulation.structure.rhs_size == 0 || formulation.structure.cost_size == 0,
                formulation.first_unit};
  double least = judge(best, tolerance).distance;
  for (const auto& [claim, error] : {std::pair(Claim::farkas_ray, measures.farkas_error),
                                     std::pair(Claim::improving_ray, measures.ray_error)}) {
    const Evidence ray{claim, measures, is_extended};
    const double distance = judge(ray, tolerance).distance;
    if (error < ray_suspicion && distance <= least)
      std::tie(best, least) = std::pair(ray, distance);
  }
  return {best, least};
}

/// A ray is left as it was pruned. Of a solution the caller gets the interior multipliers, and the
/// mended ones are only evidence.
void measure_defect(const Program& program, const DefectMeter& meter, double level, Point& point,
                    Evidence& evidence) {
  double& defect = evidence.check->defect;
  if (evidence.claim != Claim::solution) {
    defect = evidence.claim == Claim::farkas_ray ? meter.dual_defect(point, level)
                                                 : meter.primal_defect(point, level);
    return;
  }
  Point mended{.variables = point.variables, .multipliers = point.multipliers};
  defect = meter.dual_defect(mended, level, std::abs(evidence.measures.dual_value));
  for (int i = 0; i < count(program.rows); ++i) {
    const double change = point.multipliers[i] - mended.multipliers[i];
    evidence.measures.value_error += std::abs(program.rows[i].rhs * change);
  }
}

bool may_hide_defect(const Answer& answer) {
  return answer.evidence.check->order <= small_order &&
         answer.evidence.check->defect > ample_defect;
}

/// Whether a later answer has the same value, and so much larger entries that it rounds worse.
bool only_diverges(const Answer& earlier, const Answer& later, double aim) {
  return earlier.verdict.holds() &&
         std::abs(later.evidence.measures.dual_value - earlier.evidence.measures.dual_value) <=
             earlier.verdict.value_error &&
         later.evidence.check->audit.worst_dimacs() >
             std::max(aim, earlier.evidence.check->audit.worst_dimacs());
}

/// Whether further iterations could add nothing to an answer at this distance from its aim.
bool is_final(const Answer& answer, double distance, double aim) {
  const Verdict& verdict = answer.verdict;
  if (!verdict.holds()) {
    return distance < ample_distance && (verdict.is_provisional || verdict.is_lost_in_postsolve());
  }
  return verdict.is_provisional ||
         (!may_hide_defect(answer) &&
          (distance < ample_distance || answer.evidence.check->audit.worst_dimacs() <= aim));
}

}  // namespace

template <class Step>
bool Runner::advance(const Formulation& formulation, const Measures& measures, const Step& step) {
  try {
    if (runtime_.stop() || !step()) return false;
  } catch (const Stopped&) {
    return false;
  }
  const Auditor& auditor = *formulation.auditor;
  const double size = std::max(std::abs(measures.primal_value), std::abs(measures.dual_value));
  const std::string& choice = formulation.structure.choice;
  const Iteration iteration{.number = ++iterations_,
                            .primal_value = auditor.value(measures.primal_value),
                            .dual_value = auditor.value(measures.dual_value),
                            .primal_error = measures.primal_error,
                            .dual_error = measures.dual_error,
                            .gap = measures.value_error / std::max(size, rounding_unit<double>),
                            .step = measures.step,
                            .seconds = runtime_.seconds(),
                            .note = choice != announced_ ? announced_ = choice : ""};
  if (options_.callback && !options_.callback(iteration)) runtime_.end(Status::interrupted);
  if (iterations_ >= options_.max_iterations) runtime_.end(Status::limit);
  static_cast<void>(runtime_.check("iterating"));
  return true;
}

template <class Real>
Runner::Outcome Runner::run(Formulation& formulation, Strategy strategy) {
  constexpr bool is_extended = !std::is_same_v<Real, double>;
  const Structure& structure = formulation.structure;
  const DefectMeter meter(formulation.presolved.program);
  const std::optional<Iterate<double>> start = std::exchange(formulation.resume, std::nullopt);
  auto method = (is_extended || formulation.is_warm) && start
                    ? InteriorPoint<Real>(structure, strategy, *start)
                    : InteriorPoint<Real>(structure, strategy);
  StallDetector stall;
  auto [nearest, least] = nearest_claim(formulation, method.measures(), is_extended, aim_);
  std::optional<Point> unchecked = method.point(nearest.claim);
  Outcome outcome;
  Answer& best = outcome.best;
  const auto check_nearest = [&] {
    Answer latest = checked(formulation, meter, nearest, *std::exchange(unchecked, std::nullopt));
    const Verdict& verdict = latest.verdict;
    const bool has_defect = !verdict.holds() && verdict.shortfall == Shortfall::defect;
    if (!verdict.is_provisional && (has_defect || (verdict.holds() && may_hide_defect(latest)))) {
      is_patient_ = true;
      least = std::max(least, 1.0);  // any later iterate within the aim is checked
    }
    if (has_defect || (verdict.improves_on(best.verdict) && !only_diverges(best, latest, aim_))) {
      best = std::move(latest);
    }
  };
  for (int iteration = 0; iteration < most_run_iterations; ++iteration) {
    if (!advance(formulation, method.measures(), [&] { return method.step(); })) break;
    if constexpr (!is_extended) {
      if (method.is_sound()) formulation.resume = method.iterate();
    }
    const auto [evidence, distance] =
        nearest_claim(formulation, method.measures(), is_extended, aim_);
    if (distance < least) {
      std::tie(nearest, least) = std::pair(evidence, distance);
      unchecked = method.point(evidence.claim);
    }
    if (unchecked && least <= 1) check_nearest();
    if (is_final(best, distance, aim_)) break;
    // Leaving a false optimum, the errors rise for a while, though every step is sound.
    if (is_patient_ && strategy.embedded && method.is_sound()) stall = {};
    if (stall.is_stalled(method.measures(), distance)) break;
  }
  if (unchecked) check_nearest();

  // A limit of points that are not feasible can lie beyond a duality gap. An interior rules it out.
  if (best.verdict.holds() && best.evidence.claim == Claim::solution && !structure.blocks.empty() &&
      largest_block_entry(best.point) > limit_growth * (1 + best.evidence.measures.primal_size) &&
      !is_strictly_feasible(formulation)) {
    best.evidence.check->may_hide_gap = true;
    best.verdict = judge(best.evidence, options_.tolerance);
  }
  if (best.evidence.claim != Claim::solution && !best.verdict.holds()) {
    outcome.iterate =
        checked(formulation, meter,
                {Claim::solution, method.measures(), is_extended, false, formulation.first_unit},
                method.point(Claim::solution));
  }
  return outcome;
}

Answer Runner::checked(const Formulation& formulation, const DefectMeter& meter, Evidence evidence,
                       Point point) const {
  Evidence::Check& check = evidence.check.emplace();
  check.order = count(point.variables);
  for (const Matrix<double>& block : point.blocks) check.order += block.rows();
  try {
    const Grace grace(runtime_);
    measure_defect(formulation.presolved.program, meter,
                   allowed_defect(evidence, options_.tolerance), point, evidence);
  } catch (const Stopped&) {
    check.defect = std::numeric_limits<double>::infinity();
  }
  // A stopped run still returns its best iterate, so the rest is a job without limits.
  const Runtime whole({.max_memory = SIZE_MAX});
  if (evidence.claim == Claim::solution) check.value_terms = meter.value_terms(point);
  formulation.presolved.undo(point);
  check.audit = formulation.auditor->audit(point);
  if (formulation.is_far_out) check.distance_out = std::min(largest_block_entry(point), farthest);
  const Verdict verdict = judge(evidence, options_.tolerance);
  return {formulation.auditor, std::move(point), std::move(evidence), verdict};
}

/// With b = 0 the optimal set is the cone of such directions, and the method ends in its interior.
std::optional<Point> Runner::recession_direction(const Formulation& formulation) {
  constexpr double aim = 3e-12;           // the rounding of the data stops progress not far below
  constexpr double vanished_size = 1e-6;  // from a start of size 1: zero is the only direction
  Program program = formulation.presolved.program;
  for (Row& row : program.rows) row.rhs = 0;
  const Structure structure(program);
  InteriorPoint<DoubleDouble> method(structure, {SearchDirection::hkm, true});
  const Measures& now = method.measures();
  for (int iteration = 0; std::max({now.primal_error, now.dual_error, now.value_error}) > aim;
       ++iteration) {
    if (iteration == 40 || now.primal_size < vanished_size) return std::nullopt;
    if (!advance(formulation, now, [&] { return method.step(); })) return std::nullopt;
  }
  // The direction's range is as accurate as the error on the central path, and its root off it.
  for (int pass = 0; pass < 5; ++pass) {
    if (!advance(formulation, now, [&] { return method.center(); })) return std::nullopt;
  }
  return method.point(Claim::solution);
}

/// With no objective the method ends in the interior of the feasible set. Without an interior, the
/// smallest eigenvalue falls with the residual.
bool Runner::is_strictly_feasible(const Formulation& formulation) {
  constexpr double first_residual = 1e-7;
  constexpr double last_residual = 1e-13;  // the resolution of doubles
  constexpr double margin = 1e4;
  Program program = formulation.presolved.program;
  program.objective = {};
  const Structure structure(program);
  InteriorPoint<double> method(structure, {SearchDirection::nesterov_todd, true});
  const Measures& now = method.measures();
  for (int iteration = 0; iteration < 50; ++iteration) {
    if (!advance(formulation, now, [&] { return method.step(); })) return false;
    if (now.primal_error > first_residual) continue;
    if (std::ranges::all_of(method.point(Claim::solution).blocks, [&](const Matrix<double>& x) {
          return smallest_eigenvalue(x) > margin * (now.primal_error + last_residual);
        })) {
      return true;
    }
    if (now.primal_error < last_residual) break;
  }
  return false;
}

template Runner::Outcome Runner::run<double>(Formulation&, Strategy);
template Runner::Outcome Runner::run<DoubleDouble>(Formulation&, Strategy);

}  // namespace tightbound::sdp::detail
