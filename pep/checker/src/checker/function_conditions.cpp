// Every divisor below is nonzero for parameters in the ranges that classes.cpp admits.

#include "checker/classes.hpp"

namespace tightbound::checker {
namespace {

// S_ij, which is nonnegative for an L-smooth function.
Expression smooth_slack(const Site& at) {
  const Number L = at["L"];
  return at.f(0) - at.f(1) - Number(1, 2) * dot(at.g(0) + at.g(1), at.dx()) -
         1 / (4 * L) * norm2(at.dg()) + L / 4 * norm2(at.dx());
}

// U_i and V_j, on the samples (i, j, stationary).
std::pair<Expression, Expression> lojasiewicz_gaps(const Site& at) {
  at.require_stationary(2);
  const Number mu = at["mu"];
  const Number L = at["L"];
  return {(L + mu) * (at.f(0) - at.f(2) - 1 / (2 * L) * norm2(at.g(0))),
          (L - mu) * (at.f(1) - at.f(2) + 1 / (2 * L) * norm2(at.g(1)))};
}

// Block k of the gradient g_i, which is the output of a sample of the partition at g_i.
Combination gradient_block(const Site& at, int i, int k) {
  const std::vector<Sample>& splits = at.partner().samples;
  const std::size_t blocks = at.function().parameters.size();
  at.meter.work({splits.size(), 4});
  for (std::size_t a = k; a < splits.size() && !at.g(i).empty(); a += blocks) {
    if (splits[a].point == at.sample(i).gradient) {
      return at.vector(splits[a].gradient);
    }
  }
  at.require(at.g(i).empty(), "speaks of a gradient that the partition does not split");
  return {};
}

// |g_i^(k) - g_j^(k)|^2 / (2 L_k).
Expression block_gap(const Site& at, int i, int j, int k) {
  return 1 / (2 * at["L" + std::to_string(k)]) *
         norm2(gradient_block(at, i, k) - gradient_block(at, j, k));
}

// Smoothness and strong convexity, of which either may be absent.
Constraint curvature(const Site& at) {
  const Number mu = at["mu"];
  const Number step = at.has("L") ? Number(1 / at["L"]) : Number(0);
  return nonnegative(at.bregman() - step / 2 * norm2(at.dg()) -
                     mu / (2 * (1 - mu * step)) * norm2(at.dx() - step * at.dg()));
}

// That the vector is no longer than the parameter.
Constraint within(const Site& at, const char* radius, const Combination& vector) {
  return nonnegative(constant(at[radius] * at[radius]) - norm2(vector));
}

Constraint quadratic_growth(const Site& at) {
  at.require_stationary(0);
  return nonnegative(at.bregman() - 1 / (2 * at["L"]) * norm2(at.g(1)));
}

Constraint restricted_secant(const Site& at) {
  at.require_stationary(1);
  return nonnegative(dot(at.g(0), at.dx()) - at["mu"] * norm2(at.dx()));
}

Constraint error_bound(const Site& at) {
  at.require_stationary(1);
  return nonnegative(at["L"] * at["L"] * norm2(at.dx()) - norm2(at.g(0)));
}

Constraint quadratic_value(const Site& at) {
  at.require_stationary(1);
  return zero(at.f(0) - at.f(1) - Number(1, 2) * dot(at.dx(), at.g(0)));
}

// The first sample is the stationary one, and has no row.
Constraint quadratic_spectrum(const Site& at) {
  at.require_stationary(0);
  return at.matrix(at.count() - 1, [&](int i, int j) {
    const Combination u = at.dx(i + 1, 0);
    const Combination w = at.dx(j + 1, 0);
    return (at["L"] + at["mu"]) * dot(at.g(i + 1), w) - dot(at.g(i + 1), at.g(j + 1)) -
           at["mu"] * at["L"] * dot(u, w);
  });
}

Constraint descent(const Site& at) {
  at.require_stationary(1);
  return nonnegative(at.f(0) - at.f(1) - 1 / (2 * at["L"]) * norm2(at.g(0)));
}

Constraint lojasiewicz(const Site& at) {
  at.require_stationary(1);
  return nonnegative(1 / (2 * at["mu"]) * norm2(at.g(0)) - at.f(0) + at.f(1));
}

Constraint lojasiewicz_pair(const Site& at) {
  const auto [u, v] = lojasiewicz_gaps(at);
  const Number alpha = at["alpha"];
  const Number factor = alpha / ((1 - alpha) * (2 * at["mu"] - (at["L"] + at["mu"]) * alpha));
  return nonnegative(smooth_slack(at) - factor * ((1 - alpha) * (1 - alpha) * u - v));
}

Constraint lojasiewicz_first(const Site& at) {
  at.require_stationary(2);
  return two_by_two((2 * at["L"] + at["mu"]) * smooth_slack(at), at.auxiliary(0), at.auxiliary(1));
}

Constraint lojasiewicz_second(const Site& at) {
  const auto [u, v] = lojasiewicz_gaps(at);
  const Number mu = at["mu"];
  const Number L = at["L"];
  const Number ratio = mu / (2 * L + mu);
  const Expression s = smooth_slack(at);
  const Expression p = at.auxiliary(0);
  const Expression q = at.auxiliary(1);
  const Expression off = p - ratio * q + (L + mu) / 2 * s + u;
  return two_by_two((L - 2 * mu) * s - 4 * ratio * p - u + v, off, q - u);
}

// The one `block` is the partner's sample of which this is the mirror image.
Constraint fenchel(const Site& at) {
  const Sample& mirror = at.partner().samples[at.block(0)];
  at.require(mirror.point == at.sample(0).gradient && mirror.gradient == at.sample(0).point,
             "needs a sample of the partner with its point and gradient swapped");
  return zero(at.f(0) + (mirror.value ? scalar(*mirror.value) : Expression{}) -
              dot(at.x(0), at.g(0)));
}

Constraint orthogonality(const Site& at) {
  const long blocks = at["d"].get_num().get_si();
  at.require(at.index(0) % blocks != at.index(1) % blocks, "needs samples of two different blocks");
  return zero(dot(at.g(0), at.g(1)));
}

// The third row says that the auxiliary scalar is nonnegative.
Constraint block_triple(const Site& at) {
  const int m = at.block(0);
  const Expression a = at.bregman(0, 2) - block_gap(at, 0, 2, m);
  const Expression b = at.bregman(0, 1) - block_gap(at, 0, 1, m);
  const Expression c = block_gap(at, 1, 2, m) - block_gap(at, 1, 2, at.block(1));
  const Expression s = at.auxiliary(0, at.citation.blocks);
  const Expression off = Number(1, 2) * (a + b + c) - s;
  return {Relation::psd, 3, {a, off, {}, off, b, {}, {}, {}, s}};
}

template <int Count>
std::vector<std::size_t> partition_blocks(const Site& at) {
  return std::vector(Count, at.function().parameters.size());
}

}  // namespace

// clang-format off
std::vector<Condition> function_conditions() {
  return {
    {"convexity", 2, [](const Site& at) { return nonnegative(at.bregman()); }},
    {"curvature", 2, curvature},
    {"smoothness", 2, [](const Site& at) { return nonnegative(smooth_slack(at)); }},
    {"affinity", 2, [](const Site& at) { return zero(at.bregman()); }},
    {"same_gradient", 2, [](const Site& at) { return zero(-1 * norm2(at.dg())); }},
    {"gradient_norm", 1, [](const Site& at) { return within(at, at.has("M") ? "M" : "R", at.g(0)); }, {"M", "R"}},
    {"gradient_diameter", 2, [](const Site& at) { return within(at, "D", at.dg()); }, {"D"}},
    {"domain_radius", 1, [](const Site& at) { return within(at, "R", at.x(0) - at.point()); }, {"R"}},
    {"domain_diameter", 2, [](const Site& at) { return within(at, "D", at.dx()); }, {"D"}},
    {"support_value", 1, [](const Site& at) { return zero(at.f(0) - dot(at.g(0), at.x(0))); }},
    {"support", 2, [](const Site& at) { return nonnegative(dot(at.x(1), at.dg(1, 0))); }},
    {"quadratic_growth", 2, quadratic_growth, {"L"}},
    {"restricted_secant", 2, restricted_secant},
    {"error_bound", 2, error_bound, {"L"}},
    {"quadratic_value", 2, quadratic_value},
    {"quadratic_spectrum", 0, quadratic_spectrum},
    {"descent", 2, descent},
    {"lojasiewicz", 2, lojasiewicz},
    {"lojasiewicz_pair", 3, lojasiewicz_pair, {"alpha"}},
    {"lojasiewicz_first", 3, lojasiewicz_first},
    {"lojasiewicz_second", 3, lojasiewicz_second},
    {"fenchel", 1, fenchel, {}, partner_samples},
    {"orthogonality", 2, orthogonality},
    {"block_smoothness", 2, [](const Site& at) { return nonnegative(at.bregman() - block_gap(at, 0, 1, at.block(0))); }, {}, partition_blocks<1>},
    {"block_triple", 3, block_triple, {}, partition_blocks<2>},
  };
}
// clang-format on

}  // namespace tightbound::checker
