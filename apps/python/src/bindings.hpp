#pragma once

#include <chrono>
#include <exception>
#include <initializer_list>
#include <stdexcept>
#include <string_view>
#include <tuple>

#include "casters.hpp"
#include "runtime/runtime.hpp"

namespace tightbound::python {

using namespace nb::literals;

void bind_algebra(nb::module_& module);
void bind_model(nb::module_& module);
void bind_classes(nb::module_& module);
void bind_steps(nb::module_& module);
void bind_methods(nb::module_& module);
void bind_sdp(nb::module_& module);
void bind_results(nb::module_& module);
void bind_instances(nb::module_& module);
void bind_concrete(nb::module_& module);
void bind_design(nb::module_& module);
void bind_rates(nb::module_& module);
void bind_reprs();
void bind_pickling(nb::module_& module);

/// A class's before_conditions and all_samples, each None unless Python supplied it.
[[nodiscard]] std::pair<nb::object, nb::object> python_hooks(const pep::FunctionClass& members);

/// Binds a plain record. Each field is a name and a member, and they unpack in this order.
template <class Item = nb::any, class Record, class Field, class... Rest>
nb::class_<Record> bind_record(nb::module_& module, const char* name, const char* doc,
                               const char* first_name, Field Record::*first, Rest... rest) {
  nb::class_<Record> type(module, name, doc);
  const std::tuple fields(first_name, first, rest...);
  [&]<std::size_t... k>(std::index_sequence<k...>) {
    (type.def_ro(get<2 * k>(fields), get<2 * k + 1>(fields)), ...);
    type.def("__iter__", [fields](const Record& self) -> nb::typed<nb::iterator, Item> {
      return nb::iter(nb::make_tuple<nb::rv_policy::copy>(self.*get<2 * k + 1>(fields)...));
    });
  }
  (std::make_index_sequence<sizeof...(rest) / 2 + 1>());
  return type;
}

/// The position of `word` among `words`, which name an enumeration's values in order.
[[nodiscard]] int choose(const char* argument, std::string_view word,
                         std::initializer_list<std::string_view> words);

/// The getter of a list of names and values, as a dict.
template <class Value, class Record, class List>
auto by_name(List Record::*field) {
  return [field](const Record& self) {
    std::map<std::string, Value> items;
    for (const auto& [name, value] : self.*field) items.emplace(name, value);
    return items;
  };
}

/// None for a result that is conclusive.
template <class Result>
[[nodiscard]] std::optional<std::string> reason_of(const Result& result) {
  return result.reason.empty() ? std::nullopt : std::optional(result.reason);
}

/// A long computation that runs without the GIL, and that Ctrl-C or a callback's exception stops.
class LongCall {
 public:
  /// Makes the call, and then raises what stopped it, if anything did.
  template <class Call>
  auto run(const Call& call) {
    auto result = [&] {
      const nb::gil_scoped_release released;
      return call();
    }();
    if (error_) std::rethrow_exception(error_);
    return result;
  }

  /// The same, for a call that polls but takes no options, such as one that builds a model.
  template <class Call>
  auto run_polled(const Call& call) {
    const tightbound::sdp::detail::Runtime runtime({.threads = 1, .poll = poll()});
    try {
      return run(call);
    } catch (const tightbound::sdp::detail::Stopped&) {
      if (error_) std::rethrow_exception(error_);
      throw std::runtime_error("the interpreter is ending");
    }
  }

  /// Runs Python's signal handlers and then `ask`, and tells whether the computation goes on.
  /// Without `ask` it takes the GIL only now and then, so that it may be called often.
  bool keep_going(const std::function<bool()>& ask = {});

  /// The same, as the library's poll.
  std::function<bool(std::string_view)> poll() {
    return [this](std::string_view /*phase*/) { return keep_going(); };
  }

  /// The same, as the library's callback for a Python one.
  template <class State>
  std::function<bool(const State&)> callback(std::function<bool(State)> ask) {
    return [this, ask = std::move(ask)](const State& state) {
      return keep_going([&] { return ask(state); });
    };
  }

 private:
  std::exception_ptr error_;
  std::chrono::steady_clock::time_point next_look_;
};

}  // namespace tightbound::python
