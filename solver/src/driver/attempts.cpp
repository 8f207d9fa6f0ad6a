#include "driver/attempts.hpp"

#include <array>

#include "ipm/warm_start.hpp"

namespace tightbound::sdp::detail {
namespace {

// Costs are in multiplications an iteration.
/// Below this, threads cost more than they save.
constexpr double smallest_threaded_cost = 3e6;
/// Problems with free variables or factored rows need double-double arithmetic most often, and get
/// the larger allowance.
constexpr double largest_extended_cost = 1e9;
/// Going on from doubles takes only a few iterations.
constexpr double largest_resumed_cost = 3e10;
constexpr double largest_plain_extended_cost = 2e7;
/// QR serves only the last few iterations, so it may cost this many ordinary ones.
constexpr double largest_qr_factor = 15;
constexpr double negligible_qr_cost = 1e8;
/// A solution this large, in equilibrated units, may be on its way to infinity.
constexpr double diverging_size = 1e4;
/// A run that stalls with a relative error below this has met an ill-posed problem.
constexpr double nearly_solved = 1e-4;
/// One with a relative error below this has found a finite value.
constexpr double roughly_solved = 1e-2;
/// New units must move some two columns this far apart to be worth a run.
constexpr double least_unit_change = 1e3;

/// The bytes of the caller's data in all its copies, and of the answers held at once.
double data_bytes(const Problem& problem) {
  double bytes = 300.0 * problem.row_count() + 200.0 * problem.variable_count();
  for (int i = 0; i < problem.row_count(); ++i) {
    const FormView row = problem.row(i);
    bytes += 150.0 * static_cast<double>(row.variables.size() + row.products.size());
  }
  for (int b = 0; b < problem.block_count(); ++b) {
    bytes += 10.0 * sizeof(double) * problem.block_size(b) * problem.block_size(b);
  }
  return bytes;
}

/// HKM without the embedding needs a third of the dense products, and suits the usual strictly
/// feasible problem. Free variables and factored rows mark one that is often degenerate, unless it
/// was presolve that factored them.
bool suits_plain_method(const Program& given, const Program& presolved) {
  const auto is_plain = [](const Block& block) { return block.vectors.empty(); };
  if (std::ranges::count(presolved.domains, Domain::free) > 0) return false;
  return (!presolved.blocks.empty() && std::ranges::all_of(presolved.blocks, is_plain)) ||
         (given.domains.empty() && presolved.domains.empty() &&
          std::ranges::all_of(given.blocks, is_plain));
}

class Attempts {
 public:
  Attempts(const Problem& problem, const Options& options, const Request& request, Runtime& runtime)
      : problem_(problem),
        options_(options),
        request_(request),
        runtime_(runtime),
        runner_(options, std::min(request.aim, options.tolerance), runtime),
        data_bytes_(data_bytes(problem)) {}

  void run_table() {
    struct Attempt {
      bool (Attempts::*is_called_for)() const;
      void (Attempts::*run)();
    };
    constexpr std::array<Attempt, 9> table{{
        {&Attempts::has_start, &Attempts::run_warm},
        {&Attempts::is_plain, &Attempts::run_plain},
        {&Attempts::may_be_degenerate, &Attempts::run_embedded},
        {&Attempts::has_poor_units, &Attempts::run_rescaled},
        {&Attempts::has_poor_units, &Attempts::run_rescaled},
        {&Attempts::lacks_digits, &Attempts::run_extended},
        {&Attempts::lacks_digits, &Attempts::run_extended},
        {&Attempts::is_diverging, &Attempts::run_on_recession_face},
        {&Attempts::is_lost_in_postsolve, &Attempts::run_without_faces},
    }};
    runtime_.require(data_bytes_);
    current_ = formulated(request_.has_unit_coordinates ? std::optional(unit_coordinates())
                                                        : std::nullopt);
    runtime_.require(bytes(current_->structure.storage()));
    is_plain_ = suits_plain_method(current_->auditor->program(), current_->presolved.program);
    const SingleThreaded threads(current_->structure.iteration_cost() < smallest_threaded_cost);
    for (const Attempt& attempt : table) {
      if (!(this->*attempt.is_called_for)()) continue;
      (this->*attempt.run)();
      if (runtime_.stop() || is_enough() || (request_.returns_if_unresolved && is_unresolved()))
        return;
    }
  }

  Report report() && {
    Report report;
    Result& result = report.result;
    result.status = status_of(best_.evidence, options_.tolerance, runtime_.stop());
    result.reason = reason_for(best_.verdict, options_.tolerance, result.status);
    result.iterations = runner_.iterations();
    const bool has_no_ray = best_.evidence.claim == Claim::solution;
    Answer& answer = has_no_ray || is_conclusive(result.status) || !iterate_ ? best_ : *iterate_;
    if (!answer.auditor) {
      export_no_point(problem_, result);
      return report;
    }
    const Auditor& auditor = *answer.auditor;
    Evidence& evidence = answer.evidence;
    if (evidence.claim == Claim::solution) {
      report.is_unresolved = is_unresolved();
      report.is_near_zero = !is_open() && (is_near_zero() || evidence.has_known_value);
      report.value_error = std::abs(auditor.value(answer.verdict.value_error));
      report.bound_error = std::abs(auditor.value(answer.verdict.bound_error));
      report.rounding_error = std::abs(auditor.value(rounding_error(evidence)));
      if (evidence.is_extended || evidence.check->distance_out > 0) {  // rounding blurs the point's
        evidence.check->audit.primal_value = evidence.measures.primal_value;
        evidence.check->audit.dual_value = evidence.measures.dual_value;
      }
    }
    auditor.export_point(std::move(answer.point), evidence.check->audit, evidence.claim, result);
    return report;
  }

 private:
  [[nodiscard]] bool is_open() const { return !best_.verdict.holds(); }
  [[nodiscard]] bool falls_short(Shortfall shortfall) const {
    return is_open() && best_.verdict.shortfall == shortfall;
  }
  [[nodiscard]] bool is_near_zero() const {
    return !is_open() && best_.evidence.claim == Claim::solution && best_.verdict.is_provisional;
  }
  [[nodiscard]] bool is_lost_in_postsolve() const {
    return best_.verdict.is_lost_in_postsolve() && current_->presolved.has_faces();
  }
  [[nodiscard]] bool has_not_converged() const { return is_open() && !is_lost_in_postsolve(); }
  [[nodiscard]] bool has_start() const { return request_.start != nullptr; }
  [[nodiscard]] bool is_plain() const { return is_plain_ && is_open(); }
  /// Where the plain method stalled a few digits short, another run in doubles would too.
  [[nodiscard]] bool may_be_degenerate() const {
    const double excess = best_.verdict.excess;
    return has_not_converged() &&
           !(best_.evidence.claim == Claim::solution && (excess > 30 || may_extend(*current_)) &&
             excess * options_.tolerance < nearly_solved);
  }
  [[nodiscard]] bool has_poor_units() const {
    return falls_short(Shortfall::defect) || falls_short(Shortfall::ray) || is_near_zero();
  }
  [[nodiscard]] bool may_extend(const Formulation& formulation) const {
    const double allowance = is_plain_            ? largest_plain_extended_cost
                             : formulation.resume ? largest_resumed_cost
                                                  : largest_extended_cost;
    return options_.extended_precision && fits(2 * formulation.structure.storage()) &&
           formulation.structure.iteration_cost() <= allowance;
  }
  [[nodiscard]] bool lacks_digits() const {
    const bool is_unconfirmed = best_.verdict.is_provisional && !current_->structure.blocks.empty();
    return (has_not_converged() || (!is_open() && is_unconfirmed)) && !is_extended_ &&
           may_extend(*current_);
  }
  [[nodiscard]] bool is_diverging() const {
    return is_open() && best_.evidence.measures.primal_size > diverging_size && options_.presolve &&
           may_extend(*current_) && !current_->resume;
  }

  [[nodiscard]] bool is_enough() const {
    return (falls_short(Shortfall::residual) || falls_short(Shortfall::gap)) &&
           std::max(best_.verdict.value_error, best_.verdict.bound_error) <
               request_.enough_error * std::abs(best_.evidence.measures.dual_value);
  }
  static double rounding_error(const Evidence& evidence) {
    return rounding_unit<double> * evidence.check->value_terms;
  }
  /// The method in doubles leaves the value some hundred roundings off.
  [[nodiscard]] bool is_unresolved() const {
    const Evidence& evidence = best_.evidence;
    if (request_.has_unit_coordinates && falls_short(Shortfall::ray)) return true;
    if (evidence.claim != Claim::solution || !evidence.check || evidence.has_known_value)
      return false;
    const double noise = (is_open() ? 1e3 : 1) * rounding_error(best_.evidence);
    return (best_.verdict.is_provisional && (!is_open() || falls_short(Shortfall::defect))) ||
           noise > options_.tolerance * std::abs(best_.evidence.measures.dual_value);
  }

  /// Presolve has no way forward for a point, so this runs without it. That is only sound where it
  /// found no face, and only an outright answer is kept.
  void run_warm() {
    Point start = current_->auditor->import_point(*request_.start);
    const Status status = request_.start->status;
    if (current_->presolved.has_faces() || status == Status::infeasible ||
        status == Status::unbounded)
      return;
    Formulation whole(current_->auditor, Presolved(current_->auditor->program()));
    if (whole.structure.iteration_cost() > 2 * current_->structure.iteration_cost()) return;
    whole.resume = warm_iterate(whole.structure, std::move(start));
    whole.is_warm = true;
    run<double>(whole, is_plain_ ? SearchDirection::hkm : SearchDirection::nesterov_todd,
                !is_plain_);
    if (runtime_.stop() || !(is_open() || best_.verdict.is_provisional)) return;
    best_ = {};
    iterate_.reset();
  }
  void run_plain() { run<double>(*current_, SearchDirection::hkm, false); }
  void run_embedded() { run<double>(*current_, SearchDirection::nesterov_todd, true); }
  /// Goes on from the iterate in doubles. If that was too far from the central path, the next such
  /// run starts afresh.
  void run_extended() {
    const bool resumes = current_->resume.has_value();
    run<DoubleDouble>(*current_, SearchDirection::hkm, true);
    is_extended_ = !resumes || !is_open();
  }

  void run_rescaled() {
    if (!iterate_) return;
    const Auditor& auditor = *iterate_->auditor;
    const Units units = DefectMeter(auditor.program()).natural_units(iterate_->point);
    if (units.spread() < least_unit_change) return;
    std::unique_ptr<Formulation> rescaled = formulated(auditor.scaling().in_given_units(units));
    rescaled->first_unit =
        current_->first_unit * current_->auditor->value(1) / rescaled->auditor->value(1);
    run<double>(*rescaled, SearchDirection::nesterov_todd, true);
    if (best_.auditor != rescaled->auditor) return;
    current_ = std::move(rescaled);
    is_extended_ = false;
  }

  /// A supremum that is only approached at infinity is attained once that direction is set free.
  void run_on_recession_face() {
    const std::optional<Point> direction = runner_.recession_direction(*current_);
    Presolved face = current_->presolved;
    if (!direction || !face.record(free_recession_face(face.program, *direction))) return;
    face.reduce(false);
    Formulation far_out(current_->auditor, std::move(face), true);
    far_out.first_unit = current_->first_unit;
    run<double>(far_out, SearchDirection::nesterov_todd, true, true);
  }

  /// The way back from a face may need huge entries, where the problem has moderate solutions too.
  void run_without_faces() {
    Presolved reduced(current_->auditor->program());
    reduced.reduce(false);
    Formulation whole(current_->auditor, std::move(reduced));
    whole.first_unit = current_->first_unit;
    run<double>(whole, SearchDirection::nesterov_todd, true, true);
    for (int pass = 0; pass < 2 && is_open() && may_extend(whole); ++pass) {
      run<DoubleDouble>(whole, SearchDirection::hkm, true, true);
    }
  }

  [[nodiscard]] Units unit_coordinates() const {
    Units units{std::vector<double>(problem_.variable_count()), {}};
    for (int b = 0; b < problem_.block_count(); ++b) {
      units.coordinates.emplace_back(problem_.block_size(b), b == 0 ? 1 : 0);
    }
    return units;
  }

  [[nodiscard]] std::unique_ptr<Formulation> formulated(const std::optional<Units>& units) const {
    auto auditor = std::make_shared<const Auditor>(problem_, units);
    Presolved presolved(auditor->program());
    if (options_.presolve) presolved.reduce(true);
    return std::make_unique<Formulation>(std::move(auditor), std::move(presolved));
  }

  [[nodiscard]] double bytes(double numbers) const {
    return data_bytes_ + sizeof(double) * numbers;
  }
  [[nodiscard]] bool fits(double numbers) const { return bytes(numbers) <= runtime_.max_bytes(); }

  /// With `only_confirms`, the formulation may have another value than the problem: a direction may
  /// only nearly recede, and without its faces a problem may be nearly feasible where it is not.
  template <class Real>
  void run(Formulation& formulation, SearchDirection direction, bool embedded,
           bool only_confirms = false) {
    const Structure& structure = formulation.structure;
    if (!fits(structure.storage())) return;
    const double root_size = structure.root_rows() * structure.layout.dense_rows;
    const bool may_use_qr = fits(structure.storage() + root_size) &&
                            root_size * structure.layout.dense_rows <
                                negligible_qr_cost + largest_qr_factor * structure.iteration_cost();
    auto [answer, iterate] = runner_.run<Real>(
        formulation, {direction, embedded, may_use_qr, !embedded && may_extend(formulation)});
    if (only_confirms && !confirms_best(answer)) return;
    if (answer.evidence.claim == Claim::solution && !answer.verdict.holds()) iterate = answer;
    if (iterate || answer.verdict.is_provisional) iterate_ = iterate ? std::move(iterate) : answer;
    // Residuals in different units do not compare.
    const bool compares = answer.verdict.shortfall != Shortfall::residual || !best_.auditor ||
                          answer.auditor == best_.auditor;
    // More digits can show that a ray was the start of a large solution.
    const Measures& measures = answer.evidence.measures;
    const bool refutes_ray = best_.evidence.claim != Claim::solution &&
                             answer.evidence.claim == Claim::solution &&
                             std::max(measures.value_error, rounding_error(answer.evidence)) <
                                 roughly_solved * std::abs(measures.dual_value);
    if (refutes_ray ||
        (answer.verdict.improves_on(best_.verdict) && (compares || answer.verdict.holds()))) {
      best_ = std::move(answer);
    }
  }

  [[nodiscard]] bool confirms_best(const Answer& answer) const {
    if (!answer.verdict.holds() || answer.evidence.claim != best_.evidence.claim) return false;
    if (answer.evidence.claim != Claim::solution) return true;
    const Measures& before = best_.evidence.measures;
    const Measures& after = answer.evidence.measures;
    const double value = answer.auditor->value(after.dual_value);
    const double error = std::abs(answer.auditor->value(after.value_error));
    const double earlier = std::abs(best_.auditor->value(before.value_error));
    return std::abs(value - best_.auditor->value(before.dual_value)) <=
           10 * error + std::min(10 * earlier, nearly_solved * std::abs(value));
  }

  const Problem& problem_;
  const Options& options_;
  const Request& request_;
  Runtime& runtime_;
  Runner runner_;
  double data_bytes_;
  std::unique_ptr<Formulation> current_;  // in the units of the best answer
  bool is_plain_ = false;
  bool is_extended_ = false;  // whether it has been run in double-double
  Answer best_;
  std::optional<Answer> iterate_;  // the latest that left the answer open
};

}  // namespace

Report attempt_all(const Problem& problem, const Options& options, const Request& request,
                   Runtime& runtime) {
  Attempts attempts(problem, options, request, runtime);
  try {
    attempts.run_table();
  } catch (const Stopped&) {  // NOLINT(bugprone-empty-catch): the runtime holds the status
  }
  return std::move(attempts).report();
}

}  // namespace tightbound::sdp::detail
