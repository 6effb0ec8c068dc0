"""Beams in space, and the principal axes of sections."""

import pytest
from helpers import close, mp, value

import symstat

SUPPORTS = [{"name": "A", "type": "clamped", "at": 0}, {"type": "pinned", "at": 40}]
MEMBER = {"length": 50, "E": 1000, "nu": 0.3, "supports": SUPPORTS}
POINT = {"type": "point", "value": 1, "at": 50}


def channel(cosine="1", sine="0"):
    corners = [(3, -4), (0, -4), (0, 4), (3, 4)]
    points = [[f"{y}*({cosine}) - {z}*({sine})", f"{y}*({sine}) + {z}*({cosine})"] for y, z in corners]
    return {
        "shape": "thin_walled",
        "walls": [{"from": points[k], "to": points[k + 1], "t": 0.25} for k in range(3)],
    }


def spatial(**keys):
    return symstat.Beam(
        **MEMBER | {"analysis": "spatial", "section": channel(), "loads": [POINT]} | keys
    ).solve()


def test_turning_the_section_with_its_load_turns_the_motion():
    upright = spatial(theory="warping", loads=[POINT | {"direction": [1, 2], "through": [5, 0]}])
    load = POINT | {"direction": [-1, 2], "through": [3, 4]}
    turned = spatial(theory="warping", section=channel("3/5", "4/5"), loads=[load])
    v, w = (value(upright, name, x=20) for name in "vw")
    assert close(value(turned, "v", x=20), (3 * v - 4 * w) / 5)
    for name, at in (("twist", {}), ("sigma.1", {"s": 1})):
        assert close(*(value(each, name, x=20, **at) for each in (upright, turned)))


def test_a_load_through_the_shear_centre_gives_the_plane_beam():
    plane = symstat.Beam(**MEMBER, section=channel(), loads=[POINT], theory="warping").solve()
    solution = spatial(theory="warping")
    assert close(value(solution, "w", x=20), value(plane, "w", x=20))
    assert value(solution, "twist", x=20) == value(solution, "v", x=20) == 0


def test_the_product_of_area_may_pass_through_zero():
    walls = [([0, -4], [0, 4]), ([0, -4], [3, -4]), ([0, 4], ["c", 4])]
    section = {"shape": "thin_walled", "walls": [{"from": a, "to": b, "t": 0.25} for a, b in walls]}
    solution = spatial(section=section, values={"c": 2})
    assert close(value(solution, "w", x=20, c=3), value(spatial(), "w", x=20))


def test_principal_axes():
    upright, turned = (symstat.Section(**channel(*turn)).solve() for turn in ((), ("3/5", "4/5")))
    assert close(value(turned, "I1"), value(upright, "Iy"))
    assert close(value(turned, "I2"), value(upright, "Iz"))
    assert close(value(turned, "principal_angle"), mp.atan2(4, 3))
    assert value(upright, "principal_angle") == 0


@pytest.mark.parametrize(
    ("word", "keys"),
    [
        ("section", {"section": None}),
        ("section", {"section": {"shape": "rectangle", "b": 1, "h": 2}}),
        ("unsupported", {"hinges": [20]}),
        ("unsupported", {"loads": [POINT | {"type": "moment"}]}),
        ("direction", {"analysis": "static", "loads": [POINT | {"direction": [1, 0]}]}),
    ],
)
def test_refusals(word, keys):
    with pytest.raises(symstat.ProblemError, match=word):
        spatial(**keys)
