#include "redeclare.hpp"

#include <algorithm>
#include <stdexcept>

#include "model/freeze.hpp"
#include "tightbound/pep/classes.hpp"
#include "tightbound/pep/operators.hpp"

namespace tightbound::python {
namespace {

using namespace pep;
using detail::Access;
using detail::ClassDescriptor;

/// While it lives, the next function that the model declares has the index `function`. Then the
/// model is as before, but for its hooks.
class Redeclaration {
 public:
  Redeclaration(const SharedData& data, int function)
      : model(Access::model(data)), lock_(data->mutex), saved_(std::exchange(data->draft, {})) {
    for (int k = 0; k < function; ++k) data->draft.new_member({}, false);
  }
  Redeclaration(const Redeclaration&) = delete;
  Redeclaration& operator=(const Redeclaration&) = delete;
  ~Redeclaration() { Access::data(model)->draft = std::move(saved_); }

  [[nodiscard]] const ClassDescriptor& stored(int function) const {
    return saved_.statement.functions.at(function).descriptor;
  }

  const Model model;

 private:
  std::scoped_lock<std::recursive_mutex> lock_;
  detail::Draft saved_;
};

const Rational& parameter(const ClassDescriptor& members, std::size_t k) {
  return members.parameters.at(k).second.finite();
}

int count(const ClassDescriptor& members) {
  return static_cast<int>(parameter(members, 0).to_double());
}

FunctionClass class_of(const SharedData& data, const ClassDescriptor& members) {
  const std::string& name = members.name;
  const auto p = [&](std::size_t k) { return parameter(members, k); };
  const auto extended = [&](std::size_t k) { return members.parameters.at(k).second; };
  const auto point =
      members.point ? std::optional(Access::point(data, *members.point)) : std::nullopt;
  if (name == "affine") return affine();
  if (name == "indicator") return indicator(extended(0), extended(1), point);
  if (name == "convex_qg") return convex_qg(p(0));
  if (name == "rsi_eb") return rsi_eb(p(0), extended(1));
  if (name == "quadratic") return quadratic(p(0), p(1));
  if (name == "smooth_lojasiewicz") {
    return smooth_lojasiewicz(p(0), p(1),
                              members.parameters.size() > 2 ? std::optional(p(2)) : std::nullopt);
  }
  if (name == "smooth_lojasiewicz_lmi") return smooth_lojasiewicz_lmi(p(0), p(1));
  if (name == "nonexpansive") return nonexpansive(point);
  if (name == "lipschitz_strongly_monotone_lmi") return lipschitz_strongly_monotone_lmi(p(0), p(1));
  if (name == "cocoercive_strongly_monotone_lmi") {
    return cocoercive_strongly_monotone_lmi(p(0), p(1));
  }
  if (name == "symmetric_linear") return symmetric_linear(p(0), p(1));
  if (name == "skew_symmetric_linear") return skew_symmetric_linear(p(0));
  if (name == "block_smooth_convex" || name == "block_smooth_convex_lmi") {
    std::vector<Rational> L(members.parameters.size());
    for (std::size_t k = 0; k < L.size(); ++k) L[k] = p(k);
    const Partition partition = partition_at(data, members.partner.value());
    return name.ends_with("_lmi") ? block_smooth_convex_lmi(partition, L)
                                  : block_smooth_convex(partition, L);
  }
  throw std::invalid_argument("the class '" + name + "' cannot be restored");
}

void redeclare(const SharedData& data, int function, const ClassDescriptor& members) {
  if (members.name == "partition") {
    static_cast<void>(partition_at(data, function));
  } else if (members.name.ends_with("mixing_matrix")) {
    static_cast<void>(mixing_matrix_at(data, function));
  } else if (members.name == "linear") {
    static_cast<void>(linear_operator(Redeclaration(data, function).model, parameter(members, 0)));
  } else if (members.name != "adjoint") {  // which came with its map
    const FunctionClass again = class_of(data, members);
    static_cast<void>(Redeclaration(data, function).model.function(again));
  }
}

}  // namespace

Partition partition_at(const SharedData& data, int function) {
  const Redeclaration place(data, function);
  return {place.model, count(place.stored(function))};
}

MixingMatrix mixing_matrix_at(const SharedData& data, int function) {
  const Redeclaration place(data, function);
  const ClassDescriptor& members = place.stored(function);
  return {place.model, count(members), parameter(members, 1), parameter(members, 2),
          members.name.starts_with("time_varying")};
}

HookedClasses hooked_classes(const Model& model) {
  const SharedData& data = Access::data(model);
  const std::scoped_lock lock(data->mutex);
  const auto has_hook = [](const detail::FunctionData& f) { return f.descriptor.has_hook; };
  const detail::Statement& draft = data->draft.statement;
  if (!data->hooks_lost && std::ranges::none_of(draft.functions, has_hook)) return {};
  // A hook tells the point or the partner that it holds only when it runs.
  const detail::Statement frozen = detail::freeze(model);
  HookedClasses classes;
  for (int function = 0; function < std::ssize(draft.functions); ++function) {
    ClassDescriptor members = frozen.functions[function].descriptor;
    if (members.point >= std::ssize(draft.nodes)) members.point.reset();  // the hook's own
    if (members.has_hook) classes.emplace_back(function, std::move(members));
  }
  return classes;
}

Model with_hooks(const SharedData& data, const HookedClasses& classes) {
  Model model = Access::model(data);
  for (const auto& [function, members] : classes) redeclare(data, function, members);
  data->hooks_lost = false;
  return model;
}

}  // namespace tightbound::python
