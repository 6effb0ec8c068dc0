"""A frame with its supports and loads, and its forces and deflection drawn on its members."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from sympy import Expr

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
)
from symstat.structures.frame.keys import Distributed, Misfit, Moment, Point, Temperature, Vector
from symstat.structures.frame.member import Member
from symstat.structures.frame.path import Path
from symstat.structures.frame.structure import Structure
from symstat.structures.frame.vectors import padded, scaled

Field = Callable[[Member, str], Expr]
#: With more members, each is drawn from fewer sections and without labels.
_MANY, _FEW = 24, 6
#: The title of each diagram, and the section force along whose heading it is drawn.
_PLANE = {
    "Mz": ("Bending moment, on the side in tension", "Vy"),
    "Vy": ("Shear force", "Vy"),
    "N": ("Axial force", "Vy"),
}
_SPACE = {
    "My": ("Bending moment My, on the side in tension", "Vz"),
    "Mz": ("Bending moment Mz, on the side in tension", "Vy"),
    "T": ("Torque", "Vz"),
    "Vz": ("Shear force Vz", "Vz"),
    "Vy": ("Shear force Vy", "Vy"),
    "N": ("Axial force", "Vz"),
}

_DIMENSIONS = {"point": "F", "moment": "F*L", "distributed": "F/L", "torque": "F*L/L", "misfit": "L"}
_SIDES = {"compression": "pushes", "tension": "pulls"}


def _point(vector: Any) -> tuple[float, float]:
    return float(vector[0]), float(vector[1])


def _unit(vector: Any) -> Any:
    return vector / (math.hypot(*vector) or 1)


class Drawing:
    def __init__(self, structure: Structure, numbers: Numbers) -> None:
        self.structure, self.numbers = structure, numbers
        members = structure.members
        self.is_small = len(members) <= _MANY
        self.sections = np.linspace(0, 1, 33 if self.is_small else 5 if structure.is_spatial else 9)
        #: Space is seen obliquely, with y receding.
        self.view = np.array([[1, 0.45, 0], [0, 0.3, 1]] if structure.is_spatial else [[1, 0, 0], [0, 1, 0]])
        self.nodes = {node: self._vector(place) for node, place in structure.nodes.items()}
        self.axes = {
            member: np.array([self._place(member, at) for at in self.sections]) for member in members
        }
        self.size = float(np.ptp(np.concatenate(list(self.axes.values())), axis=0).max())

    def _vector(self, vector: Vector, **at: float) -> Any:
        return self.view @ [float(p) if p.is_Rational else self.numbers(p, **at) for p in padded(vector)]

    def _place(self, member: Member, at: float) -> Any:
        first, second = (self.nodes[node] for node in member.nodes)
        if member.axis.is_straight:
            return first + at * (second - first)
        return first + self._vector(tuple(map(member.axis.at, member.axis.place)), s=at)

    def _heading(self, member: Member, force: str, at: float) -> Any:
        """The image of a unit vector. A bar without axes of its own gets its right-hand side on the page."""
        if (heading := member.axis.headings.get(force)) is None:
            return _unit(self._heading(member, "N", at))[::-1] * (1, -1)
        return self._vector(tuple(map(member.axis.at, scaled(heading.reach, heading.vector))), s=at)

    def _outline(self, style: Any) -> list[Shape]:
        return [Stroke([*map(_point, points)], style) for points in self.axes.values()]

    def structure_sketch(self, path: Path | None = None) -> Sketch:
        shapes = [*self._outline("structure"), *self._supports(), *self._joints(), *self._loads()]
        if self.structure.is_spatial:
            corner = np.concatenate(list(self.axes.values())).min(axis=0) - self.size * 0.2
            shapes += [
                Arrow(_point(corner), _point(_unit(d)), a, True)
                for a, d in zip("XYZ", self.view.T, strict=True)
            ]
        return Sketch(
            "Structure", [*shapes, *self._notes(), *(self._moving(path) if path else ()), *self._dimensions()]
        )

    def _dimensions(self) -> Iterator[Shape]:
        places, low = self.structure.nodes, np.concatenate(list(self.axes.values())).min(axis=0)
        if not self.structure.is_spatial:
            right = max(place[0] for place in self.nodes.values())
            yield from chain([place[0] for place in places.values()], self.numbers, 0, low[1])
            yield from chain([place[1] for place in places.values()], self.numbers, 1, right, 30)
        elif self.is_small:  # seen obliquely, lengths are not to scale
            for node, place in places.items():
                at = ", ".join(self.numbers.label(part) for part in place)
                yield Text(_point(self.nodes[node]), f"({at})", towards=(6, -6))

    def _supports(self) -> Iterator[Shape]:
        for node, support in self.structure.supports.items():
            ground = -self._vector(support.direction) if support.direction else np.array([0.0, -1.0])
            if support.type == "clamped" and (meeting := self.structure.meeting[node]):
                member, end = meeting[0]
                ground = self._heading(member, "N", end) * (1 if end else -1)
            yield Mark(support.type, _point(self.nodes[node]), "", _point(_unit(ground)))

    def _joints(self) -> Iterator[Shape]:
        for node, place in self.nodes.items():
            is_hinge = len(self.structure.motions[node]) == len(self.structure.translations)
            if is_hinge:
                yield Mark("hinge", _point(place))
            if self.is_small:
                yield Text(_point(place), node, "structure", (3, 3))
            for member, end in self.structure.meeting[node]:
                springs = [slip for slip in member.slips if slip.end == end and slip.name.startswith("k")]
                if springs or (member.released[end] - {"T"} and not is_hinge):
                    inward = _unit(self._heading(member, "N", end)) * (-1 if end else 1) * self.size
                    yield Mark("hinge", _point(place + inward * 0.02))
                    label = ", ".join(f"{slip.name}: {self.numbers.label(slip.spring)}" for slip in springs)
                    yield from (
                        [Text(_point(place + inward * 0.1 - (0, 0.05 * self.size)), label)] if label else []
                    )

    def _notes(self) -> Iterator[Shape]:
        spec = self.structure.spec
        for member, keys in zip(self.structure.members, spec.members, strict=True):
            if keys.only and self.is_small:
                yield Text(_point(self._place(member, 0.2)), f"{keys.only} only")
        for support in spec.supports:
            if support.only and self.is_small:
                yield Text(_point(self.nodes[support.node] - (0, 0.16 * self.size)), _SIDES[support.only])
        for mass in spec.masses if spec.analysis == "vibration" else ():
            yield from (
                Mark("dot", _point(self.nodes[node]), self.numbers.label(mass.value)) for node in mass.node
            )

    def _pointing(self, load: Point | Distributed, member: Member | None, at: float) -> tuple[float, float]:
        if isinstance(load.direction, str):
            assert member
            return _point(_unit(self._heading(member, "N" if load.direction == "tangent" else "Vy", at)))
        return _point(_unit(self._vector(load.direction))) if load.direction else (0.0, -1.0)

    def _loads(self) -> Iterator[Shape]:
        for load in self.structure.spec.loads:
            label = load_label(load, self.numbers, _DIMENSIONS.get(load.type, ""))
            members = [self.structure.member("loads", name) for name in load.member or ()]
            if isinstance(load, Point | Moment):
                at = 0.0 if load.at is None else self.numbers(load.at)
                places = [
                    *((None, self.nodes[n]) for n in load.node or ()),
                    *((m, self._place(m, at)) for m in members),
                ]
                for member, place in places:
                    if isinstance(load, Moment):
                        about = f" about {load.direction}" if load.direction else ""
                        yield Mark("anticlockwise", _point(place), label + about)
                    else:
                        yield Arrow(_point(place), self._pointing(load, member, at), label)
                continue
            limits = [0, 1] if isinstance(load, Misfit) or not load.s else [*map(self.numbers, load.s)]
            for member in members:
                if isinstance(load, Distributed):
                    for k, at in enumerate(np.linspace(limits[0], limits[1], 7 if self.is_small else 3)):
                        text = label + ", projected" * load.projected if k == 3 else ""
                        yield Arrow(_point(self._place(member, at)), self._pointing(load, member, at), text)
                else:
                    if isinstance(load, Temperature) and load.difference != 0:
                        label = f"{self.numbers.label(load.value)}, difference {self.numbers.label(load.difference)}"
                    yield Text(_point(self._place(member, sum(limits) / 2)), f"{load.type} {label}", "load")

    def _moving(self, path: Path) -> Iterator[Shape]:
        train, stations = self.structure.spec.moving, [self.numbers(x) for x in path.stations]
        assert train
        for position, value in train.wheels():
            k = int(np.clip(np.searchsorted(stations, self.numbers(position)) - 1, 0, len(path.members) - 1))
            member, x = path.members[k], self.numbers(position)
            share = self.numbers(member.axis.section_at(position - member.origin[0]))
            if stations[0] <= x <= stations[-1]:
                yield Arrow(_point(self._place(member, share)), (0, -1), self.numbers.label(value, "F"))
        if train.uniform is not None:
            above = self._place(path.members[len(path.members) // 2], 0.5) + np.array([0, 0.15 * self.size])
            yield Text(_point(above), f"crowd {self.numbers.label(train.uniform, 'F/L')}", "load")

    def _along(self, value: Expr) -> Any:
        return np.array([self.numbers(value, s=at) if value != 0 else 0.0 for at in self.sections])

    def _path(self, member: Member, name: str) -> str:
        return f"member.{member.label}.{name if self.structure.is_spatial else name[0]}"

    def _curves(self, field: Field, member: Member, name: str) -> Any:
        """A section force along a member, or its two envelopes."""
        if not self.numbers.has_envelopes:
            return np.array([self._along(field(member, name))])
        paths = (f"{side}.{self._path(member, name)}" for side in ("upper", "lower"))
        return np.array([self.numbers.quantity(path, s=self.sections) for path in paths])

    def _peaks(self, member: Member, name: str, curves: Any) -> set[tuple[float, float]]:
        """The values that are written out, each with its section. True extremes lie between those that are drawn."""
        if np.ptp(curves, axis=1).max() <= 1e-9 * np.abs(curves).max():
            return {(row[0], 0.5) for row in curves}
        found = {(value, place["s"]) for value, place in self.numbers.extremes(self._path(member, name))}
        if len(self.axes) <= _FEW and len(curves) == 1:
            ends = {(row[-at], at) for row in curves for at in (0, 1)}
            found |= {end for end in ends if not any(math.isclose(end[0], value) for value, _ in found)}
        return found

    def diagrams(self, field: Field) -> Iterator[Sketch]:
        for name, (title, side) in (_SPACE if self.structure.is_spatial else _PLANE).items():
            values = {member: self._curves(field, member, name) for member in self.axes}
            if not (largest := max(np.abs(v).max() for v in values.values())) > 0:
                continue
            shapes = self._outline("structure")
            reach = self.size * (0.14 if self.is_small else 0.03) / largest
            for member, axis in self.axes.items():
                places = self.sections[:1] if member.axis.is_straight else self.sections
                heading = np.array([self._heading(member, side, at) for at in places]) * reach
                for row in values[member]:
                    outline = [*axis[::-1], *(axis + heading * row[:, None]), axis[-1]]
                    shapes.append(Stroke([*map(_point, outline)], "result", filled=True))
                for value, at in sorted(self._peaks(member, name, values[member])):
                    if abs(value) > largest * (0.01 if self.is_small else 0.999):
                        away = self._heading(member, side, at) * reach * value
                        place = _point(self._place(member, at) + away)
                        shapes.append(Text(place, figure(value), "result", _point(3 * _unit(away))))
            unit = self.numbers.unit("F" if name[0] in "NV" else "F*L")
            envelope = ": envelope" if self.numbers.has_envelopes else ""
            yield Sketch(title + envelope + (f" [{unit}]" if unit else ""), shapes)

    def deflected(self, title: str, field: Field) -> Iterator[Sketch]:
        ways = self.structure.translations
        moves = {
            member: (self.view[:, : len(ways)] @ [self._along(field(member, way)) for way in ways]).T
            for member in self.axes
        }
        if (largest := max(np.abs(move).max() for move in moves.values())) > 0:
            factor = 0.06 * self.size / largest
            bent = [
                Stroke([*map(_point, self.axes[m] + factor * move)], "result") for m, move in moves.items()
            ]
            yield Sketch(f"{title}, scaled by {factor:.3g}", [*self._outline("dashed"), *bent])
