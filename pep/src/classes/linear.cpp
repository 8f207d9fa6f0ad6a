// Classes of linear operators (Bousselmi, Hendrickx and Glineur 2023).

#include "classes/checks.hpp"
#include "classes/rules.hpp"
#include "tightbound/pep/operators.hpp"

namespace tightbound::pep {
namespace {

// All samples but (0, 0), whose row of an LMI would be zero.
std::vector<int> nonzero_samples(const std::vector<Sample>& s) {
  std::vector<int> indices;
  for (int i = 0; i < std::ssize(s); ++i) {
    if (!rules::is_zero(s[i].point) || !rules::is_zero(s[i].gradient)) {
      indices.push_back(i);
    }
  }
  return indices;
}

FunctionClass bounded_linear_class(const std::string& name, const Extended& L) {
  check::nonnegative("L", L);
  const auto conditions = [L = check::finite("L", L)](const Function& member, Conditions& out) {
    const std::vector<Sample> s = member.samples();
    const std::vector<int> indices = nonzero_samples(s);
    out.require_psd("norm bound", indices, rules::matrix_on(indices, [&](int i, int j) {
                      return L * L * dot(s[i].point, s[j].point) -
                             dot(s[i].gradient, s[j].gradient);
                    }));
  };
  return {.name = name,
          .parameters = {{"L", L}},
          .exact = true,
          .unique_gradient = true,
          .has_values = false,
          .all_samples = conditions};
}

}  // namespace

FunctionClass symmetric_linear(const Rational& mu, const Extended& L) {
  check::that(mu < check::finite("L", L), "mu", "less than L = " + L.to_string(), mu);
  // That the matrix is symmetric says that the operator is: <x_i, g_j> = <x_j, g_i>.
  const auto conditions = [mu, L = L.finite()](const Function& member, Conditions& out) {
    const std::vector<Sample> s = member.samples();
    const std::vector<int> indices = nonzero_samples(s);
    out.require_psd("spectrum", indices, rules::matrix_on(indices, [&](int i, int j) {
                      return dot(s[i].gradient - mu * s[i].point, L * s[j].point - s[j].gradient);
                    }));
  };
  return {.name = "symmetric_linear",
          .parameters = {{"mu", mu}, {"L", L}},
          .exact = true,
          .unique_gradient = true,
          .has_values = false,
          .all_samples = conditions};
}

FunctionClass skew_symmetric_linear(const Extended& L) {
  FunctionClass members = bounded_linear_class("skew_symmetric_linear", L);
  members.each_sample = {
      {"orthogonal output", [](const Sample& i) { return dot(i.point, i.gradient) == 0; }}};
  members.each_pair = {{"skew symmetry",
                        [](const Sample& i, const Sample& j) {
                          return dot(i.point, j.gradient) + dot(j.point, i.gradient) == 0;
                        },
                        true}};
  return members;
}

LinearOperator linear_operator(const Model& model, const Extended& L, const std::string& name) {
  const Function map = model.function(bounded_linear_class("linear", L), name);
  FunctionClass adjoints = bounded_linear_class("adjoint", L);
  adjoints.all_samples = [map, norm_bound = adjoints.all_samples](const Function& adjoint,
                                                                  Conditions& out) {
    norm_bound(adjoint, out);
    const std::vector<Sample> forward = map.samples();
    const std::vector<Sample> backward = adjoint.samples();
    const std::vector<int> columns = nonzero_samples(backward);
    for (const int i : nonzero_samples(forward)) {
      for (const int j : columns) {
        out.require("adjointness to sample " + std::to_string(i), {j},
                    dot(forward[i].point, backward[j].gradient) ==
                        dot(forward[i].gradient, backward[j].point));
      }
    }
  };
  return {map, model.function(adjoints, map.name() + "^T")};
}

}  // namespace tightbound::pep
