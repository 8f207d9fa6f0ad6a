// For a closed proper convex f, x is a subgradient of f* at y exactly when y is one of f at x, and
// then f(x) + f*(y) = <x, y>. So a conjugate needs no conditions but that equation.

#include <algorithm>
#include <stdexcept>

#include "model/model_data.hpp"
#include "model/names.hpp"

namespace tightbound::pep::detail {

int Draft::conjugate(int function) {
  if (sample_indices_[function].conjugate >= 0) return sample_indices_[function].conjugate;
  const FunctionData& primal = statement.functions[function];
  const std::string name = function_name(statement, function);
  if (!primal.convex) {
    throw std::invalid_argument("only a convex function has a conjugate here, and " + name +
                                " is not of a convex class, nor a positive sum of such");
  }
  const auto is_strongly_convex = [&](const FunctionData& member) {
    return std::ranges::any_of(member.descriptor.parameters, [](const auto& parameter) {
      return parameter.first == "mu" && parameter.second.finite() > 0;
    });
  };
  const bool is_differentiable =
      is_strongly_convex(primal) || std::ranges::any_of(primal.summands, [&](const Term& term) {
        return is_strongly_convex(statement.functions[term.index]);
      });
  const int dual = new_member({.name = (primal.name.empty() ? "(" + name + ")" : name) + "_conj",
                               .class_name = "conjugate",
                               .unique_gradient = is_differentiable,
                               .descriptor = {.name = "conjugate", .partner = function},
                               .convex = true},
                              false);
  sample_indices_[function].conjugate = dual;
  sample_indices_[dual].conjugate = function;
  return dual;
}

// A point at which the function that this is the conjugate of has the gradient `point`.
int Draft::new_conjugate_gradient(int function, int point, bool reuse) {
  const std::vector<SampleData>& known =
      statement.functions[sample_indices_[function].conjugate].samples;
  const auto found = std::ranges::find(known, point, &SampleData::gradient);
  return found != known.end() && (reuse || statement.functions[function].unique_gradient)
             ? found->point
             : new_leaf(true);
}

void Draft::mirror_sample(int function, int sample) {
  const SampleData own = statement.functions[function].samples[sample];
  const int primal = sample_indices_[function].conjugate;
  const int mirror = record(primal, own.gradient, own.point);
  Expression slack = own.value;
  add_multiple(slack, 1, statement.functions[primal].samples[mirror].value);
  if (const auto [left, right] = std::minmax(own.point, own.gradient); left != 0) {
    slack.products.push_back({left, right, -1});
  }
  normalize(slack);
  statement.rows.push_back({{Origin::Kind::class_condition, "Fenchel equation", function, {sample}},
                            true,
                            std::move(slack)});
}

}  // namespace tightbound::pep::detail
