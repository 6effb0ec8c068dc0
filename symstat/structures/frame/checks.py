"""The self-check, on the finished fields: equilibrium, the laws of the members, and compatibility."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import TypeAlias, TypeVar

from sympy import Add, Expr, Rational, S

from symstat.calculus.workspace import Point
from symstat.formula.nodes import Gap, If, IsZero, Slope, when
from symstat.structures.common.integrals import s
from symstat.structures.frame import rank
from symstat.structures.frame.fields import Fields
from symstat.structures.frame.keys import Vector
from symstat.structures.frame.loads import Case
from symstat.structures.frame.member import FORCES, MOMENTS, NOTHING, Member, Stretch
from symstat.structures.frame.structure import slip_freedom
from symstat.structures.frame.vectors import WAYS, ZERO, cross, inner, plus, scaled, unit_motion

Term: TypeAlias = Expr | tuple[Expr, Point]
T = TypeVar("T")
_INSIDE = {s: Rational(43, 101)}
#: A space frame with more members is checked at a sample of its nodes and members.
MOST_MEMBERS, _SAMPLED = 24, 12


def _sample(items: Sequence[T]) -> Sequence[T]:
    return list(dict.fromkeys(items[k * (len(items) - 1) // (_SAMPLED - 1)] for k in range(_SAMPLED)))


class SelfCheck:
    def __init__(
        self,
        fields: Fields,
        cases: Sequence[Case],
        field: Callable[[Member, str], Expr],
        moved: Sequence[Expr],
    ) -> None:
        """`moved` holds the displacements as they were solved for, before any support's own was put in."""
        self._fields, self._cases, self._field, self._moved = fields, cases, field, moved
        self._structure = fields.structure
        self._work, self._nudged = self._structure.work, self._structure.names.nudged
        self._verify, self._wrench = self._work.verify, cache(self._section_wrench)

    def run(self) -> None:
        structure = self._structure
        nodes: Sequence[str] = list(structure.nodes)
        sided: Sequence[Member] = [member for member in structure.members if len(member.axis.headings) > 1]
        if structure.is_spatial and len(sided) > MOST_MEMBERS:
            nodes, sided = _sample(nodes), _sample(sided)
        for node in nodes:
            self._equilibrium(node)
        self._supports()
        for member in structure.members:
            if len(member.axis.headings) == 1:
                self._elongation(member)
        for member in sided:
            self._laws(member)
            self._joints(member)

    def _finished(self, member: Member, vector: Vector) -> Vector:
        return tuple(self._nudged(member.axis.at(part)) for part in vector)

    def _in_global_axes(self, member: Member, size: Callable[[str], Expr]) -> Vector:
        """From a size for each section force."""
        parts = {
            name: scaled(size(name), self._finished(member, scaled(heading.reach, heading.vector)))
            for name, heading in member.axis.headings.items()
        }
        force, couple = (plus(ZERO, *(parts[n] for n in names if n in parts)) for names in (FORCES, MOMENTS))
        return *force, *couple

    def _section_wrench(self, member: Member) -> Vector:
        return self._in_global_axes(member, lambda name: self._field(member, name))

    def _on_node(self, member: Member, end: int, motion: Vector) -> list[Term]:
        """What a member exerts on a node, along a motion."""
        force = inner(self._wrench(member), motion)
        terms: list[Term] = [(-force if end else force, {s: S(end)})]
        for condition, action in self._fields.actions(member):
            if action.impulse:  # a load on the very end is in no field
                there = IsZero(Gap(action.stretches[0].start, end, 1))
                terms.append(when(condition, when(there, self._nudged(inner(action.impulse, motion)))))
        return terms

    def _equilibrium(self, node: str) -> None:
        structure = self._structure
        for way in structure.ways:
            motion, k = unit_motion(way), WAYS[way]
            terms = [
                term for member, end in structure.meeting[node] for term in self._on_node(member, end, motion)
            ]
            loads = rank.total(self._cases, (case.nodal.get(node, NOTHING)[k] for case in self._cases))
            reaction = self._fields.reaction(node, way) if node in structure.supports else S.Zero
            claim = f"the equilibrium of node {node} along {way}"
            self._verify(claim, *terms, self._nudged(loads), self._nudged(reaction))

    def _gap(self, j: int) -> Expr:
        return rank.total(self._cases, (case.gaps.get(j, S.Zero) for case in self._cases))

    def _supports(self) -> None:
        for j, unknown in enumerate(self._structure.unknowns):
            if unknown.node:
                gives = [entry * self._moved[row] for row, entry in unknown.column.items()] + [-self._gap(j)]
                if unknown.spring is not None:
                    gives = [*(unknown.spring * part for part in gives), -self._fields.force(j)]
                self._verify(f"the condition that goes with {unknown.meaning}", *map(self._nudged, gives))

    def _elongation(self, member: Member) -> None:
        j, chord = member.unknowns["N"], member.axis.chord
        first, second = (inner(chord, self._fields.end_motion(member, end, False)) for end in (0, 1))
        elastic = member.body.flexibility("N", "N") * self._fields.force(j)
        terms = (first, -second, elastic, self._gap(j))
        self._verify(f"the elongation of member {member.label}", *map(self._nudged, terms))

    def _given(self, member: Member, part: Callable[[Stretch], Expr]) -> Expr:
        """What the loads prescribe at s."""
        parts = []
        for condition, action in self._fields.actions(member):
            value = S.Zero
            for stretch in action.stretches:
                value = If(
                    self._work.beyond(s, stretch.start, S.Zero, S.One), member.axis.at(part(stretch)), value
                )
            parts.append(when(condition, value))
        return self._nudged(Add(*parts))

    def _motion(self, member: Member) -> Vector:
        return plus(*(scaled(self._field(member, way), unit_motion(way)) for way in self._structure.ways))

    def _laws(self, member: Member) -> None:
        axis, wrench, motion = member.axis, self._wrench(member), self._motion(member)
        velocity, (speed,) = self._finished(member, axis.velocity), self._finished(member, (axis.speed,))

        def strain(name: str) -> Expr:
            (compliance,) = self._finished(member, (getattr(member.body.compliance, name),))
            imposed = self._given(member, lambda stretch: dict(stretch.imposed).get(name, S.Zero))
            return speed * (self._field(member, name) * compliance + imposed)

        levers, strains = (*ZERO, *cross(velocity, wrench[:3])), self._in_global_axes(member, strain)
        turned = (*cross(motion[3:], velocity), *ZERO)
        for way in self._structure.ways:
            k = WAYS[way]
            load = self._given(member, lambda stretch, k=k: stretch.density[k])  # type: ignore[misc]
            laws = {"the equilibrium": (Slope(wrench[k], s), levers[k], load)}
            if not axis.integrator.has_quadratures:  # which have no derivative
                laws["the strain"] = (Slope(motion[k], s), -strains[k], -turned[k])
            for claim, terms in laws.items():
                self._verify(
                    f"{claim} of member {member.label} along {way}", *((term, _INSIDE) for term in terms)
                )

    def _joints(self, member: Member) -> None:
        motion, structure = self._motion(member), self._structure
        for end, node in enumerate(member.nodes):
            joint = f"member {member.label} at node {node}"
            there = (
                *self._fields.end_motion(member, end, False),
                *self._fields.end_motion(member, end, True),
            )
            fitting = [
                *map(unit_motion, structure.translations),
                *((*ZERO, *axis) for axis in member.passed(end)),
            ]
            for along in fitting:
                own = self._nudged(inner(motion, along))
                self._verify(f"the fit of {joint}", (own, {s: S(end)}), -self._nudged(inner(there, along)))
            for name in sorted(member.released[end] & member.axis.headings.keys()):
                about = (*ZERO, *member.axis.heading_at(name, end))
                self._verify(f"the release of {name} in {joint}", *self._on_node(member, end, about))
            for slip in (slip for slip in member.slips if slip.end == end):
                force = self._nudged(slip.spring) * self._fields.node(*slip_freedom(member, slip))
                self._verify(
                    f"the spring {slip.name} of {joint}", -force, *self._on_node(member, end, slip.motion)
                )
