"""The section with its loads, as both theories draw it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from symstat.structures.common.sketch import (
    Arrow,
    Dimension,
    Mark,
    Numbers,
    Shape,
    Sketch,
    Stroke,
    load_label,
)
from symstat.structures.folded_plate.loading import Pattern

DIMENSIONS = {"self_weight": "F/L^3", "distributed": "F/L^2", "line": "F/L", "point": "F"}


def stroke(points: Any, style: Any = "structure", filled: bool = False) -> Stroke:
    return Stroke([(float(y), float(z)) for y, z in points], style, filled)


def scaled(values: Any, size: float) -> Any:
    return np.asarray(values) * size / (np.abs(values).max() or 1)


def section(
    ends: Sequence[tuple[int, int]], loads: Sequence[Pattern], points: Any, numbers: Numbers
) -> Sketch:
    size = np.ptp(points, axis=0).max()
    corner = tuple(points.min(axis=0) - size / 6)
    shapes: list[Shape] = [
        *(stroke(points[list(pair)]) for pair in ends),
        Arrow(corner, (1, 0), "y", True),
        Arrow(corner, (0, 1), "z", True),
    ]
    shapes += [Mark("dot", tuple(point), str(j)) for j, point in enumerate(points, 1)]
    for load in loads:
        share = (load.number - 0.5) / len(loads)
        places = [(points[j], force) for j, force in load.forces.items()]
        places += [
            (np.dot([1 - share, share], points[list(ends[i])]), force) for i, force in load.pressures.items()
        ]
        acting = [
            (at, direction)
            for at, force in places
            if any(direction := (numbers(force[0]), numbers(force[1])))
        ]
        kind = load.load.type
        label = "self-weight " * (kind == "self_weight") + load_label(load.load, numbers, DIMENSIONS[kind])
        shapes += [
            Arrow(tuple(at), direction, label * (k == len(acting) // 2))
            for k, (at, direction) in enumerate(acting)
        ]
    (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
    for start, end, away in (
        ((left, bottom), (right, bottom), (0, -14)),
        ((right, bottom), (right, top), (22, 0)),
    ):
        if extent := math.dist(start, end):
            shapes.append(Dimension(start, end, numbers.measured(extent), away))
    return Sketch("The section, with its nodes and loads", shapes)
