"""What must hold for any beam, on seeded random ones."""

import random
from fractions import Fraction

import numpy as np
import pytest
from helpers import close, example, mp, value

import symstat

THEORIES = ["bernoulli", "timoshenko", "warping"]


def random_beam(seed):
    """The keys of a stable beam of length 10, without its loads."""
    chance = random.Random(seed)
    first, second, hinge, step = (Fraction(k, 4) for k in chance.sample(range(1, 40), 4))
    return {
        "length": 10,
        "theory": THEORIES[seed % 3],
        "EI": chance.randint(200, 900),
        "GA": chance.randint(500, 5000),
        "EIw": chance.randint(5, 90),
        "foundation": chance.choice([0, 7]),
        "axial_force": chance.choice([0, 30, -2]),
        "supports": [
            {"type": "clamped", "at": 0},
            {"type": "pinned", "at": first, "kr": chance.choice([0, 40])},
            {"type": "spring", "at": second, "k": 60},
            {"type": chance.choice(["pinned", "clamped"]), "at": 10},
        ],
        "hinges": [hinge] * chance.randint(0, 1),
        "segments": [{"x": [step, 10], "EI": 333}] * chance.randint(0, 1),
    }


def unit_force(at):
    return {"type": "point", "value": 1, "at": at}


@pytest.mark.parametrize("seed", range(6))
def test_equilibrium(seed):
    keys = random_beam(seed) | {"foundation": 0, "axial_force": 0}
    loads = [
        unit_force(3.1),
        {"type": "distributed", "value": "x", "x": [2, 8]},
        {"type": "moment", "value": 5, "at": 6.1},
    ]
    solution = symstat.Beam(**keys, loads=loads).solve()
    forces, moments = (
        [value(solution, f"reaction.{k}.{part}") for k in range(1, 5)] for part in ("force", "moment")
    )
    arms = [mp.mpf(float(support["at"])) for support in keys["supports"]]
    assert close(sum(forces), 31)
    assert close(mp.fdot(forces, arms) + sum(moments), "3.1 + 168 + 5")


@pytest.mark.parametrize("seed", range(9))
def test_maxwells_reciprocity(seed):
    solution = symstat.Beam(**random_beam(seed), loads=[unit_force("a")]).solve()
    here, there = (Fraction(k, 97) for k in random.Random(seed).sample(range(1, 970), 2))
    assert close(value(solution, "w", a=here, x=there), value(solution, "w", a=there, x=here))


@pytest.mark.parametrize(
    ("general", "inputs", "special"),
    [
        ({"theory": "warping", "EIw": "c"}, {"c": "1e-50"}, {"theory": "timoshenko"}),
        ({"theory": "timoshenko", "GA": "c"}, {"c": "1e30"}, {"theory": "bernoulli"}),
        ({"foundation": "c"}, {"c": "1e-30"}, {}),
        ({"foundation": "c"}, {"c": 0}, {}),
        ({"axial_force": "c"}, {"c": "-1e-30"}, {}),
        ({"theory": "warping", "axial_force": "c", "foundation": "c"}, {"c": 0}, {"theory": "warping"}),
    ],
)
def test_limits(general, inputs, special):
    keys = random_beam(0) | {"foundation": 0, "axial_force": 0, "hinges": []}
    keys["loads"] = [unit_force(3.1), {"type": "distributed", "value": "sin(x)"}]
    full, plain = (
        symstat.Beam(**keys | general, values={"c": 3}).solve(),
        symstat.Beam(**keys | special).solve(),
    )
    for name in ("w", "M"):
        assert close(value(full, name, x=4.3, **inputs), value(plain, name, x=4.3), 20)


PROPPED = [{"type": "clamped", "at": 0}, {"type": "pinned", "at": 1}]


@pytest.mark.parametrize(
    ("keys", "parameter", "least"),
    [
        ({"foundation": "c"}, lambda z: 4 * z**4, 0),
        ({"axial_force": "c"}, lambda z: z**2, 0),
        ({"theory": "warping", "GA": 1, "EIw": "c"}, lambda z: z**-2, 1e-9),
    ],
    ids=["foundation", "tension", "warping"],
)
def test_the_evaluator_keeps_twelve_digits_at_any_slenderness(keys, parameter, least):
    loads = [unit_force(0.3), {"type": "distributed", "value": "1 + x"}]
    solution = symstat.Beam(length=1, EI=1, supports=PROPPED, loads=loads, values={"c": 5}, **keys).solve()
    evaluator = solution.compile("w", "M")
    chance = np.random.default_rng(3)
    for z in [least, *10.0 ** np.arange(-6, 7), *10 ** chance.uniform(-1, 2, 6)]:
        c, xs = float(parameter(z)), [0, 1e-7, 0.3, 0.3 + 1e-6, 1, *chance.uniform(0, 1, 3)]
        for name in evaluator:
            exact = np.array([float(solution.reference(name, digits=16, x=x, c=c)) for x in xs])
            for repeats in (1, 64):
                found = evaluator[name](x=np.tile(xs, repeats), c=c)[: len(xs)]
                np.testing.assert_allclose(found, exact, rtol=0, atol=1e-12 * abs(exact).max())


def test_fifty_spans_on_a_foundation():
    supports = [{"type": "pinned", "at": k} for k in range(51)]
    loads = [{"type": "distributed", "value": 1}]
    long = symstat.Beam(
        length=50, EI=1, foundation="k", supports=supports, loads=loads, values={"k": 30}
    ).solve()
    clamped = [{"type": "clamped", "at": k} for k in (0, 1)]
    inner = symstat.Beam(length=1, EI=1, foundation=30, supports=clamped, loads=loads).solve()
    assert close(value(long, "M", x=25), value(inner, "M", x=0), 12)


def test_eigenvalues_come_in_order_and_the_evaluator_has_them():
    solution = example("column-buckling")
    evaluator = solution.compile("critical.1", "critical.7")
    for n in (1, 7):
        euler = n**2 * mp.pi**2 * 12 / 25
        assert close(value(solution, f"critical.{n}", c=0), euler)
        assert evaluator[f"critical.{n}"](c=0) == pytest.approx(float(euler), rel=1e-12)


def test_past_the_critical_load():
    keys = {"length": 1, "EI": 1, "axial_force": "N", "supports": PROPPED, "loads": [unit_force(0.5)]}
    with pytest.raises(symstat.ProblemError, match="unstable"):
        symstat.Beam(**keys, values={"N": -21}).solve()
    with pytest.raises(symstat.DomainError, match="unstable"):
        symstat.Beam(**keys, values={"N": -20}).solve().reference("w", x=0.5, N=-70)


def test_an_equation_without_a_unique_solution():
    with pytest.raises(symstat.ProblemError, match="unique"):
        symstat.Equation(
            domain=[0, "pi"], equation="v''(x) + v(x) = 1", conditions=["v(0) = 0", "v(pi) = 0"]
        ).solve()


@pytest.mark.parametrize("theory", ["bernoulli", "warping"])
def test_a_mass_may_move_onto_an_end_a_hinge_or_a_support(theory):
    def beam(first, second, **values):
        supports = [{"type": "clamped", "at": 0}, {"type": "pinned", "at": 8}]
        masses = [{"value": 3, "at": first}, {"value": 2, "at": second}]
        keys = {"length": 10, "EI": 500, "GA": 900, "EIw": 20, "mass": 1, "hinges": [5], "theory": theory}
        return symstat.Beam(
            analysis="vibration", supports=supports, masses=masses, values=values, **keys
        ).solve()

    free = beam("a", "b", a=2, b=9)
    evaluator = free.compile("frequency.2") if theory == "warping" else None
    for a, b in ((0, 10), (5, 8)):
        wanted = value(beam(a, b), "frequency.2", 20)
        assert close(value(free, "frequency.2", 20, a=a, b=b), wanted, 19)
        assert evaluator is None or close(float(evaluator["frequency.2"](a=a, b=b)), wanted, 14)


def test_buckling_is_seen_where_a_segment_shrinks_to_nothing():
    column = symstat.Beam(
        length=1,
        EI=1,
        axial_force="N",
        segments=[{"x": [0, "a"], "EI": 2}],
        supports=[{"type": "clamped", "at": 0}],
        loads=[{"type": "point", "value": 1, "at": 1}],
        values={"N": -1, "a": 0.5},
    ).solve()
    with pytest.raises(symstat.DomainError, match="unstable"):
        column.reference("w", x=1, a=0, N=-3)


def test_a_bimoment_needs_a_section_that_warps_only_where_it_acts():
    def member(warping):
        return symstat.Torsion(
            length=10,
            GJ=1,
            ECw=4,
            segments=[{"x": [5, 10], "ECw": warping}],
            supports=[{"type": "clamped", "at": 0}, {"type": "pinned", "at": 10}],
            loads=[{"type": "bimoment", "value": 1, "at": "a"}],
            values={"a": 2},
        ).solve()

    assert close(value(member(0), "twist", x=7), value(member("1e-40"), "twist", x=7), 18)
    with pytest.raises(symstat.DomainError, match="does not warp"):
        member(0).reference("twist", x=1, a=6)


def test_a_box_that_is_square_at_the_defaults_does_not_warp():
    solution = symstat.Torsion(
        length=10,
        E=200,
        G=80,
        section={"shape": "box", "b": "b", "h": 1, "tf": 0.1, "tw": 0.1},
        supports=[{"type": "clamped", "at": 0}],
        loads=[{"type": "point", "value": 1, "at": 10}],
        values={"b": 1},
    ).solve()
    assert close(value(solution, "twist", x=10), "10/(80*(0.1 + 4*0.1^3/3))")
    with pytest.raises(symstat.DomainError, match="solve again"):
        solution.reference("twist", x=10, b=2)
    assert solution.compile("twist").certificate["ranges"] == {"b": [1, 1]}


def test_a_wall_s_wave_number_may_be_a_symbol():
    loads = [{"type": "distributed", "value": "sin(n*pi*x/4)"}]
    wall = symstat.Wall(length=4, height=2, thickness=0.5, E=1, nu=0.2, loads=loads, values={"n": 2})
    assert close(value(wall.solve(), "sigma_z", x=1, z=-1), -2)
