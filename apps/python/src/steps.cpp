#include "tightbound/pep/steps.hpp"

#include "bindings.hpp"

namespace tightbound::python {
namespace {

using namespace pep;

void bind_step_results(nb::module_& module) {
  bind_record<Sample>(module, "BregmanProximalStep", "The samples of f and h at the new point.",
                      "f", &BregmanProximalStep::f, "h", &BregmanProximalStep::h);
  bind_record<Point>(module, "InexactGradientStep", "The new point, and the direction taken.",
                     "point", &InexactGradientStep::point, "direction",
                     &InexactGradientStep::direction);
  bind_record(module, "EpsilonSubgradientStep",
              "The new point, the direction taken and its epsilon.", "point",
              &EpsilonSubgradientStep::point, "direction", &EpsilonSubgradientStep::direction,
              "epsilon", &EpsilonSubgradientStep::epsilon);
  bind_record(module, "InexactProximalStep",
              "The primal and dual samples, and a scalar that is at least their error.", "primal",
              &InexactProximalStep::primal, "dual", &InexactProximalStep::dual, "error",
              &InexactProximalStep::error);
}

void bind_inexact_steps(nb::module_& module) {
  module.def(
      "inexact_gradient_step",
      [](const Function& f, const Point& x0, const Rational& gamma, const Rational& epsilon,
         std::string_view error) {
        return inexact_gradient_step(
            f, x0, gamma, epsilon, GradientError(choose("error", error, {"absolute", "relative"})));
      },
      "f"_a, "x0"_a, "gamma"_a, "epsilon"_a, "error"_a,
      "x0 - gamma d, where |d - f'(x0)| is at most epsilon if `error` is 'absolute', and\n"
      "at most epsilon |f'(x0)| if it is 'relative'.");
  module.def(
      "inexact_proximal_step",
      [](const Function& f, const Point& x0, const Rational& gamma, std::string_view error) {
        const int type = choose("error", error, {"type_1", "type_2", "type_3", "orip"});
        return inexact_proximal_step(f, x0, gamma, ProximalError(type));
      },
      "f"_a, "x0"_a, "gamma"_a, "error"_a = "type_2",
      "A proximal step whose error the caller bounds. It is measured by the duality gap\n"
      "('type_1', 'type_2' or 'type_3'), or as 'orip'.");
}

void bind_consensus_steps(nb::module_& module) {
  using Points = const std::vector<Point>&;
  nb::class_<MixingMatrix>(module, "MixingMatrix",
                           "An unknown symmetric matrix whose rows sum to one, and whose other\n"
                           "eigenvalues lie in [lo, hi]. Only necessary.")
      .def(
          nb::init<const Model&, int, const Rational&, const Rational&, bool, const std::string&>(),
          "model"_a, "nodes"_a, "lo"_a, "hi"_a, "time_varying"_a = false, "name"_a = "W")
      .def(
          "__matmul__", [](const MixingMatrix& W, Points x) { return consensus_step(W, x); },
          nb::is_operator());
  module.def(
      "consensus_step", [](const MixingMatrix& W, Points x) { return consensus_step(W, x); }, "W"_a,
      "x"_a, "One round of mixing: what each node receives, given what each holds.");
  module.def(
      "consensus_step",
      [](const std::vector<std::vector<Rational>>& W, Points x) { return consensus_step(W, x); },
      "W"_a, "x"_a, "The same with a known matrix.");
}

}  // namespace

void bind_steps(nb::module_& module) {
  bind_step_results(module);
  module.def("gradient_step", &gradient_step, "f"_a, "x0"_a, "gamma"_a, "x0 - gamma f'(x0).");
  module.def("proximal_step", &proximal_step, "f"_a, "x0"_a, "gamma"_a,
             "The minimiser of gamma f(x) + |x - x0|^2 / 2; for an operator, the resolvent.");
  module.def("projection_step", &projection_step, "set"_a, "x0"_a,
             "The projection of x0 on the set of which `set` is the indicator.");
  module.def("linear_minimization_step", &linear_minimization_step, "set"_a, "direction"_a,
             "A minimiser of <direction, x> over the set of which `set` is the indicator.");
  module.def("shifted_minimization_step", &shifted_minimization_step, "f"_a, "direction"_a,
             "A minimiser of f(x) - <direction, x>.");
  module.def("bregman_gradient_step", &bregman_gradient_step, "h"_a, "s0"_a, "direction"_a,
             "gamma"_a,
             "The mirror step h'(x) = s0 - gamma direction. It returns the sample of h.");
  module.def("bregman_proximal_step", &bregman_proximal_step, "f"_a, "h"_a, "s0"_a, "gamma"_a,
             "The implicit mirror step h'(x) = s0 - gamma f'(x).");
  module.def("line_search_step", &line_search_step, "f"_a, "x0"_a, "directions"_a,
             "A minimiser of f over x0 + span(directions). Only necessary.");
  module.def("epsilon_subgradient_step", &epsilon_subgradient_step, "f"_a, "x0"_a, "gamma"_a,
             "x0 - gamma d, where d is an epsilon-subgradient. The caller bounds epsilon.");
  bind_inexact_steps(module);
  bind_consensus_steps(module);
}

}  // namespace tightbound::python
