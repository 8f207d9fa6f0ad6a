
#include <stdexcept>

#include "bindings.hpp"
#include "tightbound/pep/instance.hpp"
#include "tightbound/pep/interpolation.hpp"
#include "tightbound/pep/plot.hpp"

namespace tightbound::python {
namespace {

using namespace pep;

/// One field of each sample.
template <class Field>
auto of_samples(Field InstanceSample::*field) {
  return [field](const InstanceFunction& function) {
    std::vector<Field> values;
    values.reserve(function.samples.size());
    for (const InstanceSample& sample : function.samples) values.push_back(sample.*field);
    if constexpr (std::is_same_v<Field, Vector>) {
      return Matrix(values);
    } else {
      return values;
    }
  };
}

void bind_instance(nb::module_& module) {
  nb::class_<InstanceFunction>(module, "InstanceFunction",
                               "The samples of a function in a worst case, one a row.")
      .def_ro("name", &InstanceFunction::name)
      .def_ro("class_name", &InstanceFunction::class_name, "Empty for a sum.")
      .def_prop_ro("parameters", by_name<double>(&InstanceFunction::parameters))
      .def_prop_ro("summands", by_name<double>(&InstanceFunction::summands))
      .def_prop_ro("points", of_samples(&InstanceSample::point), "The names of the points.")
      .def_prop_ro("x", of_samples(&InstanceSample::x))
      .def_prop_ro("gradients", of_samples(&InstanceSample::gradient))
      .def_prop_ro("values", of_samples(&InstanceSample::value));

  nb::class_<Instance>(module, "Instance", "Points, gradients and values that attain a worst case.")
      .def_ro("dimension", &Instance::dimension)
      .def_ro("value", &Instance::value, "The least of the model's measures on this instance.")
      .def_ro("max_violation", &Instance::max_violation, "Over every constraint of the model.")
      .def_ro("unbounded", &Instance::unbounded, "Whether `value` is only one large example.")
      .def_ro("upper_bound_only", &Instance::upper_bound_only,
              "Whether some conditions are only necessary.")
      .def_ro("functions", &Instance::functions)
      .def_prop_ro("points", by_name<Vector>(&Instance::points), "Every named vector.")
      .def_prop_ro("scalars", by_name<double>(&Instance::scalars), "Every named free scalar.")
      .def("function", &Instance::function, "name"_a, "The function of this name.")
      .def("point", &Instance::point, "name"_a, "The vector of this name.")
      .def("to_json", nb::overload_cast<const Instance&>(&to_json),
           "The text that --worst-case writes.")
      .def_static("from_json", &instance_from_json, "text"_a, "Reads what to_json() wrote.")
      .def("__repr__", [](const Instance& self) {
        return nb::str("<Instance of dimension {}: value={}>").format(self.dimension, self.value);
      });
}

void bind_interpolation(nb::module_& module) {
  module.def("interpolate",
             nb::overload_cast<const Instance&, std::string_view, double>(&interpolate),
             "instance"_a, "function"_a, "smoothing"_a = 0.0,
             "An oracle, from x to (value, gradient), through a function's samples; None if its\n"
             "class has no known interpolant. With `smoothing`, its Moreau envelope.");
  module.def(
      "from_strictly_convex_function",
      [](const InstanceFunction& function, double tolerance) {
        return from_strictly_convex_function(function.samples, tolerance);
      },
      "function"_a, "tolerance"_a = 0.0,
      "Whether some differentiable, strictly convex function has these samples.");
  module.def(
      "smooth_pair",
      [](const Instance& instance, double smoothing, double curvature, std::string_view f,
         std::string_view h) {
        SmoothPair pair = smooth_pair(instance, smoothing, curvature, f, h);
        return std::pair(std::move(pair.f), std::move(pair.h));
      },
      "instance"_a, "smoothing"_a, "curvature"_a, "f"_a = "f", "h"_a = "h",
      "A differentiable objective and a strictly convex kernel near the instance's pair.");

  nb::class_<Replay>(module, "Replay", "What NoLips did on a smoothed instance.")
      .def_prop_ro("iterates", [](const Replay& self) { return Matrix(self.iterates); })
      .def_ro("value_ratio", &Replay::value_ratio)
      .def_ro("divergence_ratio", &Replay::divergence_ratio);
  module.def("replay_nolips", &replay_nolips, "instance"_a, "step"_a, "iterations"_a,
             "Runs NoLips on a slightly smoothed form of a NoLips instance.");
}

}  // namespace

void bind_instances(nb::module_& module) {
  bind_instance(module);
  bind_interpolation(module);
  module.def(
      "find_instance",
      [](const Result& result, double tolerance, bool reduce_dimension, double unbounded_ratio,
         double time_limit) {
        LongCall call;
        const InstanceOptions options{.tolerance = tolerance,
                                      .reduce_dimension = reduce_dimension,
                                      .unbounded_ratio = unbounded_ratio,
                                      .time_limit = time_limit,
                                      .keep_going = [&] { return call.keep_going(); }};
        InstanceResult found = call.run([&] { return find_instance(result, options); });
        if (!found.instance) throw std::runtime_error(found.failure);
        return std::move(*found.instance);
      },
      "result"_a, nb::kw_only(), "tolerance"_a = InstanceOptions{}.tolerance,
      "reduce_dimension"_a = true, "unbounded_ratio"_a = InstanceOptions{}.unbounded_ratio,
      "time_limit"_a = InstanceOptions{}.time_limit,
      "An instance of low dimension that attains the worst case, checked against every\n"
      "constraint. Raises RuntimeError, with the reason, if there is none.");
  module.def("plot_instance", &plot_instance, "instance"_a, "title"_a);
  module.def("plot_rate", &plot_rate, "N"_a, "values"_a, "theory"_a, "title"_a, "tight"_a);
}

}  // namespace tightbound::python
