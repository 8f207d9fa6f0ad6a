#include <array>
#include <cstdlib>

#include "checker/classes.hpp"

namespace tightbound::checker {
namespace {

Expression monotone_slack(const Site& at, int i, int j) {
  return dot(at.dg(i, j), at.dx(i, j)) - at["mu"] * norm2(at.dx(i, j));
}

Expression cocoercive_slack(const Site& at, int i, int j) {
  return dot(at.dg(i, j), at.dx(i, j)) - at["beta"] * norm2(at.dg(i, j));
}

Expression lipschitz_slack(const Site& at, int i, int j) {
  return at["L"] * at["L"] * norm2(at.dx(i, j)) - norm2(at.dg(i, j));
}

// The three-point LMI of Rubbens, Hendrickx and Taylor (2025), with the class's two pairwise slacks
// (a, b) as (P, Q), or else swapped.
Constraint three_point_lmi(const Site& at, bool swapped) {
  const bool is_lipschitz = at.has("L");
  const auto slack = [&](bool second, int i, int j) {
    if (is_lipschitz) {
      return second ? 2 * at["L"] * monotone_slack(at, i, j) : lipschitz_slack(at, i, j);
    }
    return second ? cocoercive_slack(at, i, j) : monotone_slack(at, i, j);
  };
  const auto P = [&](int i, int j) { return slack(swapped, i, j); };
  const auto Q = [&](int i, int j) { return slack(!swapped, i, j); };
  const auto s = [&](int k) { return at.auxiliary(k - 1, {swapped ? 1 : 0}); };
  const Number kappa =
      is_lipschitz ? Number(2 * at["mu"] / at["L"]) : Number(4 * at["beta"] * at["mu"] - 2);
  const Expression z = P(1, 2) + P(0, 2) - P(0, 1) - kappa * Q(0, 1) - 2 * (s(4) + s(5) + s(7));
  const std::array diagonal{Q(0, 1), P(1, 2), Q(0, 1), Q(1, 2), z, P(0, 2), Q(0, 2)};
  // An entry k stands for s_k, and -k for -s_k.
  constexpr std::array<std::array<int, 7>, 7> off_diagonal{{{0, 0, 0, 1, 2, 3, 4},
                                                            {0, 0, -2, 0, -1, 5, 6},
                                                            {0, -2, 0, 7, -3, 0, 8},
                                                            {1, 0, 7, 0, -6, 9, 0},
                                                            {2, -1, -3, -6, 0, -8, -9},
                                                            {3, 5, 0, 9, -8, 0, 0},
                                                            {4, 6, 8, 0, -9, 0, 0}}};
  return at.matrix(7, [&](int i, int j) {
    if (const int k = off_diagonal[i][j]; k != 0) {
      return (k > 0 ? 1 : -1) * s(std::abs(k));
    }
    return i == j ? diagonal[i] : Expression{};
  });
}

// The one `block` is a sample of the partner, whose adjoint this is.
Constraint adjointness(const Site& at) {
  const Sample& other = at.partner().samples[at.block(0)];
  return zero(dot(at.vector(other.point), at.g(0)) - dot(at.vector(other.gradient), at.x(0)));
}

Constraint operator_norm(const Site& at) {
  return at.matrix(at.count(), [&](int i, int j) {
    return at["L"] * at["L"] * dot(at.x(i), at.x(j)) - dot(at.g(i), at.g(j));
  });
}

Constraint spectrum(const Site& at) {
  return at.matrix(at.count(), [&](int i, int j) {
    return dot(at.g(i) - at["mu"] * at.x(i), at.has("L") ? at["L"] * at.x(j) - at.g(j) : at.x(j));
  });
}

// Each cited sample is the first of a round, which has one sample for each node.
Constraint mixing(const Site& at) {
  const int nodes = static_cast<int>(at["nodes"].get_num().get_si());
  const std::vector<Sample>& samples = at.function().samples;
  at.require(at.count() == 1 || at.function().class_name == "mixing_matrix",
             "holds for one round at a time");
  for (int k = 0; k < at.count(); ++k) {
    at.require(at.index(k) % nodes == 0, "must cite the first sample of each round");
  }
  const auto entry = [&](int k, int l) {
    Expression sum;
    for (int node = 0; node < nodes; ++node) {
      const Sample& a = samples[at.index(k) + node];
      const Sample& b = samples[at.index(l) + node];
      sum = std::move(sum) + dot(at.vector(a.gradient) - at["lo"] * at.vector(a.point),
                                 at["hi"] * at.vector(b.point) - at.vector(b.gradient));
    }
    return sum;
  };
  return at.matrix(at.count(), entry, nodes);
}

std::vector<std::size_t> partner_samples(const Site& at) { return {at.partner().samples.size()}; }

}  // namespace

// clang-format off
std::vector<Condition> operator_conditions() {
  return {
    {"monotonicity", 2, [](const Site& at) { return nonnegative(monotone_slack(at, 0, 1)); }},
    {"cocoercivity", 2, [](const Site& at) { return nonnegative(cocoercive_slack(at, 0, 1)); }},
    {"comonotonicity", 2, [](const Site& at) { return nonnegative(dot(at.dg(), at.dx()) + at["rho"] * norm2(at.dg())); }},
    {"lipschitz", 2, [](const Site& at) { return nonnegative(lipschitz_slack(at, 0, 1)); }, {"L"}},
    {"nonexpansiveness", 2, [](const Site& at) { return nonnegative(norm2(at.dx()) - norm2(at.dg())); }},
    {"displacement", 1, [](const Site& at) { return nonnegative(dot(at.x(0) - at.g(0) - at.point(), at.point())); }, {"point"}},
    {"triple_first", 3, [](const Site& at) { return three_point_lmi(at, false); }},
    {"triple_second", 3, [](const Site& at) { return three_point_lmi(at, true); }},
    {"symmetry", 2, [](const Site& at) { return zero(dot(at.x(0), at.g(1)) - dot(at.x(1), at.g(0))); }},
    {"skew_symmetry", 2, [](const Site& at) { return zero(dot(at.x(0), at.g(1)) + dot(at.x(1), at.g(0))); }},
    {"adjointness", 1, adjointness, {}, partner_samples},
    {"operator_norm", 0, operator_norm, {"L"}},
    {"spectrum", 0, spectrum},
    {"mixing", 0, mixing},
  };
}
// clang-format on

}  // namespace tightbound::checker
