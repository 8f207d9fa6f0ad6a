// Classes of functions whose conditions treat all samples alike.

#include <utility>

#include "classes/checks.hpp"
#include "classes/rules.hpp"
#include "tightbound/pep/classes.hpp"

namespace tightbound::pep {

using rules::above_tangent;

namespace {

// Bounds the diameter of the samples' points or gradients, and their distance from the origin.
void bound_samples(FunctionClass& members, Point Sample::*vector, const std::string& what,
                   const Extended& diameter, const Extended& radius) {
  if (diameter.is_finite()) {
    members.each_pair.push_back({what + " diameter",
                                 [vector, D = diameter.finite()](const Sample& i, const Sample& j) {
                                   return squared_norm(i.*vector - j.*vector) <= D * D;
                                 },
                                 true});
  }
  if (radius.is_finite()) {
    members.each_sample.push_back({what + " bound", [vector, R = radius.finite()](const Sample& i) {
                                     return squared_norm(i.*vector) <= R * R;
                                   }});
  }
}

// The members of `base` whose points or gradients are bounded. Without a bound it is `base` itself.
FunctionClass bounded(FunctionClass base, const std::string& name, Point Sample::*vector,
                      const Extended& D, const Extended& R, rules::Parameters parameters) {
  for (const auto& [parameter, value] : parameters) {
    check::nonnegative(parameter, value);
  }
  if (D.is_finite() || R.is_finite()) {
    base.name = name;
    base.parameters = std::move(parameters);
    bound_samples(base, vector, vector == &Sample::point ? "domain" : "gradient", D, R);
  }
  return built_in(base);
}

// The functions whose curvature lies in [mu, L].
FunctionClass curvature_class(const std::string& name, const std::string& rule,
                              rules::Parameters parameters, const Rational& mu, const Extended& L) {
  const Rational step = L.is_finite() ? 1 / L.finite() : Rational(0);
  const auto condition = [mu, step](const Sample& i, const Sample& j) {
    const Point dg = i.gradient - j.gradient;
    return above_tangent(i, j) >=
           step / 2 * squared_norm(dg) +
               mu / (2 * (1 - mu * step)) * squared_norm(i.point - j.point - step * dg);
  };
  return built_in({.name = name,
                   .parameters = std::move(parameters),
                   .exact = true,
                   .unique_gradient = L.is_finite(),
                   .each_pair = {{rule, condition}},
                   .convex = mu >= 0});
}

}  // namespace

FunctionClass convex() { return smooth_strongly_convex(0, Extended::infinity()); }
FunctionClass smooth_convex(const Extended& L) { return smooth_strongly_convex(0, L); }
FunctionClass strongly_convex(const Rational& mu) {
  return smooth_strongly_convex(mu, Extended::infinity());
}

FunctionClass smooth_strongly_convex(const Rational& mu, const Extended& L) {
  check::convexity(mu);
  check::positive("L", L);
  if (!L.is_finite()) {
    return mu == 0 ? curvature_class("convex", "convexity", {}, mu, L)
                   : curvature_class("strongly_convex", "strong convexity", {{"mu", mu}}, mu, L);
  }
  check::that(mu < L.finite(), "mu", "less than L = " + L.to_string(), mu);
  return mu == 0 ? curvature_class("smooth_convex", "smooth convexity", {{"L", L}}, mu, L)
                 : curvature_class("smooth_strongly_convex", "smooth strong convexity",
                                   {{"mu", mu}, {"L", L}}, mu, L);
}

FunctionClass hypoconvex(const Rational& mu, const Extended& L) {
  check::positive("L", L);
  return mu >= 0 ? smooth_strongly_convex(mu, L)
                 : curvature_class("hypoconvex", "hypoconvexity", {{"mu", mu}, {"L", L}}, mu, L);
}

FunctionClass smooth(const Extended& L) {
  check::positive("L", L);
  const auto condition = [L = check::finite("L", L)](const Sample& i, const Sample& j) {
    return rules::smoothness_slack(i, j, L) >= 0;
  };
  return built_in({.name = "smooth",
                   .parameters = {{"L", L}},
                   .exact = true,
                   .unique_gradient = true,
                   .each_pair = {{"smoothness", condition}}});
}

FunctionClass affine() {
  const auto conditions = [](const Function& member, Conditions& out) {
    const std::vector<Sample> s = member.samples();
    for (int i = 1; i < std::ssize(s); ++i) {
      out.require("constant gradient", {i, 0}, squared_norm(s[i].gradient - s[0].gradient) <= 0);
      out.require("linearity", {i, 0}, above_tangent(s[i], s[0]) == 0);
    }
  };
  return built_in({.name = "affine",
                   .exact = true,
                   .unique_gradient = true,
                   .all_samples = conditions,
                   .convex = true});
}

FunctionClass convex_lipschitz(const Extended& M) {
  return bounded(convex(), "convex_lipschitz", &Sample::gradient, Extended::infinity(), M,
                 {{"M", M}});
}

FunctionClass smooth_convex_lipschitz(const Extended& L, const Extended& M) {
  if (!L.is_finite()) {
    return convex_lipschitz(M);
  }
  return bounded(smooth_convex(L), "smooth_convex_lipschitz", &Sample::gradient,
                 Extended::infinity(), M, {{"L", L}, {"M", M}});
}

FunctionClass convex_bounded_gradients(const Extended& D, const Extended& R) {
  return bounded(convex(), "convex_bounded_gradients", &Sample::gradient, D, R,
                 {{"D", D}, {"R", R}});
}

FunctionClass smooth_convex_bounded_gradients(const Extended& L, const Extended& D,
                                              const Extended& R) {
  if (!L.is_finite()) {
    return convex_bounded_gradients(D, R);
  }
  return bounded(smooth_convex(L), "smooth_convex_bounded_gradients", &Sample::gradient, D, R,
                 {{"L", L}, {"D", D}, {"R", R}});
}

FunctionClass strongly_convex_bounded_domain(const Rational& mu, const Extended& D,
                                             const Extended& R) {
  return bounded(strongly_convex(mu), "strongly_convex_bounded_domain", &Sample::point, D, R,
                 {{"mu", mu}, {"D", D}, {"R", R}});
}

FunctionClass indicator(const Extended& D, const Extended& R, const std::optional<Point>& center) {
  check::nonnegative("D", D);
  check::nonnegative("R", R);
  FunctionClass members = convex();
  members.name = "indicator";
  members.parameters = {{"D", D}, {"R", R}};
  members.has_values = false;
  bound_samples(members, &Sample::point, "domain", D, Extended::infinity());
  if (R.is_finite()) {
    members.all_samples = [center, R = R.finite()](const Function& member, Conditions& out) {
      const Point c = center ? *center : member.model().point("center of " + member.name());
      detail::describe_point(member, c);
      const std::vector<Sample> s = member.samples();
      for (int i = 0; i < std::ssize(s); ++i) {
        out.require("domain radius", {i}, squared_norm(s[i].point - c) <= R * R);
      }
    };
  }
  return built_in(members);
}

FunctionClass support_function(const Extended& M, const Extended& D) {
  check::nonnegative("M", M);
  check::nonnegative("D", D);
  FunctionClass members{
      .name = "support_function",
      .parameters = {{"M", M}, {"D", D}},
      .exact = true,
      .each_sample = {{"homogeneity",
                       [](const Sample& i) { return i.value == dot(i.gradient, i.point); }}},
      .each_pair = {{"convexity", [](const Sample& i, const Sample& j) {
                       return dot(j.point, i.gradient - j.gradient) <= 0;
                     }}}};
  members.convex = true;
  bound_samples(members, &Sample::gradient, "gradient", D, M);
  return built_in(members);
}

RelativePair relatively_smooth_convex(const Model& model, const Rational& L,
                                      const std::string& f_name, const std::string& h_name) {
  check::positive("L", L);
  const Function f = model.function(differentiable(convex()), f_name);
  const Function rest = model.function(differentiable(convex()), "L" + h_name + "-" + f_name);
  return {f, ((f + rest) / L).named(h_name)};
}

RelativePair relatively_smooth(const Model& model, const Rational& L, const std::string& f_name,
                               const std::string& h_name) {
  check::positive("L", L);
  const Function minus = model.function(differentiable(convex()), "L" + h_name + "-" + f_name);
  const Function plus = model.function(differentiable(convex()), "L" + h_name + "+" + f_name);
  return {((plus - minus) / 2).named(f_name), ((plus + minus) / (2 * L)).named(h_name)};
}

}  // namespace tightbound::pep
