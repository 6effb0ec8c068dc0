"""The radial and the triangular web, and rigid capitals in the rectangular one."""

import pytest
from helpers import close, example, value

import symstat

UNIFORM = [{"type": "distributed", "value": 1}]


def circle(divisions=(4, 8), **keys):
    method = {"type": "web", "divisions": list(divisions)}
    return symstat.CircularPlate(
        **{"radius": 1, "D": 1, "nu": 0.3, "loads": UNIFORM, "method": method} | keys
    ).solve()


def slab(*supports, **keys):
    sizes = {"a": 8, "b": 8, "D": 1, "nu": 0.2, "method": {"type": "web", "divisions": [8, 8]}}
    columns = [{"type": "pinned", "size": [4, 4], "rigid": True} | support for support in supports]
    return symstat.Plate(**sizes | {"loads": UNIFORM, "supports": columns} | keys).solve()


def test_a_clamped_radial_web_tends_to_the_plate():
    coarse, fine = (value(circle((n, 4), edges={"outer": "clamped"}), "w", r=0) for n in (16, 32))
    assert close((4 * fine - coarse) / 3, "1/64", 4)


def test_the_angle_runs_round():
    solution = example("radial-web")
    assert close(*(value(solution, "Mr", r=0.5, theta=angle) for angle in ("-pi/4", "15*pi/4")))


@pytest.mark.parametrize(
    ("name", "at"),
    [
        ("radial-web", {"r": 0.3, "theta": 0}),
        ("radial-web", {"r": 0.5, "theta": 1}),
        ("triangular-web", {"x": 1, "y": 0.1}),
    ],
)
def test_points_lie_on_nodes(name, at):
    with pytest.raises(symstat.DomainError, match="node"):
        example(name).reference("w", **at)


def test_a_triangular_web_has_no_moments_on_its_edges():
    with pytest.raises(symstat.SingularError):
        example("triangular-web").reference("Mx", x=1, y=0)


@pytest.mark.parametrize(
    "keys",
    [
        {"inner_radius": 0.5},
        {"loads": [{"type": "point", "value": 1, "at": [0, 0]}]},
        {"edges": {"outer": {"kr": 1}}},
    ],
)
def test_what_the_radial_web_refuses(keys):
    with pytest.raises(symstat.ProblemError, match="unsupported"):
        circle(**keys)


def test_a_rigid_capital_tilts_as_a_plane():
    solution = slab({"at": [3, 4]})
    slope = value(solution, "w", x=4, y=4)
    assert slope > 1e-3
    for x, y in ((5, 4), (1, 3), (2, 6), (4, 5)):
        assert close(value(solution, "w", x=x, y=y), (x - 3) * slope)
    for name, x in (("Mx", 4), ("Qx", 5)):
        with pytest.raises(symstat.SingularError):
            solution.reference(name, x=x, y=4)


@pytest.mark.parametrize(
    ("word", "support", "keys"),
    [
        ("node", {"at": [3, 4], "size": [3, 4]}, {}),
        ("size", {"at": [3, 4], "size": [0, 4]}, {}),
        ("unsupported", {"at": [3, 4]}, {"method": None}),
        ("unsupported", {"at": [3, 4], "kr": 1}, {}),
        ("redundant", {"at": [1, 4]}, {"edges": {"x0": "clamped"}}),
    ],
)
def test_what_a_rigid_capital_refuses(word, support, keys):
    with pytest.raises(symstat.ProblemError, match=word):
        slab(support, **keys)
