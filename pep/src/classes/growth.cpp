// Classes of functions whose conditions compare each sample with a minimiser.

#include <algorithm>

#include "classes/checks.hpp"
#include "classes/rules.hpp"
#include "model/model_data.hpp"
#include "tightbound/pep/classes.hpp"

namespace tightbound::pep {
namespace {

// Calls visit(s, j) for each stationary sample s and each other sample j.
template <class Visit>
void against_minimizers(const std::vector<Sample>& samples, const Visit& visit) {
  for (const int s : rules::stationary(samples)) {
    for (int j = 0; j < std::ssize(samples); ++j) {
      if (j != s) {
        visit(s, j);
      }
    }
  }
}

// Whether a measure or a constraint of the model speaks of a value of the function.
bool are_values_used(const Function& member) {
  const detail::Statement& model = detail::Access::data(member)->draft.statement;
  const auto has_value = [&](const detail::Expression& expression) {
    return std::ranges::any_of(expression.unknowns, [&](const detail::Term& term) {
      return model.unknowns[term.index].function == detail::Access::index(member);
    });
  };
  return std::ranges::any_of(model.measures, has_value, &detail::Measure::value) ||
         std::ranges::any_of(model.rows, has_value, &detail::ExplicitRow::slack) ||
         std::ranges::any_of(model.lmis, [&](const detail::Lmi& lmi) {
           return std::ranges::any_of(lmi.entries, has_value);
         });
}

// The conditions of Rubbens, Hendrickx and Taylor (2025), Propositions 3.2 and 3.4.
struct Lojasiewicz {
  Rational mu;
  Rational L;

  Lojasiewicz(const Rational& mu, const Extended& L) : mu(mu), L(check::finite("L", L)) {
    check::positive("mu", mu);
    check::positive("L", L);
    check::that(mu <= this->L, "mu", "at most L = " + L.to_string(), mu);
  }

  void bound_values(const std::vector<Sample>& samples, Conditions& out) const {
    against_minimizers(samples, [&](int s, int i) {
      const Scalar gap = samples[i].value - samples[s].value;
      const Scalar slope = squared_norm(samples[i].gradient);
      out.require("global minimum", {i, s}, slope / (2 * L) <= gap);
      out.require("Lojasiewicz inequality", {i, s}, gap <= slope / (2 * mu));
    });
  }

  // Calls visit(i, j, S_ij, U_i, V_j) for each ordered pair.
  template <class Visit>
  void for_each_pair(const std::vector<Sample>& s, const Visit& visit) const {
    const Scalar minimum = s[rules::stationary(s).front()].value;
    for (int i = 0; i < std::ssize(s); ++i) {
      const Scalar U = (L + mu) * (s[i].value - minimum - squared_norm(s[i].gradient) / (2 * L));
      for (int j = 0; j < std::ssize(s); ++j) {
        if (j != i) {
          visit(i, j, rules::smoothness_slack(s[i], s[j], L), U,
                (L - mu) * (s[j].value - minimum + squared_norm(s[j].gradient) / (2 * L)));
        }
      }
    }
  }

  void require_for(const Rational& alpha, const std::vector<Sample>& s, Conditions& out) const {
    const Rational weight = alpha / ((1 - alpha) * (2 * mu - (L + mu) * alpha));
    for_each_pair(s, [&](int i, int j, const Scalar& S, const Scalar& U, const Scalar& V) {
      out.require("Lojasiewicz smoothness", {i, j},
                  S >= weight * ((1 - alpha) * (1 - alpha) * U - V));
    });
  }

  void require_for_every_alpha(const std::vector<Sample>& s, Conditions& out) const {
    const Rational K = 2 * L + mu;
    for_each_pair(s, [&](int i, int j, const Scalar& S, const Scalar& U, const Scalar& V) {
      const Scalar p = out.scalar();
      const Scalar q = out.scalar();
      const Scalar corner = p - mu / K * q + (L + mu) / 2 * S + U;
      out.require_psd("first Lojasiewicz LMI", {i, j}, {{K * S, p}, {p, q}});
      out.require_psd("second Lojasiewicz LMI", {i, j},
                      {{(L - 2 * mu) * S - 4 * mu / K * p - U + V, corner}, {corner, q - U}});
    });
  }
};

}  // namespace

FunctionClass convex_qg(const Extended& L) {
  check::positive("L", L);
  FunctionClass members = convex();
  if (!L.is_finite()) {
    return members;
  }
  members.name = "convex_qg";
  members.parameters = {{"L", L}};
  members.before_conditions = rules::add_missing_minimizer;
  members.all_samples = [L = L.finite()](const Function& member, Conditions& out) {
    const std::vector<Sample> samples = member.samples();
    against_minimizers(samples, [&](int s, int j) {
      out.require("quadratic upper bound", {s, j},
                  rules::above_tangent(samples[s], samples[j]) >=
                      squared_norm(samples[j].gradient) / (2 * L));
    });
  };
  return built_in(members);
}

FunctionClass rsi_eb(const Rational& mu, const Extended& L) {
  check::nonnegative("mu", mu);
  check::nonnegative("L", L);
  check::that(!L.is_finite() || mu <= L.finite(), "mu", "at most L = " + L.to_string(), mu);
  FunctionClass members{.name = "rsi_eb", .parameters = {{"mu", mu}, {"L", L}}, .exact = true};
  members.single_minimizer = mu > 0;
  members.before_conditions = rules::add_missing_minimizer;
  members.all_samples = [mu, L](const Function& member, Conditions& out) {
    if (are_values_used(member)) {
      member.model().mark_relaxation();  // a member's values are not as free as these are
    }
    const std::vector<Sample> samples = member.samples();
    against_minimizers(samples, [&](int s, int j) {
      const Point u = samples[j].point - samples[s].point;
      const Point& g = samples[j].gradient;
      out.require("restricted secant inequality", {s, j}, dot(g, u) >= mu * squared_norm(u));
      if (L.is_finite()) {
        out.require("error bound", {s, j},
                    squared_norm(g) <= L.finite() * L.finite() * squared_norm(u));
      }
    });
  };
  return built_in(members);
}

FunctionClass quadratic(const Rational& mu, const Extended& L) {
  check::convexity(mu);
  check::positive("L", L);
  check::that(mu < check::finite("L", L), "mu", "less than L = " + L.to_string(), mu);
  FunctionClass members{.name = "quadratic",
                        .parameters = {{"mu", mu}, {"L", L}},
                        .exact = true,
                        .unique_gradient = true,
                        .convex = true};
  members.single_minimizer = mu > 0;
  members.before_conditions = rules::add_missing_minimizer;
  members.all_samples = [mu, L = L.finite()](const Function& member, Conditions& out) {
    const std::vector<Sample> s = member.samples();
    const int star = rules::stationary(s).front();
    std::vector<Point> u;
    std::vector<int> others;  // the minimiser's row of the LMI would be zero
    for (int i = 0; i < std::ssize(s); ++i) {
      u.push_back(s[i].point - s[star].point);
      if (i != star) {
        others.push_back(i);
        out.require("quadratic value", {i, star},
                    s[i].value - s[star].value == dot(u[i], s[i].gradient) / 2);
      }
    }
    // That this matrix is symmetric says that Q is: <g_i, u_j> = <g_j, u_i>.
    const ScalarMatrix spectrum = rules::matrix_on(others, [&](int i, int j) {
      return (L + mu) * dot(s[i].gradient, u[j]) - dot(s[i].gradient, s[j].gradient) -
             mu * L * dot(u[i], u[j]);
    });
    others.insert(others.begin(), star);
    out.require_psd("spectrum", others, spectrum);
  };
  return built_in(members);
}

FunctionClass smooth_lojasiewicz(const Rational& mu, const Extended& L,
                                 const std::optional<Rational>& alpha) {
  const Lojasiewicz conditions(mu, L);
  FunctionClass members = smooth(L);
  members.name = "smooth_lojasiewicz";
  members.parameters = {{"mu", mu}, {"L", L}};
  members.exact = false;
  if (alpha) {
    const Rational most = 2 * mu / (2 * L.finite() + mu);
    check::that(*alpha >= 0 && *alpha <= most, "alpha",
                "between 0 and 2 mu / (2 L + mu) = " + most.to_string(), *alpha);
    members.parameters.emplace_back("alpha", *alpha);
  }
  members.before_conditions = rules::add_missing_minimizer;
  members.all_samples = [conditions, alpha](const Function& member, Conditions& out) {
    const std::vector<Sample> samples = member.samples();
    conditions.bound_values(samples, out);
    if (alpha && *alpha > 0) {
      conditions.require_for(*alpha, samples, out);
    }
  };
  return built_in(members);
}

FunctionClass smooth_lojasiewicz_lmi(const Rational& mu, const Extended& L) {
  const Lojasiewicz conditions(mu, L);
  FunctionClass members{.name = "smooth_lojasiewicz_lmi",
                        .parameters = {{"mu", mu}, {"L", L}},
                        .unique_gradient = true};
  members.before_conditions = rules::add_missing_minimizer;
  members.all_samples = [conditions](const Function& member, Conditions& out) {
    const std::vector<Sample> samples = member.samples();
    conditions.bound_values(samples, out);
    conditions.require_for_every_alpha(samples, out);
  };
  return built_in(members);
}

}  // namespace tightbound::pep
