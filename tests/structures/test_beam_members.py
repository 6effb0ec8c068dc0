"""Springy hinges, varying stiffness and mode shapes of beams."""

import numpy as np
import pytest
from helpers import close, mp, same_formula, value

import symstat

CLAMPED = [{"type": "clamped", "at": 0}]
PINS = [{"type": "pinned", "at": 0}, {"type": "pinned", "at": 4}]
UNIFORM = [{"type": "distributed", "value": 3}]


def beam(**keys):
    return symstat.Beam(**{"length": 4, "EI": 5} | keys).solve()


def test_a_hinge_at_a_clamp_is_a_spring_to_the_ground():
    ends = [{"type": "clamped", "at": 0, "rotation": 0.1}, PINS[1]]
    hinged = beam(supports=ends, hinges=[{"at": 0, "kr": 7}], loads=UNIFORM)
    sprung = beam(supports=[ends[0] | {"type": "pinned", "kr": 7}, PINS[1]], loads=UNIFORM)
    assert close(value(hinged, "w", x=1), value(sprung, "w", x=1))
    assert close(value(beam(supports=ends, hinges=[0], loads=UNIFORM), "M", x=2), 6)


def test_a_column_with_a_springy_splice():
    keys = {"supports": PINS, "hinges": [{"at": 2, "kr": "c"}], "values": {"c": 3}}
    column = beam(analysis="buckling", axial_force=-1, **keys)
    k = mp.sqrt(value(column, "critical.1") / 5)
    assert close(5 * k * mp.tan(2 * k), 6)
    assert close(value(column, "shape.1.w", x=1), mp.sin(k) / mp.sin(2 * k))
    with pytest.raises(symstat.DomainError, match="mechanism"):
        value(column, "critical.1", c=0)


def test_mode_shapes_are_scaled_by_their_first_largest_deflection():
    solution = beam(analysis="vibration", mass=2, supports=PINS, segments=[{"x": [0, 1.3], "EI": 5}])
    assert close(value(solution, "shape.2.w", x=3.5), mp.sin(mp.pi * 7 / 4))
    assert close(value(solution, "shape.3.V", x=0), 5 * (3 * mp.pi / 4) ** 3)
    xs = np.linspace(0, 4, 9)
    assert np.allclose(solution.compile("shape.2.w")["shape.2.w"](x=xs), np.sin(np.pi * xs / 2), atol=1e-12)


@pytest.mark.parametrize("stiffness", ["5*(1 + t*x)^2", "5*(2 + sin(t*x))"])
def test_a_varying_beam_is_a_frame_member(stiffness):
    shared = {"EI": stiffness, "GA": "9 + x", "values": {"t": 0.25, "a": 1}}
    heat = {"type": "temperature", "difference": "x^2", "alpha": 0.1, "depth": 2}
    ours = beam(
        theory="timoshenko",
        supports=[*CLAMPED, {"type": "pinned", "at": 2}, PINS[1]],
        loads=[{"type": "point", "value": 2, "at": "a"}, heat | {"x": [0, 1]}],
        **shared,
    )
    theirs = symstat.Frame(
        nodes={"A": [0, 0], "B": [2, 0], "C": [4, 0]},
        members=[{"nodes": ["A", "B"]}, {"nodes": ["B", "C"]}],
        supports=[{"type": "clamped", "node": "A"}, *({"type": "roller", "node": n} for n in "BC")],
        loads=[{"type": "point", "value": 2, "member": 2, "at": "a/2"}, heat | {"member": 1, "s": [0, 0.5]}],
        **shared,
    ).solve()
    for t in (0.25, 0):
        want = -value(theirs, "member.1.uy", 15, s=0.75, t=t)
        assert close(value(ours, "w", 15, x=1.5, a=3, t=t), want, 13)


def test_a_stiffness_may_vanish_at_a_tip():
    keys = {"length": "L", "supports": CLAMPED, "values": {"L": 4, "B": 5, "q": 3}}
    load = [{"type": "distributed", "value": "q"}]
    leaf = beam(EI="B*(1 - x/L)", loads=[{"type": "point", "value": "q", "at": "L"}], **keys)
    assert same_formula(leaf["w"].subs({"x": 1, "L": 4}), "2*q/B")
    wedge = beam(EI="B*(1 - x/L)^3", loads=load, **keys)
    assert close(value(wedge, "w", x=4), "3*4^4/(2*5)")
    with pytest.raises(symstat.SingularError):
        value(wedge, "rotation", x=4)
    with pytest.raises(symstat.ProblemError, match="without bound"):
        beam(EI="B*(1 - x/L)^4", loads=load, **keys)
    mirrored = beam(EI="5*(x/4)^3", supports=[{"type": "clamped", "at": 4}], loads=UNIFORM)
    assert close(value(mirrored, "w", x=0), "3*4^4/(2*5)")


@pytest.mark.parametrize("more", [{"foundation": 1}, {"analysis": "vibration", "mass": 1}])
def test_a_varying_stiffness_is_for_plain_statics(more):
    with pytest.raises(symstat.ProblemError, match="unsupported"):
        beam(EI="1 + x", supports=PINS, **more)
