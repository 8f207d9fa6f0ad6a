// The package's _design.py gives these their keywords and their results.

#include "tightbound/pep/design.hpp"

#include <nanobind/stl/tuple.h>

#include "bindings.hpp"

namespace tightbound::python {
namespace {

/// Returns None for parameters outside their range.
using PythonBuilder = std::function<std::optional<pep::Model>(std::vector<double>)>;

pep::ModelBuilder builder_of(const PythonBuilder& build) {
  return [&build](const std::vector<double>& parameters) {
    std::optional<pep::Model> model = build(parameters);
    if (!model) throw std::invalid_argument("build refused parameters that it had taken before");
    return std::move(*model);
  };
}

/// While a model is built it is locked, and a thread that waits for it may hold the GIL.
bool may_ask(std::string_view phase) { return phase != "building the model"; }

}  // namespace

void bind_design(nb::module_& module) {
  module.def(
      "derivatives",
      [](const PythonBuilder& build, const std::vector<double>& at, double tolerance, int threads,
         double time_limit, std::size_t max_memory) {
        LongCall call;
        const pep::Options options{
            .tolerance = tolerance,
            .threads = threads,
            .time_limit = time_limit,
            .max_memory = max_memory,
            .poll = [&](std::string_view phase) { return !may_ask(phase) || call.keep_going(); }};
        const auto found =
            call.run([&] { return pep::derivatives(builder_of(build), at, options); });
        return std::tuple(std::vector<double>(found), found.left, found.right, found.kinks,
                          found.result);
      },
      "build"_a, "at"_a, "tolerance"_a, "threads"_a, "time_limit"_a, "max_memory"_a);

  module.def(
      "optimize",
      [](const PythonBuilder& build, const std::vector<double>& start,
         const std::vector<double>& lower, const std::vector<double>& upper, std::uint64_t seed,
         int starts, int schedule, double tolerance, int threads, double time_limit,
         std::size_t max_memory,
         const std::function<bool(int, int, std::optional<double>, double)>& callback,
         const std::function<bool()>& is_wanted) {
        LongCall call;
        std::chrono::steady_clock::time_point next_look;
        const auto poll = [&](std::string_view phase) {
          const auto now = std::chrono::steady_clock::now();
          if (!may_ask(phase) || now < next_look) return true;
          next_look = now + std::chrono::milliseconds(100);
          return call.keep_going(is_wanted);
        };
        const pep::SearchOptions options{
            .solver = {.tolerance = tolerance,
                       .threads = threads,
                       .time_limit = time_limit,
                       .max_memory = max_memory,
                       .poll = poll},
            .seed = seed,
            .starts = starts,
            .schedule = schedule,
            .callback = [&](const pep::SearchProgress& now) {
              return call.keep_going(
                  [&] { return callback(now.length, now.starts, now.best, now.seconds); });
            }};
        const pep::Design design = call.run(
            [&] { return pep::optimize(builder_of(build), start, lower, upper, options); });
        return std::tuple(design.parameters, design.result, design.start_value, design.stopped,
                          design.runs_away, design.starts, design.seconds);
      },
      "build"_a, "start"_a, "lower"_a, "upper"_a, "seed"_a, "starts"_a, "schedule"_a, "tolerance"_a,
      "threads"_a, "time_limit"_a, "max_memory"_a, "callback"_a, "is_wanted"_a);
}

}  // namespace tightbound::python
