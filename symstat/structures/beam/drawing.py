"""A member from the side, with its supports and loads."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from symstat.formula import printing
from symstat.structures.beam.keys import Concentrated, Distributed, Temperature
from symstat.structures.beam.layout import Layout
from symstat.structures.common.sketch import Arrow, Mark, Numbers, Shape, Sketch, Stroke, Text, spread_load


def side_view(
    layout: Layout, loads: Sequence[Distributed | Concentrated | Temperature], numbers: Numbers
) -> Sketch:
    nodes = [numbers(node) for node in layout.nodes]
    length, names = nodes[-1], list(layout.names)
    unit = length / 14
    shapes: list[Shape] = [Stroke([(0, 0), (length, 0)])]
    shapes += [
        Arrow((-1.6 * unit, 0), direction, label, axis=True)
        for direction, label in (((1, 0), "x"), ((0, -1), "w"))
    ]
    for label, node in zip(names, layout.support_nodes, strict=False):
        support, at = layout.supports[node], (nodes[node], 0.0)
        ground = (-1.0, 0.0) if node == 0 else (1.0, 0.0) if node == len(nodes) - 1 else (0.0, -1.0)
        kind: Any = "spring" if support.type == "free" and support.k != 0 else support.type
        if kind != "free":
            shapes.append(Mark(kind, at, label, ground if support.holds_rotation else (0.0, -1.0)))
    shapes += [Mark("hinge", (nodes[hinge], 0)) for hinge in layout.hinges]
    shapes += [
        Text((nodes[at], -unit / 2), f"kr = {printing.text(k)}") for at, k in layout.joint_springs.items()
    ]
    shapes += [Mark("dot", (nodes[node], 0), printing.text(mass)) for node, mass in layout.masses]
    for i, u in enumerate(layout.uniforms):
        if u.k != 0:
            shapes += [Mark("spring", (at, 0)) for at in np.arange(nodes[i] + unit / 2, nodes[i + 1], unit)]
        if i and u is not layout.uniforms[i - 1]:
            shapes.append(Stroke([(nodes[i], -unit / 4), (nodes[i], unit / 4)], "thin"))
    if (force := layout.uniforms[-1].N) != 0:
        shapes.append(Text((length + unit, 0), f"N = {printing.text(force)}", "load"))
    level = 0.1 * unit
    for load in loads:
        if isinstance(load, Concentrated):
            at, label = (numbers(load.at), 0.0), printing.text(load.value)
            shapes.append(Arrow(at, (0, -1), label) if load.type == "point" else Mark("clockwise", at, label))
            continue
        limits = (numbers(load.x[0]), numbers(load.x[1])) if load.x else (0.0, length)
        if isinstance(load, Distributed):
            shapes += spread_load(load.value, limits, level, 0.6 * unit, numbers)
        else:
            shapes.append(Stroke([(limits[0], level + unit / 4), (limits[1], level + unit / 4)], "dashed"))
            shapes.append(
                Text(
                    (sum(limits) / 2, level + unit / 3),
                    f"temperature difference {printing.text(load.difference)}",
                    "load",
                )
            )
        level += 1.1 * unit
    return Sketch("Structure", shapes)
