// With slacks s and multipliers y, the residuals are
//   A X + B u + c tau - s  on the nodes,   d tau + B'y  on the variables,   Z + A'y - C tau.
// A direction is theta times the point, plus one in which tau is held: see newton.hpp.

#include "staged/method.hpp"

#include <limits>

#include "linalg/dense.hpp"
#include "linalg/step_length.hpp"

namespace tightbound::sdp::detail {
namespace {

using Kernels = Dense<Fine>;
constexpr int stages_in_task = 16;
constexpr int stack_entries = 1024;
using Scratch = LocalMatrix<Fine, stack_entries>;

void set_identity(Matrix<Fine>& matrix, int order) {
  matrix.reset(order, order);
  for (int i = 0; i < order; ++i) matrix(i, i) = 1;
}

/// A = L' A L.
void congruence(View<const Fine> l, Matrix<Fine>& a) {
  Kernels::multiply_left_transposed(l, a);
  transpose_square(a);
  Kernels::multiply_left_transposed(l, a);
}

double magnitude(Fine x) { return std::abs(rounded(x)); }

/// The sum of the sizes of a row's products, where the block is the identity.
double product_size(const Stage& stage, const StagedRow& row) {
  const auto length = [&](int v) {
    const Fine* const column = stage.vectors.column(v);
    return std::sqrt(rounded(dot(stage.vectors.rows(), column, column)));
  };
  double size = 0;
  for (const auto& [left, right, weight] : row.products) {
    size += magnitude(weight) * length(left) * length(right);
  }
  return size;
}

}  // namespace

template <class Visit>
void StagedMethod::for_stages(const Visit& visit) const {
  for_ranges(count(problem_.stages), stages_in_task, [&](int first, int end, int /*worker*/) {
    poll("iterating");
    for (int k = first; k < end; ++k) visit(k);
  });
}

template <class Make>
void StagedMethod::add_images(const Make& make, std::vector<Fine>& nodes) const {
  std::vector<Fine> handed_on(rows_);  // apart, since the next stage adds to the same nodes
  for_stages([&](int k) {
    const Matrix<Fine>& v = state_.vectors[k];
    const Scratch image(v.rows(), v.columns());
    Kernels::multiply(1, make(k), Op::plain, v, Op::plain, 0, image);
    const Front& front = fronts_[k];
    dispatch([&](auto) {
      for (const auto& [left, right, node, weight] : front.pairs) {
        Fine sum = 0;
        const int rows = left < problem_.stages[k].state_in ? 0 : v.rows();
        if (rows == 0) sum = image(left, right);
        for (int i = 0; i < rows; ++i) add_product(sum, v(i, left), image(i, right));
        (node < front.own ? nodes : handed_on)[front.first + node] += weight * settled(sum);
      }
    });
  });
  add_scaled(rows_, Fine(1), handed_on.data(), nodes.data());
}

void StagedMethod::adjoint(int stage, const std::vector<Fine>& multipliers,
                           Matrix<Fine>& sum) const {
  const Matrix<Fine>& v = state_.vectors[stage];
  const Front& front = fronts_[stage];
  const Scratch weights(v.columns(), v.columns());
  std::fill_n(weights.data, v.columns() * v.columns(), Fine(0));
  dispatch([&](auto) {
    for (const auto& [left, right, node, weight] : front.pairs) {
      weights(left, right) += weight * multipliers[front.first + node];
    }
  });
  const Scratch half(v.rows(), v.columns());
  Kernels::multiply(1, v, Op::plain, weights, Op::plain, 0, half);
  Kernels::multiply(1, half, Op::plain, v, Op::transposed, 0, sum);
  symmetrize(sum);
}

StagedMethod::StagedMethod(const StagedProblem& problem)
    : problem_(problem),
      fronts_(problem),
      rows_(fronts_.rows()),
      is_conic_(rows_ + problem.variables) {
  for (const Stage& stage : problem.stages) {
    poll("compiling");
    state_.vectors.push_back(stage.vectors);
    set_identity(state_.bases.emplace_back(), stage.vectors.rows());
    degree_ += stage.vectors.rows();
  }
  Iterate<Fine>& point = state_.point;
  point.x = point.z = x_factors_ = z_factors_ = z_inverses_ = residuals_.blocks = state_.bases;
  point.primal.resize(is_conic_.size());
  point.dual.resize(is_conic_.size());
  second_order_ = tau_direction_ = direction_ = other_direction_ = point;
  start();
  measure();
}

// Each slack starts at the size of its row, and tau at that which matches the constants to theirs.
void StagedMethod::start() {
  Iterate<Fine>& point = state_.point;
  std::vector<double> units(problem_.variables);
  double log_tau = 0;
  int constants = 0;
  for (int k = 0; k < count(problem_.stages); ++k) {
    int node = fronts_[k].first + fronts_[k].ties;
    for (const StagedRow& row : problem_.stages[k].rows) {
      double size = product_size(problem_.stages[k], row);
      for (const auto& [j, weight] : row.terms) {
        if (row.products.empty()) size = std::max(size, magnitude(weight) * units[j]);
      }
      if (size == 0) size = 1;
      for (const auto& [j, weight] : row.terms) units[j] = size / magnitude(weight);
      if (magnitude(row.constant) > 0) {
        log_tau += (std::log(size / magnitude(row.constant)) - log_tau) / ++constants;
      }
      if (!row.is_equality) {
        is_conic_[node] = 1;
        point.primal[node] = size;
        point.dual[node] = 1 / size;
        ++degree_;
      }
      ++node;
    }
  }
  point.tau = std::exp(log_tau);
  point.kappa = 1 / point.tau;
  objective_weight_ = point.kappa / units[problem_.objective];
}

void StagedMethod::restart(const StagedState& from, const std::vector<Matrix<Fine>>& penalized) {
  state_ = from;
  state_.penalties.resize(penalized.size());
  for (int k = 0; k < count(penalized); ++k) {
    poll("iterating");
    Matrix<Fine> moved = penalized[k];
    Kernels::multiply(1, state_.bases[k], Op::plain, penalized[k], Op::plain, 0, moved);
    gram_matrix(moved, Op::plain, state_.penalties[k]);
    scale(objective_weight_, state_.penalties[k].entries());
  }
  measure();
}

void StagedMethod::restart(const StagedState& from) {
  state_ = from;
  measure();
}

Fine StagedMethod::variable(const StagedState& state, int index) const {
  return state.point.primal[rows_ + index] / state.point.tau;
}

Fine StagedMethod::multiplier(const StagedState& state, int stage, int row) const {
  const Front& front = fronts_[stage];
  return state.point.dual[front.first + front.ties + row] / (state.point.tau * objective_weight_);
}

void StagedMethod::measure() {
  const Iterate<Fine>& point = state_.point;
  std::vector<Fine>& nodes = residuals_.nodes;
  nodes.assign(is_conic_.size(), Fine(0));
  add_images([&](int k) -> const Matrix<Fine>& { return point.x[k]; }, nodes);
  std::vector<double> sizes(problem_.stages.size());
  for_stages([&](int k) {
    std::vector<Fine>& residual = residuals_.blocks[k].entries();
    adjoint(k, point.dual, residuals_.blocks[k]);
    add_scaled(Fine(1), point.z[k].entries(), residual);
    if (!state_.penalties.empty()) add_scaled(-point.tau, state_.penalties[k].entries(), residual);
    sizes[k] = largest_magnitude(state_.bases[k].entries());
  });

  StagedMeasures now{.step = state_.measures.step};
  Fine primal = objective_weight_ * point.primal[rows_ + problem_.objective];
  Fine dual = 0;
  nodes[rows_ + problem_.objective] = objective_weight_ * point.tau;
  for (int k = 0; k < count(problem_.stages); ++k) {
    int node = fronts_[k].first + fronts_[k].ties;
    for (const StagedRow& row : problem_.stages[k].rows) {
      nodes[node] += row.constant * point.tau - point.primal[node];
      dual += row.constant * point.dual[node];
      for (const auto& [j, weight] : row.terms) {
        nodes[node] += weight * point.primal[rows_ + j];
        nodes[rows_ + j] += weight * point.dual[node];
      }
      const double slack = rounded((nodes[node] + point.primal[node]) / point.tau);
      now.violation = std::max({now.violation, -slack, row.is_equality ? slack : 0});
      ++node;
    }
    for (int i = 0; i < point.x[k].rows() && !state_.penalties.empty(); ++i) {
      primal -= state_.penalties[k](i, i);
    }
    now.dual_effect += largest_magnitude(residuals_.blocks[k].entries());
    const double before = k == 0 ? std::sqrt(rounded(point.tau)) : sizes[k - 1];
    now.growth = std::max(now.growth, std::pow(sizes[k] / before, 2));
  }
  for (int node = 0; node < count(nodes); ++node) {
    (node < rows_ ? now.primal_effect : now.dual_effect) +=
        magnitude(nodes[node]) * magnitude((node < rows_ ? point.dual : point.primal)[node]);
  }
  complementarity_ = pairing(point, point);
  const double tau = rounded(point.tau);
  const Fine unit = point.tau * objective_weight_;
  now.primal_value = rounded(primal / unit);
  now.dual_value = rounded(dual / unit);
  now.gap = std::max(magnitude((primal - dual) / unit), rounded(complementarity_ / unit) / tau);
  now.primal_effect = now.primal_effect / rounded(unit) / tau;
  now.dual_effect = now.dual_effect / rounded(unit) / tau;
  state_.measures = now;
}

void StagedMethod::factor() {
  const Iterate<Fine>& point = state_.point;
  work_.resize(is_conic_.size());
  for_stages([&](int k) {
    const Front& front = fronts_[k];
    for (int node = front.first; node < front.first + front.own; ++node) {
      work_[node] = is_conic_[node] != 0 ? point.primal[node] / point.dual[node] : Fine(0);
    }
    z_factors_[k] = point.z[k];
    Kernels::cholesky(z_factors_[k]);
    z_inverses_[k] = z_factors_[k];
    Kernels::invert_from_cholesky(z_inverses_[k]);
    mirror_lower(z_inverses_[k]);
    Matrix<Fine> scaled = state_.vectors[k];
    Kernels::solve_left(z_factors_[k], scaled);
    Matrix<Fine> primal;
    Matrix<Fine> dual;
    gram_matrix(state_.vectors[k], Op::transposed, primal);
    gram_matrix(scaled, Op::transposed, dual);
    fronts_.assemble(k, primal, dual, &work_[front.first]);
  });
  fronts_.factor();
  solve({.feasibility = 1, .shrink = 2}, tau_direction_);
  gap_pivot_ = complementarity_ - gap_effect(tau_direction_);
}

void StagedMethod::solve(const Target& target, Iterate<Fine>& direction) {
  const Iterate<Fine>& point = state_.point;
  // dX = (center - dZ - the second-order term) Z^-1 - shrink X, made symmetric.
  const auto find_dx = [&](int k, double weight, const Matrix<Fine>& dz) -> const Matrix<Fine>& {
    const int n = dz.rows();
    const Scratch left(n, n);
    dispatch([&](auto) {
      for (int e = 0; e < n * n; ++e) left.data[e] = dz.entries()[e] * -weight;
      for (int e = 0; e < n * n && target.second_order; ++e) {
        left.data[e] -= second_order_.x[k].entries()[e];
      }
      for (int i = 0; i < n; ++i) left(i, i) += target.center;
    });
    Matrix<Fine>& dx = direction.x[k];
    Kernels::multiply(1, left, Op::plain, z_inverses_[k], Op::plain, 0, dx);
    symmetrize(dx);
    for (int i = 0; i < n; ++i) dx(i, i) -= target.shrink;
    return dx;
  };
  work_ = residuals_.nodes;
  scale(Fine(target.feasibility), work_);
  add_images(
      [&](int k) -> const Matrix<Fine>& {
        return find_dx(k, -target.feasibility, residuals_.blocks[k]);
      },
      work_);
  dispatch([&](auto) {
    for (int node = 0; node < count(work_); ++node) {
      Fine change = 0;
      if (is_conic_[node] != 0) {
        change = target.second_order ? target.center - second_order_.primal[node] : target.center;
        change = change / point.dual[node] - point.primal[node] * target.shrink;
      }
      direction.primal[node] = change;
      work_[node] = change - work_[node];
    }
  });
  fronts_.solve(work_);
  dispatch([&](auto) {
    for (int node = 0; node < count(work_); ++node) {
      (node < rows_ ? direction.dual : direction.primal)[node] = work_[node];
      if (is_conic_[node] == 0) continue;
      direction.primal[node] -= point.primal[node] * (work_[node] / point.dual[node]);
    }
  });
  for_stages([&](int k) {
    Matrix<Fine>& dz = direction.z[k];
    adjoint(k, direction.dual, dz);
    add_scaled(Fine(target.feasibility), residuals_.blocks[k].entries(), dz.entries());
    scale(Fine(-1), dz.entries());
    find_dx(k, 1, dz);
  });
  direction.tau = direction.kappa = 0;
}

Fine StagedMethod::gap_effect(const Iterate<Fine>& direction) const {
  const Fine* const nodes = residuals_.nodes.data();
  return dot(rows_, nodes, direction.dual.data()) -
         dot(problem_.variables, nodes + rows_, direction.primal.data() + rows_) -
         block_pairing(residuals_.blocks, direction.x);
}

void StagedMethod::find_direction(const Target& target, Iterate<Fine>& direction) {
  const Iterate<Fine>& point = state_.point;
  solve(target, direction);
  Fine change = Fine(target.center) * degree_ - complementarity_ * target.shrink;
  Fine tau_change = target.center - point.tau * point.kappa * target.shrink;
  if (target.second_order) {
    change -= second_order_sum_;
    tau_change -= second_order_.tau;
  }
  const Fine theta =
      (complementarity_ * target.feasibility + change + gap_effect(direction)) / gap_pivot_;
  direction.add(theta, tau_direction_);
  direction.add(theta, point);
  direction.kappa = tau_change / point.tau - theta * point.kappa;
}

void StagedMethod::set_second_order(const Iterate<Fine>& direction) {
  for_stages([&](int k) {
    Kernels::multiply(1, direction.x[k], Op::plain, direction.z[k], Op::plain, 0,
                      second_order_.x[k]);
  });
  for (int node = 0; node < rows_; ++node) {
    second_order_.primal[node] = direction.primal[node] * direction.dual[node];
  }
  second_order_.tau = direction.tau * direction.kappa;
  second_order_sum_ = pairing(direction, direction);
}

double StagedMethod::longest_step(const Iterate<Fine>& direction) const {
  constexpr double cap = 1.2;  // a boundary further away allows a full step
  constexpr double accuracy = 0.005;
  const Iterate<Fine>& point = state_.point;
  double step = cap;
  const auto limit = [&step](Fine value, Fine change) {
    if (!(rounded(value) + step * rounded(change) >= 0)) step = -rounded(value) / rounded(change);
  };
  for (int node = 0; node < rows_; ++node) {
    if (is_conic_[node] == 0) continue;
    limit(point.primal[node], direction.primal[node]);
    limit(point.dual[node], direction.dual[node]);
  }
  limit(point.tau, direction.tau);
  limit(point.kappa, direction.kappa);
  if (!(step > 0)) return 0;
  return reduce_ranges(
      count(point.x), blocks_in_pass,
      [&](int first, int end) {
        const double primal =
            step_to_boundary(point.x, point.x, direction.x, first, end, step, accuracy);
        return step_to_boundary(point.z, z_factors_, direction.z, first, end, primal, accuracy);
      },
      [](double a, double b) { return std::min(a, b); });
}

bool StagedMethod::step() {
  constexpr int most_correctors = 2;
  constexpr double long_step = 0.9;
  constexpr double least_gain = 1.02;
  factor();
  find_direction({.feasibility = 1, .shrink = 1}, direction_);
  const double sigma = std::pow(1 - std::min(1.0, longest_step(direction_)), 3);
  const Target target{.feasibility = 1 - sigma,
                      .shrink = 1,
                      .center = sigma * rounded(complementarity_) / degree_,
                      .second_order = true};
  double step = 0;
  for (int k = 0; k < most_correctors && step < long_step; ++k) {
    set_second_order(direction_);
    find_direction(target, other_direction_);
    const double longer = longest_step(other_direction_);
    if (!(longer > least_gain * step)) break;
    step = longer;
    std::swap(direction_, other_direction_);
  }
  return advance(step);
}

bool StagedMethod::advance(double step) {
  constexpr double shortest_step = 1e-6;
  if (!(step > shortest_step)) return false;
  step = std::min(1.0, (0.87 + 0.12 * std::min(1.0, step)) * step);
  state_.point.add(step, direction_);
  const int failures = reduce_ranges(count(x_factors_), stages_in_task, [&](int first, int end) {
    int count = 0;
    for (int k = first; k < end; ++k) {
      x_factors_[k] = state_.point.x[k];
      count += Kernels::cholesky(x_factors_[k]) ? 0 : 1;
    }
    return count;
  });
  if (failures > 0) return false;
  for_stages([&](int k) { change_coordinates(k); });
  state_.measures.step = step;
  measure();
  return std::isfinite(state_.measures.error());
}

// With X = L L', a vector v becomes L'v. The state's corner of L also changes the ties' basis.
void StagedMethod::change_coordinates(int stage) {
  const Stage& data = problem_.stages[stage];
  const View<const Fine> l = x_factors_[stage];
  const View<Fine> v = state_.vectors[stage];
  const int in = data.state_in;
  const int out = data.state_out;
  Kernels::multiply_left_transposed(l, v.part(0, in, v.rows, v.columns - in));
  if (out > 0) {
    Kernels::solve_right_transposed(x_factors_[stage + 1].view().part(0, 0, out, out),
                                    v.part(0, v.columns - out, v.rows, out));
  }
  Kernels::multiply_left_transposed(l, state_.bases[stage]);
  congruence(l, state_.point.z[stage]);
  symmetrize(state_.point.z[stage]);
  if (!state_.penalties.empty()) congruence(l, state_.penalties[stage]);
  set_identity(state_.point.x[stage], l.rows);

  if (in == 0) return;
  Fine* const ties = &state_.point.dual[fronts_[stage].first];
  Matrix<Fine> weights(in, in);
  for (int a = 0; a < in; ++a) std::copy_n(ties + tie_count(a), a + 1, weights.column(a));
  congruence(l.part(0, 0, in, in), weights);
  for (int a = 0; a < in; ++a) {
    for (int b = 0; b <= a; ++b) {
      ties[tie_count(a) + b] = a == b ? weights(a, a) : weights(a, b) + weights(b, a);
    }
  }
}

}  // namespace tightbound::sdp::detail
