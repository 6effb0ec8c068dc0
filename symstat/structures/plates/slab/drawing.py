"""A slab in plan, with its columns and walls."""

from dataclasses import replace

from symstat.structures.common.sketch import Mark, Numbers, Shape, Sketch, Stroke, Text
from symstat.structures.plates.common.drawing import edge_label, plan
from symstat.structures.plates.slab.columns import limits, profiles
from symstat.structures.plates.slab.layout import Slab


def supported_plan(slab: Slab, numbers: Numbers) -> Sketch:
    stops = [
        [
            *(column.at[axis] for column in slab.columns),
            *(rail.at for rail in slab.lines if rail.axis != axis),
        ]
        for axis in (0, 1)
    ]
    sketch, lengths = plan(slab.plate, numbers, stops), [numbers(length) for length in slab.lengths]
    shapes: list[Shape] = []
    for rail in slab.lines:
        at, length = numbers(rail.at), lengths[rail.axis]
        start, label, end = ((at, s * length) if rail.axis else (s * length, at) for s in (0, 0.85, 1))
        is_wall = rail.edge.holds_deflection
        shapes += [
            Stroke([start, end], "structure" if is_wall else "dashed"),
            Text(label, "wall" if is_wall else edge_label(rail.edge)),
        ]
    for column in slab.columns:
        if column.size and numbers(column.force[0].factor):
            (x0, x1), (y0, y1) = (map(numbers, limits(profile)) for profile in profiles(column.force[0]))
            shapes.append(Stroke([(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)], "structure"))
        place = numbers(column.at[0]), numbers(column.at[1])
        traits = {
            "spring": column.k is not None,
            "bends": any(own is column for own, _ in slab.tilts),
            "rigid capital": column.has_rigid_capital,
        }
        shapes.append(
            Mark("dot", place, column.label + "".join(f" ({word})" for word in traits if traits[word]))
        )
    return replace(sketch, shapes=[*sketch.shapes, *shapes])
