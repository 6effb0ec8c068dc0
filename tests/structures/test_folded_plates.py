"""What must hold for any folded plate."""

import itertools
import random

import numpy as np
import pytest
from helpers import close, example, mp, value

import symstat

NODES = [[0, 0], [0, 1.2], [2.4, 3], [5, 3.5], [7.5, 2.6], [9, 1], [9, 0.2]]
THICKNESS = [0.2, 0.1, 0.1, 0.1, 0.12, 0.2]
PINNED = [{"type": "pinned", "at": 0}, {"type": "pinned", "at": "L"}]
WEIGHT = [{"type": "self_weight", "value": 25}]


def roof(**keys):
    usual = {"length": "L", "E": 3e7, "nu": 0.2, "nodes": NODES, "thickness": THICKNESS, "supports": PINNED}
    return symstat.FoldedPlate(**usual | {"values": {"L": 20}, "loads": WEIGHT} | keys).solve()


def test_the_modes_are_orthogonal_in_C_and_in_B():
    solution, widths = (
        roof(),
        [
            mp.hypot(*(mp.mpf(str(b)) - mp.mpf(str(a)) for a, b in zip(*p, strict=True)))
            for p in itertools.pairwise(NODES)
        ],
    )
    thickness = [mp.mpf(str(t)) for t in THICKNESS]
    weights = {"phi": thickness, "m": [12 * mp.mpf("0.96") / (30_000_000 * t**3) for t in thickness]}
    for ordinate, constant in (("phi", "C"), ("m", "B")):
        shapes = {k: [value(solution, f"mode.{k}.{ordinate}.{j}") for j in range(1, 8)] for k in range(1, 8)}
        for (k, a), (other, b) in itertools.product(shapes.items(), repeat=2):
            plates = enumerate(zip(widths, weights[ordinate], strict=True))
            simpson = sum(
                h * w * (a[i] * b[i] + (a[i] + a[i + 1]) * (b[i] + b[i + 1]) + a[i + 1] * b[i + 1]) / 6
                for i, (h, w) in plates
            )
            assert close(simpson, value(solution, f"mode.{k}.{constant}") * (k == other), 22, scale=1)
        assert all(shape[0] > 0 for shape in shapes.values()) or ordinate == "m"


def test_the_first_four_modes_are_those_of_the_section():
    walls = [
        {"from": a, "to": b, "t": t} for (a, b), t in zip(itertools.pairwise(NODES), THICKNESS, strict=True)
    ]
    section, solution = symstat.Section(shape="thin_walled", walls=walls).solve(), roof()
    iy, iz, iyz = (value(section, name) for name in ("Iy", "Iz", "Iyz"))
    spread = mp.hypot((iy - iz) / 2, iyz)
    wanted = [value(section, "A"), (iy + iz) / 2 + spread, (iy + iz) / 2 - spread, value(section, "Cw")]
    for k, constant in enumerate(wanted, 1):
        assert close(value(solution, f"mode.{k}.C"), constant)
    assert close(value(solution, "mode.4.D"), value(section, "J"))


def test_a_long_member_is_a_beam():
    solution = example("folded-roof")
    area, inertia = value(solution, "mode.1.C"), value(solution, "mode.3.C")
    errors = [
        abs(
            value(solution, "node.1.uz", L=length, x=length / 2)
            / (-5 * 2.4 * area * length**4 / (384 * 2.1e6 * inertia))
            - 1
        )
        for length in (800, 8000)
    ]
    assert errors[1] < 1e-9
    assert close(
        errors[0] / errors[1], 1e4, 3
    )  # the distortion stays as it is, and the beam's deflection grows


def test_turning_and_renumbering_change_nothing():
    def loads(node, plate, turn):
        return [
            {"type": "point", "value": 30, "node": node, "at": 7, "direction": turn([1, -2])},
            {
                "type": "distributed",
                "value": "x",
                "plates": [plate],
                "direction": turn([0, -1]),
                "projected": True,
            },
        ]

    def turn(p):
        return [f"3/5*({p[0]}) - 4/5*({p[1]})", f"4/5*({p[0]}) + 3/5*({p[1]})"]

    plain = roof(loads=loads(1, 2, list))
    other = roof(nodes=[turn(p) for p in reversed(NODES)], thickness=THICKNESS[::-1], loads=loads(7, 5, turn))
    for j in (1, 3, 6):
        here, there = (
            {part: value(s, f"node.{k}.{part}", x=9) for part in ("sigma", "ux", "uy", "uz", "m")}
            for s, k in ((plain, j), (other, 8 - j))
        )
        assert (
            close(there["sigma"], here["sigma"])
            and close(there["ux"], here["ux"])
            and close(there["m"], -here["m"])
        )
        assert close(there["uy"], (3 * here["uy"] - 4 * here["uz"]) / 5)
    assert close(value(other, "Ncr"), value(plain, "Ncr"))


def test_the_shares_of_the_modes_add_up():
    solution = roof()
    assert close(
        sum(value(solution, f"mode.{k}.sigma.2", x=5) for k in range(1, 8)),
        value(solution, "node.2.sigma", x=5),
    )


def test_one_evaluator_sweeps_the_shape_up_to_nearly_collinear_plates():
    solution, chance = example("folded-roof"), random.Random(7)
    evaluator = solution.compile("node.2.sigma", "Ncr")
    for alpha in (1e-7, 0.3, 1.2, 1.5707):
        inputs = {"alpha": alpha, "h": chance.uniform(0.5, 2), "L": chance.uniform(3, 60)}
        xs = inputs["L"] * np.array([0.01, 0.2, 0.5])
        exact = np.array([float(solution.reference("node.2.sigma", x=x, digits=16, **inputs)) for x in xs])
        np.testing.assert_allclose(
            evaluator["node.2.sigma"](x=xs, **inputs), exact, atol=1e-12 * abs(exact).max(), rtol=0
        )
        assert evaluator["Ncr"](**inputs) == pytest.approx(
            float(solution.reference("Ncr", digits=16, **inputs)), rel=1e-12
        )
    with pytest.raises(symstat.DomainError, match="collinear"):
        evaluator["Ncr"](alpha=0)


def test_the_least_load_is_the_least_of_all_wave_numbers():
    solution = example("lipped-channel")
    for length in (1200, 1900):
        assert close(
            value(solution, "Ncr", L=length, c=5),
            min(value(solution, f"Ncr.{m}", L=length, c=5) for m in range(1, 14)),
        )


@pytest.mark.parametrize(
    ("keys", "word"),
    [
        ({"nodes": NODES[:3], "thickness": 0.1}, "three plates"),
        (
            {"joints": "hinged", "loads": [{"type": "line", "value": 1, "node": 1, "direction": [1, 0]}]},
            "mechanism",
        ),
        ({"loads": [{"type": "line", "value": 1, "node": 8}]}, "outside"),
        ({"thickness": [0.1, 0.2]}, "one for each"),
        ({"nodes": [NODES[0], *NODES[:-1]]}, "no width"),
    ],
)
def test_refusals(keys, word):
    with pytest.raises(symstat.ProblemError, match=word):
        roof(**keys)
