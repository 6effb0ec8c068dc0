"""A frame with its supports and loads, and its forces and deflection drawn on its members."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from sympy import Expr

from symstat.formula import printing
from symstat.structures.common.sketch import Arrow, Mark, Numbers, Shape, Sketch, Stroke, Text
from symstat.structures.frame.keys import Distributed, Misfit, Moment, Point, Temperature, Vector
from symstat.structures.frame.member import Member
from symstat.structures.frame.path import Path
from symstat.structures.frame.structure import Structure
from symstat.structures.frame.vectors import padded, scaled

Field = Callable[[Member, str], Expr]
#: With more members, each is drawn from fewer sections and without labels.
_MANY = 24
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
        return Sketch("Structure", [*shapes, *self._notes(), *(self._moving(path) if path else ())])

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
                yield Text(_point(place + self.size * 0.025), node)
            for member, end in self.structure.meeting[node]:
                springs = [slip for slip in member.slips if slip.end == end and slip.name.startswith("k")]
                if springs or (member.released[end] - {"T"} and not is_hinge):
                    inward = _unit(self._heading(member, "N", end)) * (-1 if end else 1) * self.size
                    yield Mark("hinge", _point(place + inward * 0.02))
                    label = ", ".join(f"{slip.name} = {printing.text(slip.spring)}" for slip in springs)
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
                Mark("dot", _point(self.nodes[node]), printing.text(mass.value)) for node in mass.node
            )

    def _pointing(self, load: Point | Distributed, member: Member | None, at: float) -> tuple[float, float]:
        if isinstance(load.direction, str):
            assert member
            return _point(_unit(self._heading(member, "N" if load.direction == "tangent" else "Vy", at)))
        return _point(_unit(self._vector(load.direction))) if load.direction else (0.0, -1.0)

    def _loads(self) -> Iterator[Shape]:
        for load in self.structure.spec.loads:
            label = printing.text(load.value)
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
                        text = label if k == 3 else ""
                        yield Arrow(_point(self._place(member, at)), self._pointing(load, member, at), text)
                else:
                    if isinstance(load, Temperature) and load.difference != 0:
                        label = f"{printing.text(load.value)}, difference {printing.text(load.difference)}"
                    yield Text(_point(self._place(member, sum(limits) / 2)), f"{load.type} {label}", "load")

    def _moving(self, path: Path) -> Iterator[Shape]:
        train, stations = self.structure.spec.moving, [self.numbers(x) for x in path.stations]
        assert train
        for position, value in train.wheels():
            k = int(np.clip(np.searchsorted(stations, self.numbers(position)) - 1, 0, len(path.members) - 1))
            member, x = path.members[k], self.numbers(position)
            share = self.numbers(member.axis.section_at(position - member.origin[0]))
            if stations[0] <= x <= stations[-1]:
                yield Arrow(_point(self._place(member, share)), (0, -1), printing.text(value))
        if train.uniform is not None:
            above = self._place(path.members[len(path.members) // 2], 0.5) + np.array([0, 0.15 * self.size])
            yield Text(_point(above), f"crowd {printing.text(train.uniform)}", "load")

    def _along(self, value: Expr) -> Any:
        return np.array([self.numbers(value, s=at) if value != 0 else 0.0 for at in self.sections])

    def diagrams(self, field: Field) -> Iterator[Sketch]:
        for name, (title, side) in (_SPACE if self.structure.is_spatial else _PLANE).items():
            values = {member: self._along(field(member, name)) for member in self.axes}
            if not (largest := max(np.abs(v).max() for v in values.values())) > 0:
                continue
            shapes = self._outline("structure")
            reach = self.size * (0.12 if self.is_small else 0.03) / largest
            for member, axis in self.axes.items():
                places = self.sections[:1] if member.axis.is_straight else self.sections
                curve = (
                    axis
                    + np.array([self._heading(member, side, at) for at in places])
                    * reach
                    * values[member][:, None]
                )
                sizes = np.round(np.abs(values[member]) / largest, 9)
                k = max(len(axis) // 2, int(sizes.argmax()), key=sizes.__getitem__)
                shapes.append(Stroke([*map(_point, [*axis[::-1], *curve])], "result", filled=True))
                if sizes[k] > (0 if self.is_small else 0.999):
                    shapes.append(Text(_point(curve[k]), f"{values[member][k]:.4g}", "result"))
            yield Sketch(title, shapes)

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
