"""What forces and strains do along one member.

With r measured from the first node, the section's force strains the axis by g and its moment curves it by k, for
each unit of s. Two integrals then give every displacement, as a rigid motion about the first node:

    turn = integral of k        shift = integral of (g + r x k)
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import NamedTuple

from sympy import Add, Expr, S

from symstat.structures.common.integrals import s, summed, terms
from symstat.structures.common.profiles import Tip
from symstat.structures.frame.axes import Axis
from symstat.structures.frame.keys import Vector
from symstat.structures.frame.vectors import ZERO, carried, cross, inner, negated, plus, scaled, tidied

NOTHING: Vector = (*ZERO, *ZERO)
FORCES, MOMENTS = ("N", "Vy", "Vz"), ("T", "My", "Mz")
#: The shear force that goes with each bending moment.
SHEARS = {"My": "Vz", "Mz": "Vy"}


class Compliance(NamedTuple):
    """For each section force the reciprocal of its stiffness, as a function of s; 0 where a member is rigid."""

    Mz: Expr
    My: Expr
    T: Expr
    N: Expr
    Vy: Expr
    Vz: Expr


@dataclass(frozen=True)
class Stretch:
    """From `start` to the next stretch, on a member that is free at its first node."""

    start: Expr
    #: The section's force, and its moment about the first node.
    wrench: Vector = NOTHING
    #: The strains that are imposed, by the section force that works on them.
    imposed: tuple[tuple[str, Expr], ...] = ()
    #: The force and the couple of the load, for each unit of s.
    density: Vector = NOTHING


@dataclass(frozen=True)
class Action:
    stretches: tuple[Stretch, ...]
    #: The force and the couple that act at the start of the first stretch.
    impulse: Vector = ()

    def ranges(self) -> Iterator[tuple[Stretch, Expr]]:
        """Each stretch with its end."""
        return zip(self.stretches, [*(part.start for part in self.stretches[1:]), S.One], strict=True)


#: A unit of each force and couple at the first node.
UNITS = tuple(Action((Stretch(S.Zero, tuple(S(int(i == k)) for i in range(6))),)) for k in range(6))


class Effect:
    """The motions that one action brings about."""

    def __init__(self, body: "Body", action: Action) -> None:
        self._between, self.action = body.axis.integrator.between, action
        self._rates = [self._rate(body, stretch) for stretch in action.stretches]
        self._reached = [NOTHING]
        for k, (_, end) in enumerate(action.ranges()):
            self._reached.append(self._integrals(k, end))
        self.end = self._reached[-1]

    def _rate(self, body: "Body", stretch: Stretch) -> Vector:
        parts = {name: scaled(rate, body.axis.headings[name].vector) for name, rate in body.strains(stretch)}
        g, k = (plus(ZERO, *(parts[n] for n in names if n in parts)) for names in (FORCES, MOMENTS))
        return *plus(g, cross(body.axis.place, k)), *k

    def _integrals(self, k: int, end: Expr) -> Vector:
        start = self.action.stretches[k].start
        return plus(self._reached[k], tuple(self._between(rate, start, end) for rate in self._rates[k]))

    @cached_property
    def motions(self) -> list[Vector]:
        """As functions of s, one for each stretch."""
        return [self._integrals(k, s) for k in range(len(self._rates))]


class Body:
    """An axis with its stiffnesses. Members that are alike share one, and so its integrals."""

    def __init__(self, axis: Axis, compliance: Compliance, twists_at_end: bool) -> None:
        """With `twists_at_end`, T is released there, and the first node takes the loads' torque."""
        self.axis, self.compliance, self._twists_at_end = axis, compliance, twists_at_end
        # The integrals of a circle in space cancel among each other, which names would hide.
        self._patience = 3 if axis.is_spatial and not axis.is_straight else 1
        self.effect = cache(lambda action: Effect(self, action))
        self.flexibility, self.gap = cache(self._flexibility), cache(self._gap)
        self.basis, self.holding = cache(self._basis), cache(self._holding)

    def section_force(self, name: str, wrench: Vector) -> Expr:
        """Times the length of its heading, from a wrench about the first node."""
        if name not in self.axis.headings:
            return S.Zero
        felt = wrench[:3] if name in FORCES else carried(wrench, self.axis.place)[3:]
        return inner(felt, self.axis.headings[name].vector)

    def _reduced(self, name: str, wrench: Vector) -> Expr:
        """In space the three components cancel among each other, which must happen before they are integrated."""
        force = self.section_force(name, wrench)
        if "T" not in self.axis.headings:
            return force
        parts = terms(force)
        return summed(dict(zip(parts, tidied(tuple(parts.values())), strict=True)))

    def strains(self, stretch: Stretch) -> Iterator[tuple[str, Expr]]:
        """For each unit of s, as multiples of the headings."""
        axis, imposed = self.axis, dict(stretch.imposed)
        for name, heading in axis.headings.items():
            rate = imposed.get(name, S.Zero) * (1 if name == "N" else axis.speed * heading.reach)
            if (compliance := getattr(self.compliance, name)) != 0:
                rate += self._reduced(name, stretch.wrench) * heading.weight * compliance
            if rate != 0:
                yield name, rate

    def _basis(self, part: str) -> tuple[Vector, Vector]:
        """The section's force and moment at both ends, for a unit of an unknown.

        These are the force and the torque along the chord, and the moments about the chord's two other axes at the
        start (0) and the end (1). Each is divided by the length of its axis, which keeps roots out of the equations.
        """
        axis, chord = self.axis, self.axis.chord
        if part in ("N", "T"):
            wrench = (*chord, *ZERO) if part == "N" else (*ZERO, *chord)
            return wrench, wrench
        about = axis.bending_axis(part[:2]).vector
        force = tidied(scaled(1 / axis.square, cross(about, chord)))
        if part[2] == "0":
            return (*force, *about), (*force, *ZERO)
        return (*negated(force), *ZERO), (*negated(force), *about)

    def _holding(self, action: Action) -> tuple[Vector, Vector]:
        """The same under an action, where neither end has a moment across the chord."""
        axis, chord = self.axis, self.axis.chord
        end = tuple(axis.at(part, S.One) for part in carried(action.stretches[-1].wrench, axis.place))
        force = scaled(1 / axis.square, cross(end[3:], chord))
        torque = tidied(scaled(inner(end[3:], chord) / axis.square, chord))
        couples = (negated(torque), ZERO) if self._twists_at_end else (ZERO, torque)
        return (*force, *couples[0]), (*plus(force, end[:3]), *couples[1])

    def motion(self, start: Vector, at_end: bool = False) -> Vector:
        """What a wrench at the first node brings about: as a function of s, or over the whole member."""
        effects = (
            (factor, self.effect(unit)) for factor, unit in zip(start, UNITS, strict=True) if factor != 0
        )
        return plus(NOTHING, *(scaled(f, e.end if at_end else e.motions[0]) for f, e in effects))

    def _work(self, part: str, stretch: Stretch, end: Expr) -> Expr:
        unit = self.basis(part)[0]
        density = Add(*(self._reduced(name, unit) * rate for name, rate in self.strains(stretch)))
        return self.axis.integrator.between(density, stretch.start, end)

    def _flexibility(self, first: str, second: str) -> Expr:
        if first > second:
            return self.flexibility(second, first)
        if not any(first in group and second in group for group in self.groups):
            return S.Zero
        return self.axis.names.short(
            "f", self._work(first, Stretch(S.Zero, self.basis(second)[0]), S.One), self._patience
        )

    def _gap(self, part: str, action: Action) -> Expr:
        """The work of a unit unknown on the strains of the loaded member, hinged at both ends."""
        held = Stretch(S.Zero, tidied(self.holding(action)[0]))
        work = Add(*(self._work(part, stretch, end) for stretch, end in ((held, S.One), *action.ranges())))
        return self.axis.names.short("g", work, self._patience)

    @cached_property
    def groups(self) -> dict[tuple[str, ...], bool]:
        """The unknowns that do work on each other's strains, and whether every combination of them strains it."""
        c = self.compliance
        if not self.axis.is_straight:
            return {("N", "Mz0", "Mz1"): c.Mz != 0, ("T", "My0", "My1"): c.T != 0}
        return {("N",): c.N != 0, ("T",): c.T != 0, ("Mz0", "Mz1"): c.Mz != 0, ("My0", "My1"): c.My != 0}

    def mean_chord_force(self, action: Action) -> Expr:
        """The integral over s of the force times the chord."""
        between, chord = self.axis.integrator.between, self.axis.chord
        return Add(*(between(inner(p.wrench[:3], chord), p.start, end) for p, end in action.ranges()))


class Slip(NamedTuple):
    """A motion of one end against its node. It is a row of the equations: that force is zero, or a spring's."""

    end: int
    name: str
    motion: Vector
    spring: Expr


@dataclass(frozen=True, eq=False)
class Member:
    label: str
    nodes: tuple[str, str]
    origin: Vector
    body: Body
    #: At each end, the moments that it does not pass to its node.
    released: tuple[frozenset[str], frozenset[str]]
    #: The ends at which a stiffness vanishes, by the section force that it carries.
    tips: Mapping[str, Sequence[Tip]]
    slips: Sequence[Slip]
    #: The place of each of its unknowns among all. A release drops an unknown where it can, and is else a slip.
    unknowns: dict[str, int] = field(default_factory=dict)

    @property
    def axis(self) -> Axis:
        return self.body.axis

    @property
    def spins(self) -> bool:
        return self.axis.is_straight and all("T" in released for released in self.released)

    def passed(self, end: int) -> list[Vector]:
        """The axes about which an end passes a couple to its node."""
        axis = self.axis
        names = (name for name in MOMENTS if name in axis.headings and name not in self.released[end])
        return [axis.heading_at(name, end) for name in names]
