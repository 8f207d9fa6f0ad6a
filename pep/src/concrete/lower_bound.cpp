#include "tightbound/pep/lower_bound.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>

#include "concrete/vectors.hpp"

namespace tightbound::pep {

namespace {

/// f, the Moreau envelope of |x - x_*|_inf with x_*(i) = 1 + eta / i, and L h = f + d, where d is
/// the sum of mu x_i^2 / 2 + phi(x_i) and phi' = min(1, x_i / mu).
///
/// The gradient of f is the projection of (x - x_*) / mu on the unit l1 ball. Its entries are
/// max(excess_i - threshold, 0) / mu in size, with excess_i = |x_i - x_*(i)| - 1. Leaving out the 1
/// keeps the digits that the division by mu needs.
class HardPair {
 public:
  HardPair(int dimension, double mu, double eta) : mu_(mu) {
    for (int i = 1; i <= dimension; ++i) offsets_.push_back(eta / i);
  }

  [[nodiscard]] Vector minimizer() const {
    return detail::plus(Vector(offsets_.size(), 1), 1, offsets_);
  }

  [[nodiscard]] Evaluation f(const Vector& x) const {
    check(x);
    Vector excesses(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) excesses[i] = excess(i, x[i]);
    const auto top = std::ranges::max_element(excesses);
    const double distance = 1 + *top;
    Evaluation f{distance, Vector(x.size())};
    if (mu_ == 0) {
      const std::size_t i = top - excesses.begin();
      f.gradient[i] = distance > 0 ? side(i, x[i]) : 0;
      return f;
    }

    const double largest = *top;
    for (double& entry : excesses) entry = (entry - largest) / mu_;
    const double threshold = std::max(simplex_threshold(excesses), -distance / mu_);
    f.value = std::max(distance + mu_ * threshold, 0.0);
    for (std::size_t i = 0; i < x.size(); ++i) {
      if (excesses[i] <= threshold) continue;
      f.gradient[i] = side(i, x[i]) * (excesses[i] - threshold);
      f.value += mu_ / 2 * f.gradient[i] * f.gradient[i];
    }
    return f;
  }

  [[nodiscard]] Evaluation f_plus_d(const Vector& x) const {
    Evaluation sum = f(x);
    for (std::size_t i = 0; i < x.size(); ++i) {
      sum.value += mu_ * x[i] * x[i] / 2 + (x[i] >= mu_ ? x[i] - mu_ / 2 : x[i] * x[i] / (2 * mu_));
      sum.gradient[i] += d_slope(x[i]);
    }
    return sum;
  }

  /// The x where the gradient of f + d is y. Given the threshold the coordinates separate, and the
  /// threshold is the least at which the gradient of f lies in the l1 ball.
  [[nodiscard]] Vector inverse_gradient(const Vector& y) const {
    check(y);
    Vector x(y.size());
    double idle = -1;  // above this threshold the gradient of f vanishes
    for (std::size_t i = 0; i < y.size(); ++i) idle = std::max(idle, excess(i, d_inverse(y[i])));
    const auto fits_in_ball = [&](double threshold) {
      double norm = 0;
      for (std::size_t i = 0; i < y.size(); ++i) {
        x[i] = d_inverse(y[i]);  // where f takes no part, y = 0 gives exactly 0
        if (excess(i, x[i]) <= threshold) continue;
        x[i] = beyond_threshold(i, y[i], threshold);
        norm += std::abs(y[i] - d_slope(x[i]));
      }
      return norm <= 1;
    };
    if (!fits_in_ball(-1)) fits_in_ball(detail::first_where(-1, idle, fits_in_ball));
    return x;
  }

 private:
  void check(const Vector& x) const {
    detail::require_size(x, offsets_.size());
    if (!std::ranges::all_of(x, [](double entry) { return std::isfinite(entry); })) {
      throw std::invalid_argument("the hard instance was queried at a vector that is not finite");
    }
  }

  [[nodiscard]] double excess(std::size_t i, double x) const {
    return std::max(offsets_[i] - x, x - 2 - offsets_[i]);
  }
  [[nodiscard]] double side(std::size_t i, double x) const { return x > 1 + offsets_[i] ? 1 : -1; }
  [[nodiscard]] double d_slope(double x) const { return mu_ * x + std::min(1.0, x / mu_); }
  [[nodiscard]] double d_inverse(double y) const {
    return y - 1 > mu_ * mu_ ? (y - 1) / mu_ : y * mu_ / (1 + mu_ * mu_);
  }

  /// Solves for a coordinate in which f has the slope (x - edge) / mu. That of d is one of two
  /// lines.
  [[nodiscard]] double beyond_threshold(std::size_t i, double y, double threshold) const {
    const double edge =
        side(i, d_inverse(y)) < 0 ? offsets_[i] - threshold : 2 + offsets_[i] + threshold;
    const double on_steep_line = (edge + mu_ * y) / (2 + mu_ * mu_);
    return on_steep_line <= mu_ ? on_steep_line : (edge + mu_ * (y - 1)) / (1 + mu_ * mu_);
  }

  /// The t for which the entries max(v_i - t, 0) sum to 1, given that the largest v_i is 0.
  static double simplex_threshold(Vector v) {
    std::erase_if(v, [](double entry) { return entry <= -1; });
    std::ranges::sort(v, std::greater{});
    double sum = 0;
    double threshold = -1;
    for (std::size_t k = 0; k < v.size() && v[k] > threshold; ++k) {
      sum += v[k];
      threshold = (sum - 1) / static_cast<double>(k + 1);
    }
    return threshold;
  }

  double mu_;
  Vector offsets_;
};

/// Below this, the minimiser's offsets of epsilon / 4i are lost beside 1 in double precision.
constexpr double least_epsilon = 1e-12;
constexpr int largest_hard_n = 1'000'000;

}  // namespace

struct HardInstance::State {
  HardPair pair;
  int dimension;
  double epsilon;
  double L;
  int primal_calls = 0;
  int mirror_calls = 0;
  Vector half_used_point{};  // of the last primal call, until both gradients were taken there
  bool half_used_by_objective = false;

  void count_primal(const Vector& x, bool objective) {
    if (x == half_used_point && objective != half_used_by_objective) {
      half_used_point.clear();
      return;
    }
    ++primal_calls;
    half_used_point = x;
    half_used_by_objective = objective;
  }
};

HardInstance::HardInstance(int N, double epsilon, double L) {
  if (N < 1 || N > largest_hard_n) {
    throw std::invalid_argument("N must be between 1 and " + std::to_string(largest_hard_n));
  }
  if (!(epsilon >= least_epsilon && epsilon < 1)) {
    throw std::invalid_argument("epsilon must be at least 1e-12 and below 1");
  }
  detail::require_positive_number(L, "L");
  const int n = 2 * N + 1;
  const double eta = epsilon / 4;
  state_ = std::make_shared<State>(State{HardPair(n, eta / (5.0 * n * n), eta), n, epsilon, L});
}

int HardInstance::dimension() const { return state_->dimension; }
Vector HardInstance::start() const { return Vector(dimension()); }
Vector HardInstance::minimizer() const { return state_->pair.minimizer(); }
int HardInstance::primal_calls() const { return state_->primal_calls; }
int HardInstance::mirror_calls() const { return state_->mirror_calls; }
double HardInstance::bound() const { return (1 - state_->epsilon) / dimension(); }

Oracle HardInstance::objective() const {
  return [state = state_](const Vector& x) {
    Evaluation f = state->pair.f(x);
    state->count_primal(x, true);
    return f;
  };
}

Kernel HardInstance::kernel() const {
  const auto oracle = [state = state_](const Vector& x) {
    Evaluation h = state->pair.f_plus_d(x);
    state->count_primal(x, false);
    return Evaluation{h.value / state->L, detail::times(1 / state->L, h.gradient)};
  };
  const auto mirror = [state = state_](const Vector& y) {
    Vector x = state->pair.inverse_gradient(detail::times(state->L, y));
    ++state->mirror_calls;
    return x;
  };
  return {oracle, mirror};
}

double HardInstance::ratio(const Vector& x) const {
  const HardPair& pair = state_->pair;
  const Kernel scaled_kernel{[&](const Vector& point) { return pair.f_plus_d(point); }, {}};
  return pair.f(x).value / bregman_divergence(scaled_kernel, minimizer(), start());
}

Oracle hard_objective(int dimension, double mu, double eta) {
  if (dimension < 1) throw std::invalid_argument("the dimension must be at least 1");
  if (mu != 0) detail::require_positive_number(mu, "mu, unless it is 0,");
  detail::require_positive_number(eta, "eta");
  return [pair = HardPair(dimension, mu, eta)](const Vector& x) { return pair.f(x); };
}

}  // namespace tightbound::pep
