"""Barrel shells: properties that any solution has, and the limits that simpler theories give."""

import random
from fractions import Fraction

import numpy as np
import pytest
from helpers import close, example, mp, same_formula, value

import symstat

DIGITS = 12
WEIGHT = {"type": "distributed", "value": 1}
BEAM = {"A": 0.24, "Iy": 0.0288, "Iz": 0.0008, "J": 0.0029, "offset": [0, -0.6]}


def roof(**keys):
    sizes = {"radius": 8, "length": 20, "thickness": 0.08, "half_angle": 0.625, "E": 3e7, "loads": [WEIGHT]}
    return symstat.BarrelShell(**(sizes | keys)).solve()


def at(solution, name, digits=DIGITS, **inputs):
    return value(solution, name, digits=digits, **inputs)


def round_the_arc(function, half_angle=0.625, order=28):
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return 8 * half_angle * sum(w * function(half_angle * t) for t, w in zip(nodes, weights, strict=True))


def seeded_beam(chance):
    def share():
        return Fraction(chance.randint(50, 150), 100)

    sizes = {key: Fraction(str(size)) * share() for key, size in BEAM.items() if key != "offset"}
    return sizes | {"offset": [share() - 1, -share() / 2]}


@pytest.mark.parametrize("seed", range(2))
def test_the_section_carries_the_moment_of_the_loads(seed):
    chance = random.Random(seed)
    beams = [seeded_beam(chance) for _ in range(3)]
    loads = [
        {"type": "self_weight", "value": 25},
        {"type": "distributed", "value": 2, "projected": True, "barrels": [1]},
        {"type": "distributed", "value": 1, "direction": "normal", "barrels": [2]},
        {"type": "line", "value": 5, "edge": 2, "direction": [3, -4]},
    ]
    solution = roof(nu=0.2, barrels=2, harmonics=[1], edges=[{"beam": beam} for beam in beams], loads=loads)
    rise, width = 8 * np.cos(0.625), 16 * np.sin(0.625)

    def of_barrels(function):
        def fields(barrel, phi):
            return [float(at(solution, f"barrel.{barrel}.{name}", x=10, phi=phi)) for name in ("Nx", "Mx")]

        return round_the_arc(lambda phi: sum(function(phi, *fields(barrel, phi)) for barrel in (1, 2)))

    N, My = ([float(at(solution, f"edge.{j}.{name}", x=10)) for j in (1, 2, 3)] for name in ("N", "My"))
    assert close(of_barrels(lambda phi, Nx, Mx: Nx), -sum(N), 10)
    sagging = of_barrels(lambda phi, Nx, Mx: (Mx - 8 * Nx) * np.cos(phi))
    sagging += sum(m - n * (rise + beam["offset"][1]) for m, n, beam in zip(My, N, beams, strict=True))
    load = 25 * (2 * 10 * 0.08 + sum(beam["A"] for beam in beams)) + 2 * width + width + 4
    assert close(sagging, 4 * load * 20**2 / np.pi**3, 10)


def test_the_compiled_series_carries_a_partial_load():
    fields = roof(nu=0.2, loads=[{"type": "distributed", "value": "x", "x": [0, 6]}]).compile("Nx", "Mx")

    def sagging(phi):
        found = fields(x=14, phi=phi)
        return (found["Mx"] - 8 * found["Nx"]) * np.cos(phi)

    far_reaction = 10 * 6**3 / 3 / 20
    assert close(round_the_arc(sagging, order=40), 6 * far_reaction, 10)


@pytest.mark.parametrize("theory", ["flugge", "donnell", "finsterwalder"])
def test_a_mirrored_roof_gives_mirrored_fields(theory):
    def build(sign):
        edges = [{"beam": BEAM | {"offset": [0.25 * sign, -0.5]}}, {"type": "pinned"}][::sign]
        load = {"type": "distributed", "value": "x" if sign > 0 else "20 - x", "direction": [sign, -2]}
        return roof(theory=theory, edges=edges, loads=[load | {"x": [2, 8] if sign > 0 else [12, 18]}])

    one, other = build(1), build(-1)
    for name, sign in (("w", 1), ("Nxphi", 1), ("Qphi", -1)):
        assert close(at(one, name, 6, x=5, phi=0.5), sign * at(other, name, 6, x=15, phi=-0.5), 5), name


@pytest.mark.parametrize("theory", ["flugge", "donnell"])
def test_reciprocity(theory):
    edges = [{"beam": BEAM}, {"fix": ["rotation"]}, "free"]
    loads = [
        {"type": "line", "value": "P", "edge": 1},
        {"type": "line", "value": "H", "edge": 3, "direction": [1, 0]},
    ]
    solution = roof(theory=theory, nu=0.3, barrels=2, harmonics=[1, 3], edges=edges, loads=loads)
    assert close(at(solution, "edge.3.uy", x=7, P=1, H=0), -at(solution, "edge.1.uz", x=7, P=0, H=1), DIGITS)


def test_an_inner_barrel_of_a_long_row_has_symmetric_edges():
    keys = {"harmonics": [1, 3], "nu": 0.2, "loads": [{"type": "self_weight", "value": 25}]}
    half = {key: size if key == "offset" else size / 2 for key, size in BEAM.items()}
    endless = roof(edges=[{"type": "symmetric", "beam": half}] * 2, **keys)
    want, errors = at(endless, "Mphi", x=10, phi=0.625), []
    for count in (3, 7, 11):
        row = roof(barrels=count, edges=[{"beam": BEAM}] * (count + 1), **keys)
        errors.append(abs(at(row, f"barrel.{count // 2 + 1}.Mphi", x=10, phi=0.625) / want - 1))
    assert errors[0] > 10 * errors[1] > 100 * errors[2] > 0
    assert errors[2] < 1e-3


def test_a_long_barrel_is_a_beam():
    angle, length = mp.mpf(0.625), 1600
    solution = roof(length=length)
    centroid = 8 * mp.sin(angle) / angle
    inertia = 0.08 * 8**3 * (angle + mp.sin(2 * angle) / 2) - 0.08 * 10 * centroid**2
    moment = 10 * length**2 / 8
    assert close(
        at(solution, "uz", 6, x=length / 2, phi=0), -5 * moment * length**2 / (48 * 3e7 * inertia), 2
    )
    assert close(at(solution, "Nx", 6, x=length / 2, phi=0), -0.08 * moment * (8 - centroid) / inertia, 2)


def test_plain_summation_creeps_towards_the_converged_series():
    want = at(roof(), "w", x=10, phi=0.625)
    few, many = (
        abs(at(roof(harmonics=list(range(1, n, 2))), "w", x=10, phi=0.625) / want - 1) for n in (10, 200)
    )
    assert many < 1e-9 < few < 1e-3


def test_a_whole_sine_wave_is_one_harmonic():
    wave = roof(loads=[{"type": "distributed", "value": "4/pi*sin(pi*x/20)"}])
    assert close(at(wave, "Qx", x=0, phi=0.625), at(roof(harmonics=[1]), "Qx", x=0, phi=0.625), 11)


def test_harmonics_add_up_in_any_order():
    parts = [at(roof(harmonics=numbers), "Qx", x=1, phi=0.625) for numbers in ([2001, 1, 7], [2001], [1, 7])]
    assert close(parts[0], parts[1] + parts[2], 11)


def test_a_jump_at_a_diaphragm_takes_the_limit_from_inside():
    solution = roof(theory="finsterwalder")
    assert close(at(solution, "w", 4, x=0, phi=0.3), at(solution, "w", 4, x="1e-9", phi=0.3), 3)
    assert at(solution, "w", 4, x=0, phi=0.3) != 0


def test_a_free_edge_feels_its_line_load_where_it_ends():
    solution = roof(
        theory="donnell", loads=[{"type": "line", "value": 1, "edge": 2, "direction": [1, 0], "x": [5, 10]}]
    )
    assert close(at(solution, "Nphi", 5, x=5, phi=0.625), "cos(0.625)", 4)
    assert close(at(solution, "Nphi", 5, x=10, phi=0.625), 0, 4, scale=1)


def test_the_membrane_state_is_the_sum_of_its_harmonics():
    loads = [{"type": "distributed", "value": "1 + x", "x": [5, 12], "projected": True}]
    closed, summed = (
        roof(theory="membrane", nu=0.3, loads=loads, **keys)
        for keys in ({}, {"harmonics": list(range(1, 400))})
    )
    for name in ("ux", "v", "Nx"):
        assert close(at(summed, name, x=8, phi=0.3), at(closed, name, x=8, phi=0.3), 5), name
    assert close(at(closed, "Nphi", x=5, phi=0.3), "-48*cos(0.3)^2")


def test_the_membrane_forces_under_snow():
    solution = roof(
        theory="membrane",
        radius="R",
        length="L",
        loads=[{"type": "distributed", "value": "p", "projected": True}],
    )
    assert same_formula(solution["Nx"], "-3*p*x*(L - x)*cos(2*phi)/(2*R)")


def test_the_roots_are_donnells_and_only_given_where_complex():
    square = (mp.pi * 8 / 20) ** 2
    root = mp.sqrt(square + mp.root(-(square**2) * 12 * 100**2, 4))
    solution = roof(theory="donnell")
    assert close(at(solution, "root.1.J"), root.real, 11) and close(at(solution, "root.1.K"), root.imag, 11)
    with pytest.raises(symstat.DomainError, match="complex"):
        roof(harmonics=[100001]).reference("root.1.J")


def test_the_example_shows_its_theory():
    solution = example("scordelis-lo")
    assert "Flügge" in repr(solution.steps)
    assert close(at(solution, "edge.2.uz", x=25), "-0.300609210154758", 11)


@pytest.mark.parametrize(
    ("keys", "word"),
    [
        ({"edges": ["free"]}, "edges"),
        ({"theory": "finsterwalder", "nu": 0.2}, "nu"),
        ({"theory": "membrane", "edges": ["free", "free"]}, "membrane"),
        ({"theory": "membrane", "loads": [{"type": "line", "value": 1, "edge": 1}]}, "membrane"),
        ({"loads": [{"type": "line", "value": 1, "edge": 3}]}, "outside"),
        ({"loads": [WEIGHT | {"barrels": [2]}]}, "outside"),
        ({"loads": [WEIGHT | {"x": [0, 21]}]}, "outside"),
        ({"loads": [WEIGHT | {"value": "phi"}]}, "unsupported"),
        ({"loads": [WEIGHT | {"direction": [0, 0]}]}, "direction"),
        ({"loads": [WEIGHT | {"projected": True, "direction": "normal"}]}, "projected"),
        ({"loads": [WEIGHT | {"projected": True}], "half_angle": 2}, "projected"),
        ({"half_angle": 40}, "radians"),
        ({"harmonics": [1, 1]}, "harmonics"),
        ({"harmonics": [0]}, "harmonics"),
        ({"edges": [{"beam": {"A": -1}}, "free"]}, "negative"),
    ],
)
def test_refusals(keys, word):
    with pytest.raises(symstat.ProblemError, match=word):
        roof(**keys)


@pytest.mark.parametrize("theory", ["donnell", "membrane"])
def test_unequal_barrels_in_the_other_order_are_the_mirror_image(theory):
    tables = [{"radius": 9, "half_angle": 0.6}, {"radius": 4, "half_angle": 0.8, "thickness": 0.06}]
    keys = {
        "length": 20,
        "thickness": 0.08,
        "E": 3e7,
        "theory": theory,
        "loads": [{"type": "self_weight", "value": 25}],
    }
    keys |= {} if theory == "membrane" else {"harmonics": [1]}
    first, second = (symstat.BarrelShell(**keys, barrels=tables[::step]).solve() for step in (1, -1))
    for name in ("Nx", "w", "rotation"):
        mirrored = value(second, name, x=7, phi=-0.7) * (-1 if name == "rotation" else 1)
        assert close(value(first, f"barrel.2.{name}", x=7, phi=0.7), mirrored)
    if theory != "membrane":
        assert close(value(first, "barrel.2.root.1.J"), value(second, "root.1.J"))
    with pytest.raises(symstat.DomainError):
        first.reference("w", x=7, phi=0.7)
