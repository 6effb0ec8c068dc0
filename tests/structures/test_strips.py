"""Folded plates of exact strips, against other kinds and classical values."""

import pytest
from helpers import close, example, mp, value

import symstat

PINS = [{"type": "pinned", "at": 0}, {"type": "pinned", "at": "L"}]
CHANNEL = [[60, 10], [60, 0], [0, 0], [0, 90], [60, 90], [60, 80]]
TEE = {"nodes": [[0, 0], [2, 0], [-2, 0], [0, -1]], "plates": [[1, 2], [1, 3], [1, 4]]}


def strips(**keys):
    given = {"theory": "strips", "length": "L", "E": 1000, "nu": 0.3, "thickness": 0.1, "supports": PINS}
    return symstat.FoldedPlate(**given | {"values": {"L": 5}} | keys).solve()


def test_an_upright_strip_is_a_wall():
    loads = [{"type": "point", "value": 3, "at": 2}, {"type": "distributed", "value": "x", "x": [1, 4]}]
    wall = symstat.Wall(length=5, height=2, thickness=0.1, E=1000, nu=0.3, loads=loads).solve()
    on_node = [load | {"node": 1, "type": kind} for load, kind in zip(loads, ("point", "line"), strict=True)]
    strip = strips(nodes=[[0, 0], [0, -2]], joints="hinged", loads=on_node)
    for own, other, depth in (("sigma", "sigma_x", 0), ("tau", "tau", 0.5)):
        found = value(strip, f"plate.1.{own}", 13, x=3, s=depth)
        assert close(found, value(wall, other, 15, x=3, z=depth - 1), 12)
    assert close(value(strip, "node.2.uz", 13, x=2), -value(wall, "w", 15, x=2, z=1), 12)
    with pytest.raises(symstat.SingularError):
        strip.reference("node.2.uy", digits=6, x=2)


def test_two_strips_in_line_are_a_plate_with_free_edges():
    load = {"type": "distributed", "value": "2*sin(pi*x/L) + sin(3*pi*x/L)"}
    strip = strips(nodes=[[0, 0], [3, 4], [9, 12]], loads=[load | {"direction": "normal", "plates": [2]}])
    sizes = {"a": "L", "b": 15, "E": 1000, "nu": 0.3, "thickness": 0.1, "values": {"L": 5}}
    plate = symstat.Plate(**sizes, edges={"y0": "free", "yb": "free"}, loads=[load | {"y": [5, 15]}]).solve()
    assert close(value(strip, "plate.1.w", x=1, s=2), -value(plate, "w", x=1, y=2))
    assert close(value(strip, "plate.2.m", x=1, s=2), value(plate, "My", x=1, y=7))


def test_listed_harmonics_add_up():
    keys = {"nodes": [[0, 0], [1, 1]], "loads": [{"type": "self_weight", "value": "1 + sin(2*pi*x/L)"}]}
    parts = [value(strips(**keys, harmonics=n), "node.2.uz", x=1) for n in ([2], [5, 1], [1, 2, 5])]
    assert close(parts[0] + parts[1], parts[2])


def test_the_effective_width_of_a_sine_load_has_a_limit_at_the_ends():
    solution = example("shear-lag")
    assert close(*(value(solution, "plate.1.effective_width", x=at) for at in (0, 3)))


def test_a_thin_square_tube_buckles_as_four_pinned_plates():
    nodes, plates = [[0, 0], [1, 0], [1, 1], [0, 1]], [[1, 2], [2, 3], [3, 4], [4, 1]]
    tube = strips(nodes=nodes, plates=plates, thickness=1e-4)
    classical = 4 * 4 * mp.pi**2 * 1000 * mp.mpf("1e-12") / (12 * mp.mpf("0.91"))
    assert close(value(tube, "Ncr", 10), classical, 5)
    assert close(value(tube, "Ncr", 10), value(tube, "Ncr.5", 10), 9)


def test_finite_strips_tend_to_the_exact_load_from_above():
    keys = {"nodes": CHANNEL, "E": 210000, "thickness": 1.5}
    exact, coarse, fine = (value(strips(**keys, divisions=n), "Ncr.1", 10, L=75) for n in (None, 4, 8))
    assert close(exact, "94114.42", 7)
    assert 0 < 8 * (fine - exact) < coarse - exact


def test_the_evaluator_finds_the_least_load_of_all_half_waves():
    pins = [{"type": "pinned", "at": at} for at in (0, 9)]
    nodes = [[1, 0], [0, 0], [0, 2], [1, 2]]
    solution = strips(nodes=nodes, thickness=0.05, length=9, supports=pins, values={})
    least = min(value(solution, f"Ncr.{m}", 14) for m in range(2, 6))
    assert close(float(solution.compile("Ncr")["Ncr"]()), least, 12)


@pytest.mark.parametrize(
    ("word", "keys"),
    [
        ("disconnected", TEE | {"plates": [[1, 2], [3, 4]]}),
        ("nodes", {"nodes": [[0, 0], [1, 0], [1, 1], [0, 0]]}),
        ("nodes", {"plates": [{"width": 1, "angle": f"{120 * k}*deg"} for k in range(3)]}),
        ("twice", TEE | {"plates": [[1, 2], [1, 3], [1, 4], [2, 1]]}),
        ("outside", TEE | {"plates": [[1, 5]]}),
        ("unsupported", TEE | {"G": 1}),
        ("unsupported", TEE | {"supports": [{"type": "clamped", "at": 0}]}),
        ("unsupported", TEE | {"supports": [PINS[0], {"type": "pinned", "at": "L/2"}]}),
        ("unsupported", TEE | {"loads": [{"type": "self_weight", "value": "s"}]}),
        ("divisions", TEE | {"stress": [1, 1, 1, 1]}),
        ("compression", TEE | {"divisions": 2, "stress": [0, 0, 0, -1]}),
        ("mechanism", TEE | {"joints": "hinged", "loads": [{"type": "self_weight", "value": 1}]}),
        ("strips", TEE | {"theory": "modes"}),
        ("strips", {"nodes": CHANNEL, "theory": "modes", "divisions": 2}),
    ],
)
def test_refusals(word, keys):
    with pytest.raises(symstat.ProblemError, match=word):
        strips(**keys)


def test_schardts_theory_points_here_for_a_closed_chain():
    with pytest.warns(UserWarning, match="slit tube.*strips"):
        strips(theory="modes", nodes=[[0, 0], [2, 0], [2, 1], [0, 1], [0, 0]])
