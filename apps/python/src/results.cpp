#include <nanobind/stl/tuple.h>

#include "bindings.hpp"
#include "copied_result.hpp"
#include "tightbound/pep/certificate.hpp"
#include "tightbound/pep/potential.hpp"
#include "tightbound/pep/proof.hpp"
#include "tightbound/pep/solve.hpp"

namespace tightbound::python {
namespace {

using namespace pep;

using WithoutGil = nb::call_guard<nb::gil_scoped_release>;

/// A search on a result, without the GIL and until Ctrl-C.
template <auto search>
auto interruptible(const Result& result) {
  LongCall call;
  return call.run([&] { return search(result, [&] { return call.keep_going(); }); });
}

void bind_multipliers(nb::module_& module) {
  nb::class_<ConstraintInfo>(module, "ConstraintInfo", "Identifies one constraint of a model.")
      .def_ro("name", &ConstraintInfo::name, "Such as 'convexity of f, x3 to x*'.")
      .def_ro("function", &ConstraintInfo::function, "Empty unless it is a class condition.")
      .def_ro("condition", &ConstraintInfo::condition, "Empty unless it is a class condition.")
      .def_ro("samples", &ConstraintInfo::samples, "Indices into the function's samples.")
      .def_ro("points", &ConstraintInfo::points, "The names of those samples' points.")
      .def("__repr__", [](const ConstraintInfo& self) { return "<" + self.name + ">"; });
  nb::class_<Multiplier>(module, "Multiplier", "The weight of a constraint in the proof.")
      .def_ro("constraint", &Multiplier::constraint)
      .def_ro("weight", &Multiplier::weight)
      .def("__repr__", [](const Multiplier& self) {
        return nb::str("<{}: {}>").format(self.constraint.name, self.weight);
      });
  nb::class_<MultiplierTable>(module, "MultiplierTable",
                              "weights[i, j] belongs to the condition on points[i] and points[j].")
      .def_ro("points", &MultiplierTable::points)
      .def_prop_ro("weights", [](const MultiplierTable& self) { return Matrix(self.weights); })
      .def("__repr__", [](nb::handle_t<MultiplierTable> self) {
        return nb::str(nb::module_::import_("tightbound._display").attr("table_text")(self));
      });
}

template <class Field>
auto number(Field Result::*field) {
  return [field](ResultHandle self) { return numbers_of(self).*field; };
}

template <class Quantity>
auto evaluate(ResultHandle self, const Quantity& x) {
  const Result result = for_model(self, detail::Access::data(x));
  const nb::gil_scoped_release released;
  return result.evaluate(x);
}

void bind_result(nb::module_& module) {
  nb::class_<Result>(module, "Result",
                     "The outcome of a solve. Later changes to the model do not alter it.")
      .def_prop_ro(
          "status", number(&Result::status),
          "'optimal', 'unbounded' or 'infeasible'; or, inconclusive, 'inaccurate', 'limit' or\n"
          "'interrupted'.")
      .def_prop_ro("value", number(&Result::value),
                   "The worst case, from the dual side. After a stop, the last valid upper bound.")
      .def_prop_ro("primal_value", number(&Result::primal_value),
                   "What the worst-case instance attains.")
      .def_prop_ro("max_violation", number(&Result::max_violation),
                   "Over every constraint of the model.")
      .def_prop_ro("upper_bound_only", number(&Result::upper_bound_only),
                   "Whether a class or a step has conditions that are only necessary.")
      .def_prop_ro("constraints", number(&Result::constraints), "How many the model has.")
      .def_prop_ro("constraints_used", number(&Result::constraints_used),
                   "How many the last solve used.")
      .def_prop_ro("rounds", number(&Result::rounds))
      .def_prop_ro("iterations", number(&Result::iterations))
      .def_prop_ro("seconds", number(&Result::seconds))
      .def_prop_ro("error", number(&Result::error),
                   "The worst case lies within this of `value`. With 'optimal' it is at most 10\n"
                   "tolerances of the value, unless the value cannot be told from zero.")
      .def_prop_ro(
          "reason", [](ResultHandle self) { return reason_of(numbers_of(self)); },
          "With an inconclusive status: what fell short, and what to try. Else None.")
      .def("evaluate", &evaluate<Scalar>, "x"_a,
           "A scalar's value in the worst-case instance, or in the ray.")
      .def("evaluate", &evaluate<Point>, "x"_a, "A point's coordinates there.")
      .def("multiplier", &Result::multiplier, "name"_a,
           "That of the constraint of this name; zero if the solve did not use it.")
      .def(
          "psd_multiplier",
          [](const Result& self, const std::string& name) {
            return Matrix(self.psd_multiplier(name));
          },
          "name"_a, "That of the LMI of this name: a PSD matrix.")
      .def("multipliers", &Result::multipliers, "Those of the constraints that the solve used.")
      .def(
          "multiplier_table",
          [](ResultHandle self, const Function& function, const std::string& condition) {
            const Result result = for_model(self, detail::Access::data(function));
            const nb::gil_scoped_release released;
            return result.multiplier_table(function, condition);
          },
          "function"_a, "condition"_a = "",
          "Those of a pairwise condition, which need not be named if the class has only one.")
      .def("__repr__", [](ResultHandle self) {
        const Result& result = numbers_of(self);
        return nb::str("<Result {}: value={}>").format(result.status, result.value);
      });

  nb::class_<Progress>(module, "Progress", "The state of a solve after an iteration.")
      .def_ro("round", &Progress::round, "Of the working set, from 1.")
      .def_ro("constraints_used", &Progress::constraints_used)
      .def_ro("iteration", &Progress::iteration);
}

void bind_solve(nb::module_& module) {
  module.def(
      "solve",
      [](const Model& model, double tolerance, int threads, double time_limit,
         std::size_t max_memory, bool all_constraints, const std::vector<std::string>& disabled,
         std::optional<std::function<bool(ConstraintInfo)>> disable_if,
         std::function<bool(Progress)> callback) {
        LongCall call;
        Options options{.tolerance = tolerance,
                        .threads = threads,
                        .time_limit = time_limit,
                        .max_memory = max_memory,
                        .all_constraints = all_constraints,
                        .disabled = disabled,
                        .callback = call.callback(std::move(callback)),
                        .poll = [&call](std::string_view phase) {
                          // The model is then locked, and a thread that waits for it may hold the
                          // GIL.
                          return phase == "building the model" || call.keep_going();
                        }};
        if (disable_if) options.disable_if = std::move(*disable_if);
        return call.run([&] { return solve(model, options); });
      },
      "model"_a, "tolerance"_a, "threads"_a, "time_limit"_a, "max_memory"_a, "all_constraints"_a,
      "disabled"_a, "disable_if"_a.none(), "callback"_a);
  module.def(
      "to_sdp", [](const Model& model) { return to_sdp(model); }, "model"_a, WithoutGil(),
      "The whole model as one SDP, whose optimal value is the worst case.");
}

void bind_proofs(nb::module_& module) {
  nb::class_<ProofTerm>(module, "ProofTerm", "One inequality, or equation, that a proof uses.")
      .def_ro("name", &ProofTerm::name)
      .def_ro("formula", &ProofTerm::formula)
      .def_ro("weight", &ProofTerm::weight)
      .def_ro("fraction", &ProofTerm::fraction, "The weight, where it is a short exact fraction.");
  nb::class_<Proof>(module, "Proof",
                    "A weighted sum of inequalities that is (bound - measure) less some squares.")
      .def_ro("bound", &Proof::bound)
      .def_ro("exact", &Proof::exact, "Whether the identity was checked in exact arithmetic.")
      .def_ro("terms", &Proof::terms)
      .def_ro("squares", &Proof::squares)
      .def_ro("text", &Proof::text, "The claim, the terms and the squares.")
      .def_ro("latex", &Proof::latex, "The same as a whole LaTeX document.")
      .def("__repr__", [](const Proof& self) { return self.text; });
  module.def("prove", &interruptible<prove>, "result"_a,
             "A proof of an optimal result's bound that uses few inequalities.");
  module.def(
      "potential",
      [](const Result& result, int steps) {
        LongCall call;
        const Potential found =
            call.run([&] { return potential(result, steps, [&] { return call.keep_going(); }); });
        return std::tuple(std::vector<Scalar>(found.begin(), found.end()), found.reason,
                          found.bound, found.formulas, found.text, found.latex);
      },
      "result"_a, "steps"_a, "The scalars and the fields of a Potential.");
}

void bind_certificates(nb::module_& module) {
  nb::class_<Certificate>(module, "Certificate",
                          "A theorem with its proof in exact arithmetic. It is false if there is\n"
                          "none, and `reason` then says why.")
      .def_ro("json", &Certificate::json, "The text of the file, which verify() has accepted.")
      .def_ro("reason", &Certificate::reason)
      .def_ro("bound", &Certificate::bound, "None if it proves that the worst case is infinite.")
      .def("__bool__", &Certificate::operator bool);
  nb::class_<Verdict>(module, "Verdict", "The outcome of a check. It is true if valid.")
      .def_ro("valid", &Verdict::valid)
      .def_ro("reason", &Verdict::reason, "Why it is not valid.")
      .def_ro("bound", &Verdict::bound, "None unless a finite bound is proved.")
      .def_ro("theorem", &Verdict::theorem, "What is proved, in words, with every hypothesis.")
      .def("__bool__", [](const Verdict& self) { return self.valid; })
      .def("__repr__", [](const Verdict& self) {
        return self.valid ? self.theorem : "Not valid: " + self.reason;
      });
  module.def("certify", &interruptible<certify>, "result"_a,
             "An exact certificate of an optimal or unbounded result.");
  module.def("verify", &verify, "json"_a, WithoutGil(),
             "Checks a certificate's text in exact arithmetic. Raises ValueError if malformed.");
}

}  // namespace

void bind_results(nb::module_& module) {
  bind_multipliers(module);
  bind_result(module);
  bind_solve(module);
  bind_proofs(module);
  bind_certificates(module);
}

}  // namespace tightbound::python
