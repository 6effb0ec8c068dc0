"""The section with its loads, as both theories draw it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from symstat.formula import printing
from symstat.structures.common.sketch import Arrow, Mark, Numbers, Shape, Sketch, Stroke
from symstat.structures.folded_plate.loading import Pattern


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
        label = printing.text(load.load.value)
        shapes += [
            Arrow(tuple(at), direction, label * (k == len(acting) // 2))
            for k, (at, direction) in enumerate(acting)
        ]
    return Sketch("The section, with its nodes and loads", shapes)
