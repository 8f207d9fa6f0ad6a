"""Potentials that prove a worst case step by step."""

from __future__ import annotations

from tightbound import _core


class Potential(list[_core.Scalar]):
    """Scalars V_0 ... V_N with V_0 <= bound, V_{k+1} <= V_k and the measure <= V_N.

    Attributes:
        bound: At most 1e-7 of the worst case above it, beside the result's error.
        formulas: In the symbols of the proof, and rounded to 8 digits unless they are exact.
        text: The formulas and what they prove.
        latex: The same as paragraphs of LaTeX.
    """

    bound: float
    formulas: list[str]
    text: str
    latex: str

    def __repr__(self) -> str:
        return self.text


def potential(result: _core.Result, steps: int | None = None) -> Potential:
    """A potential, with few terms, that proves an optimal result's bound.

    Raises ValueError, with the reason, if the model is no chain.

    Args:
        result: The scalars belong to its model.
        steps: Gives steps + 1 scalars, evenly spread. By default there is one for the start, and
            one for each round of queries.
    """
    if not isinstance(result, _core.Result):
        raise TypeError(f"potential takes the Result of a solve, not {type(result).__name__}")
    scalars, reason, bound, formulas, text, latex = _core.potential(result, steps or 0)
    if reason:
        raise ValueError(f"no potential: {reason}")
    found = Potential(scalars)
    found.bound, found.formulas, found.text, found.latex = bound, formulas, text, latex
    return found
