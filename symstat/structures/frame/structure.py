"""Nodes, members and supports as unknown forces X in the equations of equilibrium, A X = b.

Each force has a column of A, and a deformation that does work with it: flexibility times X plus a gap.
Each row has a displacement that does work with it: a node's, or the slip of a member's end against its node.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import sympy
from sympy import Add, Expr, S

from symstat.calculus.algebra.exact import Ring, tidy
from symstat.errors import ProblemError
from symstat.structures.common.base import item_names
from symstat.structures.frame import supports
from symstat.structures.frame.echelon import Echelon
from symstat.structures.frame.keys import FrameKeys, Support, Vector
from symstat.structures.frame.member import Member, Slip
from symstat.structures.frame.members import Members, look_up
from symstat.structures.frame.naming import Names
from symstat.structures.frame.vectors import WAYS, ZERO, inner, negated, unit_motion

#: A node, and a displacement there.
Freedom = tuple[str, str]


@dataclass
class Unknown:
    name: str
    meaning: str
    column: dict[int, Expr]
    #: The force that an engineer would name is this times the unknown.
    scale: Expr = S.One
    flexibility: dict[int, Expr] = field(default_factory=dict)
    #: For a reaction: its node, its wrench, and how far the ground moves along it.
    node: str | None = None
    along: Vector = ()
    ground: Expr = S.Zero
    #: Its stiffness, if it is the force in a spring.
    spring: Expr | None = None


@dataclass(frozen=True)
class OneSided:
    #: As it begins the name of a quantity: "member.AB" or "reaction.A".
    path: str
    unknown: int
    #: The sign that the unknown may have.
    sign: int
    member: Member | None = None


class Structure:
    def __init__(self, spec: FrameKeys, names: Names) -> None:
        self.spec, self.names, self.work, self.nodes = spec, names, names.work, spec.nodes
        if not spec.members:
            raise ProblemError("members: a frame needs at least one")
        if len(sizes := {len(place) for place in spec.nodes.values()}) > 1:
            raise ProblemError("nodes: all need two coordinates, or all three")
        self.is_spatial = sizes == {3}
        self.is_space_truss = self.is_spatial and all(member.type == "bar" for member in spec.members)
        self.ways = supports.SPACE if self.is_spatial else supports.PLANE
        self.translations = self.ways[: 3 if self.is_spatial else 2]
        self.labels = item_names("members", [member.name for member in spec.members])
        for node in spec.hinges:
            look_up("hinges", "node", node, self.nodes)
        self.supports = self._supports()
        maker = Members(spec, names, self.is_spatial)
        self.members = [
            maker.make(label, i, keys)
            for i, (label, keys) in enumerate(zip(self.labels, spec.members, strict=False), 1)
        ]
        self._refuse_doubles()
        restraints = {
            support.node: list(supports.restraints(names, f"supports[{i}]", support, self.ways))
            for i, support in enumerate(spec.supports, 1)
        }
        #: The members' ends at each node.
        self.meeting: dict[str, list[tuple[Member, int]]] = {node: [] for node in self.nodes}
        for member in self.members:
            for end, node in enumerate(member.nodes):
                self.meeting[node].append((member, end))
        #: The motion that goes with each equation of a node. A rotation's axis need not be a global one.
        self.motions = {node: self._motions(node, restraints.get(node, ())) for node in self.nodes}
        freedoms = [(node, way) for node, motions in self.motions.items() for way in motions]
        freedoms += [slip_freedom(member, slip) for member in self.members for slip in member.slips]
        self.rows = {freedom: row for row, freedom in enumerate(freedoms)}
        self.unknowns: list[Unknown] = []
        self.one_sided: list[OneSided] = []
        for member, keys in zip(self.members, spec.members, strict=True):
            self._add_member(member)
            if keys.only:
                sign = 1 if keys.only == "tension" else -1
                self.one_sided.append(OneSided(f"member.{member.label}", member.unknowns["N"], sign, member))
        for node, listed in restraints.items():
            self._add_reactions(node, listed)

    @property
    def degree(self) -> int:
        return len(self.unknowns) - len(self.rows)

    def member(self, key: str, name: str) -> Member:
        return self.members[self.labels[look_up(key, "member", name, self.labels)]]

    def _supports(self) -> dict[str, Support]:
        found: dict[str, Support] = {}
        for i, support in enumerate(self.spec.supports, 1):
            if look_up(f"supports[{i}]", "node", support.node, self.nodes) in found:
                raise ProblemError(f"supports[{i}]: node {support.node} has two supports; give it one")
            found[support.node] = support
        return found

    def _motions(self, node: str, restraints: Sequence[supports.Restraint]) -> dict[str, Vector]:
        """A node turns only in the span of the axes about which something can pass a couple to it."""
        turns = self.ways[len(self.translations) :]
        passed = [member.passed(end) for member, end in self.meeting[node]]
        passed += [[r.along[3:]] for r in restraints if r.along[3:] != ZERO]
        if not any(passed) or any(len(axes) == len(turns) for axes in passed):
            return {way: unit_motion(way) for way in (self.ways if any(passed) else self.translations)}
        axes = list(dict.fromkeys(axis for listed in passed for axis in listed))
        ring = Ring(part for axis in axes for part in axis)
        rows = [{k: value for k, part in enumerate(axis) if (value := ring(part))} for axis in axes]
        echelon = Echelon(self.work, ring, rows, range(3))
        message = f"the axes that meet at node {node} have turned; solve again with these values"
        motions = {way: unit_motion(way) for way in self.translations}
        for k, row in echelon.reduced().items():
            axis = {k: S.One} | {
                j: ring.factored(v) for j, v in row.items() if not echelon.must_vanish(v, message)
            }
            motions[turns[k]] = (*ZERO, *(axis.get(j, S.Zero) for j in range(3)))
        echelon.keep_rank(message)
        return motions

    def is_defined(self, node: str, way: str) -> bool:
        return way in self.ways and self.motions[node].get(way) == unit_motion(way)

    def at_node(self, node: str, wrench: Vector) -> dict[int, Expr]:
        """A force and a couple, by rows."""
        values = ((way, inner(motion, wrench)) for way, motion in self.motions[node].items())
        return {self.rows[node, way]: value for way, value in values if value != 0}

    def on_ends(self, member: Member, sections: tuple[Vector, Vector]) -> dict[int, Expr]:
        """What the nodes exert on a member with these section forces at its two ends, by rows."""
        wrenches = negated(sections[0]), sections[1]
        rows = self.at_node(member.nodes[0], wrenches[0]) | self.at_node(member.nodes[1], wrenches[1])
        for slip in member.slips:
            if (value := tidy(inner(slip.motion, wrenches[slip.end]))) != 0:
                rows[self.rows[slip_freedom(member, slip)]] = value
        return rows

    def _parts(self, member: Member) -> Iterator[str]:
        yield "N"
        is_curved = not member.axis.is_straight
        yield from (f"Mz{end}" for end in (0, 1) if "Mz" not in member.released[end])
        if self.is_spatial:
            yield from (f"My{end}" for end in (0, 1) if is_curved or "My" not in member.released[end])
            yield from ["T"] if is_curved or not any("T" in names for names in member.released) else []

    def _add_member(self, member: Member) -> None:
        body, label = member.body, member.label
        member.unknowns.update({part: j for j, part in enumerate(self._parts(member), len(self.unknowns))})
        for part in member.unknowns:
            if part in ("N", "T"):
                name, scale = f"{part}_{label}", member.axis.length
                meaning = (
                    f"the {'force along' if part == 'N' else 'torque about'} the chord of member {label}"
                )
            else:
                node, moment = member.nodes[int(part[2])], part[:2] if self.is_spatial else "M"
                name, scale = f"{moment}_{label}_{node}", member.axis.bending_axis(part[:2]).size
                meaning = f"the moment {f'{moment} ' * self.is_spatial}in member {label} at node {node}"
                if part[:2] == "My" and not member.axis.is_straight:
                    meaning += ", taken across the chord"
            flexibility = {
                j: f for other, j in member.unknowns.items() if (f := body.flexibility(part, other)) != 0
            }
            self.unknowns.append(
                Unknown(name, meaning, self.on_ends(member, body.basis(part)), scale, flexibility)
            )
        for slip in (slip for slip in member.slips if slip.spring != 0):
            node, way = freedom = slip_freedom(member, slip)
            meaning = f"the force in the spring {slip.name} of member {label} at node {node}"
            column, flexibility = {self.rows[freedom]: S.NegativeOne}, {len(self.unknowns): 1 / slip.spring}
            self.unknowns.append(
                Unknown(f"F_{way}_{node}", meaning, column, S.One, flexibility, spring=slip.spring)
            )

    def _refuse_doubles(self) -> None:
        seen: dict[tuple[object, ...], str] = {}
        for member, keys in zip(self.members, self.spec.members, strict=True):
            turned = -1 if member.nodes[0] > member.nodes[1] else 1
            plane = keys.up if keys.angle else None
            shape = (
                *sorted(member.nodes),
                keys.type,
                keys.rise,
                turned * (keys.angle or 0),
                plane,
                keys.only,
            )
            if seen.setdefault(shape, member.label) != member.label:
                raise ProblemError(f"member {member.label} repeats member {seen[shape]}: it is given twice")

    def _add_reactions(self, node: str, restraints: Iterable[supports.Restraint]) -> None:
        for r in restraints:
            j, sprung = len(self.unknowns), r.spring is not None
            meaning = f"the {'spring ' * sprung}reaction {r.name} at node {node}"
            flexibility = {} if r.spring is None else {j: 1 / r.spring}
            column, name = self.at_node(node, negated(r.along)), f"{r.name}{'_spring' * sprung}_{node}"
            self.unknowns.append(
                Unknown(name, meaning, column, r.scale, flexibility, node, r.along, r.ground, r.spring)
            )
            if r.is_one_sided:
                sign = 1 if self.supports[node].only == "compression" else -1
                self.one_sided.append(OneSided(f"reaction.{node}", j, sign))

    def preference(self) -> list[int]:
        """The unknowns in the order in which the primary structure takes them; the last become redundants."""
        bars = {m.unknowns["N"] for m in self.members if len(m.unknowns) == 1 and m.axis.is_straight}

        def rank(j: int) -> tuple[int, ...]:
            unknown = self.unknowns[j]
            if unknown.node is None:
                return (0, j in bars) if unknown.spring is None else (2,)
            is_inclined = any(not entry.is_number for entry in unknown.column.values())
            return 1, unknown.spring is not None, is_inclined, self.supports[unknown.node].type != "clamped"

        return sorted(range(len(self.unknowns)), key=rank)

    def settled(self) -> Mapping[int, Expr]:
        """The displacements that a support prescribes outright, by rows."""
        lifting = {element.unknown for element in self.one_sided}
        held = [u for j, u in enumerate(self.unknowns) if u.node and u.spring is None and j not in lifting]
        single = (u for u in held if len(u.column) == 1)
        return {row: -u.ground / entry for u in single for row, entry in u.column.items() if entry.is_number}

    def idle(self, rows: Iterable[int], unknowns: Iterable[int]) -> set[int]:
        """In space, the unknowns that loads on some rows and unknowns cannot reach: one half of a flat structure."""
        holders = defaultdict(list)
        for j, unknown in enumerate(self.unknowns):
            for i in unknown.column:
                holders[i].append(j)
        pending = [*unknowns, *(j for i in rows for j in holders.pop(i, ()))]
        idle = set(range(len(self.unknowns))) if pending and self.is_spatial else set()
        for j in pending:
            if j in idle:
                idle.remove(j)
                pending += self.unknowns[j].flexibility
                pending += [k for i in self.unknowns[j].column for k in holders.pop(i, ())]
        return idle

    def softness(self) -> Expr:
        """A rough measure of how far a unit force moves it, for first guesses and tolerances."""
        length, parts = self.members[0].axis.length, []
        for j, u in enumerate(self.unknowns):
            if j in u.flexibility and u.spring is None:
                lever = 1 if u.name.startswith("N_") else length**2
                parts.append(u.flexibility[j] * lever / u.scale**2)
        parts = list(dict.fromkeys(parts))[:12]
        return (
            self.names.let("softness", Add(*(sympy.Abs(p, evaluate=False) for p in parts)))
            if parts
            else S.One
        )

    def banded_nodes(self) -> dict[str, int]:
        """The nodes breadth first from a far corner, which keeps neighbours close together."""

        def spreading(start: str) -> list[str]:
            order, seen = [start], {start}
            for node in order:
                others = dict.fromkeys(member.nodes[1 - end] for member, end in self.meeting[node])
                order += [other for other in others if other not in seen]
                seen.update(others)
            return order

        reached: dict[str, int] = {}
        for node in self.nodes:
            for found in () if node in reached else spreading(spreading(node)[-1]):
                reached[found] = len(reached)
        return reached


def slip_freedom(member: Member, slip: Slip) -> Freedom:
    return member.nodes[slip.end], f"{slip.name}_{member.label}"


def is_rotation(way: str) -> bool:
    """Of a node or of a slip."""
    return WAYS[way] >= 3 if way in WAYS else not way.startswith(("kn_", "kv_"))
