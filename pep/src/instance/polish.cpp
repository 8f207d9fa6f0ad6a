#include "instance/polish.hpp"

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "instance/factor.hpp"

namespace tightbound::pep::detail::search {

namespace {

constexpr int most_polish_steps = 400;
/// A run ends when this many steps have not brought the misfit down by a third.
constexpr int polish_patience = 12;
/// The share of the leeway that the target gives up, so that the constraints leave some room.
constexpr double target_concession = 0.1;
/// A start that is short by no more than this share keeps its value. The last digits of the value
/// are where the problem is singular, and a run that goes after them stalls.
constexpr double kept_shortfall = 0.5;

/// A misfit at which each weighted violation is a few hundred roundings.
constexpr double misfit_of_rounding = 1e-26;
/// The shift is at least a few roundings of the largest curvature, so that Cholesky succeeds.
constexpr double least_shift = 1e-15;
/// Below this the damping is no longer felt, and would only take steps to recover.
constexpr double least_damping = 1e-8;
/// The range of `near`, as a share of the residual.
constexpr double least_caution = 1e-5;
constexpr double most_caution = 0.3;
/// An LMI's row of less weight than this does not change a step.
constexpr double least_share = 1e-4;

/// The slack, as a multiple of `near`, from which a row is left out.
constexpr double far = 30;

/// The weight of an inequality in the Gauss-Newton matrix: 1 if it fails, and fading with its
/// slack.
double nearness(double slack, double near) {
  if (!(slack > 0)) return 1;
  return slack < far * near ? std::pow(near / (near + slack), 2) : 0;
}

/// The squared distance from a matrix to the symmetric PSD ones. In the eigenbasis, the
/// projection's derivative weighs the entry (p, q) of a negative p by value_p / (value_p -
/// max(value_q, 0)).
double lmi_misfit(const LmiForm& lmi, const Evaluated& at, double weight,
                  NormalEquations* equations, double near) {
  const int size = lmi.size;
  const Matrix matrix = weight * at(lmi);
  const Matrix skew = (matrix - matrix.transpose()) / 2;
  const auto [values, vectors] = spectrum(matrix - skew);
  for (int p = 0; equations != nullptr && p < size; ++p) {
    for (int q = 0; q < p; ++q) {
      equations->add(lmi.entries[p * size + q], weight / std::sqrt(2.0));
      equations->add(lmi.entries[q * size + p], -weight / std::sqrt(2.0));
      equations->finish_row(std::sqrt(2.0) * skew(p, q));
    }
  }
  if (equations != nullptr && nearness(values[size - 1], near) > 0) {
    NormalEquations::Gradients turned = equations->gradients(lmi.entries);
    for (auto derivative : turned.rows.colwise()) {
      poll(instance_phase);
      const Matrix entries = derivative.reshaped(size, size);
      derivative =
          product(vectors, product((entries + entries.transpose()) / 2, vectors), Op::transposed)
              .reshaped();
    }
    for (int p = 0; p < size; ++p) {
      for (int q = 0; nearness(values[p], near) > 0 && q <= p; ++q) {
        const double depth = std::max(-values[p], 0.0) + near * nearness(values[p], near);
        const double share =
            p == q ? nearness(values[p], near) : 2 * depth / (depth + std::max(values[q], DBL_MIN));
        if (share < least_share) continue;
        equations->add(turned, p * size + q, weight * std::sqrt(share));
        equations->finish_row(p == q ? std::min(values[p], 0.0) : 0);
      }
    }
  }
  return skew.squaredNorm() + (values.array() >= 0).select(0, values).matrix().squaredNorm();
}

/// Solves (symmetric + shift I) x = right in place. False unless the matrix is positive definite.
bool solve_shifted(Matrix& symmetric, double shift, Column& right) {
  using Dense = sdp::detail::Dense<double>;
  const auto size = static_cast<int>(right.size());
  const Dense::Out factor{symmetric.data(), size, size, size};
  symmetric.diagonal().array() += shift;
  if (size == 0 || !Dense::cholesky(factor)) return false;
  for (const Op op : {Op::plain, Op::transposed}) Dense::solve_vector(factor, op, right.data());
  return right.allFinite();
}

Candidate moved(Candidate candidate, const Column& step, const std::pair<Column, Column>& scales) {
  const auto leaves = candidate.leaves.cols();
  for (int k = 0; k < candidate.dimension(); ++k) {
    candidate.leaves.row(k) += step.segment(k * leaves, leaves).cwiseProduct(scales.first);
  }
  candidate.unknowns += step.tail(candidate.unknowns.size()).cwiseProduct(scales.second);
  return candidate;
}

}  // namespace

Polisher::Polisher(const Constraints& constraints, const Judge& judge, const Solution& solution)
    : constraints_(constraints),
      judge_(judge),
      solution_(solution),
      atom_estimate_(
          std::min(constraints.statement.nodes.size(), 2 * constraints.statement.leaves.size())) {}

double Polisher::step_cost(int dimension) const {
  const double leaves = std::ssize(constraints_.statement.leaves);
  const double unknowns = std::ssize(constraints_.statement.unknowns);
  const double variables = dimension * leaves + unknowns;
  const double in_atoms = dimension * atom_estimate_ + unknowns;
  const double flops =
      std::pow(variables, 3) / 3 + 2 * dimension * leaves * atom_estimate_ * (in_atoms + variables);
  double lmis = 0;
  for (const LmiForm& lmi : constraints_.lmis) {
    lmis += 6000 + (1.5 + dimension) * std::pow(lmi.size + 10, 3) +
            dimension * std::pow(lmi.size, 4) / 2;
  }
  const double terms =
      static_cast<double>(constraints_.size() + constraints_.statement.nodes.size());
  return flops / 25 + 8 * in_atoms * in_atoms + lmis + 3 * terms * (20 + dimension);
}

bool Polisher::affords(int dimension) const {
  const double in_atoms = dimension * atom_estimate_ + std::ssize(constraints_.statement.unknowns);
  const std::size_t limit = solution_.options.max_memory;
  const double bytes = std::min(limit == 0 ? sdp::default_memory_limit() : limit, 1UL << 30U);
  return 4 * sizeof(double) * in_atoms * in_atoms <= bytes &&
         polish_patience * step_cost(dimension) <= work_left;
}

double Polisher::misfit(const Evaluated& at, NormalEquations* equations, double near) const {
  double sum = 0;
  const auto count = [&](const Form& form, double target, bool is_equality, double weight) {
    const double slack = weight * (at(form).value - target);
    const double residual = is_equality || !(slack > 0) ? slack : 0;
    sum += residual * residual;
    const double share = is_equality ? 1 : nearness(slack, near);
    if (equations == nullptr || share == 0) return;
    equations->add(form, weight * std::sqrt(share));
    equations->finish_row(residual);
  };
  for_each_slack(constraints_, [&](std::size_t group, RowId, const Form& slack, bool is_equality) {
    count(slack, 0, is_equality, 1 / units_[group]);
  });
  std::size_t group = units_.size() - constraints_.lmis.size();
  for (const LmiForm& lmi : constraints_.lmis) {
    sum += lmi_misfit(lmi, at, 1 / units_[group++], equations, near);
  }
  for (const Form& measure : constraints_.measures)
    count(measure, target_, false, 1 / measure_unit_);
  return sum;
}

std::pair<Column, Column> Polisher::scales(const Candidate& candidate,
                                           const Column& typical) const {
  Column leaves = typical.cwiseMax(candidate.leaves.colwise().norm().transpose());
  const double largest = std::ranges::max(units_.empty() ? std::vector{measure_unit_} : units_);
  Column unknowns = Column::Constant(candidate.unknowns.size(), largest);
  for (const Pin& pin : solution_.reduction.pins) leaves[pin.leaf] = 0;
  for (const Substitution& fixed : solution_.reduction.substitutions) leaves[fixed.leaf] = 0;
  for (const int unknown : solution_.reduction.pinned_unknowns) unknowns[unknown] = 0;
  return {leaves, unknowns};
}

Candidate Polisher::operator()(Candidate candidate, const Column& typical) {
  if (!atoms_) {
    atoms_.emplace(constraints_.statement, solution_.reduction);
    atom_estimate_ = static_cast<double>(atoms_->in_leaves.cols());
  }
  Evaluated at(constraints_.statement, candidate);
  units_ = judge_.units(at);
  measure_unit_ = judge_.scale();
  double shortfall = target_concession;
  for (const Form& measure : constraints_.measures) {
    shortfall = std::max(shortfall, (judge_.goal() - at(measure).value) / judge_.leeway());
  }
  if (!(shortfall <= kept_shortfall)) shortfall = target_concession;
  target_ = judge_.goal() - shortfall * judge_.leeway();
  const auto units = scales(candidate, typical);
  const double cost = step_cost(candidate.dimension());

  std::vector<double> history{misfit(at)};
  double damping = 1;
  double caution = 0.1;  // towards rows that nearly fail; too much of it slows every step
  while (std::ssize(history) <= most_polish_steps && history.back() > misfit_of_rounding &&
         cost <= work_left) {
    NormalEquations equations(*atoms_, at);
    const double before = history.back();
    misfit(at, &equations, caution * std::sqrt(before));
    auto [hessian, gradient] = equations.scaled(units.first, units.second);
    work_left -= cost + equations.work();

    // The damping follows the size of the residual, which makes the last steps Newton's.
    const double shift = damping * std::sqrt(before) + least_shift * hessian.diagonal().maxCoeff();
    Column step = -gradient;
    double after = before;
    double length = 1;
    if (solve_shifted(hessian, shift, step)) {
      for (int cuts = 0; cuts < 7; ++cuts) {
        length = std::pow(3, -cuts);
        Candidate trial = moved(candidate, length * step, units);
        apply_substitutions(solution_.reduction, trial.leaves);
        Evaluated at_trial(constraints_.statement, trial);
        if (const double value = misfit(at_trial); value < before) {
          after = value;
          candidate = std::move(trial);
          at = std::move(at_trial);
          break;
        }
      }
    }
    damping = after == before ? damping * 30 : (length == 1 ? damping / 3 : damping * 3);
    damping = std::max(damping, least_damping);
    caution = std::clamp(after < before && length == 1 ? caution / 1.5 : caution * 4, least_caution,
                         most_caution);
    history.push_back(after);
    if (std::ssize(history) > polish_patience &&
        after > history.end()[-1 - polish_patience] * 2 / 3) {
      break;
    }
  }
  return candidate;
}

}  // namespace tightbound::pep::detail::search
