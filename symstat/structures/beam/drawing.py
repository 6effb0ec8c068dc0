"""A member from the side, with its supports and loads."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from symstat.structures.beam.keys import Concentrated, Distributed, Temperature
from symstat.structures.beam.layout import Layout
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


def side_view(
    layout: Layout,
    loads: Sequence[Distributed | Concentrated | Temperature],
    numbers: Numbers,
    force: str = "F",
) -> Sketch:
    """`force` is the dimension of a point load."""
    nodes = [numbers(node) for node in layout.nodes]
    length, names = nodes[-1], list(layout.names)
    unit = length / 14
    shapes: list[Shape] = [Stroke([(0, 0), (length, 0)])]
    shapes += [
        Arrow((-1.6 * unit, 0), direction, label, axis=True)
        for direction, label in (((1, 0), "x"), ((0, -1), "w" if force == "F" else "twist"))
    ]
    for label, node in zip(names, layout.support_nodes, strict=False):
        support, at = layout.supports[node], (nodes[node], 0.0)
        ground = (-1.0, 0.0) if node == 0 else (1.0, 0.0) if node == len(nodes) - 1 else (0.0, -1.0)
        kind: Any = "spring" if support.type == "free" and support.k != 0 else support.type
        springs = (("k", support.k, "F/L"), ("kr", support.kr, "F*L"))
        label += "".join(f", {key}: {numbers.label(k, unit)}" for key, k, unit in springs if k != 0)
        if kind != "free":
            shapes.append(Mark(kind, at, label, ground if support.holds_rotation else (0.0, -1.0)))
    shapes += [Mark("hinge", (nodes[hinge], 0)) for hinge in layout.hinges]
    shapes += [
        Text((nodes[at], -unit / 2), f"kr: {numbers.label(k, 'F*L')}")
        for at, k in layout.joint_springs.items()
    ]
    shapes += [Mark("dot", (nodes[node], 0), numbers.label(mass)) for node, mass in layout.masses]
    for i, u in enumerate(layout.uniforms):
        if u.k != 0:
            shapes += [Mark("spring", (at, 0)) for at in np.arange(nodes[i] + unit / 2, nodes[i + 1], unit)]
        if i and u is not layout.uniforms[i - 1]:
            shapes.append(Stroke([(nodes[i], -unit / 4), (nodes[i], unit / 4)], "thin"))
    if (axial := layout.uniforms[-1].N) != 0 and force == "F":  # in torsion it stands for GJ
        shapes.append(Text((length + unit, 0), f"axial force {numbers.label(axial, 'F')}", "load"))
    level = 0.1 * unit
    for load in loads:
        if isinstance(load, Concentrated):
            at = (numbers(load.at), 0.0)
            label = load_label(load, numbers, force if load.type == "point" else f"{force}*L")
            shapes.append(Arrow(at, (0, -1), label) if load.type == "point" else Mark("clockwise", at, label))
            continue
        limits = (numbers(load.x[0]), numbers(load.x[1])) if load.x else (0.0, length)
        if isinstance(load, Distributed):
            shapes += spread_load(load, limits, level, 0.45 * unit, numbers, f"{force}/L")
        else:
            shapes.append(Stroke([(limits[0], level + unit / 4), (limits[1], level + unit / 4)], "dashed"))
            shapes.append(
                Text(
                    (sum(limits) / 2, level + unit / 3),
                    f"temperature difference {numbers.label(load.difference)}",
                    "load",
                )
            )
        level += 0.95 * unit
    stops = [at for load in loads for at in ([load.at] if isinstance(load, Concentrated) else load.x or ())]
    if {numbers(at) for at in stops} - set(nodes):
        shapes += chain([*layout.nodes, *stops], numbers) + chain(layout.nodes, numbers, away=-46)
    else:
        shapes += chain(layout.nodes, numbers)
    return Sketch("Structure", shapes)
