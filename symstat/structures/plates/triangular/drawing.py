"""A triangular plate in plan."""

import itertools
import math

import numpy as np
from sympy import S

from symstat.structures.common.sketch import Mark, Numbers, Shape, Sketch, Stroke, Text, chain, load_label
from symstat.structures.plates.common.drawing import axes
from symstat.structures.plates.common.keys import Point
from symstat.structures.plates.triangular.keys import TriangleKeys


def plan(spec: TriangleKeys, numbers: Numbers) -> Sketch:
    side, height = numbers(spec.side), numbers(spec.side) * math.sqrt(3) / 2
    outline = [(0.0, 0.0), (side, 0.0), (side / 2, height), (0.0, 0.0)]
    shapes: list[Shape] = [
        Stroke(outline),
        *axes(),
        Text((side * 0.75, height / 2), "pinned all round", towards=(4, 2)),
    ]
    if any(load.type == "distributed" for load in spec.loads):
        shapes.append(Stroke(outline, "load", filled=True))
    for i, load in enumerate(spec.loads):
        if isinstance(load, Point):
            shapes.append(
                Mark("force", (numbers(load.at[0]), numbers(load.at[1])), load_label(load, numbers, "F"))
            )
            continue
        if load.type == "temperature":
            label = f"temperature difference {numbers.label(load.difference)}"
        else:
            label = f"{load.type} {load_label(load, numbers, 'F*L/L' if load.type == 'moment' else 'F/L^2')}"
        shapes.append(Text((side / 2, height * (0.08 + 0.07 * i)), label, "load"))
    shapes += chain([S.Zero, spec.side], numbers)
    count, corners = spec.method.divisions if spec.method else 0, np.array(outline[:3])
    for k, turn in itertools.product(range(1, count), range(3)):
        tip, *base = np.roll(corners, turn, axis=0)
        shapes.append(Stroke([tuple(tip + (corner - tip) * k / count) for corner in base], "thin"))
    return Sketch("Plan, with the loads acting into the page", shapes)
