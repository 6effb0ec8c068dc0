"""What forces and strains do along one member.

With r measured from the first node and n the velocity turned to the right, the section's force F and
moment M strain the axis by g = (N/EA + strain) velocity + V/GA n and curve it by k = speed (M/EI +
curvature). Three integrals then give every displacement and every virtual work:

    turn = integral of k        shift = integral of (g + k r turned to the right)
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

from sympy import Expr, S

from symstat.structures.common.integrals import s
from symstat.structures.frame.axes import Axis, inner, plus, scaled, to_right
from symstat.structures.frame.keys import Vector

NO_FORCE = (S.Zero, S.Zero)


class Compliance(NamedTuple):
    """The reciprocals of the stiffnesses, as functions of s; 0 where a member is rigid."""

    EI: Expr
    EA: Expr
    GA: Expr


class State(NamedTuple):
    fx: Expr
    fy: Expr
    moment: Expr
    shift_x: Expr
    shift_y: Expr
    turn: Expr


AT_REST = State(*[S.Zero] * 6)


@dataclass(frozen=True)
class Stretch:
    """From `start` to the next stretch, on a member that is free at its first node."""

    start: Expr
    force: Vector = NO_FORCE
    #: The section's moment about the first node.
    couple: Expr = S.Zero
    strain: Expr = S.Zero
    curvature: Expr = S.Zero
    #: The load for each unit of s.
    density: Vector = NO_FORCE


@dataclass(frozen=True)
class Action:
    stretches: tuple[Stretch, ...]
    #: The force and the couple that act at the start of the first stretch.
    impulse: Vector = ()


#: A unit force in x, in y, and a unit moment at the first node.
UNITS = tuple(
    Action((Stretch(S.Zero, (S(x), S(y)), S(couple)),)) for x, y, couple in ((1, 0, 0), (0, 1, 0), (0, 0, 1))
)


class Effect:
    """The states that one action brings about."""

    def __init__(self, axis: Axis, compliance: Compliance, action: Action) -> None:
        self.axis, self.compliance, self.action = axis, compliance, action
        self.starts = [stretch.start for stretch in action.stretches]
        self._rates = [self._strains(stretch) for stretch in action.stretches]
        self._reached: list[Vector] = [(S.Zero,) * 3]
        for k, end in enumerate([*self.starts[1:], S.One]):
            self._reached.append(self._integrals(k, end))
        self.end = State(
            *(axis.at(part, S.One) for part in self._forces(action.stretches[-1])), *self._reached[-1]
        )

    def _forces(self, stretch: Stretch) -> Vector:
        return *stretch.force, stretch.couple + inner(stretch.force, to_right(self.axis.place))

    def _strains(self, stretch: Stretch) -> Vector:
        axis, c = self.axis, self.compliance
        along, across = axis.velocity, to_right(axis.velocity)
        bend = axis.speed * (self._forces(stretch)[2] * c.EI + stretch.curvature)
        stretching = scaled(inner(stretch.force, along) * axis.slowness * c.EA + stretch.strain, along)
        shearing = scaled(inner(stretch.force, across) * axis.slowness * c.GA, across)
        return *plus(plus(stretching, shearing), scaled(bend, to_right(axis.place))), bend

    def _integrals(self, k: int, end: Expr) -> Vector:
        between = self.axis.integrator.between
        return plus(self._reached[k], tuple(between(rate, self.starts[k], end) for rate in self._rates[k]))

    @cached_property
    def states(self) -> list[State]:
        """As functions of s, one for each stretch."""
        return [
            State(*self._forces(part), *self._integrals(k, s)) for k, part in enumerate(self.action.stretches)
        ]

    def mean_chord_force(self) -> Expr:
        """The integral over s of the force times the chord."""
        ends, between = [*self.starts[1:], S.One], self.axis.integrator.between
        parts = zip(self.action.stretches, ends, strict=True)
        return sum((between(inner(p.force, self.axis.chord), p.start, end) for p, end in parts), S.Zero)


def superposed(factors: Vector, states: list[State]) -> State:
    return State(*(inner(factors, parts) for parts in zip(*states, strict=True)))


class Body:
    """An axis with its stiffnesses. Members that are alike share one, and so its integrals."""

    def __init__(self, axis: Axis, compliance: Compliance) -> None:
        self.axis, self.compliance = axis, compliance
        self.effect = cache(lambda action: Effect(axis, compliance, action))
        self.flexibility = cache(self._flexibility)
        self.gap = cache(self._gap)

    @cached_property
    def basis(self) -> dict[str, Vector]:
        """The forces at the first node for a unit of each unknown: chord force over length, and end moments."""
        shear = scaled(1 / self.axis.square, to_right(self.axis.chord))
        return {
            "N": (*self.axis.chord, S.Zero),
            "start": (*scaled(S.NegativeOne, shear), S.One),
            "end": (*shear, S.Zero),
        }

    def end_state(self, start: Vector) -> State:
        return superposed(start, [self.effect(unit).end for unit in UNITS])

    def holding(self, action: Action) -> Vector:
        """The forces at the first node that leave both ends without a moment."""
        return scaled(-self.effect(action).end.moment, self.basis["end"])

    def _flexibility(self, first: str, second: str) -> Expr:
        if first > second:
            return self.flexibility(second, first)
        axis = self.axis
        if len(axis.chord) == 3:
            work = axis.square * axis.length * axis.integrator.between(self.compliance.EA, S.Zero, S.One)
        else:
            work = inner(self.basis[first], self.end_state(self.basis[second])[3:])
        return axis.names.short("f", work)

    def _gap(self, unknown: str, action: Action) -> Expr:
        """The work of a unit unknown on the strains of the loaded member, hinged at both ends."""
        strains = plus(self.effect(action).end[3:], self.end_state(self.holding(action))[3:])
        return self.axis.names.short("g", inner(self.basis[unknown], strains))


@dataclass(frozen=True, eq=False)
class Member:
    label: str
    nodes: tuple[str, str]
    origin: Vector
    body: Body
    #: The place of each of its unknowns among all: "N", and "start" and "end" where it is not hinged.
    unknowns: dict[str, int]

    @property
    def axis(self) -> Axis:
        return self.body.axis
