"""Rectangular plates: properties that any solution has, on seeded problems."""

import random
from fractions import Fraction

import numpy as np
import pytest
from helpers import close, mp, value

import symstat

FIELDS = ("w", "slope_x", "slope_y", "Mx", "My", "Mxy", "Qx", "Qy", "Vx", "Vy")
DIGITS = 12


def share(chance):
    return Fraction(chance.randint(10, 90), 100)


def seeded_plate(seed):
    """Keys of an orthotropic plate on a foundation, with any edges across y."""
    chance = random.Random(seed)

    def edge(kind):
        return {"type": kind} | {key: share(chance) for key in chance.sample(("k", "kr", "EI", "GJ"), 2)}

    kinds = [("free", "clamped"), ("beam", "pinned"), ("guided", "spring")][seed % 3]
    stiffness = {"Dx": 1 + share(chance), "Dy": share(chance), "D1": share(chance) / 4, "Dxy": share(chance)}
    edges = {"y0": edge(kinds[0]), "yb": edge(kinds[1])}
    return {"a": 1, "b": 2, "orthotropic": stiffness, "foundation": 50 * share(chance), "edges": edges}


def plate(**keys):
    return symstat.Plate(**({"a": 1, "b": 2} | keys)).solve()


def isotropic(**keys):
    return plate(D=1, nu=0.3, **keys)


def at(solution, name, x, y, **inputs):
    return value(solution, name, digits=DIGITS, x=x, y=y, **inputs)


def gauss(function, start, end, order=10):
    nodes, weights = np.polynomial.legendre.leggauss(order)
    half = (end - start) / 2
    return half * sum(w * function(start + half * (1 + t)) for t, w in zip(nodes, weights, strict=True))


EVERY_LOAD = [
    {"type": "distributed", "value": "1 + x*y", "x": [0.25, 1], "y": [0.5, 1.5]},
    {"type": "point", "value": 0.5, "at": [0.5, 1]},
    {"type": "line", "value": "x", "y": 0, "x": [0, 0.75]},
    {"type": "moment", "value": "1 + y", "edge": "xa", "y": [0.25, 1.75]},
    {"type": "moment", "value": 1, "edge": "y0"},
]


@pytest.mark.parametrize("seed", range(3))
def test_reciprocity(seed):
    chance = random.Random(seed)
    here, there = (share(chance), 2 * share(chance)), (share(chance), 0)
    solution = plate(**seeded_plate(seed), loads=[{"type": "point", "value": 1, "at": ["c", "d"]}])
    forth = at(solution, "w", *here, c=there[0], d=there[1])
    assert forth != 0
    assert close(forth, at(solution, "w", *there, c=here[0], d=here[1]), DIGITS)


@pytest.mark.parametrize("seed", range(2))
def test_exchanging_x_and_y(seed):
    keys, load = seeded_plate(seed), {"type": "distributed", "value": "x*exp(y)", "y": [0.5, 2]}
    stiffness = keys["orthotropic"]
    turned = keys | {
        "a": 2,
        "b": 1,
        "orthotropic": stiffness | {"Dx": stiffness["Dy"], "Dy": stiffness["Dx"]},
        "edges": {"x0": keys["edges"]["y0"], "xa": keys["edges"]["yb"]},
        "loads": [{"type": "distributed", "value": "y*exp(x)", "x": [0.5, 2]}],
    }
    one, other = plate(**keys, loads=[load]), plate(**turned)
    for name, mirror in (("Mx", "My"), ("Vy", "Vx"), ("Mxy", "Mxy")):
        assert close(at(one, name, 0.25, 0.5), at(other, mirror, 0.5, 0.25), DIGITS)


def test_the_series_may_run_either_way():
    """A spring of no stiffness on one pair forces the series across the other."""
    stiffness = {"Dx": 2, "Dy": 1, "D1": 0.25, "Dxy": 0.2}
    loads = [{"type": "distributed", "value": "cos(pi*x)*exp(y) + sin(5*y)"}, *EVERY_LOAD[1:]]
    one, other = (
        plate(orthotropic=stiffness, foundation=30, loads=loads, edges={edge: {"kr": "c"}}, values={"c": 0})
        for edge in ("x0", "y0")
    )
    for name, x, y in (("w", 0.5, 1), ("Mx", 1, 1), ("Qx", 1, 0.5), ("Vy", 0.5, 0), ("Mxy", 0.5, 0.5)):
        assert close(at(one, name, x, y), at(other, name, x, y), DIGITS - 1), name


def test_the_supports_and_the_ground_carry_the_load():
    keys = seeded_plate(0) | {"edges": {"y0": {"type": "spring", "k": 7}, "yb": "clamped"}}
    solution = plate(**keys, loads=[{"type": "distributed", "value": "x*(1 - x)*y*(2 - y)^2"}])
    field = solution.compile("w", "Vx", "Vy")
    w, Vx, Vy = field["w"], field["Vx"], field["Vy"]
    sides = gauss(lambda y: Vx(x=0, y=y) - Vx(x=1, y=y), 0, 2, 60)
    ends = gauss(lambda x: 7 * w(x=x, y=0) - Vy(x=x, y=2), 0, 1, 60)
    ground = float(keys["foundation"]) * gauss(lambda y: gauss(lambda x: w(x=x, y=y), 0, 1, 20), 0, 2, 20)
    corners = sum(value(solution, f"corner.{c}", digits=10) for c in ("x0y0", "xay0", "x0yb", "xayb"))
    assert close(sides + ends + ground + corners, "2/9", 7)


@pytest.fixture(scope="module")
def by_polylogarithms():
    return isotropic(edges={"y0": "free", "yb": "clamped"}, loads=EVERY_LOAD)


@pytest.fixture(scope="module")
def by_contour():
    stiffness = {"Dx": "1 + e", "Dy": 1, "D1": 0.3, "Dxy": 0.35}
    edges = {"y0": {"type": "beam", "EI": "e", "GJ": "e"}, "yb": "clamped"}
    return plate(orthotropic=stiffness, foundation="e", edges=edges, loads=EVERY_LOAD, values={"e": 0})


@pytest.mark.parametrize("point", [(0.3, 0.7), (0.25, 0.5), (1, 1), (0.5, 0), (0, 2), (0.5, 1.000001)])
def test_the_isotropic_limit_is_within_the_stated_error(by_polylogarithms, by_contour, point):
    for name in FIELDS:
        exact = at(by_polylogarithms, name, *point)
        found = by_contour.reference(name, digits=3, x=point[0], y=point[1])
        assert abs(found.value - exact) <= found.error + 1e-12 * abs(exact) + 1e-20, name
        assert close(found.value, exact, 3, scale=1e-3), name


def test_small_springs_and_soft_ground_change_little(by_polylogarithms, by_contour):
    assert close(at(by_contour, "My", 0.3, 1, e="1e-14"), at(by_polylogarithms, "My", 0.3, 1), 11)


@pytest.mark.parametrize("point", [(0.5, 1), (0.75, 0), (1, 0.25), (0, 0)])
def test_both_summations_find_the_same_singular_points(by_polylogarithms, by_contour, point):
    def singular(solution):
        found = set()
        for name in FIELDS:
            try:
                solution.reference(name, digits=3, x=point[0], y=point[1])
            except symstat.SingularError:
                found.add(name)
        return found

    assert singular(by_contour) == singular(by_polylogarithms) != set()


def test_a_stiff_beam_is_a_pinned_or_clamped_edge():
    loads = EVERY_LOAD[:2]
    beams = {"y0": {"type": "beam", "EI": 1e14}, "yb": {"type": "beam", "EI": 1e14, "GJ": 1e14}}
    elastic, held = isotropic(edges=beams, loads=loads), isotropic(edges={"yb": "clamped"}, loads=loads)
    for name, x, y in (("w", 0.4, 0.3), ("My", 0.4, 2), ("Vy", 0.4, 0)):
        assert close(at(elastic, name, x, y), at(held, name, x, y), 11)


def test_a_sine_that_happens_to_be_a_whole_wave():
    edges = {"y0": "free"}
    general = isotropic(edges=edges, loads=[{"type": "distributed", "value": "y*sin(c*x)"}], values={"c": 1})
    whole = isotropic(edges=edges, loads=[{"type": "distributed", "value": "y*sin(2*pi*x)"}])
    for c in ("2*pi", "2*pi + 1e-15"):
        assert close(at(general, "Mx", 0.3, 0, c=c), at(whole, "Mx", 0.3, 0), DIGITS)


def test_two_whole_waves_add_up():
    values = ("sin(pi*x) + sin(3*pi*x)", "sin(pi*x)", "sin(3*pi*x)", "4*sin(pi*x) - 4*sin(pi*x)^3")
    both, first, third, same = (
        at(isotropic(edges={"y0": "free"}, loads=[{"type": "distributed", "value": v}]), "Mx", 0.3, 0)
        for v in values
    )
    assert close(both, first + third, 11) and close(same, both, 11)


def test_a_load_that_grows_like_a_harmonic():
    solution = isotropic(loads=[{"type": "distributed", "value": "exp(c*y)"}], values={"c": 1})
    assert close(at(solution, "w", 0.3, 1, c="pi"), at(solution, "w", 0.3, 1, c="pi + 1e-13"), 11)


def test_a_double_sine_on_a_foundation():
    load = {"type": "distributed", "value": "sin(pi*x)*sin(pi*y)"}
    solution = plate(orthotropic={"Dx": 3, "Dy": 1, "D1": 0.5, "Dxy": 0.25}, foundation=40, loads=[load])
    assert close(value(solution, "w", x=0.5, y=0.5), "1/(6*pi^4 + 40)")


def test_a_point_load_on_stiff_ground_is_as_on_an_endless_plate():
    solution = isotropic(foundation=10**10, loads=[{"type": "point", "value": 1, "at": [0.5, 1]}])
    assert close(at(solution, "w", 0.5, 1), "1/(8*sqrt(1e10))", DIGITS)


def test_principal_moments(by_polylogarithms):
    Mx, My, Mxy, M1, M2 = (at(by_polylogarithms, n, 0.3, 0.7) for n in ("Mx", "My", "Mxy", "M1", "M2"))
    smaller, larger = mp.eigsy(mp.matrix([[Mx, Mxy], [Mxy, My]]), eigvals_only=True)
    assert close(M1, larger, 11) and close(M2, smaller, 11)


def test_the_steps_and_formulas_can_be_shown(by_contour):
    assert "hyperbola" in repr(by_contour.steps)
    assert "Sum" in str(by_contour["w"]) or "sum" in str(by_contour["w"])


@pytest.mark.parametrize(
    ("keys", "word"),
    [
        ({"D": 1, "nu": 0, "foundation": -1}, "foundation"),
        ({"D": 1, "nu": 0, "edges": {"y0": {"type": "beam", "EI": -1}}}, "EI"),
        ({"D": 1, "nu": 0, "method": "navier", "edges": {"y0": {"kr": 1}}}, "navier"),
        ({"D": 1, "nu": 0, "loads": [{"type": "distributed", "value": "sqrt(x)"}]}, "unsupported"),
        ({"D": 1, "nu": 0, "loads": [{"type": "point", "value": 1, "at": [2, 1]}]}, "outside"),
        ({"orthotropic": {"Dx": 1, "Dy": 1, "D1": 2, "Dxy": 1}}, "D1"),
        ({"D": 1, "orthotropic": {"Dx": 1, "Dy": 1, "D1": 0, "Dxy": 1}}, "orthotropic"),
    ],
)
def test_refusals(keys, word):
    with pytest.raises(symstat.ProblemError, match=word):
        plate(**keys)
