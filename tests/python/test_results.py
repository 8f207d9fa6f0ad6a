import json
import math
from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest
from pytest import approx

import tightbound as tb


@pytest.fixture(scope="module")
def nolips():
    return tb.solve(tb.nolips(3))


def test_multipliers_rebuild_the_bound_and_can_be_switched_off():
    model = tb.Model()
    f = model.function(tb.convex_lipschitz(2))
    xs, x0 = f.minimizer(), model.point("x0")
    model.require((x0 - xs) ** 2 <= 1, "radius")
    model.measure(f(x0) - f(xs))
    result = tb.solve(model)
    assert result.value == approx(2)
    assert result.multiplier("radius") == approx(1, rel=1e-3)

    table = result.multiplier_table(f, "convexity")
    assert table.points == ["x*", "x0"]
    assert table.weights == approx(np.array([[0, 1], [0, 0]]), abs=1e-5)
    assert repr(table).split()[:3] == ["x*", "x0", "x*"]
    assert "radius" in [m.constraint.name for m in result.multipliers()]
    assert tb.solve(model, disabled="radius").status == "unbounded"
    assert tb.solve(model, disable_if=lambda c: c.function).status == "unbounded"


def test_proof(nolips):
    proof = tb.prove(nolips)
    assert proof.bound == approx(1 / 3)
    assert all(term.name in proof.text and term.weight > 0 for term in proof.terms)
    assert r"\begin{document}" in proof.latex


def test_certificate(nolips):
    certificate = tb.certify(nolips)
    assert certificate
    assert certificate.bound == tb.verify(certificate.json).bound == Fraction(1, 3)
    assert not tb.verify(json.dumps(json.loads(certificate.json) | {"bound": "1/4"}))
    with pytest.raises(ValueError, match=r"\w"):
        tb.verify(certificate.json[:50])


def test_instance_is_arrays_that_attain_the_worst_case(nolips):
    instance = tb.Instance.from_json(tb.find_instance(nolips).to_json())
    f = instance.function("f")
    assert f.x.shape == f.gradients.shape == (len(f.points), 1)
    value = dict(zip(f.points, f.values, strict=True))
    assert value["x3"] - value["x*"] == approx(1 / 3, rel=1e-5)
    linear = f.values + np.einsum("ijd,jd->ij", f.x[:, None] - f.x, f.gradients)
    assert np.all(f.values[:, None] >= linear - 1e-6)
    assert tb.interpolate(instance, "f")(instance.points["x3"])[0] == approx(value["x3"], abs=1e-5)
    assert tb.replay_nolips(instance, 1, 3).value_ratio >= 0.99 / 3

    with pytest.raises(RuntimeError, match=r"\w"):
        tb.find_instance(tb.solve(tb.iga(5), callback=lambda _: False))


def test_plots_show_in_a_notebook(nolips, tmp_path):
    for plot in (
        tb.plot_instance(tb.find_instance(nolips), "a < b"),
        tb.plot_rate(range(1, 4), [1, None, 1 / 3], 1 / np.arange(1, 4), "a < b"),
    ):
        assert "a < b" in ElementTree.fromstring(plot._repr_svg_()).itertext()
        plot.save(tmp_path / "plot.svg")
        assert (tmp_path / "plot.svg").read_text() == plot.svg
    assert len(list(tmp_path.iterdir())) == 1


def test_methods_run_on_python_oracles():
    iterates = tb.run_nolips(lambda x: (x @ x / 2, x), tb.euclidean_kernel(), [1, 2], 0.5, 2)
    assert iterates == approx(np.array([[1, 2], [0.5, 1], [0.25, 0.5]]))
    entropy = tb.Kernel(lambda x: (x @ np.log(x) - x.sum(), np.log(x)), np.exp)
    assert tb.run_nolips(lambda x: (x[0], [1]), entropy, [1], 1, 1)[-1] == approx(1 / math.e)

    hard = tb.HardInstance(4, 0.01)
    assert hard.ratio(tb.run_iga(hard.objective, hard.kernel, hard.start, 1, 4)[-1]) >= hard.bound
    assert hard.mirror_calls == 4
