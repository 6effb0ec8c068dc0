"""Reactions and the fields along the members, from the forces and displacements at the nodes."""

from collections.abc import Callable, Sequence
from functools import cache

from sympy import Add, Expr, Pow, S, log

from symstat.formula.nodes import Gap, If, IsZero, when
from symstat.structures.common.integrals import s, summed, terms
from symstat.structures.frame.keys import Vector
from symstat.structures.frame.member import FORCES, MOMENTS, NOTHING, Action, Member
from symstat.structures.frame.structure import Structure, slip_freedom
from symstat.structures.frame.vectors import WAYS, cross, inner, moved, negated, plus, scaled

SECTION_FORCES = (*FORCES, *MOMENTS)
#: The name that a plane frame has for a section force.
PLANE_NAMES = {"Vy": "V", "Mz": "M"}
#: A condition, and the actions on members that apply while it holds.
Acting = tuple[Expr, dict[Member, Action]]


def _of_motion(member: Member, name: str, motion: Vector) -> Expr:
    """The twist comes out times the speed."""
    axis = member.axis
    return inner(motion[3:], axis.velocity) if name == "twist" else moved(motion, axis.place)[WAYS[name]]


def _when(condition: Expr, vector: Vector) -> Vector:
    return tuple(when(condition, part) for part in vector)


class Fields:
    """Of all loads together, or of a single case. `let` may name what the fields of a member share."""

    def __init__(
        self,
        structure: Structure,
        acting: Sequence[Acting],
        force: Callable[[int], Expr],
        displacement: Callable[[int], Expr],
        let: Callable[[str, Expr], Expr] = lambda name, value: value,
    ) -> None:
        self.structure, self._acting, self._let = structure, acting, let
        self.force, self._displacement = force, displacement
        self.start_forces = cache(self._start_forces)
        self._start_rotation, self._strained = cache(self._rotation_at_start), cache(self._whole_strain)

    def node(self, node: str, way: str) -> Expr:
        return self._displacement(self.structure.rows[node, way])

    def reaction(self, node: str, way: str) -> Expr:
        unknowns, k = enumerate(self.structure.unknowns), WAYS[way]
        return Add(*(u.along[k] * self.force(j) for j, u in unknowns if u.node == node and u.along[k] != 0))

    def actions(self, member: Member) -> list[tuple[Expr, Action]]:
        return [(condition, actions[member]) for condition, actions in self._acting if member in actions]

    def end_motion(self, member: Member, end: int, turning: bool) -> Vector:
        """The displacement or the rotation of an end: its node's, and its slips."""
        node, half = member.nodes[end], slice(3, 6) if turning else slice(3)
        motions = [((node, way), motion) for way, motion in self.structure.motions[node].items()]
        motions += [(slip_freedom(member, slip), slip.motion) for slip in member.slips if slip.end == end]
        felt = (scaled(self.node(*freedom), m[half]) for freedom, m in motions if m[half] != NOTHING[half])
        return plus(NOTHING[half], *felt)

    def _start_forces(self, member: Member) -> Vector:
        body = member.body
        parts = [scaled(self.force(j), body.basis(part)[0]) for part, j in member.unknowns.items()]
        parts += [_when(condition, body.holding(action)[0]) for condition, action in self.actions(member)]
        labels = ("Fx", "Fy", "Fz", "Cx", "Cy", "Cz" if self.structure.is_spatial else "M0")
        return tuple(
            self._let(f"{label}_{member.label}", v) for label, v in zip(labels, plus(*parts), strict=True)
        )

    def _whole_strain(self, member: Member) -> Vector:
        """The shift and the turn from the first node to the second."""
        own = (_when(condition, member.body.effect(action).end) for condition, action in self.actions(member))
        return plus(member.body.motion(self.start_forces(member), at_end=True), *own)

    def _rotation_at_start(self, member: Member) -> Vector:
        """At a hinge it is whatever takes the member to its second node. A member that may spin does not."""
        if not member.released[0]:
            return self.end_motion(member, 0, True)
        axis, chord, strained = member.axis, member.axis.chord, self._strained(member)
        apart = plus(self.end_motion(member, 1, False), negated(self.end_motion(member, 0, False)))
        at_end = scaled(1 / axis.square, cross(chord, plus(apart, negated(strained[:3]))))
        # That is the part across the chord. The part along it comes from an end that passes a torque.
        if not self.structure.is_spatial or member.spins:
            about = S.Zero
        elif axis.is_straight and "T" in member.released[0]:
            about = inner(self.end_motion(member, 1, True), chord)
        else:
            about = inner(plus(self.end_motion(member, 0, True), strained[3:]), chord)
        rotation = plus(at_end, scaled(about / axis.square, chord), negated(strained[3:]))
        labels = ("rx", "ry", "rz" if self.structure.is_spatial else "rotation")
        return tuple(self._let(f"{a}0_{member.label}", v) for a, v in zip(labels, rotation, strict=True))

    def _start_motion(self, member: Member) -> Vector:
        return *self.end_motion(member, 0, False), *self._start_rotation(member)

    def unloaded(self, member: Member, name: str) -> Expr:
        """The part of a field that comes from the member's first node."""
        if name == "N" and len(member.axis.headings) == 1:
            return self.force(member.unknowns["N"]) * member.axis.square
        start = self.start_forces(member)
        if name in SECTION_FORCES:
            return member.body.section_force(name, start)
        return _of_motion(member, name, plus(member.body.motion(start), self._start_motion(member)))

    def regions(self, member: Member, name: str, action: Action, finish: Callable[[Expr], Expr]) -> Expr:
        """`finish` gets an action's own part in each region."""
        work, body, total = self.structure.work, member.body, None
        for k, stretch in enumerate(action.stretches):
            if (beyond := work.beyond(s, stretch.start, S.Zero, S.One)) == 0:
                continue
            if name in SECTION_FORCES:
                own = finish(body.section_force(name, stretch.wrench))
            else:
                own = finish(_of_motion(member, name, body.effect(action).motions[k]))
            total = own if beyond == 1 else If(beyond, own, finish(S.Zero) if total is None else total)
        return finish(S.Zero) if total is None else total

    def unscaled(self, member: Member, name: str) -> Expr:
        """The form to compute with, before it is multiplied by `scale`."""

        def flat(value: Expr) -> Expr:
            return member.axis.at(summed(terms(value)))

        own = (when(c, self.regions(member, name, action, flat)) for c, action in self.actions(member))
        return Add(flat(self.unloaded(member, name)), *own)

    def compact(self, member: Member, name: str, written: Callable[[Expr], Expr]) -> Expr:
        """The form for people, of a single case: one formula for each region."""
        unloaded = self.unloaded(member, name)

        def finish(own: Expr) -> Expr:
            return written(member.axis.at((unloaded + own) * scale(member, name)))

        actions = self.actions(member)
        field = self.regions(member, name, actions[0][1], finish) if actions else finish(S.Zero)
        return self._with_tips(member, name, field, written)

    def member(self, member: Member, name: str) -> Expr:
        field = self.unscaled(member, name) * member.axis.at(scale(member, name))
        return self._with_tips(member, name, field, lambda value: value)

    def _with_tips(self, member: Member, name: str, field: Expr, written: Callable[[Expr], Expr]) -> Expr:
        """Where a stiffness vanishes, the formula of a displacement may be 0 log(0)."""
        ends = () if name in SECTION_FORCES else {tip.end for tips in member.tips.values() for tip in tips}
        for end in sorted(ends):
            if any(f.has(s) and (f.is_Function or not f.exp.is_positive) for f in field.atoms(log, Pow)):
                motion = plus(self._start_motion(member), self._strained(member) if end else NOTHING)
                there = member.axis.at(_of_motion(member, name, motion) * scale(member, name), S(end))
                field = If(IsZero(Gap(s, end, 1)), written(there), field)
        return field


def scale(member: Member, name: str) -> Expr:
    heading = member.axis.headings.get("N" if name == "twist" else name)
    return heading.reach if heading else S.One
