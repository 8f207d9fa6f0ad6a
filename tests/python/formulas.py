"""Reads the formulas that proofs and potentials print."""

import re
from fractions import Fraction

NAME = r"[A-Za-z][\w*]*"
SYMBOL = re.compile(rf"{NAME}(?:\[[^\]]*\])?'?(?:\({NAME}\)(?:#\d+)?)?")
NUMBER = r"\d[\d./]*(?:e[-+]\d+)?"


def evaluate(formula, value_of):
    """The symbols stand for points and scalars, or in dimension 1 for numbers."""
    formula = re.sub(
        rf"D_({NAME})\(({NAME}), ({NAME})\)", r"(\1(\2) - \1(\3) - \1'(\3) @ (\2 - \3))", formula
    )
    formula = re.sub(r"\|([^|]*)\|\^2", r"<\1, \1>", formula)
    formula = re.sub(r"<([^<>,]*), ([^<>]*)>", r"((\1) @ (\2))", formula)
    formula = re.sub(rf"(?<![\w*#])({NUMBER}) (?=[A-Za-z(])", r"\1 @ ", formula)
    formula = re.sub(rf"(?<![\d.]){SYMBOL.pattern}", lambda s: f"value_of[{s[0]!r}]", formula)
    formula = re.sub(r"(?<![\w.])\d+/\d+", lambda s: f"Fraction({s[0]!r})", formula)
    return eval(formula.replace("@", "*"), {"value_of": value_of, "Fraction": Fraction})
