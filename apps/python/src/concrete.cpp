#include "tightbound/pep/concrete.hpp"

#include "bindings.hpp"
#include "tightbound/pep/lower_bound.hpp"

namespace tightbound::python {
namespace {

using namespace pep;

template <auto run>
Matrix iterates_of(const Oracle& f, const Kernel& h, const Vector& x0, double step,
                   int iterations) {
  return run(f, h, x0, step, iterations);
}

}  // namespace

void bind_concrete(nb::module_& module) {
  using Mirror = std::function<Vector(const Vector&)>;
  nb::class_<Kernel>(
      module, "Kernel",
      "A strictly convex function. `oracle` maps x to (value, gradient), and `mirror`\n"
      "is the inverse of the gradient.")
      .def(nb::init<Oracle, Mirror>(), "oracle"_a, "mirror"_a)
      .def_ro("oracle", &Kernel::oracle)
      .def_ro("mirror", &Kernel::mirror)
      .def(
          "divergence",
          [](const Kernel& h, const Vector& x, const Vector& y) {
            return bregman_divergence(h, x, y);
          },
          "x"_a, "y"_a, "D_h(x, y) = h(x) - h(y) - <h'(y), x - y>.");
  module.def("euclidean_kernel", &euclidean_kernel, "|x|^2 / 2.");
  module.def("boltzmann_shannon_kernel", &boltzmann_shannon_kernel, "The sum of x_i log x_i.");
  module.def("burg_kernel", &burg_kernel, "The sum of -log x_i.");
  module.def("quartic_kernel", &quartic_kernel, "|x|^4 / 4 + |x|^2 / 2.");

  module.def("run_nolips", &iterates_of<run_nolips>, "f"_a, "h"_a, "x0"_a, "step"_a, "iterations"_a,
             "The iterates of NoLips, one a row, on an oracle f that maps x to (value, gradient).");
  module.def("run_iga", &iterates_of<run_iga>, "f"_a, "h"_a, "x0"_a, "step"_a, "iterations"_a,
             "The iterates of the improved interior gradient algorithm, one a row.");

  nb::class_<HardInstance>(module, "HardInstance",
                           "A pair (f, h) on which every method that calls each oracle at most N\n"
                           "times, and stays in the span of what it has seen, has ratio >= bound.")
      .def(nb::init<int, double, double>(), "N"_a, "epsilon"_a, "L"_a = 1.0)
      .def_prop_ro("dimension", &HardInstance::dimension)
      .def_prop_ro("start", &HardInstance::start)
      .def_prop_ro("minimizer", &HardInstance::minimizer)
      .def_prop_ro("objective", &HardInstance::objective)
      .def_prop_ro("kernel", &HardInstance::kernel)
      .def_prop_ro("primal_calls", &HardInstance::primal_calls)
      .def_prop_ro("mirror_calls", &HardInstance::mirror_calls)
      .def_prop_ro("bound", &HardInstance::bound, "(1 - epsilon) / (2 N + 1).")
      .def("ratio", &HardInstance::ratio, "x"_a, "(f(x) - f*) / (L D_h(x*, 0)).");
}

}  // namespace tightbound::python
