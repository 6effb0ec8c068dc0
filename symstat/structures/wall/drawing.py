"""A wall with its ends and loads."""

from sympy import S

from symstat.structures.common.sketch import (
    Arrow,
    Mark,
    Numbers,
    Shape,
    Sketch,
    Stroke,
    Text,
    chain,
    load_label,
    spread_load,
)
from symstat.structures.wall.keys import Point, WallKeys


def sketches(spec: WallKeys, numbers: Numbers) -> list[Sketch]:
    length, top = numbers(spec.length), numbers(spec.height) / 2
    unit = max(length, 2 * top) / 14
    shapes: list[Shape] = [
        Stroke([(0, top), (length, top), (length, -top), (0, -top), (0, top)], filled=True)
    ]
    shapes += [Arrow((0, 0), (1, 0), "x", axis=True), Arrow((0, 0), (0, -1), "z", axis=True)]
    for at, outward, end in zip((0, length), (-1, 1), spec.ends, strict=True):
        if not spec.method:
            beside = at + outward * unit / 4
            shapes += [
                Stroke([(beside, top), (beside, -top)], "dashed"),
                Text((beside, -top - 0.7 * unit), "diaphragm"),
            ]
        elif end != "free":
            shapes.append(Mark(end, (at, 0), ground=(outward, 0) if end == "clamped" else (0, -1)))
    levels = {"top": top, "bottom": -top}
    for load in spec.loads:
        if isinstance(load, Point):
            shapes.append(
                Arrow(
                    (numbers(load.at), top if load.edge == "top" else -top),
                    (0, -1),
                    load_label(load, numbers, "F"),
                )
            )
        else:
            limits = (numbers(load.x[0]), numbers(load.x[1])) if load.x else (0.0, length)
            shapes += spread_load(load, limits, levels[load.edge], 0.6 * unit, numbers)
            levels[load.edge] += 1.1 * unit
    stops = [at for load in spec.loads for at in ([load.at] if isinstance(load, Point) else load.x or ())]
    shapes += chain([S.Zero, spec.length, *stops], numbers, 0, -top)
    shapes += chain([-spec.height / 2, spec.height / 2], numbers, 1, length, 26)
    return [Sketch("Structure", shapes)]
