#include "tightbound/pep/rates.hpp"

#include <nanobind/stl/tuple.h>
#include <nanobind/stl/variant.h>

#include "bindings.hpp"

namespace tightbound::python {

void bind_rates(nb::module_& module) {
  module.def(
      "find_rate",
      [](const pep::Model& model, const pep::State& before, const pep::State& after, int threads,
         double time_limit, std::size_t max_memory) {
        LongCall call;
        const pep::RateOptions options{threads, time_limit, max_memory,
                                       [&](std::string_view phase) {
                                         // The model is then locked, and a thread that waits for it
                                         // may hold the GIL.
                                         return phase == "building the model" || call.keep_going();
                                       }};
        const pep::Rate rate = call.run([&] { return find_rate(model, before, after, options); });
        return std::tuple(rate.status, rate.rate, rate.lower_bound, rate.matrix, rate.weights,
                          rate.decrease, rate.domination, reason_of(rate));
      },
      "model"_a, "before"_a, "after"_a, "threads"_a, "time_limit"_a, "max_memory"_a,
      "The fields of a Rate.");
}

}  // namespace tightbound::python
