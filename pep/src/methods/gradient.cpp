// Gradient descent with constant steps and schedules, through a linear operator, and by blocks.

#include <bit>
#include <numbers>
#include <stdexcept>

#include "methods/catalogue.hpp"

namespace tightbound::pep::catalogue {
namespace {

constexpr double silver_ratio = 1 + std::numbers::sqrt2;

Model descend(const FunctionClass& members, const std::vector<Rational>& steps, Accuracy accuracy) {
  const Minimization problem(members, Accuracy::distance);
  const Point x = repeat(problem.x0, static_cast<int>(steps.size()), [&](const Point& from, int t) {
    return gradient_step(problem.f, from, steps[t]);
  });
  problem.model.measure(accuracy == Accuracy::gap ? problem.gap(x) : problem.distance(x));
  return problem.model;
}

Method gradient_descent(Arguments& p) {
  const Rational L = p.positive("L");
  if (p.is_set("steps") && p.is_set("gamma")) {
    throw std::invalid_argument("gamma and steps both set the step sizes: give one of them");
  }
  std::vector<Rational> steps;
  if (p.is_set("steps")) {
    for (const Rational& step : p.positive_schedule("steps")) steps.push_back(step / L);
  } else {
    steps.assign(p.n(), p.positive("gamma", 1 / L));
    p.offer({.name = "steps",
             .values = std::vector(p.n(), real(steps.front() * L)),
             .lower = 0,
             .is_schedule = true,
             .replaces = "gamma",
             .is_used = false});
  }
  const Rational& gamma = steps.front();
  return tight(descend(smooth_convex(L), steps, Accuracy::gap),
               real(L / (4 * p.n() * L * gamma + 2)),
               gamma * L <= 1 && std::ranges::count(steps, gamma) == p.n());
}

Method gradient_descent_contraction(Arguments& p) {
  const auto [mu, L] = p.curvature();
  const Rational gamma = p.positive("gamma", 1 / L);
  const Model model;
  const Function f = model.function(smooth_strongly_convex(mu, L), "f");
  compare_two_runs(model, p.n(),
                   [&f, &gamma](const Point& w, int, bool) { return gradient_step(f, w, gamma); });
  return tight(model, std::pow(contraction({mu, L}, gamma), p.n()));
}

Method gradient_descent_quadratic(Arguments& p) {
  const auto [mu, L] = p.curvature();
  const Rational gamma = p.positive("gamma", 1 / L);
  const int n = p.n();
  const auto gap = [&](const Rational& s) {
    return real(s / 2) * std::pow(real(1 - s * gamma), 2 * n);
  };
  return tight(descend(quadratic(mu, L), std::vector(n, gamma), Accuracy::gap),
               std::max(gap(std::clamp(1 / (gamma * (2 * n + 1)), mu, L)), gap(L)));
}

Method silver_steps_convex(Arguments& p) {
  const Rational L = p.positive("L");
  const int k = static_cast<int>(std::bit_width(static_cast<unsigned>(p.n()) + 1)) - 1;
  p.round_n((1 << k) - 1, "the schedule has 2^k - 1 steps");
  std::vector<Rational> steps;
  for (unsigned t = 1; t < 1U << k; ++t) {
    steps.push_back(Rational(1 + std::pow(silver_ratio, std::countr_zero(t) - 1)) / L);
  }
  return at_most(descend(smooth_convex(L), steps, Accuracy::gap),
                 real(L) / (1 + std::sqrt(4 * std::pow(silver_ratio, 2 * k) - 3)));
}

Method silver_steps_strongly_convex(Arguments& p) {
  const auto [mu, L] = p.strong_curvature();
  const auto step = [L = L, kappa = real(L / mu)](double u) {
    return Rational((1 + u * kappa) / (1 + u)) / L;
  };
  double z = real(mu / L);
  double rest = real(1 - mu / L);  // 1 - z, which falls below the rounding of z
  double rate = 1;
  std::vector<Rational> steps;
  std::vector<Rational> head;  // the schedule of the current power of two, less its last step
  for (int power = 1; power <= p.n(); power *= 2) {
    if ((p.n() & power) != 0) {
      steps.insert(steps.end(), head.begin(), head.end());
      steps.push_back(step(z));
      rate *= square(rest / (1 + z));
    }
    const double c = rest + std::hypot(1.0, rest);
    const std::vector<Rational> half = head;
    head.push_back(step(z / c));
    head.insert(head.end(), half.begin(), half.end());
    z *= c;
    rest *= rest * c / (1 + c - rest);
  }
  return tight(descend(smooth_strongly_convex(mu, L), steps, Accuracy::distance), rate);
}

Method gradient_descent_qg(Arguments& p) {
  const Rational L = p.positive("L");
  const Rational gamma = p.positive("gamma");
  const double h = real(L * gamma);
  return tight(descend(convex_qg(L), std::vector(p.n(), gamma), Accuracy::gap),
               real(L) / 2 * std::max(1 / (2 * p.n() * h + 1), h), h < 1);
}

Method gradient_descent_qg_decreasing(Arguments& p) {
  const Rational L = p.positive("L");
  std::vector<Rational> steps;
  double u = 1;
  for (int t = 0; t < p.n(); ++t) {
    u = u / 2 + std::sqrt(u * u / 4 + 2);
    steps.push_back(Rational(1 / u) / L);
  }
  return tight(descend(convex_qg(L), steps, Accuracy::gap), real(L) / (2 * u));
}

Method subgradient_rsi_eb(Arguments& p) {
  const Rational mu = p.nonnegative("mu");
  const Rational L = p.positive("L");
  const FunctionClass members = rsi_eb(mu, L);
  const Rational gamma = p.positive("gamma", mu / (L * L));
  return tight(descend(members, std::vector(p.n(), gamma), Accuracy::distance),
               std::pow(real(1 - 2 * gamma * mu + gamma * gamma * L * L), p.n()));
}

// The worst case of gradient descent on g(Mx), with the singular values of M in [least, 1] and the
// curvature of g in [k, 1], for a step h.
double composition_rate(double k, double least, double h, int n) {
  const double overshoot = std::pow(1 - h, 2 * n);
  if (k == 0) return std::max(1 / (2 * n * h + 1), overshoot) / 2;
  const int m = 2 * n + 1;
  double low = 0;
  double high = 1.0 / m;  // bisection for the root u of (1 - k) (1 - u)^m = 1 - m u
  for (int halving = 0; halving < 100; ++halving) {
    const double u = (low + high) / 2;
    ((1 - k) * std::pow(1 - u, m) < 1 - m * u ? low : high) = u;
  }
  const double s2 = std::clamp(low / (k * h), square(least), 1.0);
  return std::max(k * s2 / (k - 1 + std::pow(1 - k * s2 * h, -2 * n)), overshoot) / 2;
}

LinearOperator operator_of_type(const Model& model, const std::string& type, const Rational& mu,
                                const Rational& L) {
  if (type == "gen") return linear_operator(model, L);
  if (type == "skew") {
    const Function M = model.function(skew_symmetric_linear(L), "M");
    return {M, -M};
  }
  check::that(mu >= -L && mu < L, "muM", "at least -LM and less than LM = " + L.to_string(), mu);
  const Function M = model.function(symmetric_linear(mu, L), "M");
  return {M, M};
}

Method linear_composition(Arguments& p) {
  const auto [mug, Lg] = p.curvature("mug", "Lg");
  const std::string type = p.choice("typeM", {"gen", "sym", "skew"});
  const Rational muM = p.number("muM");
  const Rational LM = p.positive("LM");
  const Rational L = Lg * LM * LM;
  const Rational gamma = p.positive("gamma", 1 / L);
  const bool invertible = type == "sym" && muM > 0;

  const Model model;
  const Function g = model.function(smooth_strongly_convex(mug, Lg), "g");
  const auto [M, adjoint] = operator_of_type(model, type, muM, LM);
  // M^T g'(M x*) = 0 is recorded, since a constraint on its norm would leave the SDP no interior.
  const Point star = model.point("x*");
  const Point image = shown_as(M.gradient(star), "u*").named("M x*");
  if (invertible) {
    g.record(image, Point());
  } else {
    adjoint.record(shown_as(g.gradient(image), "s*"), Point());
  }
  Point x = start_near(model, star);
  for (int t = 1; t <= p.n(); ++t) {
    const Point slope = shown_as(g.gradient(shown_as(M.gradient(x), t - 1, "u")), t - 1, "s");
    x = iterate(x - gamma * adjoint.gradient(slope), t);
  }
  model.measure(g(shown_as(M.gradient(x), p.n(), "u")) - g(image));
  const double least = invertible ? real(muM / LM) : 0;
  return tight(model, real(L) * composition_rate(real(mug / Lg), least, real(L * gamma), p.n()),
               L * gamma <= 2);
}

Method cyclic_coordinate_descent(Arguments& p) {
  const std::vector<Rational> L = p.positive_list("L");
  const int blocks = static_cast<int>(L.size());
  check::that(blocks * (p.n() + 1) <= 4 * largest_dense_n, "N + 1 times the length of L",
              "at most " + std::to_string(4 * largest_dense_n), blocks * (p.n() + 1));
  const Model model;
  const Partition partition(model, blocks);
  const Function f = model.function(block_smooth_convex(partition, L), "f");
  const Point star = f.minimizer();
  Point x = start_near(model, star);
  for (int t = 0; t < p.n(); ++t) {
    const int k = t % blocks;
    x = iterate(x - partition.block(shown_as(f.gradient(x), t, "g"), k) / L[k], t + 1);
  }
  shown_as(f.gradient(x), p.n(), "g");
  model.measure(f(x) - f(star));
  return {model};
}

constexpr Entry gradient_entries[] = {
    {"gradient-descent", gradient_descent, "L=3; gamma=1/L; steps=none; n=4", smooth_convex_f,
     "x[t+1] = x[t] - gamma f'(x[t]). With a list steps=h0,h1,..., step t has the size h[t]/L; the "
     "list sets n, or is repeated up to a given n",
     unit_distance, last_gap, "L/(4 n L gamma + 2) for gamma <= 1/L; tight",
     "Drori and Teboulle 2014"},
    {"gradient-descent-contraction", gradient_descent_contraction, "L=1; mu=0.1; gamma=1/L; n=1",
     strongly_convex_f, "w[t+1] = w[t] - gamma f'(w[t]), and the same from v0", "|w0 - v0|^2 <= 1",
     "|w[n] - v[n]|^2", "max(|1 - gamma mu|, |1 - gamma L|)^(2n); tight", "Polyak 1987"},
    {"gradient-descent-quadratic", gradient_descent_quadratic, "mu=0.3; L=3; gamma=1/L; n=4",
     "f is quadratic, with its spectrum in [mu, L]", gradient_recursion, unit_distance, last_gap,
     "the largest s (1 - s gamma)^(2n)/2 over s in [mu, L]; tight",
     "Bousselmi, Hendrickx and Glineur 2023", largest_dense_n},
    {"silver-steps-convex", silver_steps_convex, "L=10; n=7", smooth_convex_f,
     "x[t+1] = x[t] - (1 + r^(v-1))/L f'(x[t]), where r = 1 + sqrt(2) and 2^v is the largest power "
     "of two in t+1; n is rounded down to 2^k - 1",
     unit_distance, last_gap, "at most L/(1 + sqrt(4 r^(2k) - 3))",
     "Altschuler and Parrilo 2023, part II"},
    {"silver-steps-strongly-convex", silver_steps_strongly_convex, "L=3.2; mu=0.1; n=8",
     strongly_convex_f,
     "x[t+1] = x[t] - h[t]/L f'(x[t]). With psi(u) = (1 + u L/mu)/(1 + u) and z = mu/L, the "
     "schedule of one step is psi(z). Doubling a schedule (H, psi(z)) gives (H, psi(z/c), H, psi(c "
     "z)), where c = 1 - z + sqrt(1 + (1-z)^2). Each binary digit of n runs its schedule, the "
     "shortest first",
     unit_distance, last_distance, "the product of ((1 - z)/(1 + z))^2 over those schedules; tight",
     "Altschuler and Parrilo 2023, part I"},
    {"gradient-descent-qg", gradient_descent_qg, "L=1; gamma=0.2; n=4", qg_f, gradient_recursion,
     unit_distance, last_gap,
     "L/2 max(1/(2 n L gamma + 1), L gamma) for gamma < 1/L; numerically tight",
     "Goujaud, Taylor and Dieuleveut 2022"},
    {"gradient-descent-qg-decreasing", gradient_descent_qg_decreasing, "L=1; n=6", qg_f,
     "x[t+1] = x[t] - f'(x[t])/(L u[t+1]), where u[0] = 1 and u[t+1] = u[t]/2 + sqrt(u[t]^2/4 + 2)",
     unit_distance, last_gap, "L/(2 u[n]); conjectured tight",
     "Goujaud, Taylor and Dieuleveut 2022"},
    {"subgradient-rsi-eb", subgradient_rsi_eb, "mu=0.1; L=1; gamma=mu/L^2; n=4",
     "<f'(x), x - x*> >= mu |x - x*|^2 and |f'(x)| <= L |x - x*|", gradient_recursion,
     unit_distance, last_distance, "(1 - 2 gamma mu + gamma^2 L^2)^n; tight",
     "Guille-Escuret, Goujaud, Ibrahim and Mitliagkas 2022"},
    {"gradient-descent-linear-composition", linear_composition,
     "mug=0.3; Lg=3; typeM=gen; muM=0.1; LM=1; gamma=1/(Lg LM^2); n=3",
     "F(x) = g(Mx), where g is mug-strongly convex and Lg-smooth, and M has norm at most LM. M is "
     "general (typeM=gen), skew-symmetric (skew), or symmetric with its spectrum in [muM, LM] "
     "(sym)",
     "x[t+1] = x[t] - gamma M^T s[t], where s[t] = g'(u[t]) and u[t] = M x[t]", unit_distance,
     "F(x[n]) - F*",
     "that of gradient descent at the worst singular value of M, for gamma <= 2/(Lg LM^2); "
     "conjectured tight",
     "Bousselmi, Hendrickx and Glineur 2023", largest_dense_n},
    {"cyclic-coordinate-descent", cyclic_coordinate_descent, "L=1,2,10; n=9",
     "f is convex, and L[k]-smooth along block k",
     "x[t+1] = x[t] - (block k of f'(x[t]))/L[k], where k cycles through the blocks; n counts "
     "blocks, not sweeps",
     unit_distance, last_gap, "", "Shi and Liu 2016", largest_dense_n},
};

}  // namespace

Family gradient_methods() { return gradient_entries; }

}  // namespace tightbound::pep::catalogue
