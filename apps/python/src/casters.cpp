#include "casters.hpp"

#include <nanobind/ndarray.h>

#include <stdexcept>
#include <string>

namespace tightbound::python {
namespace {

// Big integers cross in hexadecimal, to which Python's limit on digits does not apply.

void read_integer(nb::handle integer, mpz_ptr target) {
  const nb::object text = nb::steal(PyNumber_ToBase(integer.ptr(), 16));
  if (!text.is_valid()) throw nb::python_error();
  mpz_set_str(target, nb::borrow<nb::str>(text).c_str(), 0);
}

nb::object to_integer(mpz_srcptr integer) {
  std::string text(mpz_sizeinbase(integer, 16) + 2, '\0');
  const nb::object result =
      nb::steal(PyLong_FromString(mpz_get_str(text.data(), 16, integer), nullptr, 16));
  if (!result.is_valid()) throw nb::python_error();
  return result;
}

struct BigFraction {
  BigFraction() { mpq_init(value); }
  BigFraction(const BigFraction&) = delete;
  BigFraction& operator=(const BigFraction&) = delete;
  ~BigFraction() { mpq_clear(value); }
  mpq_t value;
};

bool is_of_kind(nb::handle number, const char* kind) {
  return PyNumber_Check(number.ptr()) != 0 &&
         nb::isinstance(number, nb::module_::import_("numbers").attr(kind));
}

/// A float of any width. One of NumPy's narrow ones stands for the decimal that it prints as.
std::optional<double> to_float(nb::handle number) {
  if (PyFloat_Check(number.ptr())) return PyFloat_AS_DOUBLE(number.ptr());
  if (PyLong_Check(number.ptr()) || !is_of_kind(number, "Real") || is_of_kind(number, "Rational")) {
    return std::nullopt;
  }
  return nb::cast<double>(nb::float_(nb::str(number)));
}

}  // namespace

std::optional<pep::Rational> to_rational(nb::handle number) {
  if (const auto real = to_float(number)) return pep::Rational(*real);
  if (long small = 0; PyLong_CheckExact(number.ptr()) && nb::try_cast(number, small)) return small;
  if (!is_of_kind(number, "Rational")) return std::nullopt;

  BigFraction fraction;
  read_integer(number.attr("numerator"), mpq_numref(fraction.value));
  read_integer(number.attr("denominator"), mpq_denref(fraction.value));
  if (mpz_sgn(mpq_denref(fraction.value)) == 0) throw std::invalid_argument("division by zero");
  mpq_canonicalize(fraction.value);
  return pep::Rational(fraction.value);
}

std::optional<pep::Extended> to_extended(nb::handle number) {
  if (const auto real = to_float(number)) return pep::Extended(*real);
  return to_rational(number);
}

nb::object to_fraction(const pep::Rational& number) {
  return nb::module_::import_("fractions")
      .attr("Fraction")(to_integer(mpq_numref(number.gmp())), to_integer(mpq_denref(number.gmp())));
}

nb::object to_array(std::span<const double> values, std::optional<std::size_t> columns) {
  using Array = nb::ndarray<nb::numpy, double>;
  static double nothing = 0;
  double* const data = values.empty() ? &nothing : const_cast<double*>(values.data());
  Array view = columns ? Array(data, {*columns == 0 ? 0 : values.size() / *columns, *columns})
                       : Array(data, {values.size()});
  return view.cast(nb::rv_policy::copy);
}

Matrix::Matrix(const std::vector<std::vector<double>>& rows)
    : columns(rows.empty() ? 0 : rows[0].size()) {
  for (const std::vector<double>& row : rows) values.insert(values.end(), row.begin(), row.end());
}

nb::handle release_or_set_error(const std::function<nb::object()>& make) noexcept {
  try {
    return make().release();
  } catch (nb::python_error& error) {
    error.restore();
  } catch (const std::exception& error) {
    PyErr_SetString(PyExc_RuntimeError, error.what());
  }
  return {};
}

}  // namespace tightbound::python
