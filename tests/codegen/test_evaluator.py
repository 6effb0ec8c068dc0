"""The compiled evaluator as a function of arrays."""

import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import example

import symstat
from symstat.api.references import References
from symstat.api.solution import analysis_of


@pytest.fixture(scope="module")
def beam():
    return example("propped-cantilever").compile()


def test_it_broadcasts_like_a_ufunc(beam):
    xs, lengths = np.linspace(0, 3, 700), np.array([3.0, 5.0, 9.0])
    table = beam["w"](x=xs, L=lengths[:, None])
    assert table.shape == (3, 700)
    for row, length in zip(table, lengths, strict=True):
        np.testing.assert_allclose(
            row[::99], [beam["w"](x=x, L=length) for x in xs[::99]], atol=1e-13 * row.max()
        )
    np.testing.assert_array_equal(beam["w"](x=xs[:, None], L=lengths), table.T)
    assert beam["reaction.B.moment"](x=xs).shape == xs.shape
    assert beam["w"](x=np.empty((0, 2))).shape == (0, 2)
    assert beam(x=[1, 2]).keys() == set(beam.quantities)


def test_out_may_be_an_input(beam):
    xs = np.linspace(0, 6, 5000)
    wanted = beam["M"](x=xs)
    assert beam["M"](x=xs, out=xs) is xs
    np.testing.assert_array_equal(xs, wanted)


def test_nan_stays_at_its_own_point(beam):
    assert np.isnan(beam["w"](x=[1, np.nan, 2], P=[1, 1, np.nan])).tolist() == [False, True, True]


def test_a_jump_takes_the_limit_from_the_right_within_rounding(beam):
    before, near, after = beam["V"](x=[0.29999, 0.3, 0.30001], a=0.1 + 0.2)
    assert before - after == pytest.approx(2e4, rel=1e-4)
    assert near == pytest.approx(after, abs=1)


def test_rounding_at_a_jump_is_not_magnified_by_cancellation():
    supports = [{"type": "clamped", "at": 0}, {"type": "pinned", "at": 0.3}]
    loads = [{"type": "point", "value": 1, "at": "a"}, {"type": "distributed", "value": 1}]
    keys = {"length": 0.7, "EI": 1, "axial_force": "N", "values": {"N": 1e-12, "a": 0.6}}
    solution = symstat.Beam(supports=supports, loads=loads, **keys).solve()
    slope = solution.compile("slope")["slope"]
    for near, exact in [
        ({"x": 0.1 * 6}, {"x": "0.6"}),
        ({"x": 0.3, "a": 0.1 + 0.2}, {"x": "0.3", "a": "0.3"}),
    ]:
        wanted = float(solution.reference("slope", **exact))
        assert float(solution.reference("slope", **near)) == pytest.approx(wanted, rel=1e-14)
        assert slope(**near) == pytest.approx(wanted, rel=1e-12)


def test_threads_change_nothing(beam, monkeypatch):
    xs = np.random.default_rng(1).uniform(0, 6, 3_000_000)
    monkeypatch.setenv("SYMSTAT_THREADS", "1")
    alone = beam["w"](x=xs)
    monkeypatch.setenv("SYMSTAT_THREADS", "3")
    with ThreadPoolExecutor(3) as pool:
        for found in pool.map(lambda _: beam["w"](x=xs), range(3)):
            np.testing.assert_allclose(found, alone, rtol=0, atol=1e-13 * alone.max())


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_it_pickles_into_other_processes(beam, method):
    assert pickle.loads(pickle.dumps(beam))["w"](x=1.0) == beam["w"](x=1.0)
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.apply(beam["w"], kwds={"x": 1.0}) == beam["w"](x=1.0)


def test_a_formula_that_cancels_keeps_its_digits():
    solution = example("twist-formula")
    lengths = np.logspace(-12, 6, 37)
    found = solution.compile()["twist"](L=lengths)
    exact = [float(solution.reference("twist", L=length)) for length in lengths]
    np.testing.assert_allclose(found, exact, rtol=1e-12)


def test_a_plate_on_its_edges_and_beside_a_point_load():
    loads = [{"type": "point", "value": 1, "at": [0.4, 0.3]}]
    solution = symstat.Plate(a=1, b=0.8, D=1, nu=0.3, edges={"yb": "free"}, loads=loads).solve()
    moment = solution.compile("Mx")["Mx"]
    assert not np.isfinite(moment(x=0.4, y=0.3))
    for x, y in [(0.4 + 1e-9, 0.3), (0.7, 0.3), (0.4, 0.8), (1e-7, 0.8)]:
        assert moment(x=x, y=y) == pytest.approx(float(solution.reference("Mx", x=x, y=y)), abs=1e-12)


def test_a_divisor_that_cancels_is_still_singular_among_arrays_of_parameters():
    load = {"type": "distributed", "value": "(a^2 - b^2)/(a - b)"}
    beam = symstat.Beam(
        length=2, EI=1, supports=[{"type": "clamped", "at": 0}], loads=[load], values={"a": 2, "b": 1}
    )
    a = np.resize([2.0, 1.0, 5.0], 600)
    found = beam.solve().compile("w")["w"](x=2.0, a=a)
    np.testing.assert_allclose(found, np.where(a == 1, np.nan, 2 * (a + 1)), rtol=1e-13)


def test_a_long_array_gives_what_its_parts_give():
    """It takes kernels of its own, and with sorted points they skip the blocks of the other span."""
    supports = [{"type": "pinned", "at": at} for at in (0, 2, 5)]
    loads = [{"type": "distributed", "value": "1 + x"}]
    beam = symstat.Beam(length=5, EI=1, GA=9, EIw=0.1, theory="warping", supports=supports, loads=loads)
    w, xs = beam.solve().compile("w")["w"], np.linspace(0, 5, 9001)
    parts = np.concatenate([w(x=part) for part in np.array_split(xs, 9)])
    np.testing.assert_allclose(w(x=xs), parts, rtol=0, atol=1e-13 * parts.max())


def test_the_size_of_a_field_that_lives_beside_its_load():
    """Errors are judged against it. The moment dies out long before the points that are probed first."""
    beam = symstat.Beam(
        length=23,
        theory="timoshenko",
        EI=1,
        GA=1e5,
        foundation=1e8,
        axial_force=-1,
        supports=[{"type": "clamped", "at": 2.3}, {"type": "pinned", "at": 3}],
        loads=[{"type": "moment", "value": 2, "at": 0.5}],
    )
    assert References(analysis_of(beam.solve())).field_size("M", {"x": 1}) == pytest.approx(1, rel=0.01)


def test_a_limit_beside_a_zero_of_the_field_is_not_singular():
    """At c = -3/4 the roots are double, and v vanishes to the second order at the end."""
    solution = symstat.Equation(
        domain=[0, 1],
        equation="v''''(x) - v''(x) + (1 + c)*v(x) = x",
        conditions=["v(0) = 0", "v'(0) = 1", "v(1) = 0", "v'(1) = 0"],
        values={"c": 2},
    ).solve()
    exact = float(solution.reference("v", x=1 - 2**-33, c=-0.75))
    assert 0 < exact < 1e-19
    assert solution.compile("v")["v"](x=1 - 2**-33, c=-0.75) == pytest.approx(exact, abs=1e-14)
