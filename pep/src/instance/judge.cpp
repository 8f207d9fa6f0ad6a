#include "instance/judge.hpp"

#include <algorithm>
#include <cmath>

#include "instance/factor.hpp"

namespace tightbound::pep::detail::search {
namespace {

/// What rounding leaves of a sum, relative to its largest term, after a few hundred steps.
constexpr double evaluation_rounding = 1e3 * sdp::detail::rounding_unit<double>;
/// A worst case of zero has only its terms to be relative to, and is held to this share of the
/// tolerance.
constexpr double zero_share = 0.01;

/// NaN counts as infinitely far from holding.
double violation_of(double slack, bool is_equality) {
  return std::isnan(slack) ? INFINITY : std::max(-slack, is_equality ? slack : 0);
}

/// For each node, the length at which it would matter in the model's sums, if that is above its
/// own: in x - t g, that of g is |x| / t. A vector that is zero in the worst case still has this.
Column natural_lengths(const Statement& statement, const Evaluated& at) {
  const Column norms = at.nodes.colwise().norm();
  Column lengths = Column::Constant(norms.size(), INFINITY);
  for (auto k = norms.size() - 1; k >= 0; --k) {
    const std::vector<Term>& terms = statement.nodes[k].terms;
    double largest = norms[k];
    for (const Term& t : terms)
      largest = std::max(largest, std::abs(t.weight.to_double()) * norms[t.index]);
    const bool is_in_a_sum = std::isfinite(lengths[k]);
    lengths[k] = is_in_a_sum ? std::max(lengths[k], largest) : largest;
    if (terms.size() == 1 && !is_in_a_sum) continue;  // t g alone compares g with nothing
    for (const Term& t : terms) {
      const double sum = terms.size() == 1 ? lengths[k] : largest;
      lengths[t.index] = std::min(lengths[t.index], sum / std::abs(t.weight.to_double()));
    }
  }
  return lengths;
}

/// The size of its products, if no vector in them were short and no two orthogonal.
double natural_size(const Form& form, const Column& lengths) {
  const auto length = [&](const Difference& d) {
    return std::max(lengths[d.plus], lengths[d.minus]);
  };
  double size = 0;
  for (const auto& [left, right, weight] : form.products) {
    size = std::max(size, std::abs(weight.value) * length(left) * length(right));
  }
  return size;
}

}  // namespace

Judge::Judge(const Constraints& constraints, const Solution& solution, double tolerance,
             bool is_large_example)
    : constraints_(constraints),
      solution_(solution),
      tolerance_(tolerance),
      is_large_example_(is_large_example),
      goal_(solution.bound.value()),
      scale_(std::abs(goal_)),
      leeway_(std::max(tolerance * scale_, 2 * solution.error.value())) {
  // The error may be as large as the value while the two sides of the solve still agree on it.
  const double gap = std::abs(goal_ - solution.attained.value_or(0));
  if (*solution.error >= scale_ && 4 * gap < scale_) {
    leeway_ = std::max(tolerance * scale_, 2 * gap);
  } else if (*solution.error >= scale_) {
    const Evaluated at(constraints.statement, whole_factor(solution));
    const Column lengths = natural_lengths(constraints.statement, at);
    for (const Form& measure : constraints.measures) {
      scale_ = std::max({scale_, at(measure).size, natural_size(measure, lengths)});
    }
    leeway_ =
        std::max({leeway_, zero_share * tolerance * scale_, std::numeric_limits<double>::min()});
    tolerance_ *= zero_share;
    scale_ = leeway_ / tolerance_;
  }
  weights_.resize(constraints.families.size() + constraints.rows.size());
  for (const Family& family : constraints.families) sample_weights_.emplace_back(family.samples);
  for (std::size_t k = 0; k < solution.rows.size(); ++k) {
    const RowId& row = solution.rows[k];
    const double weight = std::abs(solution.weights[k]);
    const auto family = std::ranges::find_if(constraints.families, [&](const Family& f) {
      return f.function == row.function && f.rule == row.rule;
    });
    auto group = family - constraints.families.begin();
    if (row.function < 0) {
      group += std::ranges::lower_bound(constraints.rows, row.i, {}, &ExplicitForm::row) -
               constraints.rows.begin();
    } else {
      for (const int sample : {row.i, row.j}) sample_weights_[group][sample] += weight;
    }
    weights_[group] += weight;
  }
  for (const LmiForm& lmi : constraints.lmis) {
    double& trace = weights_.emplace_back();
    for (int k = 0; k < lmi.size && !solution.lmi_weights.empty(); ++k) {
      trace += std::abs(solution.lmi_weights[lmi.lmi][k * (lmi.size + 1)]);
    }
  }
}

double Judge::multiplier(const RowId& row) const {
  const auto found = std::ranges::lower_bound(solution_.rows, row);
  const bool is_used = found != solution_.rows.end() && *found == row;
  return is_used ? std::abs(solution_.weights[found - solution_.rows.begin()]) : 0;
}

std::vector<double> Judge::units(const Evaluated& at) const {
  std::vector<double> sizes(weights_.size());
  for_each_slack(constraints_, [&](std::size_t group, RowId, const Form& slack, bool) {
    sizes[group] = std::max(sizes[group], at(slack).size);
  });
  return units(at, std::move(sizes));
}

// The terms of a group may all vanish in the worst case. Its unit is then the violation that would
// cost the whole value, or the natural size of its terms if that is less.
std::vector<double> Judge::units(const Evaluated& at, std::vector<double> sizes) const {
  const Column lengths = natural_lengths(constraints_.statement, at);
  std::vector<double> natural(sizes.size());
  for_each_slack(constraints_, [&](std::size_t group, RowId, const Form& slack, bool) {
    natural[group] = std::max(natural[group], natural_size(slack, lengths));
  });
  std::size_t group = sizes.size() - constraints_.lmis.size();
  for (const LmiForm& lmi : constraints_.lmis) {
    for (const Form& entry : lmi.entries) {
      sizes[group] = std::max(sizes[group], at(entry).size);
      natural[group] = std::max(natural[group], natural_size(entry, lengths));
    }
    ++group;
  }
  for (std::size_t k = 0; k < sizes.size(); ++k) {
    const double worth = weights_[k] > 0 ? scale_ / weights_[k] : INFINITY;
    const double floor = natural[k] > 0         ? std::min(natural[k], worth)
                         : std::isfinite(worth) ? worth
                                                : scale_;
    sizes[k] = std::max({sizes[k], floor, std::numeric_limits<double>::min()});
  }
  return sizes;
}

// A row is held to its own terms. Where a method converges fast, those of the last steps are far
// below the group's. But a row need be no finer than the violation that would cost the whole value
// at the lighter of its samples, and may be no coarser than that many of those as a chain of
// samples adds up.
Verdict Judge::operator()(const Candidate& candidate) const {
  const Evaluated at(constraints_.statement, candidate);
  if (!at.nodes.allFinite() || !at.unknowns.allFinite()) return {NAN, INFINITY, INFINITY};
  struct Violation {
    std::size_t group;
    RowId row;
    double amount;
    double size;
  };
  std::vector<Violation> violations;
  std::vector<double> sizes(weights_.size());
  for_each_slack(constraints_,
                 [&](std::size_t group, RowId row, const Form& form, bool is_equality) {
                   const auto [slack, size] = at(form);
                   sizes[group] = std::max(sizes[group], size);
                   if (const double amount = violation_of(slack, is_equality); amount > 0) {
                     violations.push_back({group, row, amount, size});
                   }
                 });
  const std::vector<double> unit = units(at, std::move(sizes));

  Verdict verdict{INFINITY};
  const auto samples = static_cast<double>(constraints_.statement.leaves.size() + 1);
  const auto note = [&](std::size_t group, double amount, double size, double weight) {
    const double worth = weight * unit[group] > scale_ ? scale_ / weight : unit[group];
    const double allowed =
        tolerance_ * std::clamp(size, worth, samples * worth) + evaluation_rounding * size;
    verdict.max_violation = std::max(verdict.max_violation, amount);
    verdict.infeasibility = std::max(verdict.infeasibility, amount / allowed);
  };
  for (const auto& [group, row, amount, size] : violations) {
    const double weight =
        row.function < 0 ? weights_[group]
                         : std::min(sample_weights_[group][row.i], sample_weights_[group][row.j]);
    note(group, amount, size, weight);
    verdict.borrowed += amount * multiplier(row) / leeway_;
  }
  std::size_t group = unit.size() - constraints_.lmis.size();
  for (const LmiForm& lmi : constraints_.lmis) {
    const Matrix matrix = at(lmi);
    const Matrix skew = (matrix - matrix.transpose()) / 2;
    const auto [values, vectors] = spectrum(matrix - skew);
    const double amount =
        std::max(violation_of(values.minCoeff(), false), 2 * skew.cwiseAbs().maxCoeff());
    note(group, amount, unit[group], weights_[group]);
    if (!solution_.lmi_weights.empty()) {
      const Matrix negative =
          product(vectors * values.cwiseMin(0).asDiagonal(), vectors, Op::plain, Op::transposed);
      const auto weights = Matrix::Map(solution_.lmi_weights[lmi.lmi].data(), lmi.size, lmi.size);
      verdict.borrowed += std::abs(negative.cwiseProduct(weights).sum()) / leeway_;
    }
    ++group;
  }
  for (const Form& measure : constraints_.measures)
    verdict.value = std::min(verdict.value, at(measure).value);
  const double missing = goal_ - verdict.value;
  verdict.shortfall = (is_large_example_ ? missing : std::abs(missing)) / leeway_;
  return verdict;
}

}  // namespace tightbound::pep::detail::search
