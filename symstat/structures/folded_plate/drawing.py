"""The section, its modes, its deformation and the signature curve."""

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from sympy import Rational

from symstat.structures.common.sketch import (
    Arrow,
    Mark,
    Numbers,
    Shape,
    Sketch,
    Stroke,
    Text,
    chain,
    figure,
    load_label,
    unfactored,
)
from symstat.structures.folded_plate.section_sketch import DIMENSIONS, scaled, section, stroke

if TYPE_CHECKING:
    from symstat.structures.folded_plate.derivation import FoldedPlateDerivation

_MODES_SHOWN, _PER_ROW = 12, 4


def _span(solved: "FoldedPlateDerivation", numbers: Numbers) -> Sketch:
    nodes = [numbers(node) for node in solved.span.nodes]
    unit = nodes[-1] / 30
    shapes: list[Shape] = [Stroke([(0, 0), (nodes[-1], 0)]), Arrow((-3 * unit, 0), (1, 0), "x", True)]
    for node, kind in solved.span.supports:
        at = nodes[node]
        if kind == "diaphragm":
            shapes += [Stroke([(at, -unit), (at, unit)], "thin"), Text((at, -2 * unit), kind)]
        else:
            ground = (0, -1) if kind == "pinned" or 0 < at < nodes[-1] else (1 if node else -1, 0)
            shapes.append(Mark(kind, (at, 0), ground=ground))
    for load in solved.loadings:
        (start, end), level = map(numbers, load.range), 2.6 * unit * load.number
        label = load_label(load.load, numbers, DIMENSIONS[load.load.type])
        spread: Sequence[Shape] = [
            Stroke([(start, level), (end, level)], "load"),
            Text(((start + end) / 2, level), label, "load"),
        ]
        shapes += [Arrow((start, 0), (0, -1), label)] if start == end else spread
    return Sketch(
        "The span, with its supports and the ranges of the loads", shapes + chain(solved.span.nodes, numbers)
    )


def _modes(solved: "FoldedPlateDerivation", points: Any, numbers: Numbers) -> Sketch:
    extent = np.ptp(points, axis=0)
    shapes: list[Shape] = []
    for k, number in enumerate(range(2, min(len(points), _MODES_SHOWN + 1) + 1)):
        moved = [
            [numbers(solved.of_mode(number, part)) for part in d] for d in solved.modes.numbered(number).d
        ]
        placed = points + (extent + 0.5 * extent.max()) * (k % _PER_ROW, -(k // _PER_ROW))
        below = placed[:, 0].min() + extent[0] / 2, placed[:, 1].min() - 0.3 * extent.max()
        shapes += [
            stroke(placed, "thin"),
            stroke(placed + scaled(moved, extent.max() / 8), "result"),
            Text(below, f"mode {number}"),
        ]
    return Sketch("The modes: the displacements of the nodes", shapes)


def _deformed(solved: "FoldedPlateDerivation", points: Any, numbers: Numbers) -> Sketch:
    along, nodes = np.linspace(0, numbers(solved.span.length), 121), range(1, len(points) + 1)
    uy, uz, sigma = (
        np.array([numbers.quantity(f"node.{j}.{part}", x=along) for j in nodes])
        for part in ("uy", "uz", "sigma")
    )
    bent, stressed = np.hypot(uy, uz).max(axis=0).argmax(), np.abs(sigma).max(axis=0).argmax()
    width, size = np.ptp(points[:, 0]), np.ptp(points, axis=0).max()
    beside, bottom = points + np.array([width + 0.7 * size, 0]), points[:, 1].min() - 0.35 * size
    shapes: list[Shape] = [
        stroke(points, "thin"),
        stroke(points + scaled(np.transpose([uy[:, bent], uz[:, bent]]), size / 8), "result"),
        Text((points[:, 0].min() + width / 2, bottom), f"displacements at x = {along[bent]:.4g}"),
        stroke(beside),
        Text((beside[:, 0].min() + width / 2, bottom), f"stresses at x = {along[stressed]:.4g}"),
    ]
    heights = scaled(sigma[:, stressed], size / 6)
    for i, (start, end) in enumerate(itertools.pairwise(beside)):
        normal = np.array([start[1] - end[1], end[0] - start[0]]) / np.hypot(*(end - start))
        shapes.append(
            stroke([start, start + heights[i] * normal, end + heights[i + 1] * normal, end], "result", True)
        )
    shapes += [
        Mark("dot", tuple(beside[j]), figure(sigma[j, stressed]))
        for j in {heights.argmin(), heights.argmax()}
    ]
    return Sketch(
        "The greatest deformation and longitudinal stresses" + unfactored(numbers),
        shapes,
    )


def _signature(solved: "FoldedPlateDerivation", points: Any, numbers: Numbers) -> Sketch:
    lengths = np.ptp(points, axis=0).max() * np.geomspace(1, 200, 49 if len(points) < 16 else 17)
    curve = [(length, numbers(solved.buckling_load(1, Rational(f"{length:.4g}")))) for length in lengths]
    return Sketch(
        "The signature curve", [Stroke(curve, "result")], ("half-wavelength", "Ncr.1"), logarithmic=True
    )


def sketches(solved: "FoldedPlateDerivation", numbers: Numbers) -> list[Sketch]:
    points = np.array([[numbers(y), numbers(z)] for y, z in solved.chain.points])
    found = [
        section(solved.chain.ends, solved.loadings, points, numbers),
        _span(solved, numbers),
        _modes(solved, points, numbers),
    ]
    return [*found, (_deformed if solved.loadings else _signature)(solved, points, numbers)]
