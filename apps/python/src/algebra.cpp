#include "tightbound/pep/algebra.hpp"

#include <nanobind/operators.h>

#include <stdexcept>

#include "bindings.hpp"
#include "model/model_data.hpp"

namespace tightbound::python {
namespace {

using namespace pep;
using nb::self;
constexpr nb::detail::self_t other;  // a second operand of the same type

/// The operations of a vector space.
template <class T>
void bind_linear(nb::class_<T>& type) {
  type.def(self + other).def(self - other).def(-self).def("__pos__", [](const T& a) { return a; });
  type.def(self * Rational()).def(Rational() * self).def(self / Rational());
  // NumPy's scalars and arrays then leave an operation to our reflected operators.
  type.attr("__array_priority__") = 1000;
}

/// sum() starts from the integer 0.
template <class T>
T added_to_zero(const T& a, const Rational& zero) {
  if (zero != 0) throw nb::next_overload();
  return a;
}

/// `x == y`. Lists and dictionaries compare points too, so this adds nothing to the model until it
/// is used as a Constraint.
struct Equation {
  Point left;
  Point right;
  bool is_one_object;
  /// Python evaluates `x == y == z` to its first half, once that is found false.
  bool was_tested = false;

  [[nodiscard]] Constraint constraint() const { return squared_norm(left - right) == 0; }
  operator Constraint() const {
    if (was_tested) throw nb::type_error("write `x == y == z` as two constraints");
    return constraint();
  }
};

void bind_equations(nb::module_& module, nb::class_<Point>& point) {
  const nb::is_operator op;
  nb::class_<Equation>(module, "Equation",
                       "The Constraint that two points are equal. It is true if they are one\n"
                       "object; Point.same_as compares combinations.")
      .def_prop_ro("slack", [](const Equation& x) { return x.constraint().slack(); })
      .def_prop_ro("is_equality", [](const Equation&) { return true; })
      .def("__bool__",
           [](Equation& x) {
             x.was_tested = true;
             return x.is_one_object;
           })
      .def_ro("_was_tested", &Equation::was_tested)
      .def("__repr__", [](const Equation& x) { return nb::repr(nb::cast(x.constraint())); });
  nb::borrow<nb::class_<Constraint>>(nb::type<Constraint>()).def(nb::init_implicit<Equation>());
  point
      .def(
          "__eq__",
          [](const Point& a, const Point& b) {
            return Equation{a, b, &a == &b};
          },
          op)
      .def(
          "__eq__",
          [](const Point& a, nb::handle zero) {
            const bool is_number = PyLong_Check(zero.ptr()) || PyFloat_Check(zero.ptr());
            if (!is_number || nb::bool_(zero)) throw nb::next_overload();
            return Equation{a, {}, false};
          },
          op);
}

/// Indicators have no values either, but are convex.
bool is_operator(const Function& function) {
  const auto& data = detail::Access::data(function);
  const std::scoped_lock lock(data->mutex);
  const auto& member = data->draft.statement.functions.at(detail::Access::index(function));
  return !member.has_values && !member.convex;
}

void bind_point(nb::class_<Point>& point) {
  const nb::is_operator op;
  bind_linear(point);
  point.def(nb::init<>(), "The zero vector, which goes with any model.")
      .def("named", &Point::named, "name"_a,
           "Gives the point the name that proofs and instances show, and returns it.")
      .def("same_as", &Point::same_as, "other"_a, "Whether both expand to the same combination.")
      .def("__radd__", &added_to_zero<Point>, op)
      .def("__matmul__", &dot, op)
      .def("__mul__", &dot, op)
      .def(
          "__pow__",
          [](const Point& a, const Rational& power) {
            if (power != 2) {
              throw std::invalid_argument(
                  "a point's only power is 2: bound or measure its squared norm x ** 2, and take "
                  "the root of the result");
            }
            return squared_norm(a);
          },
          op);
}

void bind_scalar(nb::class_<Scalar>& scalar) {
  const Rational number;
  bind_linear(scalar);
  scalar.def(nb::init<const Rational&>(), "constant"_a = 0,
             "A constant, which goes with any model.");
  scalar.def(self + number).def(number + self).def(self - number).def(number - self);
  scalar.def(self <= other).def(self >= other).def(self == other);
  scalar.def(self <= number).def(self >= number).def(self == number);
}

void bind_function(nb::class_<Function>& function) {
  bind_linear(function);
  function.def("__radd__", &added_to_zero<Function>, nb::is_operator())
      .def("oracle", &Function::oracle, "x"_a,
           "Queries a (sub)gradient and the value. Where gradients are unique, a second query at\n"
           "a point returns the first sample; otherwise it makes a new subgradient.")
      .def("gradient", &Function::gradient, "x"_a, "A (sub)gradient at x, or an operator's output.")
      .def("value", &Function::value, "x"_a, "The value at x, from a sample there if there is one.")
      .def("__call__", &Function::value, "x"_a, "The value at x. An operator's output is T @ x.")
      .def(
          "__matmul__",
          [](const Function& T, const Point& x) {
            if (is_operator(T)) return T.gradient(x);
            throw nb::type_error("only an operator is applied with @: write f(x) or f.gradient(x)");
          },
          nb::is_operator(), "An operator's output at a point.")
      .def_prop_ro("_is_operator", &is_operator)
      .def("record", &Function::record, "x"_a, "gradient"_a,
           "States that `gradient` is a subgradient at x. Implicit steps are built on this.")
      .def("minimizer", &Function::minimizer, "name"_a = "",
           "A new point with a zero gradient. A model's first is named 'x*' by default.")
      .def("fixed_point", &Function::fixed_point, "name"_a = "",
           "A new point that the operator maps to itself.")
      .def("conjugate", &Function::conjugate,
           "The convex conjugate of a convex function. Its sample (y, x) is this function's\n"
           "sample (x, y), and the two values add up to x @ y.")
      .def("named", &Function::named, "name"_a,
           "Names a sum, so that proofs and instances show it, and returns it.")
      .def_prop_ro("name", &Function::name, "Empty for a sum that nobody named.")
      .def_prop_ro("samples", &Function::samples, "The samples so far.");
}

}  // namespace

void bind_algebra(nb::module_& module) {
  nb::class_<Point> point(
      module, "Point",
      "A vector of unspecified dimension: an iterate, a gradient, a direction.\n"
      "\n"
      "`x @ y` and `x * y` are the inner product, and `x ** 2` is the squared\n"
      "norm. `x == y` and `x == 0` are constraints. A point keeps its model alive.");
  nb::class_<Scalar> scalar(module, "Scalar",
                            "A number that is affine in function values and inner products.\n"
                            "\n"
                            "`<=`, `>=` and `==` make a Constraint.");
  nb::class_<Function> function(module, "Function",
                                "A function or an operator of a model, or a weighted sum of them.");
  bind_point(point);
  bind_scalar(scalar);
  bind_function(function);

  nb::class_<Constraint>(module, "Constraint",
                         "`slack >= 0` or `slack == 0`. It has no effect until it is required.")
      .def_prop_ro("slack", &Constraint::slack, nb::rv_policy::copy)
      .def_prop_ro("is_equality", &Constraint::is_equality)
      .def("__bool__", [](const Constraint&) -> bool {
        throw nb::type_error(
            "a constraint has no truth value: write `a <= x <= b` as two constraints");
      });
  bind_equations(module, point);

  bind_record(module, "Sample",
              "All that a model knows of a function at one point; it unpacks as `x, g, v`. For an\n"
              "operator, `gradient` is the output and `value` is zero.",
              "point", &Sample::point, "gradient", &Sample::gradient, "value", &Sample::value);

  module.def("dot", &dot, "a"_a, "b"_a, "The inner product.");
  module.def("squared_norm", &squared_norm, "a"_a, "The inner product of a point with itself.");
  module.def("bregman_divergence",
             nb::overload_cast<const Function&, const Point&, const Point&>(&bregman_divergence),
             "h"_a, "x"_a, "y"_a, "D_h(x, y) = h(x) - h(y) - <h'(y), x - y>.");
  module.def(
      "to_fraction", [](const Rational& number) { return number; }, "number"_a,
      "The fraction that a number stands for in a model: 0.1 is 1/10.");
}

}  // namespace tightbound::python
