#pragma once

// How the library's value types cross to Python. Every binding file includes this first.

#include <nanobind/nanobind.h>
#include <nanobind/stl/function.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/vector.h>

#include <cmath>
#include <exception>
#include <optional>
#include <span>
#include <vector>

#include "tightbound/pep/concrete.hpp"
#include "tightbound/pep/rational.hpp"
#include "tightbound/pep/solve.hpp"

namespace tightbound::python {

namespace nb = nanobind;

/// Nothing if the object is no number. Throws for one that the type cannot hold, such as NaN.
[[nodiscard]] std::optional<pep::Rational> to_rational(nb::handle number);
[[nodiscard]] std::optional<pep::Extended> to_extended(nb::handle number);
[[nodiscard]] nb::object to_fraction(const pep::Rational& number);

/// A new NumPy array: a vector, or a matrix with `columns` columns, row by row.
[[nodiscard]] nb::object to_array(std::span<const double> values,
                                  std::optional<std::size_t> columns = {});

/// Goes to Python as a two-dimensional array.
struct Matrix {
  Matrix() = default;
  Matrix(const sdp::SymmetricMatrix& matrix) : columns(matrix.size), values(matrix.entries) {}
  Matrix(const std::vector<std::vector<double>>& rows);

  std::size_t columns = 0;
  std::vector<double> values;
};

/// The result itself, or for a copy of one the same with its solution; see copied_result.hpp.
[[nodiscard]] pep::Result& with_solution(nb::handle result);

/// A caster must not throw, so this leaves what `make` throws as Python's pending error.
nb::handle release_or_set_error(const std::function<nb::object()>& make) noexcept;

/// Holds back the error for a bad number until it is used, where it can reach Python by name.
template <class Number, auto convert>
class NumberCaster {
 public:
  template <class T>
  using Cast = Number&;

  bool from_python(nb::handle source, std::uint32_t /*flags*/,
                   nb::detail::cleanup_list* /*cleanup*/) noexcept {
    error_ = nullptr;
    try {
      number_ = convert(source);
      return number_.has_value();
    } catch (...) {
      error_ = std::current_exception();
      return true;
    }
  }

  template <class T>
  [[nodiscard]] bool can_cast() const {
    return !error_;
  }

  explicit operator Number&() {
    if (error_) std::rethrow_exception(error_);
    return *number_;
  }

 private:
  std::optional<Number> number_;
  std::exception_ptr error_;
};

}  // namespace tightbound::python

namespace nanobind::detail {

namespace pep = tightbound::pep;
namespace ours = tightbound::python;

template <>
struct type_caster<pep::Rational> : ours::NumberCaster<pep::Rational, ours::to_rational> {
  using Value = pep::Rational;
  static constexpr auto Name = io_name("Number", "fractions.Fraction");

  static handle from_cpp(const Value& number, rv_policy, cleanup_list*) noexcept {
    return ours::release_or_set_error([&] { return ours::to_fraction(number); });
  }
};

template <>
struct type_caster<pep::Extended> : ours::NumberCaster<pep::Extended, ours::to_extended> {
  using Value = pep::Extended;
  static constexpr auto Name = io_name("Number", "fractions.Fraction | float");

  static handle from_cpp(const Value& number, rv_policy, cleanup_list*) noexcept {
    if (!number.is_finite()) return PyFloat_FromDouble(HUGE_VAL);
    return make_caster<pep::Rational>::from_cpp(number.finite(), rv_policy::copy, nullptr);
  }
};

template <>
struct type_caster<std::vector<double>> : list_caster<std::vector<double>, double> {
  static constexpr auto Name =
      io_name("collections.abc.Sequence[float] | numpy.typing.NDArray[typing.Any]",
              "numpy.typing.NDArray[numpy.float64]");

  static handle from_cpp(const Value& values, rv_policy, cleanup_list*) noexcept {
    return ours::release_or_set_error([&] { return ours::to_array(values); });
  }
};

template <>
struct type_caster<ours::Matrix> {
  NB_TYPE_CASTER(ours::Matrix, const_name("numpy.typing.NDArray[numpy.float64]"))

  static handle from_cpp(const Value& matrix, rv_policy, cleanup_list*) noexcept {
    return ours::release_or_set_error(
        [&] { return ours::to_array(matrix.values, matrix.columns); });
  }
};

/// A status is its name.
template <>
struct type_caster<tightbound::sdp::Status> {
  NB_TYPE_CASTER(tightbound::sdp::Status, const_name("Status"))

  static handle from_cpp(Value status, rv_policy policy, cleanup_list* cleanup) noexcept {
    return make_caster<std::string_view>::from_cpp(to_string(status), policy, cleanup);
  }
};

/// A function that takes a result gets it whole, also if it comes from a pickle.
// NOLINTBEGIN(bugprone-derived-method-shadowing-base-method): casters are not virtual
template <>
struct type_caster<pep::Result> : type_caster_base<pep::Result> {
  bool from_python(handle source, std::uint32_t flags, cleanup_list* cleanup) noexcept {
    source_ = source;
    return !source.is_none() && type_caster_base::from_python(source, flags, cleanup);
  }

  operator Type*() { return &ours::with_solution(source_); }
  operator Type&() { return ours::with_solution(source_); }

 private:
  handle source_;
};
// NOLINTEND(bugprone-derived-method-shadowing-base-method)

/// An oracle returns the pair (value, gradient).
template <>
struct type_caster<pep::Evaluation> {
  using Pair = std::pair<double, std::vector<double>>;
  NB_TYPE_CASTER(pep::Evaluation, const_name("tuple[float, numpy.typing.NDArray[numpy.float64]]"))

  bool from_python(handle source, std::uint32_t, cleanup_list*) noexcept {
    Pair pair;
    if (!try_cast(source, pair)) return false;
    value = {pair.first, std::move(pair.second)};
    return true;
  }

  static handle from_cpp(const Value& at, rv_policy policy, cleanup_list* cleanup) noexcept {
    return make_caster<Pair>::from_cpp(Pair(at.value, at.gradient), policy, cleanup);
  }
};

}  // namespace nanobind::detail
