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

// The linear operators for which the matrix of entry(i, j) is symmetric and PSD.
template <class Entry>
FunctionClass linear_class(const std::string& name, const rules::Parameters& parameters,
                           const std::string& rule, Entry entry) {
  const auto conditions = [rule, entry](const Function& member, Conditions& out) {
    const std::vector<Sample> s = member.samples();
    const std::vector<int> indices = nonzero_samples(s);
    out.require_psd(rule, indices,
                    rules::matrix_on(indices, [&](int i, int j) { return entry(s[i], s[j]); }));
  };
  return built_in({.name = name,
                   .parameters = parameters,
                   .exact = true,
                   .unique_gradient = true,
                   .has_values = false,
                   .all_samples = conditions});
}

FunctionClass bounded_linear_class(const std::string& name, const Extended& L) {
  check::nonnegative("L", L);
  const auto entry = [L = check::finite("L", L)](const Sample& i, const Sample& j) {
    return L * L * dot(i.point, j.point) - dot(i.gradient, j.gradient);
  };
  return linear_class(name, {{"L", L}}, "norm bound", entry);
}

}  // namespace

FunctionClass symmetric_linear(const Rational& mu, const Extended& L) {
  check::that(mu < check::finite("L", L), "mu", "less than L = " + L.to_string(), mu);
  // That the matrix is symmetric says that the operator is: <x_i, g_j> = <x_j, g_i>.
  const auto entry = [mu, L = L.finite()](const Sample& i, const Sample& j) {
    return dot(i.gradient - mu * i.point, L * j.point - j.gradient);
  };
  return linear_class("symmetric_linear", {{"mu", mu}, {"L", L}}, "spectrum", entry);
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
  return built_in(members);
}

LinearOperator linear_operator(const Model& model, const Extended& L, const std::string& name) {
  const Function map = model.function(bounded_linear_class("linear", L), name);
  FunctionClass adjoints = bounded_linear_class("adjoint", L);
  adjoints.all_samples = [map, norm_bound = adjoints.all_samples](const Function& adjoint,
                                                                  Conditions& out) {
    detail::describe_partner(adjoint, map);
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
  return {map, model.function(built_in(adjoints), map.name() + "^T")};
}

}  // namespace tightbound::pep
