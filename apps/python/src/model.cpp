#include "tightbound/pep/model.hpp"

#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>

#include <memory>
#include <stdexcept>

#include "bindings.hpp"
#include "tightbound/pep/partition.hpp"

namespace tightbound::python {
namespace {

using namespace pep;

using MixedMatrix = std::vector<std::vector<std::variant<Scalar, Rational>>>;

ScalarMatrix to_scalar_matrix(const MixedMatrix& rows) {
  ScalarMatrix matrix;
  for (const auto& row : rows) {
    matrix.emplace_back();
    for (const auto& entry : row) {
      matrix.back().push_back(std::visit([](const auto& value) { return Scalar(value); }, entry));
    }
  }
  return matrix;
}

/// Python may keep this after the call to which the conditions were lent.
struct LentConditions {
  std::shared_ptr<Conditions*> target;

  Conditions* operator->() const {
    if (*target == nullptr) {
      throw std::invalid_argument("conditions can be added only while all_samples is running");
    }
    return *target;
  }
};

void bind_conditions(nb::module_& module) {
  using Samples = std::vector<int>;
  nb::class_<LentConditions>(module, "Conditions",
                             "Where a class writes conditions that last for one solve. `samples`\n"
                             "are the indices of the samples that a condition speaks of.")
      .def(
          "require",
          [](const LentConditions& self, const std::string& name, const Samples& samples,
             const Constraint& constraint) { self->require(name, samples, constraint); },
          "name"_a, "samples"_a, "constraint"_a,
          "Adds a constraint. An inequality on two samples takes part in the working set.")
      .def(
          "require_psd",
          [](const LentConditions& self, const std::string& name, const Samples& samples,
             const MixedMatrix& rows) { self->require_psd(name, samples, to_scalar_matrix(rows)); },
          "name"_a, "samples"_a, "matrix"_a, "Requires a square matrix to be symmetric and PSD.")
      .def(
          "scalar", [](const LentConditions& self) { return self->scalar(); },
          "A new free scalar.");
}

using Hook = std::function<void(Function)>;

struct ConditionsHook {
  std::function<void(Function, LentConditions)> write;

  void operator()(const Function& member, Conditions& conditions) const {
    const LentConditions lent{std::make_shared<Conditions*>(&conditions)};
    const std::unique_ptr<Conditions*, void (*)(Conditions**)> end_of_loan(
        lent.target.get(), [](Conditions** target) { *target = nullptr; });
    write(member, lent);
  }
};

void set_all_samples(FunctionClass& members, std::function<void(Function, LentConditions)> write) {
  members.all_samples = ConditionsHook{std::move(write)};
}

void bind_function_class(nb::module_& module) {
  using Parameters = std::map<std::string, Extended>;
  nb::class_<FunctionClass>(module, "FunctionClass",
                            "A class of functions or operators, given by conditions on samples.")
      .def(
          "__init__",
          [](FunctionClass* self, const std::string& name, const Parameters& parameters, bool exact,
             bool unique_gradient, bool has_values, bool single_minimizer, bool convex) {
            new (self) FunctionClass{name,       {parameters.begin(), parameters.end()},
                                     exact,      unique_gradient,
                                     has_values, single_minimizer};
            self->convex = convex;
          },
          "name"_a, nb::kw_only(), "parameters"_a = nb::dict(), "exact"_a = false,
          "unique_gradient"_a = false, "has_values"_a = true, "single_minimizer"_a = false,
          "convex"_a = false,
          "A class with no condition yet. `exact` says that samples which meet the conditions\n"
          "always come from a member. Operators and indicators have no values. With\n"
          "`single_minimizer`, minimizer() returns the stationary sample that a member has.\n"
          "Members of a `convex` class have a conjugate().")
      .def_ro("name", &FunctionClass::name)
      .def_prop_ro("parameters", by_name<Extended>(&FunctionClass::parameters))
      .def_ro("exact", &FunctionClass::exact)
      .def_ro("unique_gradient", &FunctionClass::unique_gradient)
      .def_ro("has_values", &FunctionClass::has_values)
      .def(
          "each_sample",
          [](FunctionClass& self, const std::string& name, std::function<Constraint(Sample)> rule) {
            self.each_sample.push_back({name, std::move(rule)});
          },
          "name"_a, "rule"_a,
          "Imposes rule(i) on each sample. The rule is called once, on a symbolic sample.")
      .def(
          "each_pair",
          [](FunctionClass& self, const std::string& name,
             std::function<Constraint(Sample, Sample)> rule, bool symmetric) {
            self.each_pair.push_back({name, std::move(rule), symmetric});
          },
          "name"_a, "rule"_a, "symmetric"_a = false,
          "Imposes rule(i, j) for all i != j, or for i < j if it is symmetric. The rule is called\n"
          "once, on symbolic samples, and may use no other point or scalar.")
      .def("all_samples", &set_all_samples, "write"_a,
           "Has write(member, conditions) called at each solve, for LMIs, triples and the like.")
      .def(
          "on_declare", [](FunctionClass& self, Hook hook) { self.on_declare = std::move(hook); },
          "hook"_a, "Has hook(member) called when a model declares a member.")
      .def(
          "before_conditions",
          [](FunctionClass& self, Hook hook) { self.before_conditions = std::move(hook); },
          "hook"_a, "Has hook(member) called at each solve; it may add samples for that solve.");

  module.def("differentiable", &differentiable, "members"_a,
             "The differentiable members of a class: their gradients are unique.");
}

/// Builds long sums in one call, for the PEPit back end.
struct Basis {
  std::vector<Point> points;
  std::vector<Scalar> scalars;

  [[nodiscard]] Scalar combine(double constant, const std::vector<std::pair<int, double>>& terms,
                               const std::vector<std::tuple<int, int, double>>& products) const {
    Scalar sum = constant;
    for (const auto& [index, weight] : terms) sum += weight * scalars.at(index);
    for (const auto& [i, j, weight] : products) sum += weight * dot(points.at(i), points.at(j));
    return sum;
  }
};

}  // namespace

std::pair<nb::object, nb::object> python_hooks(const FunctionClass& members) {
  const auto* before = members.before_conditions.target<Hook>();
  const auto* all = members.all_samples.target<ConditionsHook>();
  return {before != nullptr ? nb::cast(*before) : nb::none(),
          all != nullptr ? nb::cast(all->write) : nb::none()};
}

void bind_model(nb::module_& module) {
  nb::class_<Basis>(module, "Basis")
      .def(nb::init<std::vector<Point>, std::vector<Scalar>>())
      .def("combine", &Basis::combine);
  bind_conditions(module);
  bind_function_class(module);

  nb::class_<Model>(module, "Model",
                    "A performance estimation problem: the largest value of the least of its\n"
                    "measures, over all functions of its classes and all points that meet its\n"
                    "constraints.")
      .def(nb::init<>())
      .def("point", &Model::point, "name"_a = "", "A new point that nothing constrains yet.")
      .def("scalar", &Model::scalar, "name"_a = "", "A new free scalar.")
      .def("direction", &Model::direction, "name"_a = "",
           "A new vector that is a gradient or an error rather than a position. The difference\n"
           "from point() matters only to speed.")
      .def("function", &Model::function, "members"_a, "name"_a = "",
           "A new member of a class. Unnamed functions are called f, f2, f3, ...")
      .def("initial_condition", &Model::initial_condition, "constraint"_a,
           "Bounds how far from a solution the method starts.")
      .def("require", &Model::require, "constraint"_a, "name"_a = "", "Adds a constraint.")
      .def(
          "require_psd",
          [](const Model& self, const MixedMatrix& rows, const std::string& name) {
            self.require_psd(to_scalar_matrix(rows), name);
          },
          "matrix"_a, "name"_a = "", "Requires a square matrix to be symmetric and PSD.")
      .def("measure", &Model::measure, "value"_a, "name"_a = "",
           "Adds a measure. With several, the worst case is that of the least.")
      .def("mark_relaxation", &Model::mark_relaxation,
           "Declares that the constraints admit more than the method's runs, so that a worst case\n"
           "is only an upper bound.");
  nb::borrow<nb::class_<Function>>(nb::type<Function>())
      .def_prop_ro("model", &Function::model, "The model that owns it.");

  nb::class_<Partition>(module, "Partition",
                        "A split of the space into orthogonal subspaces, for coordinate methods.")
      .def(nb::init<const Model&, int, const std::string&>(), "model"_a, "blocks"_a,
           "name"_a = "blocks")
      .def_prop_ro("blocks", &Partition::blocks, "How many subspaces there are.")
      .def("block", &Partition::block, "u"_a, "k"_a, "The part of u in block k, counted from 0.");
}

}  // namespace tightbound::python
