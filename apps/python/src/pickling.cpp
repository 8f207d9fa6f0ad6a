// What a pickle holds of each type, as a tuple, and how the type is made from that again.
// tightbound/_pickling.py hands these to Python, and has the version of the format.

#include <nanobind/stl/tuple.h>

#include "copied_result.hpp"
#include "engine/engine.hpp"
#include "redeclare.hpp"
#include "tightbound/pep/certificate.hpp"
#include "tightbound/pep/classes.hpp"
#include "tightbound/pep/instance.hpp"
#include "tightbound/pep/methods.hpp"
#include "tightbound/pep/operators.hpp"
#include "tightbound/pep/proof.hpp"

namespace tightbound::python {
namespace {

using namespace pep;
using detail::Access;

/// All of a model but its hooks.
struct ModelState {
  SharedData data;
};

/// A model has one state object at a time, so that what is pickled or copied together shares one
/// copy of it. None stands for no model.
nb::object state_of(const SharedData& data) {
  if (!data) return nb::none();
  return nb::type<ModelState>().attr("_alive").attr("setdefault")(
      reinterpret_cast<std::uintptr_t>(data.get()), ModelState{data});
}

using OptionalState = std::optional<ModelState>;

SharedData data_of(const OptionalState& state) { return state ? state->data : nullptr; }

/// Lists a type under the name by which pickles know it. `load` takes what `save` returns.
template <class Type, class Save, class Load>
void store(nb::dict& table, const char* kind, const Save& save, const Load& load) {
  table[kind] = nb::make_tuple(nb::type<Type>(), nb::cpp_function(save), nb::cpp_function(load));
}

/// An aggregate, by its fields in the order of their declaration.
template <class Type, class... Fields>
void store_record(nb::dict& table, const char* kind, Fields Type::*... fields) {
  store<Type>(
      table, kind,
      [=](const Type& self) { return nb::make_tuple<nb::rv_policy::copy>(self.*fields...); },
      [](Fields... values) { return Type{std::move(values)...}; });
}

/// A handle, by the function that stands behind it.
template <class Type, class FunctionOf>
void store_handle(nb::dict& table, const char* kind, FunctionOf function_of,
                  Type (*at)(const SharedData&, int)) {
  store<Type>(
      table, kind,
      [=](const Type& self) {
        const Function& function = function_of(self);
        return nb::make_tuple(state_of(Access::data(function)), Access::index(function));
      },
      [=](const ModelState& state, int index) { return at(state.data, index); });
}

void store_algebra(nb::dict& table) {
  store<Point>(
      table, "Point",
      [](const Point& x) {
        const SharedData& data = Access::data(x);
        return nb::make_tuple(state_of(data), data ? Access::node(data, x) : 0);
      },
      [](const OptionalState& state, int node) { return Access::point(data_of(state), node); });
  store<Scalar>(
      table, "Scalar",
      [](const Scalar& x) {
        const SharedData data = Access::data(x) ? Access::data(x) : Access::data(Model());
        return nb::make_tuple(state_of(Access::data(x)), to_archive(Access::expression(data, x)));
      },
      [](const OptionalState& state, std::string_view text) {
        return Access::scalar(data_of(state), from_archive<detail::Expression>(text));
      });
  store<Constraint>(
      table, "Constraint",
      [](const Constraint& self) { return std::pair(self.slack(), self.is_equality()); },
      &Access::constraint);
  store_handle<Function>(table, "Function", std::identity(), [](const SharedData& data, int index) {
    return Access::function(data, index);
  });
  store_handle(table, "Partition", &Access::splits, &partition_at);
  store_handle(table, "MixingMatrix", &Access::rounds<MixingMatrix>, &mixing_matrix_at);
  store_record(table, "Sample", &Sample::point, &Sample::gradient, &Sample::value);
  store_record(table, "RelativePair", &RelativePair::f, &RelativePair::h);
  store_record(table, "LinearOperator", &LinearOperator::map, &LinearOperator::adjoint);
}

/// A function, and its class's before_conditions and all_samples.
using PythonHooks = std::vector<std::tuple<int, nb::object, nb::object>>;

nb::tuple save_model(const Model& model) {
  const SharedData& data = Access::data(model);
  const std::scoped_lock lock(data->mutex);
  PythonHooks hooks;
  for (const auto& [function, members] : Access::hooks(model).classes) {
    const auto [before, all] = python_hooks(members);
    const bool has_built_in_hook =
        (members.before_conditions && before.is_none()) || (members.all_samples && all.is_none());
    if (has_built_in_hook && !data->draft.statement.functions[function].descriptor.has_hook) {
      throw std::invalid_argument("the class '" + members.name +
                                  "' cannot be pickled or copied with only one of its own two "
                                  "hooks: replace both, or neither");
    }
    if (!before.is_none() || !all.is_none()) hooks.emplace_back(function, before, all);
  }
  return nb::make_tuple(state_of(data), to_archive(hooked_classes(model)), hooks);
}

Model load_model(const ModelState& state, std::string_view built_in, const PythonHooks& hooks) {
  Model model = with_hooks(state.data, from_archive<HookedClasses>(built_in));
  for (const auto& [function, before, all] : hooks) {
    const nb::object members =
        nb::cast(Access::hooks(model).classes[function], nb::rv_policy::reference);
    if (!before.is_none()) members.attr("before_conditions")(before);
    if (!all.is_none()) members.attr("all_samples")(all);
  }
  return model;
}

void store_models(nb::dict& table) {
  store<ModelState>(
      table, "ModelState",
      [](const ModelState& self) { return nb::make_tuple(to_archive(self.data)); },
      [](std::string_view text) { return ModelState{from_archive<SharedData>(text)}; });
  store<Model>(table, "Model", &save_model, &load_model);
  store_record(table, "Method", &Method::model, &Method::theory, &Method::tight, &Method::N,
               &Method::parameters, &Method::note);
}

/// Calls visit(name, field) on each number of a result and each option of its solve.
template <class Numbers, class Settings, class Visit>
void for_each_number(Numbers& result, Settings& options, const Visit& visit) {
  visit("value", result.value);
  visit("primal_value", result.primal_value);
  visit("max_violation", result.max_violation);
  visit("upper_bound_only", result.upper_bound_only);
  visit("constraints", result.constraints);
  visit("constraints_used", result.constraints_used);
  visit("rounds", result.rounds);
  visit("iterations", result.iterations);
  visit("seconds", result.seconds);
  visit("error", result.error);
  visit("reason", result.reason);
  visit("tolerance", options.tolerance);
  visit("threads", options.threads);
  visit("time_limit", options.time_limit);
  visit("max_memory", options.max_memory);
  visit("all_constraints", options.all_constraints);
  visit("disabled", options.disabled);
}

Question question_of(ResultHandle result) {
  if (const CopiedResult* copy = as_copy(result)) return copy->question();
  const detail::Solution& solution = detail::solution_of(numbers_of(result));
  return {solution.statement, solution.options};
}

nb::object state_of_result(ResultHandle result) {
  const CopiedResult* copy = as_copy(result);
  return state_of(copy != nullptr ? copy->model()
                                  : question_of(result).statement->source.model.lock());
}

nb::object new_copy(const Result& numbers, Question question, const OptionalState& state) {
  auto copy = std::make_unique<CopiedResult>(numbers, std::move(question), data_of(state));
  return nb::cast(copy.release(), nb::rv_policy::take_ownership);
}

nb::tuple save_result(ResultHandle result) {
  const Question question = question_of(result);
  nb::dict numbers;
  for_each_number(numbers_of(result), question.options,
                  [&](const char* name, const auto& field) { numbers[name] = field; });
  return nb::make_tuple(numbers_of(result).status, numbers, to_archive(*question.statement),
                        state_of_result(result));
}

nb::object load_result(std::string_view status, const nb::dict& numbers, std::string_view statement,
                       const OptionalState& state) {
  Result result;
  Options options;
  for (const Status known : {Status::optimal, Status::infeasible, Status::unbounded,
                             Status::inaccurate, Status::limit, Status::interrupted}) {
    if (to_string(known) == status) result.status = known;
  }
  for_each_number(result, options, [&]<class Field>(const char* name, Field& field) {
    field = nb::cast<Field>(numbers[name]);
  });
  return new_copy(
      result,
      {std::make_shared<detail::Statement>(from_archive<detail::Statement>(statement)), options},
      state);
}

void store_results(nb::dict& table) {
  store<Result>(table, "Result", &save_result, &load_result);
  store<CopiedResult>(table, "CopiedResult", &save_result, &load_result);
  store_record(table, "ConstraintInfo", &ConstraintInfo::name, &ConstraintInfo::function,
               &ConstraintInfo::condition, &ConstraintInfo::samples, &ConstraintInfo::points);
  store_record(table, "Multiplier", &Multiplier::constraint, &Multiplier::weight);
  store_record(table, "MultiplierTable", &MultiplierTable::points, &MultiplierTable::weights);
  store_record(table, "ProofTerm", &ProofTerm::name, &ProofTerm::formula, &ProofTerm::weight,
               &ProofTerm::fraction);
  store_record(table, "Proof", &Proof::bound, &Proof::exact, &Proof::terms, &Proof::squares,
               &Proof::text, &Proof::latex);
  store_record(table, "Certificate", &Certificate::json, &Certificate::reason, &Certificate::bound);
  store<Instance>(
      table, "Instance", [](const Instance& self) { return nb::make_tuple(to_json(self)); },
      &instance_from_json);
}

}  // namespace

void bind_pickling(nb::module_& module) {
  nb::class_<ModelState>(module, "_ModelState", nb::is_weak_referenceable()).attr("_alive") =
      nb::module_::import_("weakref").attr("WeakValueDictionary")();
  const nb::class_<CopiedResult, Result> copied(module, "_CopiedResult");
  nb::borrow<nb::class_<Result>>(nb::type<Result>())
      .def("__copy__", [](ResultHandle self) { return self; })
      .def("__deepcopy__", [](ResultHandle self, nb::handle memo) {
        const nb::object state =
            nb::module_::import_("copy").attr("deepcopy")(state_of_result(self), memo);
        CopiedResult* const copy = as_copy(self);
        return new_copy(copy != nullptr ? copy->so_far() : numbers_of(self), question_of(self),
                        nb::cast<OptionalState>(state));
      });
  // A second handle on the same model would be a trap: what is added to one shows in the other.
  nb::borrow<nb::class_<Model>>(nb::type<Model>()).def("__copy__", [](nb::handle_t<Model> self) {
    return nb::module_::import_("copy").attr("deepcopy")(self);
  });

  nb::dict table;
  store_algebra(table);
  store_models(table);
  store_results(table);
  module.attr("_stored") = table;
}

}  // namespace tightbound::python
