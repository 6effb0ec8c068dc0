"""Slabs: against scikit-fem, against each other's methods, and where they must refuse."""

import itertools
import warnings

import numpy as np
import pytest
import sympy
from helpers import close, value
from slab_models import DEPTH, EDGES, NU, WIDTH, deflections, random_slab

import symstat
from symstat.api.solution import analysis_of
from symstat.structures.plates.slab.corners import Corners
from symstat.structures.plates.slab.layout import Slab

UNIFORM = {"type": "distributed", "value": "1", "y": [0, DEPTH]}
POINTS = [(1.5, 1), (0, 1), (3, 0), (2.5, 2)]


def keys_of(words="pinned pinned pinned pinned", **more):
    edges = {name: {"type": word} for name, word in zip(EDGES, words.split(), strict=True)}
    return {
        "a": WIDTH,
        "b": DEPTH,
        "D": 1,
        "nu": NU,
        "edges": edges,
        "supports": [],
        "loads": [UNIFORM],
    } | more


def solved(words="pinned pinned pinned pinned", **more):
    return symstat.Plate(**keys_of(words, **more)).solve()


def wide_capitals(side):
    return [{"type": "pinned", "at": [place, 1], "size": [side, 1]} for place in (1, 2)]


def shapes_of_edges():
    """One of each set of combinations that mirror or turn into each other."""
    pairs = itertools.combinations_with_replacement(("pinned", "clamped", "free"), 2)
    return [
        " ".join((*first, *second)) for first, second in itertools.combinations_with_replacement(pairs, 2)
    ]


@pytest.mark.parametrize("words", shapes_of_edges())
def test_every_combination_of_edges_passes_its_self_check_or_is_a_mechanism(words):
    if "clamped" in words or words.count("pinned") > 1:
        assert "Self-check" in [step.title for step in analysis_of(solved(words)).derivation.steps()]
    else:
        with pytest.raises(symstat.ProblemError, match="mechanism"):
            solved(words)


@pytest.mark.parametrize("seed", [2, 9])
def test_random_slabs_agree_with_scikit_fem(seed):
    keys = random_slab(seed)
    solution, theirs = symstat.Plate(**keys).solve(), deflections(keys, POINTS, 4)
    ours = [float(value(solution, "w", 4, x=x, y=y)) for x, y in POINTS]
    # The elements' own error, beside point forces.
    assert np.abs(ours - theirs).max() < 4e-3 * np.abs(theirs).max()


@pytest.mark.parametrize(
    "elastic", [{}, {"y0": {"type": "pinned", "kr": 3}, "yb": {"type": "beam", "EI": 2, "k": 1}}]
)
def test_a_varying_stiffness_agrees_with_scikit_fem(elastic):
    keys = keys_of("pinned pinned clamped free", D="1 + x*y^2/4")
    keys["edges"] |= elastic
    solution, theirs = (
        symstat.Plate(**keys).solve(),
        deflections(keys, POINTS, 4, lambda x, y: 1 + x * y**2 / 4),
    )
    ours = [float(value(solution, "w", 4, x=x, y=y)) for x, y in POINTS]
    assert np.abs(ours - theirs).max() < 1e-4 * np.abs(theirs).max()


def test_the_web_converges_like_the_square_of_the_mesh():
    more = {"supports": [{"name": "A", "type": "spring", "at": [1, 1], "k": 30, "size": [2, 1]}]}
    exact, errors = solved("clamped pinned pinned guided", **more), []
    wanted = [("w", {"x": 2, "y": 1}), ("Mx", {"x": 2, "y": 1}), ("reaction.A.force", {})]
    for n in (2, 4, 8):
        web = solved(
            "clamped pinned pinned guided", method={"type": "web", "divisions": [3 * n, 2 * n]}, **more
        )
        errors.append([float(value(web, name, 8, **at) - value(exact, name, 8, **at)) for name, at in wanted])
    assert np.allclose(np.divide(errors[1], errors[2]), 4, rtol=0.05)
    assert np.allclose(np.divide(errors[0], errors[1]), 4, rtol=0.2)


def test_the_web_is_rational_and_has_values_at_its_nodes_alone():
    web = solved(a=2, method={"type": "web", "divisions": [2, 2]})
    x, y = sympy.symbols("x y")
    assert web["w"].subs({x: 1, y: 1}).doit() == sympy.Rational(1, 16)
    with pytest.raises(symstat.DomainError, match="node"):
        web.reference("w", x=0.5, y=1)


def test_a_cantilever_without_poisson_is_a_beam_and_its_errors_are_honest():
    solution = solved("clamped free free free", nu=0)
    beam = {
        "w": lambda x: x**2 * (54 - 12 * x + x**2) / 24,
        "Mx": lambda x: -((3 - x) ** 2) / 2,
        "Qx": lambda x: 3 - x,
    }
    for (name, exact), (x, y) in itertools.product(beam.items(), [(2.5, 1), (0, 1), (0, 1e-3), (1e-6, 2)]):
        with warnings.catch_warnings(action="ignore"):
            found = solution.reference(name, digits=2, x=x, y=y)
        assert found.estimated and abs(found.value - exact(x)) <= found.error
    assert solution.reference("w", digits=6, x=3, y=1).digits == 6


def test_the_exponents_of_the_corners():
    problem = symstat.Plate(**keys_of("clamped free free free", nu=0.3, loads=[]))
    work = analysis_of(solved(loads=[])).work
    corners = Corners(Slab(problem._description.spec, work), [])
    assert work.trial(corners.clamped_free_mean) == pytest.approx(1.0687, abs=1e-4)
    assert work.trial(corners.free_free) == pytest.approx(1.7569, abs=1e-4)


def test_a_guided_edge_is_a_line_of_symmetry_to_thirty_digits():
    half = solved("pinned guided free clamped", supports=[{"type": "pinned", "at": [3, 0]}])
    whole = solved("pinned pinned free clamped", a=6, supports=[{"type": "pinned", "at": [3, 0]}])
    assert close(2 * value(half, "reaction.1.force"), value(whole, "reaction.1.force"), 28)
    assert close(value(half, "My", x=2, y=2), value(whole, "My", x=4, y=2), 28)


def test_the_certificate_states_the_digits_that_hold():
    solution = solved("clamped pinned clamped pinned")
    evaluator = solution.compile("w", "Qx")
    records = evaluator.certificate["quantities"]
    assert records["w"]["digits"] == 10 and records["Qx"]["digits"] < 6 < records["Qx"]["median_digits"]
    assert "estimate" in evaluator.certificate["statement"]
    assert close(float(evaluator["w"](x=1, y=1)), value(solution, "w", 12, x=1, y=1), 11)


def test_design_estimates_are_offered_only_where_they_fit():
    assert value(solved(a=2), "marcus.Mx") == pytest.approx(4 * 7 / 192)
    with pytest.raises(symstat.ProblemError, match="needs a uniform load"):
        solved(loads=[{"type": "distributed", "value": "x"}]).reference("marcus.Mx")


COLUMN = {"type": "pinned", "at": [1, 1]}


@pytest.mark.parametrize(
    ("words", "more", "message"),
    [
        ("guided guided guided guided", {}, "mechanism"),
        ("pinned free free free", {"supports": [{"type": "spring", "at": [2, 1], "k": 0}]}, "mechanism"),
        ("pinned pinned pinned pinned", {"supports": [{"type": "pinned", "at": [4, 1]}]}, "outside"),
        ("pinned pinned pinned pinned", {"supports": [{"type": "pinned", "x": 3}]}, "outside"),
        ("pinned pinned pinned pinned", {"supports": [COLUMN, COLUMN]}, "redundant"),
        ("pinned pinned pinned pinned", {"supports": [COLUMN, {"type": "pinned", "y": 1}]}, "redundant"),
        ("pinned pinned pinned pinned", {"supports": wide_capitals(4)}, "redundant"),
        (
            "pinned pinned free free",
            {"supports": [COLUMN], "method": {"type": "web", "divisions": [4, 4]}},
            "node",
        ),
        ("clamped clamped clamped clamped", {"foundation": 1}, "unsupported"),
        ("clamped free free free", {"D": "1 + x"}, "unsupported"),
        ("pinned pinned pinned pinned", {"D": "2 - x"}, "positive"),
        ("pinned pinned pinned pinned", {"D": "exp(x)"}, "unsupported"),
        ("pinned pinned pinned pinned", {"frame": {"kr": 1}}, "unsupported"),
    ],
)
def test_refusals(words, more, message):
    with pytest.raises(symstat.ProblemError, match=message):
        solved(words, **more)


def test_capitals_that_are_nearly_alike_share_the_load():
    """The pivot is smaller than the tails of the first, short series."""
    slab = solved(supports=wide_capitals("d"), values={"d": 1})
    first, second = (value(slab, f"reaction.{k}.force", 8, d="4 - 1e-12") for k in (1, 2))
    assert first > 0 and close(first, second, 7)


def test_a_capital_of_no_size_is_a_point_column_with_rounded_inputs_too():
    point = solved(supports=[COLUMN])
    capital = solved(supports=[COLUMN | {"size": ["d", "d"]}], values={"d": 1})
    for d in (0, 0.0):
        assert close(value(capital, "reaction.1.force", d=d), value(point, "reaction.1.force"), 28)
    with pytest.raises(symstat.SingularError):
        capital.reference("Mx", x=COLUMN["at"][0], y=COLUMN["at"][1], d=0)
    with pytest.raises(symstat.DomainError, match="both sides"):
        capital.reference("reaction.1.force", d=1e-15)


def test_a_capital_of_no_width_is_the_limit_of_narrow_ones():
    forces = (solved(supports=[COLUMN | {"size": [width, 1]}]) for width in (0, "1e-9"))
    assert close(*(value(slab, "reaction.1.force") for slab in forces), 15)


@pytest.mark.filterwarnings("ignore:.*digits asked for")
def test_errors_hold_where_walls_end_and_cross():
    """Each panel is a clamped square, whose moments and shears vanish in its corners."""
    walls = [{"type": "pinned", axis: 1} for axis in "xy"]
    slab = solved("clamped clamped clamped clamped", a=2, supports=walls)
    for name, x, y in [("Mx", 1, 0), ("Qx", 1, 1), ("My", "1 + 1e-9", 0)]:
        found = slab.reference(name, digits=2, x=x, y=y)
        assert abs(found.value) <= found.error < 0.1


def test_beams_are_built_into_a_clamped_edge():
    keys = keys_of("clamped free free free", supports=[{"type": "beam", "y": 0.5, "EI": 3, "k": 2}])
    keys["edges"]["yb"] = {"type": "beam", "EI": 2}
    solution, theirs = symstat.Plate(**keys).solve(), deflections(keys, POINTS, 4)
    ours = [float(value(solution, "w", 4, x=x, y=y)) for x, y in POINTS]
    assert np.abs(ours - theirs).max() < 3e-4 * np.abs(theirs).max()


@pytest.mark.parametrize(
    "more", [{}, {"method": {"type": "web", "divisions": ["2*2", 4]}}], ids=["exact", "web"]
)
def test_a_load_s_rate_and_a_column_s_spring_may_be_zero(more):
    def slab(load, supports, **values):
        loads = [{"type": "distributed", "value": load}]
        keys = keys_of("guided guided clamped free", loads=loads, supports=supports, values=values, **more)
        return symstat.Plate(**keys).solve()

    column = {"type": "spring", "k": "k", "at": [WIDTH / 2, DEPTH]}
    symbolic, place = slab("exp(c*y)", [column], c=0, k=0), {"x": 0, "y": DEPTH, "digits": 8}
    assert close(value(symbolic, "w", **place), value(slab(1, []), "w", **place), 7)
    assert value(symbolic, "reaction.1.force", digits=8) == 0
