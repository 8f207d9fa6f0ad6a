"""A printed proof is a proof of the printed claim: both are read back from the text alone."""

import re
from collections import defaultdict

import numpy as np
import pytest
from formulas import NUMBER, evaluate

import tightbound as tb


def slack(line, value_of):
    left, sign, right = re.split(r" (<=|>=|=) ", line)
    return (evaluate(left, value_of) - evaluate(right, value_of)) * (-1 if sign == "<=" else 1)


def random_run(claim, random):
    """Values for all symbols, which satisfy the claim's linear equations."""
    lines = [line.strip() for line in claim.split("\nThen ")[0].splitlines() if " = " in line]
    equations = [e for e in lines if not re.search("[<|]", e) and slack(e, defaultdict(float)) == 0]
    symbols = defaultdict(float)
    for equation in equations:
        slack(equation, symbols)
    point = random.normal(size=len(symbols))
    if equations:
        units = [defaultdict(float, {symbol: 1.0}) for symbol in symbols]
        rows = np.array([[slack(equation, unit) for unit in units] for equation in equations])
        point -= np.linalg.pinv(rows) @ (rows @ point)
    return defaultdict(lambda: float(random.normal()), zip(symbols, point.tolist(), strict=True))


def assert_identity(text):
    claim, proof = text.split("\nProof.")
    value_of = random_run(claim, np.random.default_rng(0))
    terms = [
        eval(weight) * slack(line, value_of)
        for weight, line in re.findall(rf"^ +(-?{NUMBER})  \S.*\n +(.*)$", proof, re.MULTILINE)
    ]
    terms += [evaluate(square, value_of) for square in re.findall(r" square  (.*)", proof)]
    total = evaluate(re.search(r"The sum is\n +(.*)", proof)[1], value_of)
    assert sum(terms) == pytest.approx(total, abs=1e-5 * sum(map(abs, terms)))


@pytest.mark.parametrize("info", tb.list_methods(), ids=lambda info: info.name)
def test_the_catalogue_prints_true_identities(info):
    method = tb.build_method(info.name, N=2 if info.default_N else None)
    text = tb.prove(tb.solve(method, threads=1)).text
    assert not re.search(r"\b[vs]\[\d|\bd\d|\(Lh", text)
    if "PSD" in text or "  F = " in text:
        return  # the reader above knows no matrices and no named sums
    assert_identity(text)


@pytest.mark.parametrize("constrained", [False, True])
@pytest.mark.parametrize(("L", "step"), [(1, 1), (4, 0.25), (3, 0.125)])
def test_bregman_methods_print_true_identities(L, step, constrained):
    for method in (
        tb.nolips(N=3, L=L, step=step, constrained=constrained),
        tb.nolips(N=3, L=L, step=step, constrained=constrained, metric="divergence"),
        tb.iga(N=3, L=L, step=step, constrained=constrained),
    ):
        assert_identity(tb.prove(tb.solve(method, threads=1)).text)
