#include "ipm/newton.hpp"

#include <type_traits>

namespace tightbound::sdp::detail {

template <class Real>
NewtonSystem<Real>::NewtonSystem(const Structure& structure, LinearMap<Real>& map,
                                 Strategy strategy, const Iterate<Real>& point,
                                 const BlockFactors<Real>& factors,
                                 const Residuals<Real>& residuals)
    : structure_(structure),
      map_(map),
      point_(point),
      factors_(factors),
      residuals_(residuals),
      strategy_(strategy),
      reduced_(structure.layout, structure.blocks),
      diagonal_(structure.node_count(), Real(0)),
      second_order_(structure.node_count(), Real(0)) {
  make_scalings();
  if (strategy.embedded) tau_direction_ = point;
}

template <class Real>
void NewtonSystem<Real>::make_scalings() {
  scalings_.clear();
  for (int b = 0; b < count(structure_.blocks); ++b) {
    const BlockState<Real> state{point_.x[b], factors_.x[b], factors_.z[b], residuals_.blocks[b]};
    if constexpr (std::is_same_v<Real, double>) {
      if (strategy_.direction == SearchDirection::nesterov_todd) {
        scalings_.push_back(make_nesterov_todd(map_.block(b), state));
        continue;
      }
    }
    scalings_.push_back(make_hkm(map_.block(b), state));
  }
}

template <class Real>
bool NewtonSystem<Real>::escalate() {
  if (is_escalated_ || !std::is_same_v<Real, double>) return false;
  is_escalated_ = true;
  uses_qr_ = strategy_.may_use_qr && structure_.layout.dense_rows > 0;
  strategy_.direction = SearchDirection::nesterov_todd;
  make_scalings();
  return true;
}

template <class Real>
bool NewtonSystem<Real>::factor() {
  if (structure_.sum_over_blocks([&](int b) { return scalings_[b]->update() ? 0 : 1; }) > 0) {
    return false;
  }
  reduced_.assemble(
      [&](int b, const SchurTarget<Real>& target) { scalings_[b]->add_schur(target); });
  structure_.for_nodes([&](int node) {
    if (structure_.is_conic[node] == 0) return;
    diagonal_[node] = node < structure_.row_count ? point_.primal[node] / point_.dual[node]
                                                  : point_.dual[node] / point_.primal[node];
  });
  Matrix<double> root;
  if (uses_qr_) {
    root.reset(static_cast<int>(structure_.root_rows()), structure_.layout.dense_rows);
    int end = root.rows();
    for (int b = 0; b < count(scalings_); ++b) {
      const int height = structure_.blocks[b].size * (structure_.blocks[b].size + 1) / 2;
      end -= height;
      scalings_[b]->set_root(reduced_.places(), root.view().part(end, 0, height, root.columns()));
    }
  }
  reduced_.factor(diagonal_, uses_qr_ ? &root : nullptr);
  if (strategy_.embedded) find_tau_direction();
  return true;
}

template <class Real>
void NewtonSystem<Real>::find_tau_direction() {
  complementarity_ = pairing(point_, point_);
  is_near_ray_ = rounded(point_.kappa) > 10 * rounded(point_.tau);
  if (!is_near_ray_) {
    tau_rhs_ = residuals_.nodes;
    solve_unrefined({.feasibility = 1, .shrink = 2}, tau_direction_);
    gap_pivot_ = complementarity_ + gap_effect(tau_direction_);
    return;
  }
  tau_rhs_.assign(structure_.data.begin(), structure_.data.end());
  scale(point_.tau, tau_rhs_);
  structure_.for_blocks([&](int b) {
    map_.slack(b, -point_.tau, {}, tau_direction_.z[b]);
    scalings_[b]->complete({}, tau_direction_.z[b], tau_direction_.x[b]);
  });
  rhs_ = tau_rhs_;
  map_.apply_blocks(tau_direction_.x, rhs_);
  solve_once({}, point_.tau, rhs_, tau_direction_);
  gap_pivot_ = point_.kappa + gap_effect(tau_direction_);
}

template <class Real>
void NewtonSystem<Real>::set_second_order(const Iterate<Real>& direction) {
  structure_.for_blocks(
      [&](int b) { scalings_[b]->set_second_order(direction.x[b], direction.z[b]); });
  structure_.for_nodes(
      [&](int node) { second_order_[node] = direction.primal[node] * direction.dual[node]; });
  if (!strategy_.embedded) return;
  second_order_sum_ = pairing(direction, direction);
  second_order_tau_ = direction.tau * direction.kappa;
}

template <class Real>
double NewtonSystem<Real>::solve(const Target& target, double row_error, double variable_error,
                                 Iterate<Real>& direction) {
  solve_unrefined(target, direction);
  if (!strategy_.embedded) return refine(target, row_error, variable_error, direction);
  Real change = Real(target.center) * (structure_.degree + 1) - complementarity_ * target.shrink;
  Real tau_change = target.center - point_.tau * point_.kappa * target.shrink;
  if (target.second_order) {
    change -= second_order_sum_;
    tau_change -= second_order_tau_;
  }
  balance_gap(is_near_ray_ ? (point_.kappa - gap_effect(point_)) * target.feasibility +
                                 tau_change / point_.tau
                           : complementarity_ * target.feasibility + change,
              direction);
  // Only the whole system is refined: with tau fixed it is singular where a ray needs no cone.
  const double error = refine(target, row_error, variable_error, direction);
  const Real theta = direction.tau;
  if (!is_near_ray_) direction.add(theta, point_);
  direction.tau = theta * point_.tau;
  direction.kappa = tau_change / point_.tau - theta * point_.kappa;
  return error;
}

template <class Real>
void NewtonSystem<Real>::balance_gap(Real rhs, Iterate<Real>& direction) {
  const Real theta = (rhs - gap_effect(direction)) / gap_pivot_;
  direction.add(theta, tau_direction_);
  direction.tau = theta;
}

template <class Real>
Real NewtonSystem<Real>::gap_effect(const Iterate<Real>& direction) {
  const int m = structure_.row_count;
  if (is_near_ray_) {
    return dot(m, tau_rhs_.data(), direction.dual.data()) / point_.tau -
           map_.apply(direction, rhs_);
  }
  const Real* const nodes = residuals_.nodes.data();
  return dot(m, nodes, direction.dual.data()) -
         dot(structure_.node_count() - m, nodes + m, direction.primal.data() + m) -
         block_pairing(residuals_.blocks, direction.x);
}

template <class Real>
void NewtonSystem<Real>::apply(const Iterate<Real>& direction, std::vector<Real>& nodes) {
  map_.apply(direction, nodes);
  if (strategy_.embedded) add_scaled(-direction.tau, tau_rhs_, nodes);
}

template <class Real>
void NewtonSystem<Real>::solve_unrefined(const Target& target, Iterate<Real>& direction) {
  structure_.for_blocks([&](int b) { scalings_[b]->predict(target, direction.x[b]); });
  rhs_.assign(structure_.node_count(), Real(0));
  map_.apply_blocks(direction.x, rhs_);
  structure_.for_nodes(
      [&](int node) { rhs_[node] = residuals_.nodes[node] * target.feasibility - rhs_[node]; });
  solve_once(target, 0, rhs_, direction);
}

template <class Real>
void NewtonSystem<Real>::solve_once(const Target& target, Real cost_weight, std::vector<Real>& rhs,
                                    Iterate<Real>& direction) {
  // The reduced system holds y on rows and u on variables; their partners s and z follow.
  const int m = structure_.row_count;
  const auto held = [m](auto& point, int node) -> auto& {
    return node < m ? point.dual[node] : point.primal[node];
  };
  const auto partner = [m](auto& point, int node) -> auto& {
    return node < m ? point.primal[node] : point.dual[node];
  };
  structure_.for_nodes([&](int node) {
    Real change = 0;
    if (structure_.is_conic[node] != 0) {
      const Real aim = target.second_order ? target.center - second_order_[node] : target.center;
      change = aim / held(point_, node) - partner(point_, node) * target.shrink;
    }
    partner(direction, node) = change;
    rhs[node] += node < m ? change : -change;
  });
  reduced_.solve(rhs);
  structure_.for_nodes([&](int node) {
    held(direction, node) = rhs[node];
    partner(direction, node) -= diagonal_[node] * rhs[node];
  });
  structure_.for_blocks([&](int b) {
    map_.slack(b, cost_weight, direction.dual, direction.z[b]);
    if (target.feasibility != 0) {
      add_scaled(Real(target.feasibility), residuals_.blocks[b].entries(),
                 direction.z[b].entries());
    }
    scalings_[b]->complete(target, direction.z[b], direction.x[b]);
  });
  direction.tau = 0;
  direction.kappa = 0;
}

/// Generalised conjugate residuals on the unreduced equations, with the factorisation as the
/// preconditioner. Corrections are added to dX itself, since recomputing dX from the corrected dy
/// would bring back the rounding error that they remove.
template <class Real>
double NewtonSystem<Real>::refine(const Target& target, double row_error, double variable_error,
                                  Iterate<Real>& direction) {
  // A correction with next to no effect lies in the null space, and cannot help.
  constexpr double longest_correction = 1e4;
  constexpr double weak_gain = 0.8;  // in the squared error
  const int max_corrections = is_escalated_ && !uses_qr_ ? 20 : 8;
  const int m = structure_.row_count;
  const auto weigh = [&](std::vector<Real>& nodes, bool inverse) {
    const double row_weight = inverse ? row_error : 1 / row_error;
    const double variable_weight = inverse ? variable_error : 1 / variable_error;
    structure_.for_nodes(
        [&](int node) { nodes[node] = nodes[node] * (node < m ? row_weight : variable_weight); });
  };
  apply(direction, error_);
  structure_.for_nodes(
      [&](int node) { error_[node] = residuals_.nodes[node] * target.feasibility - error_[node]; });
  weigh(error_, false);

  for (int made = 0, weak_gains = 0;
       largest_magnitude(error_) > 1 && made < max_corrections && weak_gains < max_corrections / 3;
       ++made) {
    if (made == count(corrections_)) {
      corrections_.push_back(direction);
      effects_.emplace_back();
    }
    Iterate<Real>& correction = corrections_[made];
    std::vector<Real>& effect = effects_[made] = error_;
    weigh(effect, true);
    solve_once({}, 0, effect, correction);
    if (strategy_.embedded) balance_gap(0, correction);
    apply(correction, effect);
    weigh(effect, false);
    for (int k = 0; k < made; ++k) {
      const Real overlap = dot(effect, effects_[k]) / dot(effects_[k], effects_[k]);
      add_scaled(-overlap, effects_[k], effect);
      correction.add(-overlap, corrections_[k]);
    }
    const Real length = dot(effect, error_) / dot(effect, effect);
    if (!(std::abs(rounded(length)) < longest_correction)) break;
    const double before = rounded(dot(error_, error_));
    direction.add(length, correction);
    add_scaled(-length, effect, error_);
    weak_gains = rounded(dot(error_, error_)) > weak_gain * before ? weak_gains + 1 : 0;
  }
  return largest_magnitude(error_);
}

template class NewtonSystem<double>;
template class NewtonSystem<DoubleDouble>;

}  // namespace tightbound::sdp::detail
