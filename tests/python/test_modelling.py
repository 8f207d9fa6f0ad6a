import doctest
import gc
import math
import re
from fractions import Fraction

import numpy as np
import pytest
from pytest import approx

import tightbound as tb


def start(members):
    model = tb.Model()
    f = model.function(members)
    xs, x0 = f.minimizer(), model.point("x0")
    model.initial_condition((x0 - xs) ** 2 <= 1)
    return model, f, xs, x0


def worst_case(model):
    result = tb.solve(model)
    assert result.status == "optimal"
    return result.value


def test_nolips_at_100_steps():
    assert worst_case(tb.nolips(100)) == approx(0.01, rel=1e-8)


@pytest.mark.parametrize(
    "step", [0.1, Fraction(1, 10), np.float64(0.1), np.float32(0.1), np.longdouble("0.1")]
)
def test_every_kind_of_number_is_read_exactly(step):
    assert tb.to_fraction(step) == Fraction(1, 10)
    # The binary number 0.1 exceeds 1/L, and would make this unbounded.
    assert worst_case(tb.nolips(np.int64(2), L=np.int32(10), step=step)) == approx(5)


def test_huge_fractions_cross_unchanged():
    number = Fraction(-(3**20000), 7**500)
    assert tb.to_fraction(number) == number
    assert tb.to_fraction(2**64) == 2**64


def test_operators_mean_what_they_do_on_paper():
    model = tb.Model()
    x, y, t = model.point(), model.point(), model.scalar()
    model.require(x**2 == 4)
    model.require(np.float64(9) >= y * y)
    model.require(1 - t >= Fraction(1, 2))
    model.measure(sum([x @ y, t * 2, 1]) - tb.dot(np.int64(2) * x - x, +x) / 4)
    result = tb.solve(model)
    assert result.value == approx(6 + 1 + 1 - 1)
    assert result.evaluate(t) == approx(0.5)
    assert result.evaluate(y) == approx(1.5 * result.evaluate(x), abs=1e-3)
    assert sum([x, y, -x]).same_as(y)
    assert (np.array([0.5, 0.5]) @ np.array([x, y])).same_as((x + y) / 2)


@pytest.mark.parametrize(
    ("action", "error", "text"),
    [
        (lambda x: x + tb.Model().point(), ValueError, "model"),
        (lambda x: math.nan * x, ValueError, "finite"),
        (lambda x: x / 0, ValueError, "zero"),
        (lambda x: x**3, ValueError, "power"),
        (lambda x: 1 + x, TypeError, "unsupported"),
        (lambda x: "2" * x, TypeError, "multiply"),
        (lambda x: x**2 * x**2, TypeError, "unsupported"),
        (lambda x: 0 <= x**2 <= 1, TypeError, "two constraints"),
        (lambda x: tb.Model().require(None), TypeError, "incompatible"),
        (lambda x: tb.Model().require_psd([[1, 2]]), ValueError, "square"),
        (lambda x: tb.solve(tb.Model()), ValueError, "measure"),
        (lambda x: tb.solve(x), TypeError, "Model"),
        (lambda x: tb.solve(tb.nolips(1), tolerance=-1), ValueError, "tolerance"),
        (lambda x: tb.solve(tb.iga(100), max_memory=1000), tb.TooLarge, "memory"),
        (lambda x: tb.smooth_convex(-1), ValueError, "L"),
        (lambda x: tb.nolips(0), ValueError, "N"),
        (lambda x: tb.nolips(1, metric="gap"), ValueError, "'divergence'"),
        (lambda x: tb.build_method("gradient-decent"), ValueError, "gradient-descent"),
        (lambda x: tb.Result(), TypeError, "constructor"),
    ],
)
def test_bad_input_raises(action, error, text):
    with pytest.raises(error, match=text):
        action(tb.Model().point())


def test_objects_outlive_their_model():
    model, f, xs, x0 = start(tb.smooth_convex(1))
    model.measure(f(tb.gradient_step(f, x0, 1)) - f(xs))
    result = tb.solve(model)
    gradient = f.samples[1].gradient
    del model, f
    gc.collect()
    assert result.evaluate((x0 - xs) ** 2) == approx(1, rel=1e-6)
    assert (x0 - gradient + gradient).same_as(x0)


def test_steps():
    model, f, xs, x0 = start(tb.convex())
    model.measure(tb.proximal_step(f, x0, 2).value - f(xs))
    assert worst_case(model) == approx(1 / 8)

    model, f, xs, x0 = start(tb.smooth_convex(1))
    step = tb.inexact_gradient_step(f, x0, 1, 0.5, "relative")
    model.measure(step.direction**2)
    assert worst_case(model) == approx(9 / 4)

    model = tb.Model()
    f, h = tb.relatively_smooth_convex(model, L=1)
    xs, x0 = f.minimizer(), model.point()
    x1 = tb.bregman_gradient_step(h, h.gradient(x0), f.gradient(x0), 0.5).point
    model.initial_condition(tb.bregman_divergence(h, xs, x0) <= 1)
    model.measure(f(x1) - f(xs))
    assert worst_case(model) == approx(2)


def test_operators_partitions_and_mixing():
    model = tb.Model()
    matrix, _ = tb.linear_operator(model, L=2)
    x = model.point()
    model.require(x**2 <= 1)
    model.measure(matrix.gradient(tb.Partition(model, 2).block(x, 0)) ** 2)
    assert worst_case(model) == approx(4)

    model = tb.Model()
    nodes = [model.point(), model.point()]
    model.require((nodes[0] - nodes[1]) ** 2 <= 1)
    nodes = tb.consensus_step(tb.MixingMatrix(model, 2, -0.5, 0.5), nodes)
    nodes = tb.consensus_step(np.array([[0.75, 0.25], [0.25, 0.75]]), nodes)
    model.measure((nodes[0] - nodes[1]) ** 2)
    assert worst_case(model) == approx(1 / 16)


def test_classes_keep_their_parameters():
    assert tb.smooth_strongly_convex(0.1, L=2).parameters == {"mu": Fraction(1, 10), "L": 2}
    assert tb.smooth_convex(math.inf).name == "convex"
    assert tb.indicator(D=1).parameters["R"] == math.inf
    assert tb.differentiable(tb.convex()).unique_gradient


def test_every_class_and_step_of_the_headers_is_bound(root):
    for header in ("classes", "operators", "steps"):
        text = (root / f"pep/include/tightbound/pep/{header}.hpp").read_text()
        for name in re.findall(r"^\[\[nodiscard\]\] \S+ (\w+)\(", text, re.MULTILINE):
            assert name in tb.__all__


def test_a_class_of_ones_own():
    smooth = tb.FunctionClass("mine", parameters={"L": 1}, exact=True, unique_gradient=True)
    smooth.each_pair(
        "cocoercivity",
        lambda i, j: (
            i.value - j.value - j.gradient @ (i.point - j.point)
            >= (i.gradient - j.gradient) ** 2 / 2
        ),
    )
    model, f, xs, x0 = start(smooth)
    model.measure(f(x0 - f.gradient(x0)) - f(xs))
    assert worst_case(model) == approx(1 / 6)

    smooth.each_sample("broken", lambda i: 3)
    with pytest.raises(TypeError, match="Constraint"):
        model.function(smooth)


def test_conditions_on_all_samples_last_for_one_call():
    kept = []

    def write(member, conditions):
        kept.append(conditions)
        for k, sample in enumerate(member.samples):
            conditions.require_psd("disc", [k], [[1, sample.value], [sample.value, 4]])

    bounded = tb.FunctionClass("bounded")
    bounded.all_samples(write)
    model = tb.Model()
    model.measure(model.function(bounded)(model.point()))
    result = tb.solve(model)
    assert result.value == approx(2)
    assert result.upper_bound_only
    with pytest.raises(ValueError, match="all_samples"):
        kept[0].scalar()


def test_catalogue():
    assert len(tb.list_methods()) >= 96
    assert "L" in tb.method_info("gradient-descent").parameters
    method = tb.build_method("gradient-descent", N=3, L=Fraction(2))
    assert method.tight
    assert worst_case(method) == approx(2 / 14) == method.theory
    assert worst_case(tb.build_method("gradient-descent", L=1, steps=np.ones(2))) == approx(1 / 10)


def test_documented_examples_run(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.testmod(tb) == (0, 7)
    for page in ("README.md", "docs/python.md"):
        names = {}
        for code in re.findall(r"```python\n(.*?)```", (root / page).read_text(), re.DOTALL):
            exec(code, names)
        assert "tb" in names, page
