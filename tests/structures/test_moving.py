"""Wheel trains: the search for extremes against brute force, and beams against frames."""

import numpy as np
import pytest
from helpers import close, example, same_formula, value

import symstat

WHEELS = [{"value": 5}, {"value": 3, "offset": "b"}, {"value": -1, "offset": -1}]


def test_the_extremes_bound_every_position_and_are_reached():
    names = [f"{kind}.{name}" for kind in ("upper", "lower", "max", "min") for name in "MV"]
    evaluator = example("crane-runway").compile("M", "V", "max.M.at", "max.M.x", *names)
    xs, positions = np.linspace(0, 16, 161), np.linspace(-12, 16, 2801)[:, None]
    for inputs in ({}, {"b": 7.5, "g": 40}, {"b": 0}, {"P": -50, "b": 11}):
        on = positions[positions[:, 0] >= -inputs.get("b", 3)]
        for name in "MV":
            field = evaluator[name](x=xs, a=on, **inputs)
            size = np.abs(field).max()
            for sign, envelope, extreme in ((1, "upper", "max"), (-1, "lower", "min")):
                found = sign * evaluator[f"{envelope}.{name}"](x=xs, **inputs)
                excess = found - (sign * field).max(axis=0)
                assert excess.min() > -1e-12 * size and excess.max() < 3e-3 * size
                assert -1e-12 < (sign * evaluator[f"{extreme}.{name}"](**inputs) - found.max()) / size < 0.03
        peak, at, x = (evaluator[f"max.M{part}"](**inputs) for part in ("", ".at", ".x"))
        assert evaluator["M"](x=x, a=at, **inputs) == pytest.approx(peak, rel=1e-12)


def test_a_beam_and_the_same_frame_agree():
    beam = symstat.Beam(
        length=9,
        EI=2,
        supports=[{"type": "clamped", "at": 0}, {"type": "pinned", "at": 7}],
        loads=[{"type": "distributed", "value": 4}],
        moving={"at": "a", "loads": WHEELS},
        values={"a": 0, "b": 2.5},
    ).solve()
    frame = symstat.Frame(
        EI=2,
        nodes={"A": [0, 0], "B": [7, 0], "C": [9, 0]},
        members=[{"nodes": ["A", "B"]}, {"nodes": ["C", "B"]}],
        supports=[{"type": "clamped", "node": "A"}, {"type": "roller", "node": "B"}],
        loads=[{"type": "distributed", "member": [1, 2], "value": 4}],
        moving={"at": "a", "path": [2, 1], "loads": WHEELS},
        values={"b": 2.5},
    ).solve()
    for a in (-5, -2.5, 0, 3, 7, 9, 10, 12):
        assert close(value(beam, "reaction.2.force", a=a), value(frame, "reaction.B.fy", a=a))
        assert close(value(beam, "w", x=8, a=a), -value(frame, "member.2.uy", s=0.5, a=a))
    for part in ("", ".at"):
        assert close(value(beam, f"max.M{part}"), value(frame, f"max.member.1.M{part}"))
    assert close(value(beam, "max.M.x"), 7 * value(frame, "max.member.1.M.s"))


def test_an_influence_line_is_piecewise_and_holds_off_the_span():
    supports = [{"type": "pinned", "at": at} for at in (0, "l")]
    line = symstat.Beam(length="l", EI=1, supports=supports, moving={"at": "a", "loads": [{"value": 1}]})
    reaction = line.solve()["reaction.1.force"]
    assert same_formula(reaction.subs({"a": 1, "l": 4}), "3/4")
    assert [reaction.subs({"a": a, "l": 4}) for a in (-1, 0, 5)] == [0, 1, 0]


def test_a_bedded_beam_has_influence_lines_and_envelopes():
    keys = {"length": 6, "EI": 1, "foundation": 3}
    rail = symstat.Beam(**keys, moving={"at": "a", "loads": [{"value": 1}]}, values={"a": -2}).solve()
    fixed = symstat.Beam(**keys, loads=[{"type": "point", "value": 1, "at": 2}]).solve()
    assert close(value(rail, "M", x=1, a=2), value(fixed, "M", x=1))
    assert value(rail, "M", x=1) == 0
    assert close(value(rail, "upper.M", digits=15, x=3), value(rail, "M", x=3, a=3), 14)
    assert close(value(rail, "upper.M", digits=10, x=0), 0, 20, scale=1)


def test_the_position_is_used_nowhere_else():
    with pytest.raises(symstat.ProblemError, match="elsewhere"):
        symstat.Beam(length="a", EI=1, foundation=1, moving={"at": "a", "loads": WHEELS}).solve()
