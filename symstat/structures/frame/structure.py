"""Nodes, members and supports as unknown forces X in the equations of equilibrium, A X = b.

Each force has a column of A, and a deformation that does work with it: flexibility times X plus a gap.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache

from sympy import Expr, S

from symstat.calculus.algebra.exact import tidy
from symstat.errors import ProblemError, suggestion
from symstat.structures.common.base import item_names
from symstat.structures.common.profiles import reciprocal, require_smooth
from symstat.structures.frame.axes import PHI, UP, Axis, Circle, Parabola, inner
from symstat.structures.frame.keys import FrameKeys, MemberKeys, Support, Vector
from symstat.structures.frame.member import Body, Compliance, Member
from symstat.structures.frame.naming import Names

_SPRINGS = {"ux": "kx", "uy": "ky", "uz": "kz", "rotation": "kr"}
REACTIONS = {"ux": "fx", "uy": "fy", "uz": "fz", "rotation": "moment"}


@dataclass
class Unknown:
    name: str
    meaning: str
    column: dict[int, Expr]
    #: The force that an engineer would name is this times the unknown.
    scale: Expr = S.One
    flexibility: dict[int, Expr] = field(default_factory=dict)
    #: For a reaction: its node, how far the ground moves along it, and its spring if it is one.
    node: str | None = None
    ground: Expr = S.Zero
    spring: Expr | None = None


def look_up(key: str, kind: str, name: str, known: Iterable[str]) -> str:
    if name not in known:
        raise ProblemError(f"{key}: there is no {kind} '{name}'{suggestion(name, known)}")
    return name


class Structure:
    def __init__(self, spec: FrameKeys, names: Names) -> None:
        self.spec, self.names, self.work, self.nodes = spec, names, names.work, spec.nodes
        if not spec.members:
            raise ProblemError("members: a frame needs at least one")
        if len(sizes := {len(place) for place in spec.nodes.values()}) > 1:
            raise ProblemError("nodes: all need two coordinates, or all three")
        self.is_spatial = sizes == {3}
        self.translations = ("ux", "uy", "uz")[: 3 if self.is_spatial else 2]
        self.labels = item_names("members", [member.name for member in spec.members])
        self._axes: dict[tuple[object, ...], Axis] = {}
        self._body = cache(Body)
        self.supports = self._supports()
        #: The row of each node's equations, by node and displacement.
        self.rows = self._rows()
        self.unknowns: list[Unknown] = []
        self.members = [
            self._member(label, keys) for label, keys in zip(self.labels, spec.members, strict=False)
        ]
        self._refuse_doubles()
        for i, support in enumerate(spec.supports, 1):
            self._add_reactions(f"supports[{i}]", support)

    @property
    def degree(self) -> int:
        return len(self.unknowns) - len(self.rows)

    def member(self, key: str, name: str) -> Member:
        return self.members[self.labels[look_up(key, "member", name, self.labels)]]

    def direction(self, key: str, vector: Vector) -> Expr:
        """Its length."""
        if len(vector) != len(self.translations):
            raise ProblemError(f"{key}.direction: expected {len(self.translations)} components")
        return self.names.norm("r", vector, f"{key}.direction has no length")

    def _supports(self) -> dict[str, Support]:
        supports: dict[str, Support] = {}
        for i, support in enumerate(self.spec.supports, 1):
            if look_up(f"supports[{i}]", "node", support.node, self.nodes) in supports:
                raise ProblemError(f"supports[{i}]: node {support.node} has two supports; give it one")
            foreign = support.model_fields_set & ({"kr", "rotation"} if self.is_spatial else {"kz", "uz"})
            if foreign or (self.is_spatial and support.type in ("clamped", "guided")):
                kind = "a space truss" if self.is_spatial else "a plane frame"
                raise ProblemError(
                    f"supports[{i}]: '{min(foreign, default=support.type)}' is unsupported in {kind}"
                )
            supports[support.node] = support
        return supports

    def _is_joined(self, member: MemberKeys, node: str) -> bool:
        return member.type != "bar" and node not in member.hinges and node not in self.spec.hinges

    def _rows(self) -> dict[tuple[str, str], int]:
        for node in self.spec.hinges:
            look_up("hinges", "node", node, self.nodes)
        turning = {n for member in self.spec.members for n in member.nodes if self._is_joined(member, n)}
        turning |= {n for n, s in self.supports.items() if s.type in ("clamped", "guided") or s.kr != 0}
        freedoms = [
            (n, way)
            for n in self.nodes
            for way in (*self.translations, *(["rotation"] if n in turning else []))
        ]
        return {freedom: row for row, freedom in enumerate(freedoms)}

    def at_node(self, node: str, components: Vector) -> dict[int, Expr]:
        """A force, and perhaps a couple after it, by rows."""
        ways = zip((*self.translations, "rotation"), components, strict=False)
        return {self.rows[node, way]: value for way, value in ways if value != 0}

    def _member(self, label: str, keys: MemberKeys) -> Member:
        key = f"member {label}"
        first, second = (look_up(key, "node", node, self.nodes) for node in keys.nodes)
        if stray := [node for node in keys.hinges if node not in keys.nodes]:
            raise ProblemError(f"{key}: the hinge '{stray[0]}' is not one of its two nodes")
        origin = self.nodes[first]
        axis = self._axis(
            label, keys, tuple(tidy(b - a) for a, b in zip(origin, self.nodes[second], strict=True))
        )
        compliance = Compliance(
            *(self._compliance(key, keys, name, axis, origin) for name in Compliance._fields)
        )
        parts = ["N", *["start"] * self._is_joined(keys, first), *["end"] * self._is_joined(keys, second)]
        places = {part: len(self.unknowns) + k for k, part in enumerate(parts)}
        member = Member(label, (first, second), origin, self._body(axis, compliance), places)
        self.unknowns += [self._member_force(member, part) for part in parts]
        return member

    def _member_force(self, member: Member, part: str) -> Unknown:
        body, (first, second) = member.body, member.nodes
        force = member.axis.chord if part == "N" else body.basis[part][:2]
        column = self.at_node(first, (*(-f for f in force), -S(int(part == "start"))))
        column |= self.at_node(second, (*force, S(int(part == "end"))))
        flexibility = {
            j: f for other, j in member.unknowns.items() if (f := body.flexibility(part, other)) != 0
        }
        if part == "N":
            meaning = f"the force along the chord of member {member.label}"
            return Unknown(f"N_{member.label}", meaning, column, member.axis.length, flexibility)
        node = first if part == "start" else second
        meaning = f"the moment in member {member.label} at node {node}"
        return Unknown(f"M_{member.label}_{node}", meaning, column, S.One, flexibility)

    def _axis(self, label: str, keys: MemberKeys, chord: Vector) -> Axis:
        if self.is_spatial and keys.type != "bar":
            raise ProblemError(f"member {label}: in space, any type but 'bar' is unsupported")
        for name, kind in (("angle", "circle"), ("rise", "parabola")):
            if (getattr(keys, name) is None) == (keys.type == kind):
                raise ProblemError(f"member {label}: the key '{name}' and the type '{kind}' go together")
        if (key := (chord, keys.angle, keys.rise)) not in self._axes:
            if keys.angle is not None:
                self._axes[key] = Circle(self.names, label, chord, keys.angle)
            elif keys.rise is not None and keys.rise != 0:
                self._axes[key] = Parabola(self.names, label, chord, keys.rise)
            else:
                self._axes[key] = Axis(self.names, label, chord)
        return self._axes[key]

    def _compliance(self, key: str, keys: MemberKeys, name: str, axis: Axis, origin: Vector) -> Expr:
        own = getattr(keys, name)
        if (given := getattr(self.spec, name) if own is None else own) is None:
            return S.Zero
        key = name if own is None else f"{key}: {name}"
        if given.has(PHI) and len(axis.ranges([UP], S.Zero, S.One)) > 1:
            raise ProblemError(
                f"{key}: phi is unsupported where the tangent passes the vertical; put a node there"
            )
        return reciprocal(self.work, key, axis.integrator, require_smooth(key, axis.local(given, origin)))

    def _refuse_doubles(self) -> None:
        seen: dict[tuple[object, ...], str] = {}
        for member, keys in zip(self.members, self.spec.members, strict=True):
            turned = -1 if member.nodes[0] > member.nodes[1] else 1
            shape = (*sorted(member.nodes), keys.type, keys.rise, turned * (keys.angle or 0))
            if seen.setdefault(shape, member.label) != member.label:
                raise ProblemError(f"member {member.label} repeats member {seen[shape]}: it is given twice")

    def _add_reactions(self, key: str, support: Support) -> None:
        ways, node = (*self.translations, *(["rotation"] if not self.is_spatial else [])), support.node
        ground = tuple(getattr(support, way) for way in ways)
        units = {way: tuple(S(int(way == other)) for other in ways) for way in ways}

        def add(part: str, along: Vector, scale: Expr = S.One, spring: Expr | None = None) -> None:
            meaning = f"the {'reaction' if spring is None else 'spring reaction'} {part} at node {node}"
            column = self.at_node(node, tuple(-c for c in along))
            flexibility = {} if spring is None else {len(self.unknowns): 1 / spring}
            name = f"{part}_{node}" if spring is None else f"{part}_spring_{node}"
            self.unknowns.append(
                Unknown(name, meaning, column, scale, flexibility, node, inner(along, ground), spring)
            )

        slides = support.type in ("roller", "guided")
        if support.direction is not None and not slides:
            raise ProblemError(f"{key}: only a roller or a guided support has a direction")
        if support.type == "spring" and not support.model_fields_set & set(_SPRINGS.values()):
            raise ProblemError(f"{key}: a spring needs a stiffness, such as 'ky'")
        held = [*self.translations[::-1]] if support.type in ("clamped", "pinned") else []
        held += [self.translations[-1]] if slides and support.direction is None else []
        held += ["rotation"] if support.type in ("clamped", "guided") else []
        if support.direction is not None:
            add("R", (*support.direction, S.Zero)[: len(ways)], self.direction(key, support.direction))
        for way in held:
            add(REACTIONS[way], units[way])
        for way in ways:
            spring = self.work.nonnegative(f"{key}.{_SPRINGS[way]}", getattr(support, _SPRINGS[way]))
            if spring != 0 and way not in held:
                add(REACTIONS[way], units[way], spring=spring)
            elif spring != 0:
                self.work.ignored(f"{key}.{_SPRINGS[way]}", f"the support holds {way}")
            elif getattr(support, way) != 0 and way not in held and support.direction is None:
                self.work.ignored(f"{key}.{way}", f"the support leaves {way} free")

    def preference(self) -> list[int]:
        """The unknowns in the order in which the primary structure takes them; the last become redundants."""
        bars = {m.unknowns["N"] for m in self.members if len(m.unknowns) == 1 and m.axis.is_straight}

        def rank(j: int) -> tuple[int, ...]:
            unknown = self.unknowns[j]
            if unknown.node is None:
                return 0, j in bars
            is_inclined = any(not entry.is_number for entry in unknown.column.values())
            return 1, unknown.spring is not None, is_inclined, self.supports[unknown.node].type != "clamped"

        return sorted(range(len(self.unknowns)), key=rank)

    def settled(self) -> Mapping[int, Expr]:
        """The displacements that a support prescribes outright, by rows."""
        held = [u for u in self.unknowns if u.node and u.spring is None and len(u.column) == 1]
        return {row: -u.ground / entry for u in held for row, entry in u.column.items() if entry.is_number}
