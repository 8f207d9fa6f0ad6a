#include "ipm/newton.hpp"

#include <cstdio>
#include <type_traits>

#include "linalg/tune.hpp"

namespace tightbound::sdp::detail {

template <class Real>
LinearMap<Real>::LinearMap(const Structure& structure) : structure_(structure) {
  blocks_.reserve(structure.blocks.size());
  for (const BlockRows& rows : structure.blocks) blocks_.emplace_back(rows);
}

template <class Real>
Real LinearMap<Real>::apply_blocks(const std::vector<Matrix<Real>>& x, std::vector<Real>& nodes) {
  Real objective = 0;
  for (int b = 0; b < count(blocks_); ++b) objective += blocks_[b].apply(x[b], nodes);
  return objective;
}

template <class Real>
Real LinearMap<Real>::apply(const Iterate<Real>& point, std::vector<Real>& nodes) {
  const int m = structure_.row_count;
  nodes = point.dual;
  for (int i = 0; i < m; ++i) {
    nodes[i] = sparse_dot(structure_.linear_rows[i], point.primal.data() + m) - point.primal[i];
    add_sparse(point.dual[i], structure_.linear_rows[i], nodes.data() + m);
  }
  Real objective = apply_blocks(point.x, nodes);
  for (int j = m; j < structure_.node_count(); ++j) objective += point.primal[j] * structure_.data[j];
  return objective;
}

template <class Real>
NewtonSystem<Real>::NewtonSystem(const Structure& structure, LinearMap<Real>& map,
                                 SearchDirection direction, const Iterate<Real>& point,
                                 const BlockFactors<Real>& factors,
                                 const Residuals<Real>& residuals)
    : structure_(structure),
      map_(map),
      point_(point),
      factors_(factors),
      residuals_(residuals),
      direction_(direction),
      reduced_(structure.layout),
      diagonal_(structure.node_count(), Real(0)),
      second_order_(structure.node_count(), Real(0)) {
  make_scalings();
}

template <class Real>
void NewtonSystem<Real>::make_scalings() {
  scalings_.clear();
  for (int b = 0; b < count(structure_.blocks); ++b) {
    const BlockState<Real> state{point_.x[b], factors_.x[b], factors_.z[b], residuals_.blocks[b]};
    if constexpr (std::is_same_v<Real, double>) {
      if (direction_ == SearchDirection::nesterov_todd) {
        scalings_.push_back(make_nesterov_todd(map_.block(b), state));
        continue;
      }
    }
    scalings_.push_back(make_hkm(map_.block(b), state));
  }
}

template <class Real>
bool NewtonSystem<Real>::escalate(bool may_use_qr) {
  if (is_escalated_ || !std::is_same_v<Real, double>) return false;
  is_escalated_ = true;
  uses_qr_ = may_use_qr && structure_.layout.dense_rows > 0;
  direction_ = SearchDirection::nesterov_todd;
  make_scalings();
  return true;
}

template <class Real>
bool NewtonSystem<Real>::factor() {
  std::vector<int> is_updated(scalings_.size());
  structure_.for_blocks([&](int b) { is_updated[b] = scalings_[b]->update() ? 1 : 0; });
  if (std::count(is_updated.begin(), is_updated.end(), 0) > 0) return false;
  const View<Real> schur = reduced_.begin_assembly();
  for (const auto& scaling : scalings_) scaling->add_schur(workspace_, reduced_.places(), schur);
  for (int node = 0; node < structure_.node_count(); ++node) {
    if (structure_.is_conic[node] == 0) continue;
    diagonal_[node] = node < structure_.row_count ? point_.primal[node] / point_.dual[node]
                                                  : point_.dual[node] / point_.primal[node];
  }
  Matrix<double> root;
  if (uses_qr_) {
    root.reset(static_cast<int>(structure_.root_rows()), schur.rows);
    int end = root.rows();
    for (int b = 0; b < count(scalings_); ++b) {
      const int height = structure_.blocks[b].size * (structure_.blocks[b].size + 1) / 2;
      end -= height;
      scalings_[b]->set_root(workspace_, reduced_.places(), root.view().part(end, 0, height, schur.rows));
    }
  }
  reduced_.factor(diagonal_, uses_qr_ ? &root : nullptr);
  return true;
}

template <class Real>
void NewtonSystem<Real>::set_second_order(const Iterate<Real>& direction) {
  structure_.for_blocks(
      [&](int b) { scalings_[b]->set_second_order(direction.x[b], direction.z[b]); });
  for (int node = 0; node < structure_.node_count(); ++node) {
    second_order_[node] = direction.primal[node] * direction.dual[node];
  }
}

template <class Real>
double NewtonSystem<Real>::solve(const Target& target, double row_error, double variable_error,
                               Iterate<Real>& direction) {
  structure_.for_blocks([&](int b) { scalings_[b]->predict(target, direction.x[b]); });
  std::vector<Real> rhs(structure_.node_count(), Real(0));
  map_.apply_blocks(direction.x, rhs);
  for (int node = 0; node < count(rhs); ++node) {
    rhs[node] = residuals_.nodes[node] * target.feasibility - rhs[node];
  }
  solve_once(target, rhs, direction);
  return refine(target, row_error, variable_error, direction);
}

template <class Real>
void NewtonSystem<Real>::solve_once(const Target& target, std::vector<Real>& rhs,
                                    Iterate<Real>& direction) {
  // The reduced system holds y on rows and u on variables; their partners s and z follow.
  const int m = structure_.row_count;
  const auto held = [m](auto& point, int node) -> auto& {
    return node < m ? point.dual[node] : point.primal[node];
  };
  const auto partner = [m](auto& point, int node) -> auto& {
    return node < m ? point.primal[node] : point.dual[node];
  };
  for (int node = 0; node < count(rhs); ++node) {
    Real change = 0;
    if (structure_.is_conic[node] != 0) {
      const Real aim = target.second_order ? target.center - second_order_[node] : target.center;
      change = aim / held(point_, node) - partner(point_, node) * target.shrink;
    }
    partner(direction, node) = change;
    rhs[node] += node < m ? change : -change;
  }
  reduced_.solve(rhs);
  for (int node = 0; node < count(rhs); ++node) {
    held(direction, node) = rhs[node];
    partner(direction, node) -= diagonal_[node] * rhs[node];
  }
  structure_.for_blocks([&](int b) {
    map_.slack(b, 0, direction.dual, direction.z[b]);
    if (target.feasibility != 0) {
      add_scaled(Real(target.feasibility), residuals_.blocks[b].entries(), direction.z[b].entries());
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
  static const int few = static_cast<int>(tune("REFINE", 8)), many = static_cast<int>(tune("MANY", 20));
  const int max_corrections = is_escalated_ && !uses_qr_ ? many : few;
  const int weak = max_corrections / 3;
  static const bool log = tune("LOG", 0) > 1;
  const int m = structure_.row_count;
  const auto weigh = [&](std::vector<Real>& nodes, bool inverse) {
    for (int node = 0; node < count(nodes); ++node) {
      const double size = node < m ? row_error : variable_error;
      nodes[node] = inverse ? nodes[node] * size : nodes[node] / size;
    }
  };
  std::vector<Real> error;
  map_.apply(direction, error);
  for (int node = 0; node < count(error); ++node) {
    error[node] = residuals_.nodes[node] * target.feasibility - error[node];
  }
  weigh(error, false);
  if (log) std::fprintf(stderr, "   refine %.1e", largest_magnitude(error));

  std::vector<Iterate<Real>> corrections;
  std::vector<std::vector<Real>> effects;
  int weak_gains = 0;
  while (largest_magnitude(error) > 1 && count(effects) < max_corrections && weak_gains < weak) {
    std::vector<Real> effect = error;
    weigh(effect, true);
    Iterate<Real> correction = direction;
    solve_once({}, effect, correction);
    map_.apply(correction, effect);
    weigh(effect, false);
    for (int k = 0; k < count(effects); ++k) {
      const Real overlap = dot(effect, effects[k]) / dot(effects[k], effects[k]);
      add_scaled(-overlap, effects[k], effect);
      correction.add(-overlap, corrections[k]);
    }
    const Real length = dot(effect, error) / dot(effect, effect);
    if (!std::isfinite(rounded(length))) break;
    const double before = rounded(dot(error, error));
    direction.add(length, correction);
    add_scaled(-length, effect, error);
    weak_gains = rounded(dot(error, error)) > 0.8 * before ? weak_gains + 1 : 0;
    corrections.push_back(std::move(correction));
    effects.push_back(std::move(effect));
    if (log) std::fprintf(stderr, " %.1e", largest_magnitude(error));
  }
  if (log) std::fprintf(stderr, "\n");
  return largest_magnitude(error);
}

template class LinearMap<double>;
template class LinearMap<DoubleDouble>;
template class NewtonSystem<double>;
template class NewtonSystem<DoubleDouble>;

}  // namespace tightbound::sdp::detail
