"""One sentence for each common slip, in place of a list of signatures.

Importing this wraps the extension's functions. Being Python's own, the wrappers also pickle by
name, so that a process pool can map `tightbound.prove` over results.
"""

import functools
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NoReturn

from tightbound import _core
from tightbound._core import Function, LinearOperator, Point, Sample, Scalar

_NORM = "a model has only squared norms: write x ** 2 <= r ** 2, and take the root of the result"
_NUMBER = (
    "a scalar is not a number until result.evaluate reads it: in a model, square a norm, as in "
    "x ** 2 <= r ** 2"
)
_SAMPLE = "a Sample is not a point: take its .point, .gradient or .value, or unpack it as x, g, v"
_STRICT = "a strict inequality is no constraint: write <= or >=, which has the same worst case"
_EXTREME = (
    "scalars have no max or min: require a bound on each, measure each to get their least, or "
    "solve once for each to get their largest"
)
_PRODUCT = (
    "unsupported product or quotient of two scalars, which is not linear: fix one of them to a "
    "number, or state s * t >= u ** 2 as model.require_psd([[s, u], [u, t]])"
)
_MIXED = (
    "unsupported operation on a point and a scalar: a point's coefficient is a number, x @ y is "
    "a scalar, and f.gradient(x) or T @ x is a point"
)


class _Strict:
    """`a < b`. What is done with it tells whether a constraint or a maximum was meant."""

    def __bool__(self) -> NoReturn:
        raise TypeError(_EXTREME)


def _items(arguments: Iterable[object]) -> Iterator[object]:
    for argument in arguments:
        if isinstance(argument, list | tuple):
            yield from _items(argument)
        else:
            yield argument


def _advice(argument: object) -> str | None:
    if isinstance(argument, Sample):
        return _SAMPLE
    if isinstance(argument, _Strict):
        return _STRICT
    if getattr(argument, "_was_tested", False):
        return "an equation was used as a truth value: write `x == y == z` as two constraints"
    sympy = sys.modules.get("sympy")
    if sympy and isinstance(argument, sympy.Expr) and not argument.is_Rational:
        if argument.is_number:
            return f"the SymPy number {argument} is not a fraction: pass float({argument})"
        return f"a model's coefficients are numbers: substitute for the symbols of {argument}"
    return None


def _refuse(arguments: Iterable[object]) -> None:
    if advice := next(filter(None, map(_advice, _items(arguments))), None):
        raise TypeError(advice) from None


def _refuse_for(name: str, arguments: list[object]) -> None:
    if name == "measure" and any(isinstance(argument, Point) for argument in arguments):
        raise TypeError("a measure is a scalar: for a point x, measure x ** 2") from None
    if name in ("require", "initial_condition") and any(type(a) is bool for a in arguments):
        raise TypeError(
            "True or False is no constraint: compare scalars with <=, >= or ==, or points with =="
        ) from None


def _explained(function: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Any:
        try:
            return function(*arguments, **keywords)
        except TypeError as error:
            if "incompatible function arguments" in str(error):
                given = [*arguments, *keywords.values()]
                _refuse(given)
                _refuse_for(function.__name__, given)
            raise

    return call


def _explained_operator(operator: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    @functools.wraps(operator)
    def call(self: object, other: object) -> Any:
        result = operator(self, other)
        if result is NotImplemented:
            _refuse([other])
            if isinstance(self, Scalar) and isinstance(other, Scalar):
                raise TypeError(_PRODUCT)
            if {type(self), type(other)} == {Point, Scalar}:
                raise TypeError(_MIXED)
        return result

    return call


def _raising(message: str) -> Callable[..., NoReturn]:
    def call(*_: object) -> NoReturn:
        raise TypeError(message)

    return call


def _power(_: Scalar, power: object) -> NoReturn:
    raise TypeError(_NORM if power == 0.5 else _PRODUCT)


def _not_for_sympy(value: object) -> NoReturn:
    """Without this, SymPy would try float() and not leave `half * scalar` to our operators."""
    raise sys.modules["sympy"].SympifyError(value)


@functools.wraps(Function.__call__)
def _value(function: Any, x: Point) -> Any:
    value = function.value(x)
    if function._is_operator:
        name = function.name if function.name.isidentifier() else f"({function.name})"
        warnings.warn(
            f"{name}(x) is the value of an operator, which is always 0: its output is "
            f"{name}.gradient(x), or {name} @ x",
            stacklevel=2,
        )
    return value


def _install() -> None:
    native = type(_core.dot), type(vars(Point)["named"])
    operators = ["add", "radd", "sub", "rsub", "mul", "rmul", "truediv", "matmul", "le", "ge"]
    for name, value in list(vars(_core).items()):
        if isinstance(value, native) and not name.startswith("_"):
            setattr(_core, name, _explained(value))
        elif isinstance(value, type):
            for key, method in list(vars(value).items()):
                if not isinstance(method, native[1]):
                    continue
                if key.strip("_") in operators and key.startswith("__"):
                    setattr(value, key, _explained_operator(method))
                elif not key.startswith("_"):
                    setattr(value, key, _explained(method))

    additions: dict[type, dict[str, Callable[..., Any]]] = {
        Function: {"__call__": _value},
        LinearOperator: {"__call__": _explained(LinearOperator.__matmul__)},
        Point: dict.fromkeys(["__abs__", "__le__", "__ge__", "__lt__", "__gt__"], _raising(_NORM)),
        Sample: dict.fromkeys(
            ["__add__", "__sub__", "__mul__", "__rmul__", "__matmul__", "__pow__", "__neg__"],
            _raising(_SAMPLE),
        ),
        Scalar: {
            "__lt__": lambda *_: _Strict(),
            "__gt__": lambda *_: _Strict(),
            "__pow__": _power,
            "__rtruediv__": _raising(_PRODUCT),
            "__abs__": _raising("a scalar has no absolute value: bound both s and -s"),
            "__float__": _raising(_NUMBER),
            "sqrt": _raising(_NORM),  # which NumPy's sqrt and norm call
            "_sympy_": _not_for_sympy,
        },
    }
    for kind, methods in additions.items():
        for key, method in methods.items():
            setattr(kind, key, method)


_install()
