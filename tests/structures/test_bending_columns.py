"""Columns that resist tilting."""

import numpy as np
import pytest
from helpers import close, value

import symstat

FREE = dict.fromkeys(("x0", "xa", "y0", "yb"), "free")


def slab(column, **keys):
    support = {"name": "A", "type": "pinned", "at": [1.25, 1], "size": [0.5, 0.75], "kr": [5, 3]} | column
    given = {"a": 3, "b": 2.5, "D": 1, "nu": 0.2, "loads": [{"type": "distributed", "value": "1 + x*y"}]}
    return symstat.Plate(**given | {"supports": [support]} | keys).solve()


def test_the_moment_is_the_stiffness_times_the_tilt_of_the_finished_field():
    solution, (nodes, weights) = slab({}, edges={"xa": "guided"}), np.polynomial.legendre.leggauss(6)
    w = np.array(
        [[float(value(solution, "w", 8, x=1.25 + u / 4, y=1 + 3 * v / 8)) for v in nodes] for u in nodes]
    )
    tilts = 3 * (weights * nodes) @ w @ weights, 2 * weights @ w @ (weights * nodes)
    for name, kr, tilt in zip("xy", (5, 3), tilts, strict=True):
        assert close(value(solution, f"reaction.A.moment_{name}", 9), kr * tilt, 6)


def test_one_column_that_bends_carries_a_slab_with_free_ends():
    edges = FREE | {"y0": "guided", "yb": "guided"}
    solution = slab({"kr": [5, 0]}, edges=edges, loads=[{"type": "distributed", "value": 1}])
    for name, want in (("force", "7.5"), ("moment_x", "7.5/4")):
        assert close(value(solution, f"reaction.A.{name}", 6), want, 6)


@pytest.mark.parametrize(
    ("word", "column", "keys"),
    [
        ("size", {"size": None}, {}),
        ("size", {"size": [1, 0]}, {}),
        ("mechanism", {"kr": [1, 0]}, {"edges": FREE}),
    ],
)
def test_refusals(word, column, keys):
    with pytest.raises(symstat.ProblemError, match=word):
        slab(column, **keys)
