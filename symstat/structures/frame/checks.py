"""The self-check, on the finished fields: equilibrium, the laws of the members, and compatibility."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TypeAlias

from sympy import Add, Expr, Rational, S

from symstat.calculus.workspace import Point
from symstat.formula.nodes import Gap, If, IsZero, Slope, when
from symstat.structures.common.integrals import s
from symstat.structures.frame import rank
from symstat.structures.frame.axes import scaled, to_right
from symstat.structures.frame.fields import DISPLACEMENTS, FORCES, Fields
from symstat.structures.frame.loads import Case
from symstat.structures.frame.member import Member, Stretch

Term: TypeAlias = Expr | tuple[Expr, Point]
_INSIDE = {s: Rational(43, 101)}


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

    def run(self) -> None:
        self._equilibrium()
        self._supports()
        for member in self._structure.members:
            if self._structure.is_spatial:
                self._elongation(member)
            else:
                self._laws(member)
                self._joints(member)

    def _verify(self, claim: str, *terms: Term) -> None:
        self._work.verify(claim, *terms)

    def _section_forces(self, member: Member) -> tuple[Expr, ...]:
        """The force in global axes, and the moment."""
        axis = member.axis
        tangent = tuple(self._nudged(axis.at(part * axis.slowness)) for part in axis.velocity)
        if self._structure.is_spatial:
            return scaled(self._field(member, "N"), tangent)
        normal, shear, moment = (self._field(member, name) for name in FORCES)
        return *(normal * t + shear * n for t, n in zip(tangent, to_right(tangent), strict=True)), moment

    def _equilibrium(self) -> None:
        structure = self._structure
        ways = (*structure.translations, "rotation")
        acting: defaultdict[tuple[str, str, Member | None], list[Term]] = defaultdict(list)
        for member in structure.members:
            forces = self._section_forces(member)
            for end, node in enumerate(member.nodes):
                for k, (way, force) in enumerate(zip(ways, forces, strict=False)):
                    is_hinge = way == "rotation" and ("start", "end")[end] not in member.unknowns
                    terms = acting[node, way, member if is_hinge else None]
                    terms.append((-force if end else force, {s: S(end)}))
                    for condition, effect in self._fields.effects(member):
                        if effect.action.impulse:  # a load on the very end is in no field
                            there = IsZero(Gap(effect.starts[0], end, 1))
                            terms.append(when(condition, when(there, self._nudged(effect.action.impulse[k]))))
        for (node, way), row in structure.rows.items():
            loads = rank.total(self._cases, (case.nodal.get(row, S.Zero) for case in self._cases))
            reaction = self._fields.reaction(node, way) if node in structure.supports else S.Zero
            acting[node, way, None] += [self._nudged(loads), self._nudged(reaction)]
        for (node, way, _), terms in acting.items():
            self._verify(f"the equilibrium of node {node} along {way}", *terms)

    def _supports(self) -> None:
        for j, unknown in enumerate(self._structure.unknowns):
            if unknown.node:
                gives = [entry * self._moved[row] for row, entry in unknown.column.items()] + [unknown.ground]
                if unknown.spring is not None:
                    gives = [*(unknown.spring * part for part in gives), -self._fields.force(j)]
                self._verify(f"the condition that goes with {unknown.meaning}", *map(self._nudged, gives))

    def _elongation(self, member: Member) -> None:
        j, structure = member.unknowns["N"], self._structure
        stretching = [
            sign * part * self._fields.node(node, way)
            for sign, node in zip((1, -1), member.nodes, strict=True)
            for part, way in zip(member.axis.chord, structure.translations, strict=True)
        ]
        elastic = member.body.flexibility("N", "N") * self._fields.force(j)
        gap = rank.total(self._cases, (case.gaps.get(j, S.Zero) for case in self._cases))
        self._verify(
            f"the elongation of member {member.label}", *map(self._nudged, (*stretching, elastic, gap))
        )

    def _given(self, member: Member, part: Callable[[Stretch], Expr]) -> Expr:
        """What the loads prescribe at s."""
        parts = []
        for condition, effect in self._fields.effects(member):
            value = S.Zero
            for stretch in effect.action.stretches:
                value = If(
                    self._work.beyond(s, stretch.start, S.Zero, S.One), member.axis.at(part(stretch)), value
                )
            parts.append(when(condition, value))
        return self._nudged(Add(*parts))

    def _laws(self, member: Member) -> None:
        axis = member.axis
        normal, shear, moment, ux, uy, rotation = (
            self._field(member, name) for name in (*FORCES, *DISPLACEMENTS)
        )
        speed, vx, vy, bending, axial, shearing = (
            self._nudged(axis.at(value)) for value in (axis.speed, *axis.velocity, *member.body.compliance)
        )
        fx, fy, _ = self._section_forces(member)
        laws = {
            "the equilibrium in x": (Slope(fx, s), self._given(member, lambda stretch: stretch.density[0])),
            "the equilibrium in y": (Slope(fy, s), self._given(member, lambda stretch: stretch.density[1])),
            "M' = V": (Slope(moment, s), -speed * shear),
        }
        if not axis.integrator.has_quadratures:  # which have no derivative
            strain = normal * axial + self._given(member, lambda stretch: stretch.strain)
            curvature = moment * bending + self._given(member, lambda stretch: stretch.curvature)
            slip = shear * shearing - rotation
            laws["the moment-curvature law"] = (Slope(rotation, s), -speed * curvature)
            laws["the strain in x"] = (Slope(ux, s), -strain * vx - slip * vy)
            laws["the strain in y"] = (Slope(uy, s), -strain * vy + slip * vx)
        for claim, terms in laws.items():
            self._verify(f"{claim} of member {member.label}", *((term, _INSIDE) for term in terms))

    def _joints(self, member: Member) -> None:
        for end, node in enumerate(member.nodes):
            for way in DISPLACEMENTS[: 3 if ("start", "end")[end] in member.unknowns else 2]:
                claim = f"the fit of member {member.label} to node {node} in {way}"
                self._verify(
                    claim,
                    (self._field(member, way), {s: S(end)}),
                    -self._nudged(self._fields.node(node, way)),
                )
