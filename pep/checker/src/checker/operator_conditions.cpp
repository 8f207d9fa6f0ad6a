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

// Seven 2 by 2 matrices that share twelve scalars, on the samples (i, j, k). The first `block` says
// whether the class's two pairwise slacks (a, b) are (P, Q) or (Q, P), and the second which matrix.
Constraint three_point(const Site& at) {
  const bool is_lipschitz = at.has("L");
  const auto slack = [&](bool second, int i, int j) {
    if (is_lipschitz) {
      return second ? 2 * at["L"] * monotone_slack(at, i, j) : lipschitz_slack(at, i, j);
    }
    return second ? cocoercive_slack(at, i, j) : monotone_slack(at, i, j);
  };
  const auto P = [&](int i, int j) { return slack(at.block(0) == 1, i, j); };
  const auto Q = [&](int i, int j) { return slack(at.block(0) == 0, i, j); };
  const auto s = [&](int tag) { return at.auxiliary(12 * at.block(0) + tag); };
  const Number kappa =
      is_lipschitz ? Number(2 * at["mu"] / at["L"]) : Number(4 * at["beta"] * at["mu"] - 2);
  switch (at.block(1)) {
    case 0:
      return two_by_two(s(0), s(4), s(1));
    case 1:
      return two_by_two(s(2), s(5), s(3));
    case 2:
      return two_by_two(P(1, 2) - s(0), s(6), Q(0, 1) - s(2));
    case 3:
      return two_by_two(P(0, 2) - s(1), s(7), Q(1, 2) - s(3));
    case 4:
      return two_by_two(2 * (s(7) + s(8)), s(10), 2 * (s(6) + s(9)));
    case 5:
      return two_by_two(Q(0, 2), s(8), s(11));
    default:
      return two_by_two(
          Q(0, 1), s(9),
          2 * (s(4) + s(5) + s(10)) - s(11) + P(1, 2) + P(0, 2) - P(0, 1) - kappa * Q(0, 1));
  }
}

// The format has two conditions that are false. A certificate that cites one is told so.
Constraint false_triple(const Site& at) {
  throw Invalid("the condition " + at.citation.condition + " of " + at.function().name +
                " is a 7 by 7 LMI that some members of its class break, so it proves nothing: "
                "certify the model again");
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
    {"three_point", 3, three_point, {}, [](const Site&) { return std::vector<std::size_t>{2, 7}; }},
    {"triple_first", 3, false_triple},
    {"triple_second", 3, false_triple},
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
