"""A barrel roof: its section, its forces and moments round the arc, and its developed surface."""

import math
from collections.abc import Iterator

import numpy as np

from symstat.structures.barrel_shell import keys
from symstat.structures.barrel_shell.roof import Roof
from symstat.structures.common.sketch import (
    Arrow,
    Dimension,
    Mark,
    Numbers,
    Point,
    Shape,
    Sketch,
    Stroke,
    Text,
    figure,
    load_label,
    unfactored,
)

#: Each diagram's quantity, the share of the span where it is cut, and whether positive values are drawn inward.
_DIAGRAMS = (("Nx", 0.5, False), ("Nphi", 0.5, False), ("Mphi", 0.5, True), ("Nxphi", 0.25, False))
_STEPS = 48


def _name(barrel: int, name: str) -> str:
    return f"barrel.{barrel + 1}.{name}" if barrel else name


class Drawing:
    def __init__(self, roof: Roof, numbers: Numbers) -> None:
        self.roof, self.numbers = roof, numbers
        self.length = numbers(roof.length)
        self.radii = [numbers(shell.radius) for shell in roof.shells]
        self.halves = [numbers(shell.half_angle) for shell in roof.shells]
        widths = 2 * np.multiply(self.radii, np.sin(self.halves))
        self.width, self.crowns = widths.max(), np.cumsum(widths) - widths / 2
        self.angles = [np.linspace(-half, half, _STEPS + 1) for half in self.halves]
        self.arcs = [Stroke([self._place(b, angle) for angle in self.angles[b]]) for b in range(roof.barrels)]

    def sketches(self) -> list[Sketch]:
        diagrams = (self._diagram(*diagram) for diagram in _DIAGRAMS)
        return [self._section(), *filter(None, diagrams), self._developed()]

    def _place(self, barrel: int, angle: float, outward: float = 0.0) -> Point:
        radius, level = self.radii[barrel] + outward, self.radii[barrel] * math.cos(self.halves[barrel])
        return self.crowns[barrel] + radius * math.sin(angle), radius * math.cos(angle) - level

    def _edge(self, j: int) -> Point:
        barrel, side = self.roof.sides(j)[0]
        return self._place(barrel, side * self.halves[barrel])

    def _section(self) -> Sketch:
        shapes: list[Shape] = [*self.arcs]
        for j, (label, edge) in enumerate(zip(self.roof.edge_names, self.roof.given_edges, strict=False)):
            at, held = self._edge(j), self.roof.edges[j].held
            if edge.beam:
                shapes += self._beam(at, edge.beam)
            if edge.fix:
                below = (
                    at[0],
                    at[1]
                    - self.width / 6
                    + min(self.numbers(edge.beam.offset[1]) * 2 if edge.beam else 0, 0),
                )
                shapes.append(Text(below, f"{', '.join(sorted(held))} held"))
            if edge.type == "pinned" or edge.type == "clamped":
                shapes.append(Mark(edge.type, at, label))
            elif edge.type == "symmetric":
                shapes.append(Mark("guided", at, label, (1.0 if j else -1.0, 0.0)))
            else:
                shapes.append(Mark("roller" if "uz" in held else "dot", at, label))
        level = min(y for shape in shapes if isinstance(shape, Stroke) for _, y in shape.points)
        for b, shell in enumerate(self.roof.shells):
            left, right = self.arcs[b].points[0][0], self.arcs[b].points[-1][0]
            width = self.numbers.measured(right - left)
            shapes.append(Dimension((left, level), (right, level), width, (0, -34)))
            radius = f"radius {self.numbers.label(shell.radius, 'L')}"
            shapes.append(Text(self._place(b, 0), radius, towards=(0, -8)))
        title = f"Cross-section, with the edges and their beams. Span: {self.numbers.label(self.roof.length, 'L')}"
        return Sketch(title, [*shapes, *self._loads()])

    def _beam(self, edge: Point, beam: keys.EdgeBeam) -> list[Shape]:
        """As the rectangle with the beam's area and vertical bending stiffness."""
        area, inertia, ey, ez = map(self.numbers, (beam.A, beam.Iy, *beam.offset))
        depth = math.sqrt(12 * inertia / area) if area and inertia else math.sqrt(area) or self.width / 40
        y, z, breadth = edge[0] + ey, edge[1] + ez, area / depth
        corners = [
            (y + i * breadth / 2, z + k * depth / 2)
            for i, k in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
        ]
        return [Stroke(corners, filled=True), Stroke([edge, (y, z)], "thin")]

    def _loads(self) -> Iterator[Shape]:
        for i, load in enumerate(self.roof.spec.loads):
            given = getattr(load, "direction", None)
            direction = (
                (self.numbers(given[0]), self.numbers(given[1])) if isinstance(given, tuple) else (0.0, -1.0)
            )
            dimension = {"self_weight": "F/L^3", "distributed": "F/L^2", "line": "F/L"}[load.type]
            label = "self-weight " * (load.type == "self_weight") + load_label(load, self.numbers, dimension)
            if isinstance(load, keys.LineLoad):
                j = load.edge - 1 if isinstance(load.edge, int) else self.roof.edge_names[load.edge]
                yield Arrow(self._edge(j), direction, label)
                continue
            for number in getattr(load, "barrels", None) or range(1, self.roof.barrels + 1):
                for k in (-1, 0, 1):
                    angle = self.halves[number - 1] * (0.6 * k + 0.25 * (i % 2) - 0.1 * (i // 2 % 3))
                    pointing = (-math.sin(angle), -math.cos(angle)) if given == "normal" else direction
                    yield Arrow(self._place(number - 1, angle), pointing, label * (k == i % 3 - 1))

    def _diagram(self, name: str, share: float, inward: bool) -> Sketch | None:
        barrels = range(self.roof.barrels)
        values = np.array(
            [
                self.numbers.quantity(_name(b, name), x=share * self.length, phi=self.angles[b])
                for b in barrels
            ]
        )
        if not (largest := np.abs(values[np.isfinite(values)]).max(initial=0)):
            return None
        scale = (
            0.25 * max(np.multiply(self.radii, np.minimum(self.halves, 1))) / largest * (-1 if inward else 1)
        )
        shapes: list[Shape] = [*self.arcs]
        for barrel, row in enumerate(np.nan_to_num(values)):
            curve = [
                self._place(barrel, angle, scale * value)
                for angle, value in zip(self.angles[barrel], row, strict=True)
            ]
            shapes.append(Stroke([*curve, *self.arcs[barrel].points[::-1], curve[0]], "result", filled=True))
            shapes += [
                Text(curve[k], f"≈ {figure(row[k], 3, rounded=True)}", "result")
                for k in ({row.argmin(), row.argmax()} if len(values) == 1 else {abs(row).argmax()})
                if abs(row[k]) > largest / 100
            ]
        side = "inward" if inward else "outward"
        unit = self.numbers.unit("F/L" if name[0] == "N" else "F*L/L")
        place = f"round the arc at x = {figure(share * self.length)}{unfactored(self.numbers)}"
        return Sketch(f"{name}{f' [{unit}]' if unit else ''} {place}, positive {side}", shapes)

    def _developed(self) -> Sketch:
        arcs, shapes = 2 * np.multiply(self.radii, self.halves), list[Shape]()
        arc = arcs.max()
        columns = min(max(round(8 * self.length / arc), 6), 24)
        xs, shares = np.meshgrid((np.arange(columns) + 0.5) * self.length / columns, np.arange(-7, 8, 2) / 8)
        tensors = np.nan_to_num(
            [
                [
                    [
                        self.numbers.quantity(_name(b, name), x=xs, phi=shares * self.halves[b]).ravel()
                        for name in row
                    ]
                    for row in (("Nx", "Nxphi"), ("Nxphi", "Nphi"))
                ]
                for b in range(self.roof.barrels)
            ]
        )
        forces, directions = np.linalg.eigh(np.moveaxis(tensors, -1, 1))
        scale = 0.6 * min(self.length / columns, arc / 8) / math.sqrt(np.abs(forces).max() or 1)
        for barrel in range(self.roof.barrels):
            low, high = arcs[:barrel].sum(), arcs[: barrel + 1].sum()
            shapes.append(Stroke([(0, low), (self.length, low), (self.length, high), (0, high), (0, low)]))
            centres = np.stack([xs.ravel(), low + arcs[barrel] * (1 + shares.ravel()) / 2], axis=1)
            for centre, pair, axes in zip(centres, forces[barrel], directions[barrel], strict=True):
                for force, axis in zip(pair, axes.T, strict=True):
                    ends = [tuple(centre + sign * scale * math.sqrt(abs(force)) * axis) for sign in (-1, 1)]
                    shapes.append(Stroke(ends, "load" if force > 0 else "result"))
        title = "Developed surface: principal forces, tension red and compression blue, as long as the root of their size"
        return Sketch(title, shapes)
