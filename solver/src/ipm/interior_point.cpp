#include "ipm/interior_point.hpp"

#include <limits>
#include <utility>

#include "linalg/dense.hpp"
#include "linalg/step_length.hpp"

namespace tightbound::sdp::detail {
namespace {

/// A boundary further away than this allows a full step.
constexpr double step_cap = 1.2;
constexpr double step_accuracy = 0.005;
/// The predictor only sets the centring and the second-order term, so it may be this much rougher.
constexpr double predictor_roughness = 10;

/// A direction whose error is this many times what is harmless is inaccurate.
constexpr double largest_newton_error = 3;
/// Shorter steps are jammed, once the relative gap is this close; far away they are usual.
constexpr double close_gap = 1e-5;
constexpr double shortest_fair_step = 0.1;

Iterate<double> starting_point(const Structure& structure, Strategy strategy) {
  // In equilibrated units. Without the embedding a start must be larger than the solution.
  const double primal = strategy.embedded ? 0.25 : 10;
  const double dual = strategy.embedded ? 1 : 100;
  Iterate<double> point;
  for (const BlockRows& block : structure.blocks) {
    point.x.emplace_back(block.size, block.size);
    point.z.emplace_back(block.size, block.size);
    for (int i = 0; i < block.size; ++i) {
      point.x.back()(i, i) = primal;
      point.z.back()(i, i) = dual;
    }
  }
  for (const bool is_conic : structure.is_conic) {
    point.primal.push_back(is_conic ? primal : 0);
    point.dual.push_back(is_conic ? dual : 0);
  }
  point.tau = 1;
  point.kappa = strategy.embedded ? primal * dual : 0;
  return point;
}

/// The same point, with tau and kappa as the strategy needs them.
template <class Real>
Iterate<Real> converted(const Iterate<double>& start, int degree, Strategy strategy) {
  const double factor = strategy.embedded ? 1 : 1 / start.tau;
  const auto convert = [factor](const std::vector<double>& from, std::vector<Real>& to) {
    to.assign(from.begin(), from.end());
    scale(Real(factor), to);
  };
  Iterate<Real> point;
  for (int b = 0; b < count(start.x); ++b) {
    const int size = start.x[b].rows();
    convert(start.x[b].entries(), point.x.emplace_back(size, size).entries());
    convert(start.z[b].entries(), point.z.emplace_back(size, size).entries());
  }
  convert(start.primal, point.primal);
  convert(start.dual, point.dual);
  point.tau = strategy.embedded ? start.tau : 1;
  if (strategy.embedded) {
    const double mean = degree > 0 ? pairing(start, start) / degree : 1;
    point.kappa = start.kappa > 0 ? start.kappa : mean / start.tau;
  }
  return point;
}

template <class Real>
Matrix<double> rounded_multiple(const Matrix<Real>& a, Real factor) {
  Matrix<double> result(a.rows(), a.columns());
  dispatch([&](auto) {
    std::transform(a.entries().begin(), a.entries().end(), result.entries().begin(),
                   [factor](Real entry) { return rounded(entry * factor); });
  });
  return result;
}

/// What measure() gathers from each block or node.
template <class Real>
struct Tally {
  Real primal_effect = 0;  ///< a residual, weighted by the other side's solution
  Real dual_effect = 0;
  Real complementarity = 0;
  double primal_residual = 0;
  double dual_residual = 0;
  double primal_size = 0;
  double dual_size = 0;

  Tally& operator+=(const Tally& other) {
    primal_effect += other.primal_effect;
    dual_effect += other.dual_effect;
    complementarity += other.complementarity;
    primal_residual = std::max(primal_residual, other.primal_residual);
    dual_residual = std::max(dual_residual, other.dual_residual);
    primal_size = std::max(primal_size, other.primal_size);
    dual_size = std::max(dual_size, other.dual_size);
    return *this;
  }
  friend Tally operator+(Tally a, const Tally& b) { return a += b; }
};

template <class Real>
double largest_diagonal(const Matrix<Real>& block) {
  double largest = 0;
  for (int i = 0; i < block.rows(); ++i) largest = std::max(largest, rounded(block(i, i)));
  return largest;
}

/// The measures of a program, from those of its dual.
Measures mirrored(Measures measures) {
  measures.primal_value = -std::exchange(measures.dual_value, -measures.primal_value);
  std::swap(measures.primal_error, measures.dual_error);
  std::swap(measures.farkas_error, measures.ray_error);
  std::swap(measures.primal_size, measures.dual_size);
  return measures;
}

}  // namespace

template <class Real>
InteriorPoint<Real>::InteriorPoint(const Structure& structure, Strategy strategy)
    : structure_(structure),
      strategy_(strategy),
      point_(converted<Real>(starting_point(structure, strategy), structure.degree, strategy)),
      factors_{point_.x, point_.z},
      residuals_{point_.z, {}},
      map_(structure),
      newton_(structure, map_, strategy, point_, factors_, residuals_),
      direction_(point_),
      extra_correctors_(structure.extra_correctors()) {
  factor_blocks();
  measure();
}

template <class Real>
InteriorPoint<Real>::InteriorPoint(const Structure& structure, Strategy strategy,
                                   const Iterate<double>& start)
    : InteriorPoint(structure, strategy) {
  // Only the well-scaled matrix of the usual start shows which rows depend on others.
  newton_.factor();
  const Iterate<Real> point = converted<Real>(start, structure.degree, strategy);
  point_ = point;  // in place: the scalings refer to its blocks
  // A block that doubles could factor may be indefinite by the rounding of its diagonal.
  for (int bits = 52; bits > 0 && !factor_blocks(); bits -= 2) {
    const double lift = std::ldexp(1.0, -bits);
    for (int b = 0; b < count(point_.x); ++b) {
      for (int i = 0; i < point_.x[b].rows(); ++i) {
        point_.x[b](i, i) *= 1 + lift;
        point_.z[b](i, i) *= 1 + lift;
      }
    }
  }
  measure();
}

template <class Real>
bool InteriorPoint<Real>::is_sound() const {
  return newton_error_ < largest_newton_error && measures_.step >= shortest_fair_step;
}

template <class Real>
bool InteriorPoint<Real>::step() {
  Steps steps{};
  if (!find_step(steps)) return false;
  const bool is_close = measures_.value_error < close_gap * std::abs(measures_.dual_value);
  const bool is_jammed = is_close && std::min(steps.primal, steps.dual) < shortest_fair_step;
  if (is_jammed || !(newton_error_ < largest_newton_error)) {
    if (is_close && strategy_.hands_over) return false;
    if (newton_.escalate() && !find_step(steps)) return false;
  }
  return advance(steps);
}

template <class Real>
bool InteriorPoint<Real>::center() {
  if (!newton_.factor()) return false;
  find_direction({.shrink = 1, .center = mean_complementarity()}, 1, direction_);
  return advance(longest_steps(direction_, step_accuracy));
}

template <class Real>
double InteriorPoint<Real>::mean_complementarity() const {
  return rounded(complementarity_) / std::max(structure_.degree + (strategy_.embedded ? 1 : 0), 1);
}

template <class Real>
bool InteriorPoint<Real>::find_step(Steps& steps) {
  if (!newton_.factor()) return false;
  newton_error_ = 0;

  find_direction({.feasibility = 1, .shrink = 1}, predictor_roughness, direction_);
  const double sigma = centering(longest_steps(direction_, predictor_roughness * step_accuracy));
  const Target target{.feasibility = strategy_.embedded ? 1 - sigma : 1,
                      .shrink = 1,
                      .center = sigma * mean_complementarity(),
                      .second_order = true};
  newton_.set_second_order(direction_);
  find_direction(target, 1, direction_);
  steps = longest_steps(direction_, step_accuracy);

  for (int k = 0; k < extra_correctors_ && std::min(steps.primal, steps.dual) < 0.95; ++k) {
    if (other_direction_.primal.empty()) other_direction_ = direction_;
    newton_.set_second_order(direction_);
    find_direction(target, 1, other_direction_);
    const Steps longer = longest_steps(other_direction_, step_accuracy);
    if (longer.primal * longer.dual < 1.02 * steps.primal * steps.dual) break;
    steps = longer;
    std::swap(direction_, other_direction_);
  }
  return true;
}

template <class Real>
void InteriorPoint<Real>::find_direction(const Target& target, double accuracy,
                                         Iterate<Real>& direction) {
  // An error is harmless while it is small beside the residual, or beside the gap once weighted by
  // the solution.
  constexpr double share = 0.01;
  const double tau = rounded(point_.tau);
  const double gap =
      rounded(complementarity_) / (tau * tau) / (1 + measures_.primal_size + measures_.dual_size);
  const auto allowed = [&](double residual, double size) {
    return accuracy * tau *
           std::max(share * std::max(residual, gap), 10 * rounding_unit<Real> * size);
  };
  const double error = newton_.solve(target, allowed(measures_.primal_error, measures_.primal_size),
                                     allowed(measures_.dual_error, measures_.dual_size), direction);
  if (!(error <= newton_error_)) newton_error_ = error;
}

template <class Real>
template <class Visit>
typename InteriorPoint<Real>::Steps InteriorPoint<Real>::least_on_each_side(
    const Visit& visit) const {
  constexpr int smallest_threaded_degree = 60;
  const SingleThreaded threads(structure_.degree < smallest_threaded_degree || point_.x.empty());
  const int length = structure_.blocks_per_task;
  const int ranges = std::max(1, (count(point_.x) + length - 1) / length);
  std::array<std::array<double, most_ranges>, 2> values;
  for_ranges(2 * ranges, 1, [&](int task, int /*end*/, int /*worker*/) {
    const int first = task / 2 * length;
    values[task % 2][task / 2] =
        visit(task % 2 == 0, first, std::min(count(point_.x), first + length));
  });
  return {*std::min_element(values[0].begin(), values[0].begin() + ranges),
          *std::min_element(values[1].begin(), values[1].begin() + ranges)};
}

template <class Real>
typename InteriorPoint<Real>::Steps InteriorPoint<Real>::longest_steps(
    const Iterate<Real>& direction, double accuracy) const {
  Steps steps{step_cap, step_cap};
  const auto limit = [](double& step, Real value, Real change) {
    if (!(rounded(value) + step * rounded(change) >= 0)) step = -rounded(value) / rounded(change);
  };
  for (int node = 0; node < structure_.node_count(); ++node) {
    if (structure_.is_conic[node] == 0) continue;
    limit(steps.primal, point_.primal[node], direction.primal[node]);
    limit(steps.dual, point_.dual[node], direction.dual[node]);
  }
  limit(steps.primal, point_.tau, direction.tau);
  limit(steps.dual, point_.kappa, direction.kappa);
  if (strategy_.embedded) steps.primal = steps.dual = std::min(steps.primal, steps.dual);
  steps = least_on_each_side([&](bool is_primal, int first, int end) {
    return is_primal ? step_to_boundary(point_.x, factors_.x, direction.x, first, end, steps.primal,
                                        accuracy)
                     : step_to_boundary(point_.z, factors_.z, direction.z, first, end, steps.dual,
                                        accuracy);
  });
  if (strategy_.embedded) steps.primal = steps.dual = std::min(steps.primal, steps.dual);
  return steps;
}

/// The more of the complementarity the predictor removes, the less the corrector centres.
template <class Real>
double InteriorPoint<Real>::centering(Steps affine) const {
  const double primal = std::min(1.0, affine.primal);
  const double dual = std::min(1.0, affine.dual);
  if (strategy_.embedded) return std::pow(1 - primal, 3);
  if (structure_.degree == 0) return 0;
  const Real reached = complementarity_ + pairing(direction_, point_) * primal +
                       pairing(point_, direction_) * dual +
                       pairing(direction_, direction_) * (primal * dual);
  const double exponent = std::max(1.0, 3 * std::pow(std::min(primal, dual), 2));
  return std::pow(std::clamp(rounded(reached / complementarity_), 0.0, 1.0), exponent);
}

template <class Real>
bool InteriorPoint<Real>::advance(Steps steps) {
  constexpr double shortest_step = 1e-8;
  constexpr double retreat = 0.3;
  if (!(std::min(steps.primal, steps.dual) > shortest_step)) return false;
  const double fraction = 0.87 + 0.12 * std::min({1.0, steps.primal, steps.dual});
  steps = {std::min(1.0, fraction * steps.primal), std::min(1.0, fraction * steps.dual)};
  point_.add(steps.primal, steps.dual, direction_);
  for (int retreats = 0; !factor_blocks(); ++retreats) {
    if (retreats == 10) return false;
    point_.add(-retreat * steps.primal, -retreat * steps.dual, direction_);
    steps = {(1 - retreat) * steps.primal, (1 - retreat) * steps.dual};
  }
  measures_.step = std::min(steps.primal, steps.dual);
  measure();
  return true;
}

template <class Real>
bool InteriorPoint<Real>::factor_blocks() {
  const Steps successes = least_on_each_side([&](bool is_primal, int first, int end) {
    for (int b = first; b < end; ++b) {
      Matrix<Real>& factor = (is_primal ? factors_.x : factors_.z)[b];
      factor = (is_primal ? point_.x : point_.z)[b];
      if (!Dense<Real>::cholesky(factor)) return 0;
    }
    return 1;
  });
  return successes.primal > 0 && successes.dual > 0;
}

template <class Real>
void InteriorPoint<Real>::measure() {
  const int m = structure_.row_count;
  primal_objective_ = map_.apply(point_, residuals_.nodes);
  dual_objective_ = 0;
  Tally<Real> tally = structure_.sum_over_blocks([&](int b) {
    Matrix<Real>& residual = residuals_.blocks[b];
    map_.slack(b, point_.tau, point_.dual, residual);
    add_scaled(Real(-1), point_.z[b].entries(), residual.entries());
    return Tally<Real>{.dual_effect = dot(residual.entries(), point_.x[b].entries()),
                       .complementarity = dot(point_.x[b].entries(), point_.z[b].entries()),
                       .dual_residual = largest_magnitude(residual.entries()),
                       .primal_size = largest_diagonal(point_.x[b]),
                       .dual_size = largest_diagonal(point_.z[b])};
  });
  dispatch([&](auto) {
    for (int node = 0; node < structure_.node_count(); ++node) {
      Real& residual = residuals_.nodes[node];
      residual = point_.tau * structure_.data[node] - residual;
      double& largest = node < m ? tally.primal_residual : tally.dual_residual;
      largest = std::max(largest, std::abs(rounded(residual)));
      if (node < m) dual_objective_ += point_.dual[node] * structure_.data[node];
    }
  });
  const Real* const residuals = residuals_.nodes.data();
  tally +=
      {.primal_effect = dot(m, residuals, point_.dual.data()),
       .dual_effect = dot(structure_.node_count() - m, residuals + m, point_.primal.data() + m),
       .complementarity = dot(point_.primal, point_.dual) + point_.tau * point_.kappa,
       .primal_size = largest_magnitude(point_.primal),
       .dual_size = largest_magnitude(point_.dual)};
  const auto [primal_effect, dual_effect, complementarity, primal_residual, dual_residual,
              primal_size, dual_size] = tally;
  complementarity_ = complementarity;

  const double tau = rounded(point_.tau);
  const auto ray_error = [](double residual, double size, double objective) {
    return objective > 0 ? (residual + rounding_unit<Real> * size) / objective
                         : std::numeric_limits<double>::infinity();
  };
  measures_ = {
      .primal_value = rounded(primal_objective_ / point_.tau + structure_.constant),
      .dual_value = rounded(dual_objective_ / point_.tau + structure_.constant),
      .primal_error = primal_residual / tau,
      .dual_error = dual_residual / tau,
      .value_error = std::max({std::abs(rounded(primal_objective_ - dual_objective_)) * tau,
                               rounded(complementarity_ - point_.tau * point_.kappa),
                               std::abs(rounded(primal_effect)), std::abs(rounded(dual_effect))}) /
                     (tau * tau),
      .farkas_error = ray_error(dual_residual + tau * structure_.cost_size, dual_size,
                                rounded(dual_objective_)),
      .ray_error = ray_error(primal_residual + tau * structure_.rhs_size, primal_size,
                             -rounded(primal_objective_)),
      .primal_size = primal_size / tau,
      .dual_size = dual_size / tau,
      .step = measures_.step};
  reported_ = structure_.duality ? mirrored(measures_) : measures_;
}

template <class Real>
Point InteriorPoint<Real>::point(Claim claim) const {
  if (structure_.duality && claim != Claim::solution) {
    claim = claim == Claim::farkas_ray ? Claim::improving_ray : Claim::farkas_ray;
  }
  Real primal = 1 / point_.tau;
  Real dual = primal;
  if (claim != Claim::solution) {
    primal = claim == Claim::improving_ray ? -1 / primal_objective_ : 0;
    dual = claim == Claim::farkas_ray ? 1 / dual_objective_ : 0;
  }
  Point result;
  result.weight = claim == Claim::solution ? 1 : 0;
  result.blocks.resize(point_.x.size());
  result.block_slacks.resize(point_.x.size());
  for_ranges(count(point_.x), blocks_in_pass, [&](int first, int end, int /*worker*/) {
    for (int b = first; b < end; ++b) {
      result.blocks[b] = rounded_multiple(point_.x[b], primal);
      result.block_slacks[b] = rounded_multiple(point_.z[b], dual);
    }
  });
  for (int node = 0; node < structure_.node_count(); ++node) {
    if (node < structure_.row_count) {
      result.multipliers.push_back(rounded(point_.dual[node] * dual));
    } else {
      result.variables.push_back(rounded(point_.primal[node] * primal));
    }
  }
  if (structure_.duality) return structure_.duality->from_dual(std::move(result));
  return result;
}

template class InteriorPoint<double>;
template class InteriorPoint<DoubleDouble>;

}  // namespace tightbound::sdp::detail
