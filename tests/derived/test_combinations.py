"""Load cases, combinations and patterns."""

import itertools

import pytest
from helpers import close, example, value

import symstat
from symstat.api.doubles import Doubles
from symstat.api.key_values import key_values

STATIONS = (0, 5, 12, 16)
SUPPORTS = [{"name": name, "type": "pinned", "at": at} for name, at in zip("ABCD", STATIONS, strict=True)]
DEAD = {"type": "distributed", "value": 8, "case": "G"}
LIVE = {"type": "distributed", "value": "12 + x/4", "x": [1, 15], "case": "Q", "pattern": True}
ULS = {"ULS": {"G": [1, 1.35], "Q": 1.5}}


def beam(**keys):
    return symstat.Beam(
        **{"length": 16, "EI": 1, "supports": SUPPORTS, "loads": [DEAD, LIVE], "combinations": ULS} | keys
    ).solve()


def test_an_envelope_is_the_worst_of_all_patterns():
    ranges, tried = ([1, 5], [5, 12], [12, 15]), []
    for factor, *acting in itertools.product((1, 1.35), *[(0, 1)] * 3):
        loads = [
            {"type": "distributed", "value": f"1.5*{on}*(12 + x/4)", "x": x}
            for on, x in zip(acting, ranges, strict=True)
        ]
        tried.append(beam(loads=[*loads, {"type": "distributed", "value": f"8*{factor}"}], combinations={}))
    whole = beam()
    for name, at in (("M", {"x": 4}), ("V", {"x": 11}), ("reaction.D.force", {})):
        values = [value(each, name, **at) for each in tried]
        assert close(value(whole, f"upper.{name}", **at), max(values))
        assert close(value(whole, f"lower.{name}", **at), min(values))
    assert close(value(whole, "max.w"), max(value(each, "max.w") for each in tried))
    assert close(value(whole, "combination.ULS.M", x=4), value(tried[-1], "M", x=4))


def test_a_kink_in_the_very_middle_does_not_end_the_search():
    solution = example("floor-beam")
    assert close(value(solution, "max.slope", digits=20), value(solution, "upper.slope", x=0), 19)


def test_suction_on_two_spans():
    supports = [{"type": "pinned", "at": at} for at in (0, 6, 12)]
    solution = beam(
        length=12,
        supports=supports,
        loads=[{"type": "distributed", "value": -12, "pattern": True}],
        combinations={},
    )
    assert close(value(solution, "max.M"), 54)


def test_the_derivative_by_the_factor_on_wheels():
    solution = beam(
        length=8,
        supports=[{"type": "pinned", "at": at} for at in (0, 8)],
        loads=[DEAD],
        moving={"at": "a", "case": "K", "loads": [{"value": 50}]},
        combinations={"U": {"G": [1, 1.35], "K": "f"}},
        values={"f": 1.5},
    )
    assert close(value(solution, "diff(max.M, f)", digits=8), 100, 7)


def test_key_values_name_what_governs():
    found = key_values(Doubles(beam()._formulas, ["M"]))["M"].extremes["max"]
    assert found.cause == "ULS; 1.35 G; Q: load 2 from x = 5 to 12"


def test_what_no_load_causes_is_counted_once():
    solution = beam(quantities={"sigma": "M/2 + 100", "size": "abs(M)"})
    assert close(value(solution, "upper.sigma", x=7), value(solution, "upper.M", x=7) / 2 + 100)
    assert close(value(solution, "combination.ULS.size", x=5), -value(solution, "combination.ULS.M", x=5))
    with pytest.raises(symstat.ProblemError, match="unsupported"):
        solution.reference("upper.size", x=5)


def test_settlements_and_wheels_are_cases():
    supports = [SUPPORTS[0], SUPPORTS[1] | {"settlement": 30, "case": "S"}, *SUPPORTS[2:]]
    moving = {"at": "c", "loads": [{"value": 50}], "case": "W"}
    solution = beam(
        supports=supports, loads=[DEAD], moving=moving, combinations={"C": {"G": 2, "S": [0, 1], "W": 3}}
    )
    dead, settled, wheel = (value(solution, f"case.{name}", x=5) for name in ("G.M", "S.M", "W.lower.M"))
    assert settled > 0 > wheel
    assert close(value(solution, "lower.M", x=5), 2 * dead + 3 * wheel)
    assert close(
        value(solution, "upper.M", x=5), 2 * dead + settled + 3 * value(solution, "case.W.upper.M", x=5)
    )


def test_a_frame_is_patterned_by_member():
    keys = {
        "nodes": {"A": [0, 0], "B": [5, 0], "C": [12, 0], "D": [16, 0]},
        "members": [{"name": pair, "nodes": list(pair)} for pair in ("AB", "BC", "CD")],
        "supports": [{"node": node, "type": "pinned" if node == "A" else "roller"} for node in "ABCD"],
        "loads": [{"type": "distributed", "value": 12, "member": ["AB", "BC", "CD"], "pattern": True}],
    }
    line = beam(loads=[{"type": "distributed", "value": 12, "pattern": True}], combinations={})
    assert close(value(symstat.Frame(EI=1, **keys).solve(), "max.member.BC.M"), value(line, "max.M"))


def test_one_sided_members_solve_each_combination_on_its_own():
    def prop(combinations):
        return symstat.Frame(
            nodes={"A": [0, 0], "B": [2, 0]},
            members=[{"nodes": ["A", "B"], "EI": 1}],
            supports=[
                {"node": "A", "type": "clamped"},
                {"node": "B", "type": "roller", "only": "compression"},
            ],
            loads=[{"type": "point", "node": "B", "value": v, "case": c} for v, c in ((3, "G"), (-2, "W"))],
            combinations=combinations,
        ).solve()

    solution = prop({"calm": {"G": 1}, "storm": {"G": 1, "W": 2}})
    assert close(value(solution, "upper.reaction.B.fy"), 3) and close(
        value(solution, "upper.node.B.uy"), "8/3"
    )
    with pytest.raises(symstat.ProblemError, match="unsupported"):
        prop({"both": {"G": [1, 2]}})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"loads": [DEAD, {"type": "point", "value": 1, "at": 2}]}, r"loads\[2\]: the key 'case' is missing"),
        (
            {"combinations": {"ULS": {"g": 1}}},
            "combinations.ULS.g: no action has the case 'g'; did you mean 'G'",
        ),
        ({"combinations": {"ULS": {"G": [1, 2, 3]}}}, "combinations.ULS.G: expected a factor"),
        ({"loads": [DEAD | {"pattern": "yes"}]}, "pattern: expected true or false"),
    ],
)
def test_refusals(keys, words):
    with pytest.raises(symstat.ProblemError, match=words):
        beam(**{"combinations": {"ULS": {"G": 1}}} | keys)


def test_a_case_in_no_combination_is_warned_of():
    with pytest.warns(symstat.SymstatWarning, match="'Q' is in no combination"):
        beam(combinations={"ULS": {"G": 1}})
