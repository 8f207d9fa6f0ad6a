#include "tightbound/pep/methods.hpp"

#include "bindings.hpp"

namespace tightbound::python {
namespace {

using namespace pep;

void bind_catalogue(nb::module_& module) {
  nb::class_<MethodInfo>(module, "MethodInfo", "An entry of the catalogue, in plain text.")
      .def_ro("name", &MethodInfo::name)
      .def_ro("family", &MethodInfo::family)
      .def_ro("problem", &MethodInfo::problem)
      .def_ro("recursion", &MethodInfo::recursion)
      .def_ro("start", &MethodInfo::start)
      .def_ro("measure", &MethodInfo::measure)
      .def_ro("theory", &MethodInfo::theory)
      .def_ro("source", &MethodInfo::source)
      .def_ro("default_N", &MethodInfo::default_N, "None for a method of a single step.")
      .def_prop_ro("parameters", by_name<std::string>(&MethodInfo::parameters),
                   "The default of each parameter but N.")
      .def("__repr__", [](const MethodInfo& info) { return "<MethodInfo " + info.name + ">"; });
  module.def("list_methods", &list_methods, "The catalogue, family by family.");
  module.def("method_info", &method_info, "name"_a, "One entry of the catalogue.");
  module.def(
      "build_method",
      [](const std::string& name, std::optional<int> N, const std::vector<std::string>& settings) {
        return LongCall().run_polled([&] { return build_method(name, N, settings); });
      },
      "name"_a, "N"_a.none(), "settings"_a);
}

}  // namespace

void bind_methods(nb::module_& module) {
  nb::class_<Method>(module, "Method", "The model of one method at given parameters.")
      .def_ro("model", &Method::model)
      .def_ro("theory", &Method::theory, "The published closed form, if there is one.")
      .def_ro("tight", &Method::tight, "Whether `theory` is the worst case, or only a bound on it.")
      .def_ro("N", &Method::N, "The N that was modelled.")
      .def_ro("note", &Method::note, "What you should know, such as that N was rounded.")
      .def_prop_ro("parameters", by_name<std::string>(&Method::parameters),
                   "Every parameter but N, with the value that it took.");

  module.def(
      "nolips",
      [](int N, const Rational& L, const std::optional<Rational>& step, std::string_view metric,
         bool constrained, bool orthogonal) {
        const auto measure =
            NoLipsSettings::Metric(choose("metric", metric, {"value", "divergence"}));
        return LongCall().run_polled([&] {
          return nolips({N, L, step, measure, constrained, orthogonal});
        });
      },
      "N"_a, nb::kw_only(), "L"_a = 1, "step"_a = nb::none(), "metric"_a = "value",
      "constrained"_a = false, "orthogonal"_a = false,
      "NoLips on a convex f that is L-smooth relative to h, from D_h(x*, x0) <= 1.\n"
      "\n"
      "The step is 1/L by default. `metric` is 'value', for f(xN) - f*, or 'divergence', for the\n"
      "least D_h(x_{k-1}, x_k).");
  module.def(
      "iga",
      [](int N, std::string_view function_class, const Rational& L, const Rational& sigma,
         const std::optional<Rational>& step, const Rational& t0, const std::vector<Rational>& t,
         bool constrained) {
        const int kind = choose("function_class", function_class, {"smooth", "relative"});
        return LongCall().run_polled([&] {
          return iga({N, IgaSettings::Class(kind), L, sigma, step, t0, t, constrained});
        });
      },
      "N"_a, nb::kw_only(), "function_class"_a = "smooth", "L"_a = 1, "sigma"_a = 1,
      "step"_a = nb::none(), "t0"_a = 1, "t"_a = nb::tuple(), "constrained"_a = false,
      "The improved interior gradient algorithm: f(xN) - f*, from D_h(x*, x0) + f(x0) - f* <= 1.\n"
      "\n"
      "`function_class` is 'smooth' or 'relative'. The step is sigma/L by default, or 1/L in the\n"
      "relative class. `t` replaces the sequence that starts at t0; one number is a constant.");
  bind_catalogue(module);
}

}  // namespace tightbound::python
