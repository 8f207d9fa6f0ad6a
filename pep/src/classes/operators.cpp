// Classes of nonlinear operators.

#include "tightbound/pep/operators.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <span>
#include <utility>

#include "classes/checks.hpp"
#include "classes/rules.hpp"

namespace tightbound::pep {
namespace {

// A quantity that is nonnegative on each pair of samples, given the differences dx and dg.
struct PairSlack {
  std::string name;
  std::function<Scalar(const Point& dx, const Point& dg)> of_differences;

  Scalar operator()(const Sample& i, const Sample& j) const {
    return of_differences(i.point - j.point, i.gradient - j.gradient);
  }
};

PairSlack monotonicity(const Rational& mu) {
  check::nonnegative("mu", mu);
  return {mu == 0 ? "monotonicity" : "strong monotonicity",
          [mu](const Point& dx, const Point& dg) { return dot(dg, dx) - mu * squared_norm(dx); }};
}

PairSlack cocoercivity(const Rational& beta) {
  return {beta > 0 ? "cocoercivity" : "comonotonicity", [beta](const Point& dx, const Point& dg) {
            return dot(dg, dx) - beta * squared_norm(dg);
          }};
}

PairSlack lipschitz_continuity(const Extended& L) {
  check::nonnegative("L", L);
  return {"Lipschitz continuity", [L = check::finite("L", L)](const Point& dx, const Point& dg) {
            return L * L * squared_norm(dx) - squared_norm(dg);
          }};
}

// Single-valued operators with the given conditions on each pair. One condition alone is exact.
FunctionClass pairwise_class(const std::string& name, rules::Parameters parameters,
                             const std::vector<PairSlack>& slacks) {
  FunctionClass members{.name = name,
                        .parameters = std::move(parameters),
                        .exact = slacks.size() == 1,
                        .unique_gradient = true,
                        .has_values = false};
  for (const PairSlack& slack : slacks) {
    members.each_pair.push_back(
        {slack.name, [slack](const Sample& i, const Sample& j) { return slack(i, j) >= 0; }, true});
  }
  return built_in(members);
}

// The matrices are PSD for some s exactly when, for all u, v > 0,
//   (1 + u) P_jk + (1 + 1/u) P_ik + v (1 + u) Q_ij + (Q_jk + Q_ik / u) / v >= P_ij + kappa Q_ij.
// docs/conditions.md proves that, and that members satisfy it. One LMI that made this a sum of
// squares would shut out members.
void require_triple(const std::string& name, const ScalarMatrix& P, const ScalarMatrix& Q,
                    const Rational& kappa, int i, int j, int k, std::span<const Scalar, 12> s,
                    Conditions& out) {
  const Scalar rest = P[j][k] + P[i][k] - P[i][j] - kappa * Q[i][j];
  const std::array<std::array<Scalar, 3>, 7> matrices{
      {{s[0], s[4], s[1]},
       {s[2], s[5], s[3]},
       {P[j][k] - s[0], s[6], Q[i][j] - s[2]},
       {P[i][k] - s[1], s[7], Q[j][k] - s[3]},
       {2 * (s[7] + s[8]), s[10], 2 * (s[6] + s[9])},
       {Q[i][k], s[8], s[11]},
       {Q[i][j], s[9], 2 * (s[4] + s[5] + s[10]) - s[11] + rest}}};
  for (int part = 0; const auto& [first, off, last] : matrices) {
    out.require_psd(name + " three-point LMI " + std::to_string(++part), {i, j, k},
                    {{first, off}, {off, last}});
  }
}

// Adds the LMIs on triples of distinct samples. Those on a triple with a repeated sample say only
// that a and b are nonnegative, as the class's pairwise rules do, and i and j play the same part.
FunctionClass with_triples(FunctionClass members, const PairSlack& a, const PairSlack& b,
                           const Rational& kappa) {
  members.name += "_lmi";
  members.all_samples = [a, b, kappa](const Function& member, Conditions& out) {
    const std::vector<Sample> s = member.samples();
    rules::check_few_triples(member, s.size());
    std::vector<int> all(s.size());
    std::iota(all.begin(), all.end(), 0);
    const ScalarMatrix A = rules::matrix_on(all, [&](int i, int j) { return a(s[i], s[j]); });
    const ScalarMatrix B = rules::matrix_on(all, [&](int i, int j) { return b(s[i], s[j]); });
    for (const int i : all) {
      for (const int j : all) {
        for (const int k : all) {
          if (i < j && j != k && i != k) {
            std::array<Scalar, 24> own;  // in one run, as the checker numbers them
            std::ranges::generate(own, [&] { return out.scalar(); });
            require_triple("first", A, B, kappa, i, j, k, std::span(own).first<12>(), out);
            require_triple("second", B, A, kappa, i, j, k, std::span(own).last<12>(), out);
          }
        }
      }
    }
  };
  return built_in(members);
}

}  // namespace

FunctionClass monotone() { return strongly_monotone(0); }

FunctionClass strongly_monotone(const Rational& mu) {
  FunctionClass members =
      mu == 0 ? pairwise_class("monotone", {}, {monotonicity(0)})
              : pairwise_class("strongly_monotone", {{"mu", mu}}, {monotonicity(mu)});
  members.unique_gradient = false;
  return members;
}

FunctionClass cocoercive(const Rational& beta) {
  check::nonnegative("beta", beta);
  if (beta == 0) {
    return monotone();
  }
  return pairwise_class("cocoercive", {{"beta", beta}}, {cocoercivity(beta)});
}

FunctionClass lipschitz(const Extended& L) {
  return pairwise_class("lipschitz", {{"L", L}}, {lipschitz_continuity(L)});
}

FunctionClass nonexpansive(const std::optional<Point>& displacement) {
  FunctionClass members = pairwise_class("nonexpansive", {}, {lipschitz_continuity(1)});
  if (displacement) {
    members.all_samples = [v = *displacement](const Function& member, Conditions& out) {
      detail::describe_point(member, v);
      const std::vector<Sample> s = member.samples();
      for (int i = 0; i < std::ssize(s); ++i) {
        if (const Point excess = s[i].point - s[i].gradient - v; !rules::is_zero(excess)) {
          out.require("least displacement", {i}, dot(excess, v) >= 0);
        }
      }
    };
  }
  return built_in(members);
}

FunctionClass negatively_comonotone(const Rational& rho) {
  check::nonnegative("rho", rho);
  if (rho == 0) {
    return differentiable(monotone());
  }
  FunctionClass members =
      pairwise_class("negatively_comonotone", {{"rho", rho}}, {cocoercivity(-rho)});
  members.exact = false;
  return built_in(members);
}

FunctionClass lipschitz_strongly_monotone(const Rational& mu, const Extended& L) {
  if (!L.is_finite()) {
    return strongly_monotone(mu);
  }
  check::nonnegative("L", L);
  check::that(mu <= L.finite(), "mu", "at most L = " + L.to_string(), mu);
  return pairwise_class("lipschitz_strongly_monotone", {{"mu", mu}, {"L", L}},
                        {monotonicity(mu), lipschitz_continuity(L)});
}

FunctionClass cocoercive_strongly_monotone(const Rational& mu, const Rational& beta) {
  check::nonnegative("beta", beta);
  if (beta == 0) {
    return strongly_monotone(mu);
  }
  if (mu == 0) {
    return cocoercive(beta);
  }
  check::that(mu * beta <= 1, "mu", "at most 1/beta = " + (1 / beta).to_string(), mu);
  return pairwise_class("cocoercive_strongly_monotone", {{"mu", mu}, {"beta", beta}},
                        {monotonicity(mu), cocoercivity(beta)});
}

FunctionClass lipschitz_strongly_monotone_lmi(const Rational& mu, const Extended& L) {
  if (!L.is_finite()) {
    return strongly_monotone(mu);
  }
  check::positive("L", L);
  const PairSlack scaled{{}, [slack = monotonicity(mu), L](const Point& dx, const Point& dg) {
                           return 2 * L.finite() * slack.of_differences(dx, dg);
                         }};
  // Dividing kappa by L keeps the class invariant when the operator is rescaled.
  return with_triples(lipschitz_strongly_monotone(mu, L), lipschitz_continuity(L), scaled,
                      2 * mu / L.finite());
}

FunctionClass cocoercive_strongly_monotone_lmi(const Rational& mu, const Rational& beta) {
  FunctionClass members = cocoercive_strongly_monotone(mu, beta);
  if (mu == 0 || beta == 0) {
    return members;  // one condition is left, and it is exact
  }
  return with_triples(std::move(members), monotonicity(mu), cocoercivity(beta), 4 * beta * mu - 2);
}

}  // namespace tightbound::pep
