"""Reactions and the fields along the members, from the forces and displacements at the nodes."""

from collections.abc import Callable, Sequence
from functools import cache

from sympy import Add, Expr, S

from symstat.formula.nodes import If, when
from symstat.structures.common.integrals import s, summed, terms
from symstat.structures.frame.axes import inner, plus, scaled, to_right
from symstat.structures.frame.keys import Vector
from symstat.structures.frame.member import AT_REST, UNITS, Action, Effect, Member, State, superposed
from symstat.structures.frame.structure import Structure

FORCES = ("N", "V", "M")
DISPLACEMENTS = ("ux", "uy", "rotation")
#: A condition, and the actions on members that apply while it holds.
Acting = tuple[Expr, dict[Member, Action]]


def _of_state(member: Member, name: str, state: State) -> Expr:
    """N and V come out times the speed."""
    axis = member.axis
    match name:
        case "N" | "V":
            return inner(state[:2], axis.velocity if name == "N" else to_right(axis.velocity))
        case "ux":
            return state.shift_x - state.turn * axis.place[1]
        case "uy":
            return state.shift_y + state.turn * axis.place[0]
    return state.moment if name == "M" else state.turn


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
        self._start_rotation = cache(self._rotation_at_start)

    def node(self, node: str, way: str) -> Expr:
        return self._displacement(self.structure.rows[node, way])

    def reaction(self, node: str, way: str) -> Expr:
        row = self.structure.rows.get((node, way))
        unknowns = enumerate(self.structure.unknowns)
        return -Add(
            *(u.column[row] * self.force(j) for j, u in unknowns if u.node == node and row in u.column)
        )

    def effects(self, member: Member) -> list[tuple[Expr, Effect]]:
        return [
            (when_, member.body.effect(actions[member]))
            for when_, actions in self._acting
            if member in actions
        ]

    def _start_forces(self, member: Member) -> Vector:
        body = member.body
        parts = [scaled(self.force(j), body.basis[part]) for part, j in member.unknowns.items()]
        parts += [
            tuple(when(c, f) for f in body.holding(effect.action)) for c, effect in self.effects(member)
        ]
        labels = (f"{part}_{member.label}" for part in ("Fx", "Fy", "M0"))
        return tuple(
            self._let(label, Add(*column))
            for label, column in zip(labels, zip(*parts, strict=True), strict=True)
        )

    def _rotation_at_start(self, member: Member) -> Expr:
        """At a hinge it is whatever takes the member to its second node."""
        first, second = member.nodes
        if "start" in member.unknowns:
            return self.node(first, "rotation")
        strains = member.body.end_state(self.start_forces(member))[3:]
        for condition, effect in self.effects(member):
            strains = plus(strains, tuple(when(condition, part) for part in effect.end[3:]))
        apart = tuple(self.node(first, way) - self.node(second, way) for way in ("ux", "uy"))
        at_end = inner(plus(strains[:2], apart), member.body.basis["end"][:2])
        return self._let(f"rotation0_{member.label}", at_end - strains[2])

    def unloaded(self, member: Member, name: str) -> Expr:
        """The part of a field that comes from the member's first node."""
        if self.structure.is_spatial:
            return self.force(member.unknowns["N"]) * member.axis.square
        start = self.start_forces(member)
        if name in FORCES:
            moment = start[2] + inner(start[:2], to_right(member.axis.place))
            return _of_state(member, name, AT_REST._replace(fx=start[0], fy=start[1], moment=moment))
        state = superposed(start, [member.body.effect(unit).states[0] for unit in UNITS])
        moved = (
            self.node(member.nodes[0], "ux"),
            self.node(member.nodes[0], "uy"),
            self._start_rotation(member),
        )
        return _of_state(member, name, State(*state[:3], *plus(state[3:], moved)))

    def regions(self, member: Member, name: str, effect: Effect, finish: Callable[[Expr], Expr]) -> Expr:
        """`finish` gets an action's own part in each region."""
        work = self.structure.work
        total = None
        for start, state in zip(effect.starts, effect.states, strict=True):
            if (beyond := work.beyond(s, start, S.Zero, S.One)) == 1:
                total = finish(_of_state(member, name, state))
            elif beyond != 0:
                total = If(
                    beyond, finish(_of_state(member, name, state)), finish(S.Zero) if total is None else total
                )
        return finish(S.Zero) if total is None else total

    def unscaled(self, member: Member, name: str) -> Expr:
        """The form to compute with; N and V times the speed."""

        def flat(value: Expr) -> Expr:
            return member.axis.at(summed(terms(value)))

        own = (when(c, self.regions(member, name, effect, flat)) for c, effect in self.effects(member))
        return Add(flat(self.unloaded(member, name)), *own)

    def compact(self, member: Member, name: str, written: Callable[[Expr], Expr]) -> Expr:
        """The form for people, of a single case: one formula for each region."""
        unloaded = self.unloaded(member, name)

        def finish(own: Expr) -> Expr:
            return written(member.axis.at((unloaded + own) * scale(member, name)))

        effects = self.effects(member)
        return self.regions(member, name, effects[0][1], finish) if effects else finish(S.Zero)

    def member(self, member: Member, name: str) -> Expr:
        return self.unscaled(member, name) * member.axis.at(scale(member, name))


def scale(member: Member, name: str) -> Expr:
    return member.axis.slowness if name in ("N", "V") else S.One
