#include <unistd.h>

#include <stdexcept>
#include <string>

#include "bindings.hpp"
#include "cli/files.hpp"

namespace tightbound::python {

int choose(const char* argument, std::string_view word,
           std::initializer_list<std::string_view> words) {
  std::string known;
  int position = 0;
  for (const std::string_view candidate : words) {
    if (candidate == word) return position;
    known += (position++ == 0 ? "'" : ", '") + std::string(candidate) + "'";
  }
  throw std::invalid_argument(argument + (" must be one of " + known) + ", not '" +
                              std::string(word) + "'");
}

bool LongCall::keep_going(const std::function<bool()>& ask) {
  const auto now = std::chrono::steady_clock::now();
  // Python handles signals on its main thread only.
  if (!ask && (now < next_look_ || gettid() != getpid())) return !error_;
  next_look_ = now + std::chrono::milliseconds(100);  // another thread may hold the GIL for 5 ms
  const nb::gil_scoped_acquire gil;
  if (error_ || !gil.is_valid()) return false;
  try {
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    return !ask || ask();
  } catch (...) {
    error_ = std::current_exception();
    return false;
  }
}

}  // namespace tightbound::python

NB_MODULE(_core, module) {
  using namespace tightbound::python;
  module.doc() = "The C++ libraries. The package `tightbound` is the public face of this module.";
  module.attr("__version__") = TIGHTBOUND_VERSION;
  // A class's callback that refers to its own model is a cycle through C++, and lasts until exit.
  nb::set_leak_warnings(false);

  nb::exception<tightbound::sdp::TooLarge>(module, "TooLarge", PyExc_MemoryError).doc() =
      "A job's estimated memory is over the limit.";
  nb::register_exception_translator([](const std::exception_ptr& error, void* /*payload*/) {
    try {
      std::rethrow_exception(error);
    } catch (const nb::cast_error&) {
      PyErr_SetString(
          PyExc_TypeError,
          "a callback returned the wrong type: a rule returns a Constraint made with "
          "<=, >= or ==, an oracle a pair (value, gradient), and a mirror map a vector");
    }
  });

  module.def(
      "write_file",
      [](const nb::bytes& path, std::string_view text) {
        const std::string name(path.c_str(), path.size());
        const nb::gil_scoped_release released;
        try {
          tightbound::cli::write_file(name, text);
          return 0;
        } catch (const tightbound::cli::CannotWrite& failure) {
          return failure.error;
        }
      },
      "path"_a, "text"_a, "Returns 0, or the errno of a failure.");

  bind_sdp(module);
  bind_algebra(module);
  bind_model(module);
  bind_classes(module);
  bind_steps(module);
  bind_methods(module);
  bind_results(module);
  bind_concrete(module);
  bind_instances(module);
  bind_design(module);
  bind_rates(module);
  bind_reprs();
  bind_pickling(module);
}
