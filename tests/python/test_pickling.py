import copy
import copyreg
import gc
import multiprocessing
import pickle
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import tightbound as tb
from tightbound import sdp

STORED = Path(__file__).parents[1] / "data" / "pickle-format-1.pickle"


def pickled(value, protocol=None):
    return pickle.loads(pickle.dumps(value, protocol))


COPIES = pytest.mark.parametrize("again", [pickled, copy.deepcopy])


def descent(N, members=None, step=1):
    model = tb.Model()
    f = model.function(members or tb.smooth_convex(L=1))
    xs, x = f.minimizer(), model.point("x0")
    model.initial_condition((x - xs) ** 2 <= 1)
    for k in range(N):
        x = (x - step * f.gradient(x)).named(f"x{k + 1}")
    model.measure(f(x) - f(xs))
    return model, f, xs, x


def as_sdpa(model, folder):
    sdp.write_sdpa(tb.to_sdp(model), folder / "model.dat-s")
    return (folder / "model.dat-s").read_text()


def public(value):
    """Every attribute that a user reads, as plain data."""
    if isinstance(value, np.ndarray | list):
        return [public(item) for item in value]
    if isinstance(value, tb.Model) or not type(value).__module__.startswith("tightbound"):
        return repr(value)
    fields = {name: getattr(value, name) for name in dir(value) if not name.startswith("_")}
    return {name: public(field) for name, field in fields.items() if not callable(field)}


def test_every_method_of_the_catalogue_is_the_same_sdp_again(tmp_path):
    for info in tb.list_methods():
        method = tb.build_method(info.name, min(info.default_N, 3) if info.default_N else None)
        again = pickled(method)
        assert public(again) == public(method), info.name
        assert as_sdpa(again.model, tmp_path) == as_sdpa(method.model, tmp_path), info.name


def blocks(kind):
    return lambda model: kind(tb.Partition(model, 2), [1, 2])


WITH_HOOKS = [
    lambda _: tb.affine(),
    lambda _: tb.indicator(R=2),
    lambda model: tb.indicator(D=3, R=2, center=model.point() - model.point()),
    lambda _: tb.convex_qg(2),
    lambda _: tb.rsi_eb(0.5, 2),
    lambda _: tb.quadratic(0.5, 2),
    lambda _: tb.smooth_lojasiewicz(0.5, 2),
    lambda _: tb.smooth_lojasiewicz(0.5, 2, alpha=0.1),
    lambda _: tb.smooth_lojasiewicz_lmi(0.5, 2),
    lambda model: tb.nonexpansive(model.direction()),
    lambda _: tb.lipschitz_strongly_monotone_lmi(0.5, 2),
    lambda _: tb.cocoercive_strongly_monotone_lmi(0.5, 1),
    lambda _: tb.symmetric_linear(-0.5, 2),
    lambda _: tb.skew_symmetric_linear(2),
    blocks(tb.block_smooth_convex),
    blocks(tb.block_smooth_convex_lmi),
]


@pytest.mark.parametrize("members", WITH_HOOKS)
def test_a_copy_goes_on_as_the_original_does(members, tmp_path):
    model = tb.Model()
    M = tb.linear_operator(model, 3)
    f, h = model.function(members(model)), model.function(tb.strongly_convex(1)).conjugate()
    W, parts = tb.MixingMatrix(model, 2, -0.25, 0.5), tb.Partition(model, 3, "parts")
    x = model.point()
    first = (model, M, f, h, W, parts, x, x - f.gradient(M @ x))
    model.require(x**2 <= 1)

    def finish(model, M, f, h, W, parts, x, y):
        z = (W @ [M.T @ y, h.conjugate().gradient(x)])[0] - f.minimizer() + f.minimizer()
        model.measure(parts.block(f.gradient(z), 1) ** 2 + h(y))
        return as_sdpa(model, tmp_path), repr(model)

    copies = pickled(first), copy.deepcopy(first), pickled(pickled(first[::-1]))[::-1]
    expected = finish(*first)
    assert all(finish(*again) == expected for again in copies)


@COPIES
def test_a_copy_is_independent_and_is_certified_as_its_class(again):
    model, f, xs, x = descent(1, tb.quadratic(0, 1))
    other, g, ys, y = again((model, f, xs, x))
    other.measure(g(y - g.gradient(y)) - g(ys))
    # The largest value of t (1 - t)^(2 N) / 2 on [0, 1].
    assert tb.solve(model).value == approx(2 / 27)
    result = tb.solve(other)
    assert result.value == approx(4**4 / 5**5 / 2)
    assert "quadratic" in tb.verify(tb.certify(result).json).theorem
    with pytest.raises(ValueError, match="different models"):
        x + y
    copy.copy(model).mark_relaxation()
    assert not tb.solve(model).upper_bound_only


def within_two(member, conditions):
    for k, sample in enumerate(member.samples):
        conditions.require("bound", [k], sample.value <= 2)


def sample_the_origin(member):
    member.oracle(tb.Point())


@COPIES
def test_a_class_of_ones_own_keeps_its_rules_and_hooks(again):
    members = tb.FunctionClass("mine")
    members.each_pair("near", lambda i, j: i.value <= j.value + 1)
    members.before_conditions(sample_the_origin)
    members.all_samples(within_two)
    model = tb.Model()
    f = model.function(members)
    model.measure(f(model.point()) * 3 - f(model.point()) * 4)
    model.require(f(model.point()) >= 1)
    model, f = again((model, f))
    gc.collect()
    result = tb.solve(model)
    assert (result.value, result.constraints) == (approx(3), 4 * 3 + 4 + 1)


def test_what_cannot_be_pickled_says_so():
    members = tb.quadratic(0, 1)
    members.all_samples(within_two)
    with pytest.raises(ValueError, match="one of its own two hooks"):
        pickle.dumps(descent(1, members)[0])
    lone = pickled(descent(1, tb.quadratic(0, 1))[1])
    with pytest.raises(ValueError, match="Model"):
        tb.solve(lone.model)
    restore, (version, *rest) = copyreg.dispatch_table[tb.Point](tb.Point())
    with pytest.raises(pickle.UnpicklingError, match="later"):
        restore(version + 1, *rest)
    with pytest.raises(ValueError, match="damaged"):
        restore(version, "ModelState", "{}")


@COPIES
def test_a_result_is_whole_again(again):
    model, f, xs, x = descent(3)
    result = tb.solve(model, tolerance=1e-9, disable_if=lambda c: c.points == ["x1", "x0"])
    other, g, y = again((result, f, x))
    assert isinstance(other, tb.Result)
    assert public(other) == public(result) == public(again(other))
    assert other.evaluate(g(y)) - other.evaluate(f(xs)) == approx(1 / 14)
    assert other.evaluate(x) == approx(result.evaluate(x))
    assert other.multiplier_table(f).weights == approx(result.multiplier_table(f).weights)
    assert other.multiplier("initial condition") == approx(1 / 14)
    assert tb.prove(other).bound == approx(1 / 14)
    assert tb.find_instance(other).dimension == 1
    for stranger in descent(3, step=0.5)[3], descent(3, tb.smooth_convex(2))[3], tb.Model().point():
        with pytest.raises(ValueError, match="different model"):
            other.evaluate(stranger)
    with pytest.raises(ValueError, match="after the solve"):
        other.evaluate(model.point())


@COPIES
def test_copies_that_went_separate_ways_are_each_read_in_their_own_points(again):
    model, f, xs, x = descent(2)
    g = f.gradient(x)
    other, ys, y = again((model, xs, x))
    mine, theirs = x - xs + g, 3 * y - 3 * ys
    result = again(tb.solve(model))
    assert result.evaluate(theirs) == approx(3 * result.evaluate(mine - g))
    assert tb.solve(other).value == approx(result.value)


def test_a_pickle_of_a_result_grows_as_its_model_does():
    small, large = (len(pickle.dumps(tb.solve(descent(N)[0]))) for N in (10, 40))
    assert large < 4 * small


def test_a_stopped_result_keeps_its_numbers():
    model, _, _, x = descent(3)
    result = tb.solve(model, callback=lambda now: now.iteration.number < 5)
    assert public(pickled(result)) == public(result)
    with pytest.raises(ValueError, match="stopped"):
        pickled(result).evaluate(x)
    assert copy.deepcopy(result).evaluate(x) == approx(result.evaluate(x))


def test_a_stored_value_that_the_model_does_not_bear_out_is_not_proved():
    restore, fields = copyreg.dispatch_table[tb.Result](tb.solve(descent(1)[0]))
    fields[3]["value"] *= 0.99
    with pytest.raises(RuntimeError, match=r"stored result is optimal at 0\.165"):
        tb.certify(restore(*fields))


@pytest.mark.parametrize("protocol", [0, pickle.HIGHEST_PROTOCOL])
def test_what_comes_of_a_result_pickles_too(protocol):
    model, f, _, x = descent(2)
    result = tb.solve(model)
    outcomes = tb.prove(result), tb.certify(result), result.multipliers()
    for value in *outcomes, result.multiplier_table(f):
        assert public(pickled(value, protocol)) == public(value)
    instance = tb.find_instance(result)
    assert pickled(instance, protocol).to_json() == instance.to_json()
    for value in f.oracle(x), x**2 <= f(x), tb.Scalar(3), tb.Point():
        assert repr(pickled(value, protocol)) == repr(value)


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_a_sweep_in_a_process_pool(start):
    built = [descent(N) for N in (1, 2, 3)]
    with multiprocessing.get_context(start).Pool(1) as pool:
        results = pool.map(tb.solve, [model for model, *_ in built])
        proofs = pool.map(tb.prove, results)
    assert [proof.bound for proof in proofs] == approx([1 / 6, 1 / 10, 1 / 14])
    for result, (_, f, xs, x) in zip(results, built, strict=True):
        assert result.evaluate(f(x) - f(xs)) == approx(result.value)


def test_a_pickle_of_format_1_still_opens():
    """It holds descent(2) on quadratics with its result, and other handles on the same model."""
    stored = pickle.loads(STORED.read_bytes())
    model, f, xs, x = stored["descent"]
    assert (stored["result"].status, stored["result"].value) == ("optimal", approx(4**4 / 5**5 / 2))
    assert stored["result"].evaluate(f(x) - f(xs)) == approx(stored["result"].value)
    model.measure(f(x - f.gradient(x)) - f(xs))
    assert tb.solve(model).value == approx(6**6 / 7**7 / 2)
    assert tb.solve(stored["method"]).value == approx(stored["method"].theory)
    assert tb.verify(stored["certificate"].json).bound == stored["certificate"].bound
    assert stored["proof"].bound == approx(stored["instance"].value)
