"""A frame with its supports and loads, and its forces and deflection drawn on its members."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from sympy import Expr

from symstat.formula import printing
from symstat.structures.common.sketch import Arrow, Mark, Numbers, Shape, Sketch, Stroke, Text
from symstat.structures.frame.fields import Fields
from symstat.structures.frame.keys import Distributed, Misfit, Moment, Point, Temperature
from symstat.structures.frame.loads import Loading
from symstat.structures.frame.member import Member

#: With more members, each is drawn from fewer sections and without labels.
_MANY = 24
_DIAGRAMS = {"M": "Bending moment, on the side in tension", "V": "Shear force", "N": "Axial force"}


def _flat(vector: Any) -> Any:
    """Space is seen obliquely, with y receding."""
    x, y, *z = vector
    return np.array([x + 0.45 * y, z[0] + 0.3 * y] if z else [x, y])


def _point(vector: Any) -> tuple[float, float]:
    return float(vector[0]), float(vector[1])


class Drawing:
    def __init__(self, loading: Loading, numbers: Numbers) -> None:
        self.loading, self.structure, self.numbers = loading, loading.structure, numbers
        members = self.structure.members
        self.is_small = len(members) <= _MANY
        self.sections = np.linspace(0, 1, 33 if self.is_small else 9)
        self.nodes = {node: self._vector(place) for node, place in self.structure.nodes.items()}
        self.axes = {
            member: np.array([self._place(member, at) for at in self.sections]) for member in members
        }
        self.size = float(np.ptp(np.concatenate(list(self.axes.values())), axis=0).max())

    def _vector(self, vector: tuple[Expr, ...], **at: float) -> Any:
        return _flat([self.numbers(part, **at) for part in vector])

    def _place(self, member: Member, at: float) -> Any:
        first, second = (self.nodes[node] for node in member.nodes)
        if member.axis.is_straight:
            return first + at * (second - first)
        return first + self._vector(tuple(map(member.axis.at, member.axis.place)), s=at)

    def _tangent(self, member: Member, at: float) -> Any:
        step = self._place(member, min(at + 1e-4, 1)) - self._place(member, max(at - 1e-4, 0))
        return step / (math.hypot(*step) or 1)

    def _outline(self, style: Any) -> list[Shape]:
        return [Stroke([*map(_point, points)], style) for points in self.axes.values()]

    def sketches(self, fields: Fields, field: Callable[[Member, str], Expr]) -> list[Sketch]:
        shapes = [
            *self._outline("structure"),
            *self._supports(),
            *self._joints(),
            *self._loads(),
            *self._wheels(),
        ]
        diagrams = (self._diagram(name, field) for name in ("N" if self.structure.is_spatial else "MVN"))
        found = [Sketch("Structure", shapes), *diagrams, self._deflected(fields, field)]
        return [sketch for sketch in found if sketch]

    def _supports(self) -> Iterator[Shape]:
        for node, support in self.structure.supports.items():
            ground = -self._vector(support.direction) if support.direction else np.array([0.0, -1.0])
            if support.type == "clamped":
                member = next((m for m in self.axes if node in m.nodes), None)
                end = member.nodes.index(node) if member else 0
                ground = self._tangent(member, end) * (1 if end else -1) if member else ground
            yield Mark(
                support.type, _point(self.nodes[node]), "", _point(ground / (math.hypot(*ground) or 1))
            )

    def _joints(self) -> Iterator[Shape]:
        for node, place in self.nodes.items():
            if (node, "rotation") not in self.structure.rows:
                yield Mark("hinge", _point(place))
            if self.is_small:
                yield Text(_point(place + self.size * 0.025), node)
        for member in self.axes:
            for end, part in enumerate(("start", "end")):
                if part not in member.unknowns and (member.nodes[end], "rotation") in self.structure.rows:
                    inward = self._tangent(member, end) * (-1 if end else 1)
                    yield Mark("hinge", _point(self.nodes[member.nodes[end]] + inward * self.size * 0.02))

    def _heading(self, load: Point | Distributed, member: Member | None, at: float) -> tuple[float, float]:
        if isinstance(load.direction, str):
            assert member
            x, y = self._tangent(member, at)
            return (x, y) if load.direction == "tangent" else (y, -x)
        heading = self._vector(load.direction) if load.direction else np.array([0.0, -1.0])
        return _point(heading / (math.hypot(*heading) or 1))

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
                        yield Mark("anticlockwise", _point(place), label)
                    else:
                        yield Arrow(_point(place), self._heading(load, member, at), label)
                continue
            limits = [0, 1] if isinstance(load, Misfit) or not load.s else [*map(self.numbers, load.s)]
            for member in members:
                if isinstance(load, Distributed):
                    for k, at in enumerate(np.linspace(limits[0], limits[1], 7 if self.is_small else 3)):
                        text = label if k == 3 else ""
                        yield Arrow(_point(self._place(member, at)), self._heading(load, member, at), text)
                else:
                    if isinstance(load, Temperature) and load.difference != 0:
                        label = f"{printing.text(load.value)}, difference {printing.text(load.difference)}"
                    yield Text(_point(self._place(member, sum(limits) / 2)), f"{load.type} {label}", "load")

    def _wheels(self) -> Iterator[Shape]:
        if not (train := self.structure.spec.moving):
            return
        path = np.concatenate([self.axes[member] for member in self.loading.path])
        xs, ys = path[np.argsort(path[:, 0])].T
        for wheel in train.loads:
            x = self.numbers(train.at + wheel.offset)
            yield Arrow((x, float(np.interp(x, xs, ys))), (0, -1), printing.text(wheel.value))

    def _along(self, value: Expr) -> Any:
        return np.array([self.numbers(value, s=at) for at in self.sections])

    def _diagram(self, name: str, field: Callable[[Member, str], Expr]) -> Sketch | None:
        values = {member: self._along(field(member, name)) for member in self.axes}
        if not (largest := max(np.abs(v).max() for v in values.values())) > 0:
            return None
        shapes = self._outline("structure")
        reach = self.size * (0.12 if self.is_small else 0.03) / largest
        for member, axis in self.axes.items():
            right = np.array([self._tangent(member, at)[::-1] * (1, -1) for at in self.sections])
            curve, k = axis + right * reach * values[member][:, None], len(axis) // 2
            k = max(
                k,
                int(np.abs(values[member]).argmax()),
                key=lambda i: round(abs(values[member][i]) / largest, 9),
            )
            shapes.append(Stroke([*map(_point, [*axis[::-1], *curve])], "result", filled=True))
            if abs(values[member][k]) > largest * (1e-9 if self.is_small else 0.999):
                shapes.append(Text(_point(curve[k]), f"{values[member][k]:.4g}", "result"))
        return Sketch(_DIAGRAMS[name], shapes)

    def _deflected(self, fields: Fields, field: Callable[[Member, str], Expr]) -> Sketch | None:
        def moved(member: Member) -> Any:
            if not self.structure.is_spatial:
                return np.array([self._along(field(member, way)) for way in ("ux", "uy")]).T
            ends = ([fields.node(n, way) for way in self.structure.translations] for n in member.nodes)
            first, second = (self._vector(tuple(end)) for end in ends)
            return first + self.sections[:, None] * (second - first)

        moves = {member: moved(member) for member in self.axes}
        if not (largest := max(np.abs(move).max() for move in moves.values())) > 0:
            return None
        factor = 0.06 * self.size / largest
        bent = [Stroke([*map(_point, self.axes[m] + factor * move)], "result") for m, move in moves.items()]
        return Sketch(f"Deflected shape, magnified {factor:.3g} times", [*self._outline("dashed"), *bent])
