"""A circular plate in plan."""

import math

from sympy import S

from symstat.structures.common.sketch import (
    Arrow,
    Mark,
    Numbers,
    Point,
    Shape,
    Sketch,
    Stroke,
    Text,
    chain,
    load_label,
)
from symstat.structures.plates.circular import keys
from symstat.structures.plates.circular.disc import Disc
from symstat.structures.plates.common.drawing import edge_label
from symstat.structures.plates.common.keys import Point as PointLoad

_DIMENSIONS = {"distributed": "F/L^2", "line": "F/L", "moment": "F*L/L"}


def _polar(radius: float, angle: float) -> Point:
    return radius * math.cos(angle), radius * math.sin(angle)


def _circle(radius: float) -> list[Point]:
    return [_polar(radius, k * math.pi / 48) for k in range(97)]


def plan(disc: Disc, spec: keys.CircleKeys, numbers: Numbers) -> Sketch:
    size = numbers(disc.radius)
    shapes: list[Shape] = [Arrow((0.0, 0.0), (1.0, 0.0), "r", axis=True)]
    rings = [(rim.at, rim.edge, "") for rim in disc.rims]
    rings += [(ring.at, ring, f"{ring.name or i}: ") for i, ring in enumerate(disc.supports, 1)]
    for k, (at, edge, name) in enumerate(rings):
        circle = _circle(numbers(at) or size / 50)
        shapes.append(
            Stroke(
                circle, "structure" if edge.holds_deflection else "thin" if edge.type == "free" else "dashed"
            )
        )
        shapes.append(Text(_polar(numbers(at) + 0.07 * size, math.pi / 2 + 0.5 * k), name + edge_label(edge)))
    for i, load in enumerate(spec.loads, 1):
        if isinstance(load, PointLoad):
            shapes.append(Mark("force", _polar(*map(numbers, load.at)), load_label(load, numbers, "F")))
            continue
        if isinstance(load, keys.RingLoad):
            limits = load.r, load.r
        elif isinstance(load, keys.Moment):
            limits = (disc.radius, disc.radius) if load.edge == "outer" else (disc.hole, disc.hole)
        else:
            limits = getattr(load, "r", None) or (disc.hole, disc.radius)
        start, end = map(numbers, limits)
        if load.type != "temperature":
            shapes.append(
                Stroke(_circle(end) + (_circle(start)[::-1] if 0 < start < end else []), "load", start < end)
            )
        if load.type == "temperature":
            label = f"temperature difference {numbers.label(load.difference)}"
        else:
            label = "moment " * (load.type == "moment") + load_label(load, numbers, _DIMENSIONS[load.type])
        shapes.append(Text(_polar((start + end) / 2, -0.7 * i), label, "load"))
    shapes += chain([S.Zero, *(at for at, _, _ in rings)], numbers, 0, -size, -10)
    return Sketch("Plan, with the loads acting into the page", shapes)


def with_web(sketch: Sketch, radius: float, rings: int, spokes: int) -> Sketch:
    angles = [2 * math.pi * j / spokes for j in range(spokes + 1)]
    lines = [[_polar(radius * i / rings, angle) for angle in angles] for i in range(1, rings + 1)]
    lines += [[(0.0, 0.0), _polar(radius, angle)] for angle in angles[1:]]
    return Sketch(sketch.title, [*(Stroke(line, "thin") for line in lines), *sketch.shapes])
