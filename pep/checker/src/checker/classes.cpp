#include "checker/classes.hpp"

#include <algorithm>

namespace tightbound::checker {
namespace {

using Kind = Class::Kind;

// An absent parameter is infinite.
bool below(const Function& f, const Number& x, const std::string& name) {
  return !f.parameters.contains(name) || x < f.parameters.at(name);
}

bool at_most(const Function& f, const Number& x, const std::string& name) {
  return !f.parameters.contains(name) || x <= f.parameters.at(name);
}

bool is_count(const Number& x) { return x.get_den() == 1 && x >= 1 && x <= 1'000'000; }

bool any(const Function& /*f*/, const Statement& /*s*/) { return true; }
bool positive_L(const Function& f, const Statement& /*s*/) { return below(f, 0, "L"); }

bool mu_below_L(const Function& f, const Statement& /*s*/) {
  return below(f, f.parameters.at("mu"), "L");
}

bool mu_at_most_L(const Function& f, const Statement& /*s*/) {
  return at_most(f, f.parameters.at("mu"), "L");
}

bool mu_at_most_positive_L(const Function& f, const Statement& s) {
  return mu_at_most_L(f, s) && positive_L(f, s);
}

bool hypoconvex_range(const Function& f, const Statement& s) {
  return f.parameters.at("mu") < 0 && positive_L(f, s);
}

bool mu_beta_range(const Function& f, const Statement& /*s*/) {
  return f.parameters.at("beta") > 0 && f.parameters.at("mu") * f.parameters.at("beta") <= 1;
}

bool lojasiewicz_range(const Function& f, const Statement& s) {
  const Number& mu = f.parameters.at("mu");
  return mu > 0 && mu_at_most_L(f, s) &&
         (!f.parameters.contains("alpha") ||
          f.parameters.at("alpha") * (2 * f.parameters.at("L") + mu) <= 2 * mu);
}

bool partition_range(const Function& f, const Statement& /*s*/) {
  return is_count(f.parameters.at("d"));
}

// The partner comes earlier, so it has been checked.
bool block_range(const Function& f, const Statement& s) {
  const Function& partition = s.functions[*f.partner];
  bool holds = partition.class_name == "partition" &&
               partition.parameters.at("d") == static_cast<long>(f.parameters.size());
  for (std::size_t k = 0; k < f.parameters.size(); ++k) {
    const auto constant = f.parameters.find("L" + std::to_string(k));
    holds = holds && constant != f.parameters.end() && constant->second > 0;
  }
  return holds;
}

bool adjoint_range(const Function& f, const Statement& s) {
  const Function& map = s.functions[*f.partner];
  return map.class_name == "linear" && map.parameters == f.parameters;
}

bool conjugate_range(const Function& f, const Statement& s) {
  const Kind kind = find_class(s.functions[*f.partner].class_name)->kind;
  return kind == Kind::convex || kind == Kind::indicator;
}

bool mixing_range(const Function& f, const Statement& /*s*/) {
  const Number& nodes = f.parameters.at("nodes");
  return is_count(nodes) && f.samples.size() % nodes.get_num().get_ui() == 0 &&
         f.parameters.at("lo") <= f.parameters.at("hi");
}

// clang-format off
std::vector<Class> function_classes() {
  const std::string convex = "a closed proper convex function";
  const std::string smooth = "[, with a gradient that is {L}-Lipschitz]";
  const std::string bounded = "[, with subgradients at most {D} apart][, with subgradients of norm at most {R}]";
  const std::string polyak = "a function with a gradient that is {L}-Lipschitz, whose value nowhere "
                             "exceeds its infimum by more than |gradient|^2 / (2 * {mu})";
  const std::string blockwise = "a differentiable convex function whose gradient's blocks under {partner} "
                                "are Lipschitz along those blocks, with the constants {L#}";
  return {
    {"unspecified", Kind::unspecified, "any function or operator: only the hypotheses below speak of it", {}, any, {}, true},
    {"convex", Kind::convex, convex, {}, any, {"convexity"}, true},
    {"strongly_convex", Kind::convex, convex + ", {mu}-strongly convex", {"mu"}, any, {"curvature"}, true},
    {"smooth_convex", Kind::convex, convex + smooth, {"L?"}, positive_L, {"curvature"}, true},
    {"smooth_strongly_convex", Kind::convex, convex + ", {mu}-strongly convex" + smooth, {"mu", "L?"}, mu_below_L, {"curvature"}, true},
    {"hypoconvex", Kind::function, "a closed proper function whose curvature is at least {mu}[ and at most {L}]", {"mu", "L?"}, hypoconvex_range, {"curvature"}, true, true},
    {"conjugate", Kind::convex, "the convex conjugate of {partner}", {"partner"}, conjugate_range, {"fenchel"}},
    {"smooth", Kind::function, "a function" + smooth, {"L"}, positive_L, {"smoothness"}, true},
    {"affine", Kind::convex, "an affine function", {}, any, {"affinity", "same_gradient"}, true},
    {"convex_lipschitz", Kind::convex, convex + "[, with subgradients of norm at most {M}]", {"M?"}, any, {"convexity", "gradient_norm"}, true},
    {"smooth_convex_lipschitz", Kind::convex, convex + smooth + "[, with subgradients of norm at most {M}]", {"L?", "M?"}, positive_L, {"curvature", "gradient_norm"}},
    {"convex_bounded_gradients", Kind::convex, convex + bounded, {"D?", "R?"}, any, {"convexity", "gradient_diameter", "gradient_norm"}},
    {"smooth_convex_bounded_gradients", Kind::convex, convex + smooth + bounded, {"L?", "D?", "R?"}, positive_L, {"curvature", "gradient_diameter", "gradient_norm"}},
    {"strongly_convex_bounded_domain", Kind::convex, convex + ", {mu}-strongly convex[, with a domain of diameter at most {D}][, with a domain within {R} of the origin]", {"mu", "D?", "R?"}, any, {"curvature", "domain_diameter", "domain_radius"}},
    {"indicator", Kind::indicator, "the indicator function of a closed convex set[, of diameter at most {D}][, within {R} of {point}]", {"D?", "R?", "point?"}, any, {"convexity", "domain_diameter", "domain_radius"}, true},
    {"support_function", Kind::convex, "the support function of a closed convex set[, of diameter at most {D}][, within {M} of the origin]", {"M?", "D?"}, any, {"support_value", "support", "gradient_norm", "gradient_diameter"}, true},
    {"convex_qg", Kind::convex, convex + " that has a minimiser[, and nowhere exceeds its minimum by more than {L} |distance to its minimisers|^2 / 2]", {"L?"}, positive_L, {"convexity", "quadratic_growth"}},
    {"rsi_eb", Kind::function, "a function with <gradient, offset> >= {mu} |offset|^2[ and |gradient| <= {L} |offset|], for each (sub)gradient and the offset of its point from any stationary point", {"mu", "L?"}, mu_at_most_L, {"restricted_secant", "error_bound"}},
    {"quadratic", Kind::convex, "a quadratic function whose Hessian has its spectrum from {mu} to {L}", {"mu", "L"}, mu_at_most_L, {"quadratic_value", "quadratic_spectrum"}},
    {"smooth_lojasiewicz", Kind::function, polyak, {"mu", "L", "alpha?"}, lojasiewicz_range, {"smoothness", "descent", "lojasiewicz", "lojasiewicz_pair"}},
    {"smooth_lojasiewicz_lmi", Kind::function, polyak, {"mu", "L"}, lojasiewicz_range, {"smoothness", "descent", "lojasiewicz", "lojasiewicz_first", "lojasiewicz_second"}},
    {"block_smooth_convex", Kind::convex, blockwise, {"L#", "partner"}, block_range, {"block_smoothness"}},
    {"block_smooth_convex_lmi", Kind::convex, blockwise, {"L#", "partner"}, block_range, {"block_smoothness", "block_triple"}},
  };
}

std::vector<Class> operator_classes() {
  const std::string monotone = "a {mu}-strongly monotone operator";
  const std::string set_valued = ", possibly set-valued";
  const std::string everywhere = ", defined on the whole space";
  const std::string mixes = "a symmetric matrix with eigenvalues from {lo} to {hi}, which turns the {nodes} points of a round into its outputs";
  return {
    {"monotone", Kind::relation, "a monotone operator" + set_valued, {}, any, {"monotonicity"}, true},
    {"strongly_monotone", Kind::relation, monotone + set_valued, {"mu"}, any, {"monotonicity"}, true},
    {"cocoercive", Kind::map, "a {beta}-cocoercive operator", {"beta"}, any, {"cocoercivity"}, true},
    {"lipschitz", Kind::map, "an operator[ that is {L}-Lipschitz]", {"L?"}, any, {"lipschitz"}, true},
    {"nonexpansive", Kind::map, "a 1-Lipschitz operator[, defined on the whole space, whose infimal displacement vector is {point}]", {"point?"}, any, {"nonexpansiveness", "displacement"}},
    {"negatively_comonotone", Kind::relation, "a {rho}-negatively comonotone operator" + set_valued, {"rho"}, any, {"comonotonicity"}},
    {"lipschitz_strongly_monotone", Kind::map, monotone + "[ that is {L}-Lipschitz]", {"mu", "L?"}, mu_at_most_L, {"monotonicity", "lipschitz"}},
    {"cocoercive_strongly_monotone", Kind::map, monotone + " that is {beta}-cocoercive", {"mu", "beta"}, mu_beta_range, {"monotonicity", "cocoercivity"}},
    {"lipschitz_strongly_monotone_lmi", Kind::map, monotone + " that is {L}-Lipschitz" + everywhere, {"mu", "L"}, mu_at_most_positive_L, {"monotonicity", "lipschitz", "three_point", "triple_first", "triple_second"}},
    {"cocoercive_strongly_monotone_lmi", Kind::map, monotone + " that is {beta}-cocoercive" + everywhere, {"mu", "beta"}, mu_beta_range, {"monotonicity", "cocoercivity", "three_point", "triple_first", "triple_second"}},
    {"linear", Kind::map, "a linear operator[ of norm at most {L}]", {"L?"}, any, {"operator_norm"}},
    {"adjoint", Kind::map, "the adjoint of {partner}", {"L?", "partner"}, adjoint_range, {"operator_norm", "adjointness"}},
    {"symmetric_linear", Kind::map, "a symmetric linear operator that is at least {mu}[ and at most {L}]", {"mu", "L?"}, mu_at_most_L, {"symmetry", "spectrum"}, false, true},
    {"skew_symmetric_linear", Kind::map, "a skew-symmetric linear operator[ of norm at most {L}]", {"L?"}, any, {"skew_symmetry", "operator_norm"}},
    {"partition", Kind::map, "a split of the space into {d} orthogonal blocks, whose outputs are the projections on them", {"d"}, partition_range, {"orthogonality"}},
    {"mixing_matrix", Kind::map, mixes, {"nodes", "lo", "hi"}, mixing_range, {"mixing"}, false, true},
    {"time_varying_mixing_matrix", Kind::map, "in each round " + mixes, {"nodes", "lo", "hi"}, mixing_range, {"mixing"}, false, true},
  };
}
// clang-format on

// Whether the function has the parameters and fields that the class needs, and no others.
bool has_right_parameters(const Function& function, const Class& members) {
  std::size_t known = 0;
  for (std::string name : members.parameters) {
    const bool is_optional = name.ends_with('?');
    name.resize(name.size() - (is_optional ? 1 : 0));
    if (name == "L#") {  // block_range() checks their names
      known += function.parameters.size();
      continue;
    }
    const bool is_field = name == "point" || name == "partner";
    const bool is_given = is_field
                              ? (name == "point" ? function.point : function.partner).has_value()
                              : function.parameters.contains(name);
    if (!is_given && !is_optional) {
      return false;
    }
    known += is_given ? 1 : 0;
  }
  return known ==
         function.parameters.size() + (function.point ? 1 : 0) + (function.partner ? 1 : 0);
}

}  // namespace

const Class* find_class(const std::string& name) {
  static const std::vector<Class> classes = [] {
    std::vector<Class> all = function_classes();
    std::ranges::move(operator_classes(), std::back_inserter(all));
    return all;
  }();
  const auto found = std::ranges::find(classes, name, &Class::name);
  return found == classes.end() ? nullptr : &*found;
}

const Class& checked_class(const Function& function, const Statement& statement) {
  const Class* members = find_class(function.class_name);
  const std::string whose = "the class " + function.class_name + " of " + function.name;
  if (members == nullptr) {
    throw Invalid(whose + " is unknown");
  }
  if (!has_right_parameters(function, *members)) {
    throw Invalid(whose + " has other parameters than those given");
  }
  const auto is_negative = [](const auto& parameter) { return parameter.second < 0; };
  if ((!members->is_signed && std::ranges::any_of(function.parameters, is_negative)) ||
      !members->in_range(function, statement)) {
    throw Invalid(whose + " has parameters out of range");
  }
  if ((members->kind == Kind::indicator || members->is_operator()) &&
      std::ranges::any_of(function.samples, [](const Sample& s) { return s.value.has_value(); })) {
    throw Invalid(whose + " has no values, but a sample gives one");
  }
  return *members;
}

bool has_known_class(const Function& function, const Statement& statement) {
  try {
    checked_class(function, statement);
    return true;
  } catch (const Invalid&) {
    return false;
  }
}

}  // namespace tightbound::checker
