#include <nanobind/stl/array.h>
#include <nanobind/stl/tuple.h>

#include <sstream>
#include <tuple>

#include "bindings.hpp"
#include "tightbound/sdp/sdpa.hpp"

namespace tightbound::python {
namespace {

using namespace sdp;

using EntryList = std::vector<std::pair<int, double>>;
using ProductList = std::vector<std::tuple<int, int, int, double>>;

Form to_form(const EntryList& variables, const ProductList& products) {
  Form form;
  for (const auto& [index, value] : variables) form.variables.push_back({index, value});
  for (const auto& [block, left, right, weight] : products) {
    form.products.push_back({block, left, right, weight});
  }
  return form;
}

auto as_arrays(std::vector<SymmetricMatrix> sdp::Result::*field) {
  return [field](const sdp::Result& self) {
    return std::vector<Matrix>((self.*field).begin(), (self.*field).end());
  };
}

void bind_problem(nb::module_& module) {
  nb::class_<Problem>(
      module, "SdpProblem",
      "A linear objective and rows, over PSD blocks and scalar variables.\n"
      "\n"
      "A form is given by `variables`, pairs (variable, weight), and by `products`,\n"
      "tuples (block, i, j, weight) that stand for weight * X[i, j]. Indices start\n"
      "at 0, and each method returns the index of what it added.")
      .def(nb::init<>())
      .def("add_block", &Problem::add_block, "size"_a, "Adds a PSD block.")
      .def(
          "add_variable",
          [](Problem& self, bool nonnegative) {
            return self.add_variable(nonnegative ? Domain::nonnegative : Domain::free);
          },
          "nonnegative"_a = false, "Adds a scalar variable.")
      .def(
          "add_vector",
          [](Problem& self, int block, const EntryList& entries) {
            return self.add_vector(block, to_form(entries, {}).variables);
          },
          "block"_a, "entries"_a,
          "Adds a vector, as pairs (coordinate, value). Its index can stand for i or j in a\n"
          "product, which then means weight * v_i' X v_j.")
      .def(
          "add_row",
          [](Problem& self, std::string_view relation, double rhs, const EntryList& variables,
             const ProductList& products) {
            return self.add_row(to_form(variables, products),
                                Relation(choose("relation", relation, {"<=", "==", ">="})), rhs);
          },
          "relation"_a, "rhs"_a, nb::kw_only(), "variables"_a = nb::tuple(),
          "products"_a = nb::tuple(), "Requires a form to be '<=', '==' or '>=' a number.")
      .def(
          "set_objective",
          [](Problem& self, std::string_view goal, const EntryList& variables,
             const ProductList& products, double constant) {
            self.set_objective(Goal(choose("goal", goal, {"maximize", "minimize"})),
                               to_form(variables, products), constant);
          },
          "goal"_a, nb::kw_only(), "variables"_a = nb::tuple(), "products"_a = nb::tuple(),
          "constant"_a = 0.0, "Sets the form to 'maximize' or 'minimize'.")
      .def_prop_ro("block_count", &Problem::block_count)
      .def_prop_ro("variable_count", &Problem::variable_count)
      .def_prop_ro("row_count", &Problem::row_count)
      .def(
          "to_sdpa",
          [](const Problem& self) {
            std::ostringstream text;
            write_sdpa(self, text);
            return std::move(text).str();
          },
          "The text of an SDPA file with the same optimal value, or the opposite value for a\n"
          "minimisation.");
}

void bind_outcome(nb::module_& module) {
  nb::class_<Iteration>(module, "Iteration", "The state after an iteration. Errors are relative.")
      .def_ro("number", &Iteration::number)
      .def_ro("primal_value", &Iteration::primal_value)
      .def_ro("dual_value", &Iteration::dual_value)
      .def_ro("primal_error", &Iteration::primal_error)
      .def_ro("dual_error", &Iteration::dual_error)
      .def_ro("gap", &Iteration::gap)
      .def_ro("step", &Iteration::step)
      .def_ro("seconds", &Iteration::seconds);

  nb::class_<sdp::Result>(
      module, "SdpResult",
      "The outcome of a solve. With 'infeasible' the multipliers are a Farkas ray,\n"
      "and with 'unbounded' the variables and blocks are an improving ray.")
      .def_ro("status", &sdp::Result::status)
      .def_ro("primal_value", &sdp::Result::primal_value, "The objective at the point.")
      .def_ro("dual_value", &sdp::Result::dual_value, "The bound that the multipliers give.")
      .def_ro("variables", &sdp::Result::variables)
      .def_prop_ro("blocks", as_arrays(&sdp::Result::blocks))
      .def_ro("multipliers", &sdp::Result::multipliers,
              "The derivatives of the value in the right-hand sides.")
      .def_ro("variable_slacks", &sdp::Result::variable_slacks)
      .def_prop_ro("block_slacks", as_arrays(&sdp::Result::block_slacks))
      .def_ro("dimacs", &sdp::Result::dimacs, "The six DIMACS errors.")
      .def_ro("iterations", &sdp::Result::iterations)
      .def_ro("seconds", &sdp::Result::seconds)
      .def_prop_ro("reason", &reason_of<sdp::Result>,
                   "With an inconclusive status: what fell short, and what to try. Else None.")
      .def("__repr__", [](const sdp::Result& self) {
        return nb::str("<SdpResult {}: primal_value={}, dual_value={}>")
            .format(self.status, self.primal_value, self.dual_value);
      });
}

}  // namespace

void bind_sdp(nb::module_& module) {
  bind_problem(module);
  bind_outcome(module);
  module.def(
      "read_sdpa",
      [](const std::string& path) {
        return LongCall().run_polled([&] { return read_sdpa(path); });
      },
      "path"_a);
  // The problem is copied, since another thread may change it during the solve.
  module.def("solve_sdp",
             [](Problem problem,  // NOLINT(performance-unnecessary-value-param)
                double tolerance, int threads, double time_limit, std::size_t max_memory,
                int max_iterations, bool presolve, bool extended_precision,
                std::function<bool(Iteration)> callback) {
               LongCall call;
               const sdp::Options options{.tolerance = tolerance,
                                          .threads = threads,
                                          .time_limit = time_limit,
                                          .max_memory = max_memory,
                                          .max_iterations = max_iterations,
                                          .presolve = presolve,
                                          .extended_precision = extended_precision,
                                          .callback = call.callback(std::move(callback)),
                                          .poll = call.poll()};
               return call.run([&] { return solve(problem, options); });
             });
}

}  // namespace tightbound::python
