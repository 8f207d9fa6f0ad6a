#include "instance/low_dimension.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <random>

#include "instance/factor.hpp"

namespace tightbound::pep::detail::search {

namespace {

/// The work that any search may spend, beside a share that grows with the solve's.
constexpr double least_search_work = 3e9;
/// Solves for a least trace have a budget of their own, so that polishing, which fails slowly,
/// cannot use it up: that least work, and so many of the first solve, up to a limit.
constexpr double solves_afforded = 4;
constexpr double most_solving_work = 4 * least_search_work;
constexpr int most_trace_rounds = 6;
constexpr int usual_trace_iterations = 60;
/// The share of the leeway by which such a solve may fall short, which gives its SDP an interior.
constexpr double trace_concession = 0.3;
/// A tenth of the default tolerance of an instance.
constexpr double trace_tolerance = 1e-7;
/// Eigenvalues below this, in the leaves' units, are all weighted alike.
constexpr double softening = 0.1;
/// A round that lowers the determinant by less than a tenth is near its local minimum.
constexpr double least_log_det_gain = 0.1;
/// Up to here polishing is cheap, and is tried from every guide.
constexpr int quick_dimension = 2;
/// A solve for a least trace only guides the search, so it is cut short where it would go on to
/// recover its last digits.
constexpr int most_trace_iterations = 120;
/// A polished candidate must meet its constraints this much better than a plain one: one that
/// merely comes near them is in a dimension where they cannot be met.
constexpr double polished_margin = 0.02;
/// Nor may a leaf grow by more than this. Products of long points with short gradients stay as they
/// are, while those of the gradients vanish, which would make any gradients look orthogonal.
constexpr double most_growth = 30;

/// A candidate that uses less of what its constraints allow gains nothing from a last polish.
constexpr double comfortable_margin = 1e-4;
/// The floor of a factor's eigenvalues is the solve's default tolerance. If that candidate fails,
/// higher ones shorten the free leaves within an instance's tolerance, and lower ones fit better.
constexpr double usual_floor = 1e-8;
constexpr std::array other_floors{1e-7, 4e-7, 1e-10, 1e-13};

/// About how many nanoseconds a solve takes with so many rows and a block of this size.
double solve_work(int iterations, double rows, double block) {
  return iterations * (1e5 + (std::pow(rows, 3) / 3 + 30 * std::pow(block, 3)) / 25);
}

double work_of(const Solution& solution, std::optional<int> iterations = {}) {
  double rows = std::ssize(solution.rows);
  for (const Lmi& lmi : solution.statement->lmis) rows += lmi.size * (lmi.size + 1) / 2.0;
  return solve_work(iterations.value_or(solution.iterations), rows,
                    std::ssize(solution.statement->leaves));
}

}  // namespace

Search::Search(const Solution& solution, const InstanceOptions& options, bool at_least,
               Runtime& runtime)
    : solution_(solution),
      statement_(*solution.statement),
      reduce_dimension_(options.reduce_dimension),
      runtime_(runtime),
      constraints_(statement_, solution.options),
      judge_(constraints_, solution,  // The terms of a large example are larger by its ratio, but
                                      // its initial condition is not.
             options.tolerance / (at_least ? std::max(options.unbounded_ratio, 1.0) : 1), at_least),
      polisher_(constraints_, judge_, solution) {}

std::optional<Candidate> Search::run() {
  try {
    search();
  } catch (const sdp::detail::Stopped&) {
    const Runtime last_look({.time_limit = seconds_after_a_stop});
    if (!best_) offer(leading_factor(solution_, usual_floor));
    if (!best_) offer(whole_factor(solution_));
  }
  return best_;
}

void Search::search() {
  const double leaves = std::ssize(statement_.leaves);
  const double work = least_search_work + solve_work(solution_.iterations, 0, leaves);
  polisher_.work_left = work;
  const Candidate guide = offer_solution(solution_);
  // The origin attains a worst case that cannot be told from zero, and has no rounding.
  if (!best_) offer({Matrix::Zero(1, guide.leaves.cols()), Column::Zero(guide.unknowns.size())});
  const Column norms = (best_ ? *best_ : guide).leaves.colwise().norm();
  typical_ = typical_norms(statement_, norms);
  reach_ = most_growth * typical_.cwiseMax(norms);

  const double solving =
      std::min(least_search_work + solves_afforded * work_of(solution_), most_solving_work);
  if (reduce_dimension_) {
    climb_from(guide, 1, quick_dimension);
    solving_left_ = solving;
    reweight_trace(guide, true);
    reweight_trace(guide, false);
    descend();
    climb_from(guide, quick_dimension + 1, guide.dimension());
    descend();
    try_projections(guide);
  }
  if (!best_) {
    polisher_.work_left = work;
    offer_polished(guide);
  }
  if (!best_ && !reduce_dimension_) {
    solving_left_ = solving;
    reweight_trace(guide, false);
  }
  if (best_) normalize();
}

int Search::best_dimension() const {
  return best_ ? best_->dimension() : static_cast<int>(statement_.leaves.size()) + 2;
}

bool Search::offer(const Candidate& candidate) {
  const Verdict verdict = judge_(candidate);
  if (verdict.worst() < nearest_.worst()) nearest_ = verdict;
  if (verdict.holds() && candidate.dimension() < best_dimension()) best_ = candidate;
  return verdict.holds();
}

bool Search::offer_polished(const Candidate& start) {
  if (!polisher_.affords(start.dimension())) return false;
  const Candidate polished = polisher_(start, typical_);
  if (best_) {
    const bool grew = (polished.leaves.colwise().norm().transpose().array() > reach_.array()).any();
    const Verdict verdict = judge_(polished);
    if (grew || verdict.infeasibility > polished_margin ||
        verdict.borrowed > std::max(0.5, judge_(*best_).borrowed)) {
      return false;
    }
  }
  return offer(polished);
}

bool Search::offer_trimmed(const Candidate& candidate) {
  if (!offer(candidate)) return false;
  for (int low = 0, high = candidate.dimension(); high - low > 1;) {
    const int middle = (low + high) / 2;
    (offer(truncated(candidate, middle)) ? high : low) = middle;
  }
  return true;
}

Candidate Search::offer_solution(const Solution& solution) {
  Candidate guide = leading_factor(solution, usual_floor, typical_);
  bool holds = offer_trimmed(guide);
  for (const double floor : other_floors) {
    holds = holds || offer_trimmed(leading_factor(solution, floor, typical_));
  }
  if (!best_) offer_trimmed(principal_axes(statement_, whole_factor(solution), typical_));
  return guide;
}

/// Of the dimensions 1, 2, 3, 4, 6, 9, ..., tries those in the range until one holds.
void Search::climb_from(const Candidate& guide, int least, int most) {
  most = std::min({most, guide.dimension(), best_dimension() - 1});
  for (int d = least; d <= most && !offer_polished(truncated(guide, d));) {
    d = std::max(d + 1, d * 3 / 2);
  }
}

/// Goes down from the best candidate, one dimension at a time.
void Search::descend() {
  while (best_ && best_dimension() > 1 && polisher_.affords(best_dimension() - 1) &&
         std::exchange(descended_from_, best_dimension()) != best_dimension()) {
    offer_polished(truncated(principal_axes(statement_, *best_, typical_), best_dimension() - 1));
  }
}

/// A Gaussian projection keeps every product on average, and starts the polish somewhere new.
void Search::try_projections(const Candidate& guide) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  for (int failures = 0; failures < 6 && best_ && best_dimension() > 1; ++failures) {
    const int dimension = best_dimension() - 1;
    if (!polisher_.affords(dimension)) return;
    const Candidate source = failures % 2 == 0 ? *best_ : guide;
    Matrix projection(dimension, source.dimension());
    for (double& entry : projection.reshaped()) entry = normal(random) / std::sqrt(dimension);
    if (offer_polished({product(projection, source.leaves), source.unknowns})) failures = -1;
  }
}

/// The log-det heuristic (Fazel, Hindi and Boyd 2003): among the worst cases, minimise the trace of
/// the Gram matrix G, reweighted by (G + softening I)^-1 in the leaves' units. It ends in a local
/// minimum, so the first weights matter: none at all, or those of the guide.
void Search::reweight_trace(Candidate guide, bool starts_plain) {
  Statement held = statement_;
  for (Measure& measure : held.measures) {
    measure.value.constant -= judge_.goal() - trace_concession * judge_.leeway();
    held.rows.push_back({{Origin::Kind::required, "", -1, {}, "worst case"}, false, measure.value});
  }
  held.measures = {{"", {}}};
  const auto per_unit = typical_.cwiseInverse().eval();
  double work = work_of(solution_, usual_trace_iterations);

  double last_log_det = 0;
  for (int round = 0; round < most_trace_rounds && best_dimension() > 1 && work <= solving_left_;
       ++round) {
    const Matrix scaled =
        (starts_plain && round == 0 ? 0 : 1) * guide.leaves * per_unit.asDiagonal();
    const auto [values, vectors] = spectrum(product(scaled, scaled, Op::transposed));
    const double log_det = (values.array() + softening).log().sum();
    if (best_ && round > 1 && log_det > last_log_det - least_log_det_gain) return;
    last_log_det = log_det;
    const Matrix root = per_unit.asDiagonal() * vectors *
                        (values.array() + softening).rsqrt().matrix().asDiagonal();
    const Matrix weights = -product(root, root, Op::plain, Op::transposed);
    if (!weights.allFinite()) return;
    const Solution solved =
        solve_again(solution_, held,
                    {.user = {.tolerance = trace_tolerance,
                              .callback = [left = most_trace_iterations](
                                              const Progress&) mutable { return --left > 0; }},
                     .keep_whole_gram = true,
                     .gram_objective = {weights.data(), weights.data() + weights.size()},
                     .start_rows = solution_.rows},
                    runtime_);
    work = work_of(solved);
    solving_left_ -= 2 * work;  // these solves are degenerate, and their iterations dear
    if (solved.gram.empty() || solved.status == Status::unbounded) return;
    guide = offer_solution(solved);
    if (reduce_dimension_ || !best_)
      climb_from(guide, 1, best_ ? quick_dimension : guide.dimension());
    if (best_ && (!reduce_dimension_ || solved.status != Status::optimal)) return;
  }
}

/// Polishes the best candidate if it holds only narrowly, and turns it to its principal axes. Where
/// a model leaves the unit of length free, the longest position gets length 1.
void Search::normalize() {
  const auto replace_if_as_good = [&](const Candidate& candidate) {
    const Verdict verdict = judge_(candidate);
    const double bar = std::max(judge_(*best_).infeasibility, polished_margin / 100);
    if (verdict.holds() && verdict.infeasibility <= 1.01 * bar) best_ = candidate;
  };
  polisher_.work_left = least_search_work / 3;
  if (judge_(*best_).infeasibility > comfortable_margin && polisher_.affords(best_dimension())) {
    replace_if_as_good(polisher_(*best_, typical_));
  }

  Candidate turned = principal_axes(statement_, *best_, typical_);
  Column is_position(statement_.leaves.size());
  for (int k = 0; k < is_position.size(); ++k) is_position[k] = statement_.leaves[k].is_position;
  for (auto coordinate : turned.leaves.rowwise()) {
    if (coordinate.dot(is_position) < 0) coordinate *= -1;
  }
  replace_if_as_good(turned);
  if (!solution_.reduction.block_leaves.empty() || is_position.size() == 0) return;
  const double length = (turned.leaves * is_position.asDiagonal()).colwise().norm().maxCoeff();
  turned.leaves *=
      (is_position.array() / length + (1 - is_position.array()) * length).matrix().asDiagonal();
  replace_if_as_good(turned);
}

}  // namespace tightbound::pep::detail::search
