"""Polynomial walls."""

import pytest
from helpers import close, same_formula, value

import symstat

SIZES = {"length": "L", "height": "h", "thickness": "t", "E": "E", "nu": "nu", "method": "polynomial"}
UNIFORM = [{"type": "distributed", "value": "q"}]


def wall(**keys):
    return symstat.Wall(
        **SIZES | {"values": {"L": 4, "h": 1, "t": 1, "E": 9, "nu": 0.25, "q": 1}} | keys
    ).solve()


def test_timoshenkos_sag_of_a_pinned_beam():
    sag = wall(loads=UNIFORM)["w"].subs({"x": "L/2", "z": 0}, simultaneous=True)
    assert same_formula(sag, "5*q*L^4/(32*E*t*h^3)*(1 + 12*h^2/(5*L^2)*(4/5 + nu/2))")


@pytest.mark.parametrize("clamp", ["mean", "axis", "edges"])
def test_a_cantilever_is_the_mirror_image_of_the_other_one(clamp):
    found = []
    for ends, tip, load, at in (
        (["clamped", "free"], "L", "x^2", 1),
        (["free", "clamped"], 0, "(L - x)^2", 3),
    ):
        loads = [
            {"type": "point", "value": 2, "at": tip},
            {"type": "distributed", "value": load, "edge": "bottom"},
        ]
        found.append(value(wall(ends=ends, clamp=clamp, loads=loads), "w", x=at, z=0.25))
    assert close(*found)


@pytest.mark.parametrize(
    ("word", "keys"),
    [
        ("mechanism", {"ends": ["pinned", "free"]}),
        ("polynomial", {"loads": [{"type": "point", "value": 1, "at": 1}]}),
        ("polynomial", {"ends": ["clamped", "free"], "loads": [{"type": "point", "value": 1, "at": 1}]}),
        ("polynomial", {"loads": [{"type": "distributed", "value": "sin(pi*x/L)"}]}),
        ("polynomial", {"loads": [UNIFORM[0] | {"x": [0, 1]}]}),
        ("polynomial", {"method": None, "ends": ["clamped", "free"]}),
    ],
)
def test_refusals(word, keys):
    with pytest.raises(symstat.ProblemError, match=word):
        wall(**keys)
