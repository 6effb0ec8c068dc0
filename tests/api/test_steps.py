"""The steps, followed as a checker would: with nothing but their lines, to the reference's value."""

import pytest
import sympy
from helpers import close, mp, value
from hunting.printed import Checker, check_implicit, left_of

import symstat
from symstat.calculus.simplify import shorten
from symstat.formula import printing


@pytest.fixture(autouse=True)
def no_search(monkeypatch):
    """The search for short forms would take most of the time, and the handbook's cases test that."""
    monkeypatch.setattr(shorten, "_SECONDS", 0)


def support(kind, at, **more):
    return {"type": kind, "at": at, **more}


def beam(values, **keys):
    return symstat.Beam(length="L", EI="EI", values={"L": 5, "EI": 7, **values}, **keys).solve()


PINS = [support("pinned", 0), support("pinned", "L")]
PROPPED = [support("clamped", 0, name="A"), support("pinned", "L", name="B")]
UNIFORM = {"type": "distributed", "value": "q"}
INSIDE = [
    {"type": "distributed", "value": "q*x", "x": [1, 3]},
    {"type": "point", "value": "P", "at": "a"},
    {"type": "moment", "value": 4, "at": 4},
]
LOADS = {"q": 3, "P": 2, "a": 2}
BEAMS = {
    "loads inside": lambda: beam(LOADS, supports=PROPPED, loads=INSIDE),
    "shear": lambda: beam(LOADS | {"GA": 9}, theory="timoshenko", GA="GA", supports=PROPPED, loads=INSIDE),
    "springs, heat and loads on the ends": lambda: beam(
        {},
        supports=[support("spring", 0, k=3, kr=2), support("pinned", "L", settlement=0.1)],
        loads=[
            {"type": "point", "value": 2, "at": 0},
            {"type": "moment", "value": 3, "at": "L"},
            {"type": "temperature", "alpha": 0.01, "difference": 5, "depth": 0.5, "x": [1, "L"]},
        ],
    ),
    "compression": lambda: beam({"q": 3, "F": 1}, axial_force="-F", supports=PINS, loads=[UNIFORM]),
}


@pytest.mark.parametrize("name", BEAMS)
def test_a_beam_s_steps_lead_to_its_fields_and_meet_their_conditions(name):
    solution = BEAMS[name]()
    checker = Checker(solution)
    checker.check_constants()
    assert checker.stated
    for field in ("w", "M"):
        for x in ("1/2", "5/2", "9/2"):
            assert close(checker.value(field, x), value(solution, field, x=x))
    for line in checker.lines("Conditions"):
        states = {
            f: sympy.Float(str(checker.value(f.name, f.args[0])), 80)
            for f in line.left.atoms(sympy.core.function.AppliedUndef)
        }
        assert abs(checker.number(left_of(line).xreplace(states) - line.right)) < 1e-40, printing.line_text(
            line
        )


def test_conditions_are_labelled_by_their_supports():
    steps = str(beam({"q": 3}, supports=PROPPED, loads=[UNIFORM]).steps)
    for line in (
        "(2) support A, clamped:  slope(0) = 0",
        "(4) support B, pinned:  M(L) = 0",
        "C3 = q*L**2/(16*EI)",
    ):
        assert line in steps


def test_a_long_bedded_beam_of_two_pieces_is_solved_in_waves_that_decay():
    solution = beam(LOADS | {"k": 900}, supports=[support("pinned", 1.5)], foundation="k", loads=INSIDE)
    checker = Checker(solution)
    checker.check_constants()
    assert "exp(-beta*x)*cos(beta*x)" in str(solution.steps)
    for piece, x in (("w_1", "5/4"), ("w_2", "7/4"), ("w_2", "9/2")):
        assert close(checker.value(piece, x), value(solution, "w", x=x))
    for name in ("V", "reaction.1.force"):
        assert check_implicit(solution, name)


def test_a_tapered_beam_s_steps():
    keys = {"length": 5, "EI": "7 + x", "supports": [support("clamped", 0), support("pinned", 5)]}
    solution = symstat.Beam(**keys, loads=[{"type": "point", "value": 2, "at": 2}]).solve()
    checker = Checker(solution)
    checker.check_constants()
    assert close(checker.value("w", 3), value(solution, "w", x=3))


def test_a_large_beam_shows_its_pattern_and_its_redundants():
    solution = beam({"q": 3}, supports=[support("pinned", f"{k}*L/6") for k in range(7)], loads=[UNIFORM])
    steps = str(solution.steps)
    assert steps.count("\n") < 60
    assert f"support 2:  (x, M, reaction) = (0.833333, {mp.nstr(value(solution, 'M', x='L/6'), 6)}," in steps


@pytest.mark.parametrize(
    "equation",
    ["v'''(x) + 2*v'(x) + 5*v(x) = x", "v'''(x) - v''(x) + 4*v'(x) - 4*v(x) = sin(2*x)"],
    ids=["roots without a closed form", "resonance"],
)
def test_an_equation_s_steps(equation):
    conditions = ["v(0) = 1", "v'(0) + v(1) = 0", "v''(1) = 2"]
    solution = symstat.Equation(domain=[0, 1], equation=equation, conditions=conditions).solve()
    checker = Checker(solution)
    digits = 4 if any(number.is_Float for number in checker.names.values()) else 25
    assert close(checker.value("v", "1/3"), value(solution, "v", x="1/3"), digits)


@pytest.mark.parametrize(
    "keys",
    [
        {"D": 7, "nu": 0.3, "edges": {"y0": "clamped", "yb": "free"}},
        {"D": 7, "nu": 0.3, "foundation": 2, "edges": {"y0": {"type": "beam", "EI": 3, "GJ": 2}}},
        {"orthotropic": {"Dx": 1, "Dy": 2, "D1": 0.5, "Dxy": 3}},
    ],
    ids=["equal roots", "complex roots", "real roots"],
)
def test_a_plate_s_harmonic(keys):
    load = {"type": "distributed", "value": "3*sin(pi*x/4)", "y": [1, 3]}
    solution = symstat.Plate(a=4, b=3, loads=[load], **keys).solve()
    checker = Checker(solution)
    checker.check_constants()
    for ours, name in (("Y", "w"), ("My", "My")):
        assert close(checker.value(ours, 2), value(solution, name, 22, x=2, y=2), 20)


def test_a_wall_s_harmonic():
    loads = [
        {"type": "distributed", "value": f"{q}*sin(pi*x/4)", "edge": edge}
        for q, edge in ((3, "top"), (1, "bottom"))
    ]
    solution = symstat.Wall(length=4, height=3, thickness=0.2, E=5, nu=0.2, loads=loads).solve()
    checker = Checker(solution, n=1)
    checker.check_constants()
    assert close(checker.value("sigma_x", 1), value(solution, "sigma_x", x=2, z=1))


def test_an_annular_plate_s_steps():
    solution = symstat.CircularPlate(
        radius=4,
        inner_radius=1,
        D=7,
        nu=0.3,
        edges={"outer": "free", "inner": {"type": "pinned", "kr": 2}},
        supports=[{"type": "spring", "at": 3, "k": 5}],
        loads=[
            {"type": "distributed", "value": 3, "r": [2, 4]},
            {"type": "moment", "value": 2, "edge": "outer"},
        ],
    ).solve()
    checker = Checker(solution)
    checker.check_constants()
    for ours, name, r in (("W", "w", "3/2"), ("W", "w", "7/2"), ("Mr", "Mr", "5/2")):
        assert close(checker.value(ours, r), value(solution, name, r=r))


def test_a_column_s_equation_keeps_the_sway_on_its_spring():
    supports = [support("pinned", 0), support("spring", "L", k="k")]
    solution = beam({"k": 0.1}, analysis="buckling", axial_force=-1, supports=supports)
    assert close(value(solution, "critical.1"), "1/2")
    assert "(L*k - kappa**2*EI)*sin(kappa*L) = 0" in str(solution.steps)


@pytest.mark.parametrize(
    ("supports", "stated"),
    [
        (PINS, "F < pi**2*EI/L**2"),
        (
            PROPPED,
            "F < least_positive_root(L*sqrt(P_cr/EI)*cos(L*sqrt(P_cr/EI)) - sin(L*sqrt(P_cr/EI)), P_cr)",
        ),
    ],
)
def test_stability_is_assumed_as_a_person_would_state_it(supports, stated):
    solution = beam({"q": 3, "F": -1}, axial_force="-F", supports=supports, loads=[UNIFORM])
    assert printing.text(solution.assumptions[-1]) == stated
