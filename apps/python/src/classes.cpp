#include "tightbound/pep/classes.hpp"

#include <limits>

#include "bindings.hpp"
#include "tightbound/pep/operators.hpp"

namespace tightbound::python {
namespace {

using namespace pep;

void bind_function_classes(nb::module_& module) {
  bind_record<Function>(module, "RelativePair", "A function f, smooth relative to a kernel h.", "f",
                        &RelativePair::f, "h", &RelativePair::h);

  const double inf = std::numeric_limits<double>::infinity();
  module.def("convex", &convex, "Closed, proper and convex.");
  module.def("strongly_convex", &strongly_convex, "mu"_a, "f - mu |x|^2 / 2 is convex.");
  module.def("smooth_convex", &smooth_convex, "L"_a, "Convex, with an L-Lipschitz gradient.");
  module.def("smooth_strongly_convex", &smooth_strongly_convex, "mu"_a, "L"_a,
             "L-smooth and mu-strongly convex, for 0 <= mu < L.");
  module.def("hypoconvex", &hypoconvex, "mu"_a, "L"_a,
             "With a curvature in [mu, L], where mu may be negative and L infinite.");
  module.def("smooth", &smooth, "L"_a, "With an L-Lipschitz gradient, and possibly nonconvex.");
  module.def("affine", &affine, "With a constant gradient.");
  module.def("convex_lipschitz", &convex_lipschitz, "M"_a,
             "Convex, with subgradients of norm at most M.");
  module.def("smooth_convex_lipschitz", &smooth_convex_lipschitz, "L"_a, "M"_a,
             "Convex and L-smooth, with gradients of norm at most M.");
  module.def("convex_bounded_gradients", &convex_bounded_gradients, "D"_a, "R"_a = inf,
             "Convex, with subgradients at most D apart and of norm at most R.");
  module.def("smooth_convex_bounded_gradients", &smooth_convex_bounded_gradients, "L"_a, "D"_a,
             "R"_a = inf,
             "Convex and L-smooth, with gradients at most D apart and of norm at most R.");
  module.def("strongly_convex_bounded_domain", &strongly_convex_bounded_domain, "mu"_a, "D"_a,
             "R"_a = inf,
             "mu-strongly convex, on a domain of diameter at most D within R of the origin.");
  module.def("indicator", &indicator, "D"_a = inf, "R"_a = inf, "center"_a = nb::none(),
             "The indicator of a closed convex set of diameter at most D, within R of `center`.\n"
             "Sampling it at x states that x is in the set.");
  module.def("support_function", &support_function, "M"_a = inf, "D"_a = inf,
             "Of a closed convex set of diameter at most D, within M of the origin.");
  module.def("convex_qg", &convex_qg, "L"_a,
             "Convex, with f(x) - f* <= L/2 dist(x, minimisers)^2.");
  module.def("rsi_eb", &rsi_eb, "mu"_a, "L"_a,
             "<g, x - x*> >= mu |x - x*|^2 and |g| <= L |x - x*|.");
  module.def("quadratic", &quadratic, "mu"_a, "L"_a,
             "f* + <x - x*, Q (x - x*)> / 2, with the spectrum of Q in [mu, L].");
  module.def("smooth_lojasiewicz", &smooth_lojasiewicz, "mu"_a, "L"_a, "alpha"_a = nb::none(),
             "L-smooth, with f(x) - f* <= |f'(x)|^2 / (2 mu). An alpha in [0, 2 mu / (2 L + mu)]\n"
             "adds a stronger inequality for each pair. Only necessary.");
  module.def("smooth_lojasiewicz_lmi", &smooth_lojasiewicz_lmi, "mu"_a, "L"_a,
             "smooth_lojasiewicz for every alpha at once, by LMIs. Only necessary.");
  module.def("block_smooth_convex", &block_smooth_convex, "partition"_a, "L"_a,
             "Convex, and L[k]-smooth along block k. Only necessary.");
  module.def("block_smooth_convex_lmi", &block_smooth_convex_lmi, "partition"_a, "L"_a,
             "block_smooth_convex, strengthened by LMIs on triples of samples. Only necessary.");
  module.def("relatively_smooth_convex", &relatively_smooth_convex, "model"_a, "L"_a,
             "f_name"_a = "f", "h_name"_a = "h",
             "Declares a pair (f, h) with f and L h - f convex.");
  module.def("relatively_smooth", &relatively_smooth, "model"_a, "L"_a, "f_name"_a = "f",
             "h_name"_a = "h", "Declares a pair (f, h) with L h - f and L h + f convex.");
}

void bind_operator_classes(nb::module_& module) {
  bind_record<Function>(module, "LinearOperator",
                        "A linear map and its adjoint, which `M @ x` and `M.T @ y` apply.", "map",
                        &LinearOperator::map, "adjoint", &LinearOperator::adjoint)
      .def_ro("T", &LinearOperator::adjoint)
      .def(
          "__matmul__", [](const LinearOperator& M, const Point& x) { return M.map.gradient(x); },
          nb::is_operator());

  module.def("monotone", &monotone, "Maximal monotone: <dg, dx> >= 0.");
  module.def("strongly_monotone", &strongly_monotone, "mu"_a, "<dg, dx> >= mu |dx|^2.");
  module.def("cocoercive", &cocoercive, "beta"_a, "<dg, dx> >= beta |dg|^2.");
  module.def("lipschitz", &lipschitz, "L"_a, "|dg| <= L |dx|.");
  module.def("nonexpansive", &nonexpansive, "displacement"_a = nb::none(),
             "1-Lipschitz. `displacement` is the least element in the closure of the range of I -\n"
             "T.");
  module.def("negatively_comonotone", &negatively_comonotone, "rho"_a,
             "<dg, dx> >= -rho |dg|^2, and single-valued. Only necessary.");
  module.def("lipschitz_strongly_monotone", &lipschitz_strongly_monotone, "mu"_a, "L"_a,
             "L-Lipschitz and mu-strongly monotone. Only necessary.");
  module.def("cocoercive_strongly_monotone", &cocoercive_strongly_monotone, "mu"_a, "beta"_a,
             "beta-cocoercive and mu-strongly monotone. Only necessary.");
  module.def("lipschitz_strongly_monotone_lmi", &lipschitz_strongly_monotone_lmi, "mu"_a, "L"_a,
             "lipschitz_strongly_monotone, strengthened by LMIs on triples. Only necessary.");
  module.def("cocoercive_strongly_monotone_lmi", &cocoercive_strongly_monotone_lmi, "mu"_a,
             "beta"_a,
             "cocoercive_strongly_monotone, strengthened by LMIs on triples. Only necessary.");
  module.def("symmetric_linear", &symmetric_linear, "mu"_a, "L"_a,
             "Symmetric and linear, with its spectrum in [mu, L].");
  module.def("skew_symmetric_linear", &skew_symmetric_linear, "L"_a,
             "Skew-symmetric and linear, of norm at most L.");
  module.def("linear_operator", &linear_operator, "model"_a, "L"_a, "name"_a = "M",
             "Declares a linear map of norm at most L, with its adjoint.");
}

}  // namespace

void bind_classes(nb::module_& module) {
  bind_function_classes(module);
  bind_operator_classes(module);
}

}  // namespace tightbound::python
