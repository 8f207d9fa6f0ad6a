#include "subjects.hpp"

#include "members.hpp"

namespace tightbound::sweep {
namespace {

using enum Proved;
using enum Growth;
using namespace members;
constexpr bool rounds = true;

// clang-format off
constexpr Subject table[] = {
  {"pep-nolips", "L=L step=|h1/L constrained=|true", "L", fully, chain, nolips},
  {"pep-nolips", "L=L step=|s/L constrained=|true orthogonal=true", "L", fully, dense},
  {"pep-nolips", "L=L step=|s/L constrained=|true metric=divergence", "1", from_above, chain},
  {"pep-iga", "L=w*L sigma=L step=|h1/w t0=||g constrained=|true", "1", fully, wide, iga, rounds},
  {"pep-iga", "L=w class=relative step=|s/w t=1", "1", fully, wide},

  {"gradient-descent", "L=L gamma=s/L|h2/L", "L", fully, chain, descent},
  {"gradient-descent-contraction", "L=L mu=z*L gamma=h2/L", "1", fully, wide},
  {"gradient-descent-quadratic", "L=L mu=z*L gamma=h2/L", "L", fully, wide},
  {"gradient-descent-linear-composition", "Lg=L/R/R mug=z*L/R/R LM=R muM=u*R typeM=gen|sym|skew gamma=h2/L", "L", not_at_all, dense, composition},
  {"silver-steps-convex", "L=L", "L", fully, wide, silver_descent, rounds},
  {"silver-steps-strongly-convex", "L=L mu=q*L", "1", fully, wide, nullptr, rounds},
  {"gradient-descent-qg", "L=L gamma=h1/L", "L", from_below, chain, descent},
  {"gradient-descent-qg-decreasing", "L=L", "L", from_below, chain, nullptr, rounds},
  {"subgradient-rsi-eb", "L=L mu=q*L gamma=|h2*q/L|h2/L", "1", fully, chain},
  {"cyclic-coordinate-descent", "L=L,w*L|L,w*L,v*L", "L", fully, squared, cyclic_descent},

  {"exact-line-search", "L=L mu=q*L", "1", fully, wide},
  {"inexact-gradient-descent", "L=L mu=q*L epsilon=e", "1", from_below, wide},
  {"inexact-gradient-line-search", "L=L mu=q*L epsilon=e", "1", fully, wide},
  {"conjugate-gradient", "L=L", "L", fully, dense},
  {"conjugate-gradient-qg", "L=L", "L", fully, dense},
  {"polyak-step-distance", "L=L mu=q*L gamma=h2/L|h1/q/L", "1", fully, chain},
  {"polyak-step-value", "L=L mu=q*L gamma=h2/L", "1", fully, chain},

  {"heavy-ball", "L=L mu=q*L alpha=s/L beta=||u", "1", not_at_all, wide, heavy_ball, rounds},
  {"heavy-ball-qg", "L=L", "L", fully, chain},
  {"fast-gradient", "L=L mu=0|q*L", "L", fully, chain, fast_gradient, rounds},
  {"fast-gradient-simple", "L=L mu=0|q*L", "L", from_below, chain, simple_fast_gradient},
  {"fast-gradient-strongly-convex", "L=L mu=q*L", "1", fully, wide, constant_momentum, rounds},
  {"inexact-fast-gradient", "L=L epsilon=e", "L", from_below, wide, simple_fast_gradient},
  {"optimized-gradient", "L=L", "L", fully, chain, nullptr, rounds},
  {"optimized-gradient-for-gradient-norm", "L=L", "L", fully, chain, nullptr, rounds},
  {"information-theoretic-exact", "L=L mu=q*L", "1", fully, chain, nullptr, rounds},
  {"triple-momentum", "L=L mu=q*L", "L", from_below, wide, nullptr, rounds},
  {"robust-momentum", "L=L mu=q*L lam=e|1", "1", not_at_all, chain, nullptr, rounds},

  {"fixed-steps", "L=L mu=z*L steps=h2|h2,h1", "L", not_at_all, wide},

  {"subgradient", "M=L gamma=|w/L", "L", fully, wide, subgradient, rounds},
  {"epsilon-subgradient", "M=L R=R gamma=w*R/L eps=e*L*R", "L*R", fully, dense, subgradient},
  {"proximal-point", "gamma=1/L", "L", fully, chain},
  {"fast-proximal-point", "A0=w*L gammas=1/L|1/L,v/L", "1", fully, chain, fast_proximal_point, rounds},

  {"proximal-gradient", "L=L mu=z*L gamma=h2/L", "1", fully, wide},
  {"proximal-gradient-quadratic", "L=L mu=z*L gamma=h2/L", "1", fully, dense},
  {"fista", "L=L mu=0|q*L", "L", fully, wide, fast_gradient, rounds},
  {"fista-simple", "L=L mu=0|q*L", "L", not_at_all, wide, simple_fast_gradient},
  {"frank-wolfe", "L=L D=R R=||w*R", "L*R*R", fully, wide, frank_wolfe},

  {"douglas-rachford-value", "L=L alpha=w/L theta=1|h2", "L", fully, wide, douglas_rachford_value},
  {"douglas-rachford-contraction", "L=L mu=z*L alpha=w/L theta=1|1|h2", "1", fully, dense, douglas_rachford},
  {"fast-douglas-rachford", "L=L mu=z*L alpha=s/L", "L", fully, wide, fast_douglas_rachford},
  {"three-operator-splitting-functions", "L1=w*L mu1=z*w*L L3=L alpha=h2/L theta=1|2*u", "1", fully, squared, three_functions},
  {"douglas-rachford-lipschitz", "L=L mu=q*L|v*L alpha=w/L theta=h2", "1", fully, chain, two_operators},
  {"douglas-rachford-cocoercive", "beta=1/L mu=q*L|v*L alpha=w/L theta=h2", "1", fully, chain, two_operators},
  {"three-operator-splitting-operators", "L=L mu=z*L beta=w/L alpha=h2/L theta=1|2*u", "1", fully, chain, three_operators},

  {"bregman-proximal-point", "gamma=1/L", "L", from_above, chain},
  {"nolips-value", "L=L gamma=h1/L", "L", fully, chain, nolips},
  {"nolips-divergence", "L=L gamma=s/L", "1", from_above, chain},
  {"improved-interior-gradient", "L=L*R mu=R c=w*L lam=s/L", "1", not_at_all, wide, nullptr, rounds},
  {"nonconvex-nolips-forward", "L=L gamma=s/L", "1/L", fully, chain},
  {"nonconvex-nolips-backward", "L=L gamma=s/L", "1/L", from_above, chain},

  {"nonconvex-gradient-descent", "L=L gamma=|h2/L", "L", fully, chain, nonconvex_descent},
  {"lojasiewicz-basic", "L=L mu=q*L gamma=h2/L", "1", not_at_all, wide, gap_contraction},
  {"lojasiewicz-alpha", "L=L mu=q*L gamma=h2/L", "1", not_at_all, dense, gap_contraction},
  {"lojasiewicz-lmi", "L=L mu=q*L gamma=h2/L", "1", not_at_all, squared, gap_contraction},
  {"difference-of-convex", "L1=L mu1=z*L L2=w*L mu2=e*w*L/100 alpha=0|0|u", "L", not_at_all, wide, difference_of_convex},

  {"sgd", "L=L mu=z*L gamma=h2/L R=R v=w*L*R", "R*R", not_at_all, wide},
  {"sgd-interpolating", "L=L mu=z*L gamma=h2/L", "1", fully, wide},
  {"saga", "L=L mu=q*L", "1", from_above, dense},
  {"point-saga", "L=L mu=q*L", "1", fully, wide, point_saga, rounds},
  {"random-coordinate-convex", "L=L gamma=h1/L d=1|2|3|5 t=1|4|10|1000", "1", fully, chain},
  {"random-coordinate-strongly-convex", "L=L mu=z*L gamma=h2/L d=1|2|3|5", "1", fully, chain},

  {"monotone-proximal-point", "alpha=1/L", "1", fully, chain},
  {"monotone-fast-proximal-point", "alpha=1/L", "1", fully, chain},
  {"optimal-strongly-monotone-proximal-point", "mu=q", "1", fully, chain, nullptr, rounds},
  {"optimistic-gradient", "L=L gamma=h1/2/L", "1", fully, dense, optimistic_gradient},
  {"optimistic-gradient-three-point", "L=L gamma=h1/2/L", "1", fully, triples, optimistic_gradient},
  {"optimistic-gradient-three-point-cocoercive", "beta=1/L gamma=h1/2/L", "1", fully, triples, optimistic_gradient},
  {"past-extragradient", "L=L gamma=h1/2/L", "1", fully, dense, past_extragradient},

  {"halpern", "", "1", fully, chain},
  {"halpern-no-fixed-point", "", "1", fully, dense, halpern},
  {"halpern-contractive", "gamma=g", "1", fully, chain, nullptr, rounds},
  {"krasnoselskii-mann", "gamma=s|s/2", "1", from_above, chain, krasnoselskii_mann},
  {"krasnoselskii-mann-increasing", "", "1", fully, wide, krasnoselskii_mann},
  {"alternating-projections", "", "1", fully, wide, alternating_projections},
  {"averaged-projections", "", "1", fully, dense, averaged_projections},
  {"dykstra", "", "1", fully, dense, alternating_projections},

  {"potential-gradient-descent-1", "L=L gamma=|h1/L", "L", fully, chain},
  {"potential-gradient-descent-2", "L=L gamma=|h1/L", "L*L", fully, chain},
  {"potential-fast-gradient", "L=L gamma=|h1/L lam=w", "L", fully, chain},
  {"gradient-flow", "t=L", "1", fully, chain},
  {"gradient-flow-strongly-convex", "mu=L", "L", fully, chain},
  {"accelerated-flow", "t=L", "1", fully, chain},
  {"accelerated-flow-strongly-convex", "mu=R*R psd=true|false", "R", fully, chain, nullptr, rounds},

  {"inexact-proximal-point", "gamma=1/L sigma=e|1", "L", not_at_all, wide, inexact_proximal_point},
  {"inexact-douglas-rachford", "L=L mu=q*L gamma=w/L sigma=e", "1", fully, dense},
  {"inexact-fast-forward-backward", "L=L zeta=e", "L", fully, dense, inexact_forward_backward, rounds},

  {"online-gradient-descent", "M=L D=R", "L*R", from_above, dense, first_round, rounds},
  {"follow-the-leader", "M=L D=R", "L*R", fully, squared, first_round},
  {"follow-the-regularized-leader", "M=L D=R", "L*R", from_above, squared, first_round, rounds},
  {"online-frank-wolfe", "M=L D=R", "L*R", not_at_all, dense, first_round, rounds},
};
// clang-format on

}  // namespace

std::span<const Subject> subjects() { return table; }

}  // namespace tightbound::sweep
