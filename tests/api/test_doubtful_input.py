"""Rounding is not taken for geometry, nothing typed is dropped in silence, and threads change nothing."""

import json
import math
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest
from helpers import close, example, value

import symstat
from symstat.api.solution import analysis_of

PINS = [{"type": "pinned", "at": 0}, {"type": "pinned", "at": 6}]
UNIFORM = [{"type": "distributed", "value": 1}]


def rafter(angle, shares, **keys):
    places = [(0, 0), *((7 * s * math.cos(angle), 7 * s * math.sin(angle)) for s in (*shares, 1))]
    nodes = {f"N{k}": place for k, place in enumerate(places)}
    return symstat.Frame(
        nodes=nodes,
        members=[{"nodes": [f"N{k}", f"N{k + 1}"]} for k in range(len(nodes) - 1)],
        supports=[{"type": "pinned", "node": node} for node in ("N0", f"N{len(nodes) - 1}")],
        loads=[{"type": "point", "node": "N1", "value": 1}],
        **{"EI": 1} | keys,
    )


@pytest.mark.parametrize("angle", [0.3, math.pi / 6, 1.1, 2.9])
@pytest.mark.parametrize("shares", [(1 / 3,), (0.1 * math.pi, 0.5, math.sqrt(0.6))])
def test_a_rafter_in_doubles_is_straight(angle, shares):
    solution = rafter(angle, shares).solve()
    wanted = 7 * math.cos(angle) * shares[0] * (1 - shares[0])
    assert close(value(solution, "member.1.M", s=1), wanted, 12)
    assert not solution.warnings
    with pytest.raises(symstat.ProblemError, match="mechanism"):
        rafter(angle, shares, hinges=["N1"], EA=100).solve()


def test_the_result_says_what_was_joined():
    end = 14.142135623730955  # ten spans of sqrt(2), added up
    supports = [PINS[0], {"type": "pinned", "at": end}]
    solution = symstat.Beam(length=10 * math.sqrt(2), EI=1, supports=supports, loads=UNIFORM).solve()
    assert (
        "supports[2].at = 14.142135623730955"
        in solution.notes[0]
        in str(solution.steps).replace("\n   ", " ")
    )
    supports[1]["at"] = "b"
    named = symstat.Beam(
        length="L", EI=1, supports=supports, loads=UNIFORM, values={"L": 10 * math.sqrt(2), "b": end}
    )
    assert close(value(named.solve(), "reaction.2.force"), "5*sqrt(2)", 14)


def test_a_plate_takes_a_load_just_past_its_edge():
    loads = [{"type": "distributed", "value": 1, "x": [0, 14.142135623730955]}]
    plate = {"a": 10 * math.sqrt(2), "b": 9, "D": 1, "nu": 0.3}
    found, wanted = (
        value(symstat.Plate(**plate, loads=each).solve(), "w", x=3, y=4) for each in (loads, UNIFORM)
    )
    assert close(found, wanted)


def test_messages_print_decimals():
    with pytest.raises(symstat.ProblemError, match=r"14\.2 is outside .* 0 to 14\.142135623731$"):
        symstat.Beam(length=10 * math.sqrt(2), EI=1, supports=[{"type": "clamped", "at": 14.2}]).solve()


def walls(*lines):
    return symstat.Section(shape="thin_walled", walls=[{"from": a, "to": b, "t": 1} for a, b in lines])


def test_walls_join_where_they_meet_or_cross_and_keep_their_s():
    whole = walls(((-4, 0), (6, 0)), ((0, -3), (0, 5)), ((6, 0), (0, 5))).solve()
    cut = walls(
        ((-4, 0), (0, 0)), ((0, 0), (6, 0)), ((0, -3), (0, 0)), ((0, 0), (0, 5)), ((6, 0), (0, 5))
    ).solve()
    for name in ("J", "Cw", "As"):
        assert close(value(whole, name), value(cut, name))
    assert close(value(whole, "sectorial.1", s=7), value(cut, "sectorial.2", s=3))
    assert close(value(whole, "warping.2", s=1), value(cut, "warping.3", s=1))


@pytest.mark.parametrize(
    "problem",
    [
        lambda: walls(((0, 0), (9, 0)), ((9, 0), (9, 9)), ((9, 9), (0.001, 0.001))),
        lambda: symstat.Beam(
            length=6, EI=1, supports=[*PINS, {"type": "pinned", "at": 5.9999}], loads=UNIFORM
        ),
        lambda: symstat.Frame(
            EA=1,
            nodes={"A": [0, 0], "B": [3.333, 1.333], "C": [10, 4]},
            members=[{"type": "bar", "nodes": list(ends)} for ends in ("AB", "BC")],
            supports=[{"type": "pinned", "node": node} for node in "AC"],
        ),
        lambda: symstat.FoldedPlate(
            length=9,
            E=1,
            thickness=0.1,
            nodes=[[0, 1], [0, 0], [1, 0.333], [3, 1]],
            supports=[PINS[0], {"type": "pinned", "at": 9}],
        ),
    ],
)
def test_nearly_degenerate_is_said(problem):
    with pytest.warns(symstat.SymstatWarning, match="nearly"):
        problem().solve()


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"values": {"foundation": 5}}, "values.foundation .* above"),
        ({"values": {"c": "2*d", "d": 1}}, r"values\.[cd]"),
        ({"GA": 5}, "GA"),
        ({"mass": 5}, "mass"),
        ({"E": 5}, "E"),
        ({"masses": [{"value": 1, "at": 1}]}, "masses"),
        ({"supports": [PINS[0], PINS[1] | {"k": 3}]}, r"supports\[2\].k"),
        ({"supports": [PINS[0], PINS[1] | {"rotation": 0.1}]}, r"supports\[2\].rotation"),
        ({"analysis": "buckling", "axial_force": -1}, "loads"),
    ],
)
def test_what_has_no_effect_is_said(keys, named):
    with pytest.warns(symstat.SymstatWarning, match=f"^{named}"):
        symstat.Beam(**{"length": 6, "EI": 1, "supports": PINS, "loads": UNIFORM} | keys).solve()


def test_warnings_reach_the_json_and_the_report(cli):
    Path("beam.toml").write_text(
        Path("beam.toml").read_text().replace("[values]", "[values]\nfoundation = 1")
    )
    for command in (
        "derive beam.toml w",
        "reference beam.toml w x=1",
        "eval beam.toml w x=1",
        "eval beam.toml w x=2",
    ):
        assert "foundation" in json.loads(cli(f"{command} --json"))["w"]["warnings"][0]
    assert "values.foundation has no effect" in cli("report beam.toml w -o -")


def test_threads_get_their_own_values_and_the_solution_does_not_grow():
    solution, places = example("propped-cantilever"), [Fraction(k, 101) for k in range(600)]
    wanted = [solution.reference("M", x=x).value for x in places[:40]]
    size, interval, limit = (
        len(analysis_of(solution).work.lower.graph.op),
        sys.getswitchinterval(),
        sys.getrecursionlimit(),
    )
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            found = list(pool.map(lambda x: solution.reference("M", x=x).value, places))
    finally:
        sys.setswitchinterval(interval)
    assert found == [*wanted, *(solution.reference("M", x=x).value for x in places[40:])]
    assert (len(analysis_of(solution).work.lower.graph.op), sys.getrecursionlimit()) == (size, limit)


@pytest.mark.parametrize("load", [mpmath.mpf(20000), 20000.0, mpmath.mpf(60000) / 3.0000001])
def test_a_rounded_load_does_not_move_the_point(load):
    assert float(example("propped-cantilever").reference("V", x="2 - 1/10^20", P=load)) == pytest.approx(
        27203.7, abs=0.1
    )


def test_a_float_is_the_evaluators_double_where_that_shows():
    solution, inputs = example("propped-cantilever"), {"x": 3.0, "q": 0, "a": 5.9999999}
    assert float(solution.reference("M", **inputs)) == pytest.approx(
        solution.compile()["M"](**inputs), rel=1e-12, abs=0
    )
    assert solution.reference("M", x=0.1).value == solution.reference("M", x="1/10").value


def test_a_limit_is_marked_as_estimated():
    beam = symstat.Beam(length=6, EI=1, foundation="k", supports=PINS, loads=UNIFORM, values={"k": 1}).solve()
    assert [beam.reference("w", x=2, k=k).estimated for k in (0, 1)] == [True, False]


@pytest.mark.parametrize("at", [(0.64, 0.64), (1.3, 0.3), (0.8, 0.8)], ids=["left", "right", "apex"])
def test_a_load_within_rounding_of_a_sloping_edge_is_on_it(at):
    load = {"type": "point", "value": 1, "at": [at[0], at[1] * math.sqrt(3) * (1 + 8e-16)]}
    plate = symstat.TriangularPlate(side=1.6, D=1, nu=0.3, loads=[load])
    assert value(plate.solve(), "w", x=0.8, y=0.5) == 0
