"""The axis of a member, measured from its first node: a straight line, a circle or a parabola."""

import itertools
from functools import cached_property
from typing import NamedTuple

import sympy
from sympy import Expr, S, Symbol

from symstat.calculus.algebra.exact import is_zero, tidy
from symstat.calculus.rounding import NEARLY, WITHIN_ROUNDING
from symstat.errors import ProblemError
from symstat.formula.nodes import Gap
from symstat.structures.common.integrals import COS, ROOT, SIN, Integrator, s, varies
from symstat.structures.frame.keys import Vector
from symstat.structures.frame.naming import Direction, Names, with_fewer_cosines
from symstat.structures.frame.vectors import X, Y, Z, cross, inner, negated, plus, scaled, tidied

PHI = Symbol("phi")
GLOBAL = sympy.symbols("x y z")


class Heading(NamedTuple):
    """The direction in which a section force counts."""

    vector: Vector
    #: One over its length, and the axis's speed over the square of its length.
    reach: Expr
    weight: Expr


def local_z(names: Names, label: str, chord: Vector, up: Vector | None) -> Direction:
    """The part of `up` at right angles to the chord."""
    work, is_default = names.work, up is None
    message = f"member {label}: 'up' is parallel to the chord"
    if up is None:
        message = f"member {label} comes into the vertical or leaves it, where its axes jump; give it 'up'"
        run = with_fewer_cosines(inner(chord[:2], chord[:2]))
        is_vertical = run == 0 or work.sign(run) == 0
        work.require(run, "==" if is_vertical else ">", message)
        up = cross(chord, Y) if is_vertical else Z
    if len(up) != 3:
        raise ProblemError(f"member {label}: 'up' needs three components")
    left = tidied(cross(up, chord))
    normal = names.direction(f"n_{label}", tidied(cross(chord, left)), message)
    tilt = work.with_numbers(inner(left, left) / (inner(up, up) * inner(chord, chord)))
    if tilt.is_number and tilt < NEARLY**2:
        if tilt < WITHIN_ROUNDING**2 and not is_default:
            raise ProblemError(message)
        what = "vertical" if is_default else "parallel to its 'up'"
        work.warn(
            f"member {label} is nearly {what}, so its axes hang on a tiny offset; give it an 'up' across it"
        )
    return normal


class Axis:
    """A straight one. `velocity` is the derivative of `place` with respect to s, and `speed` its length.

    `normal` is the local z. A bar in space that nothing bends has none.
    """

    is_straight = True

    def __init__(
        self,
        names: Names,
        label: str,
        chord: Vector,
        length: Expr,
        normal: Direction | None,
        is_spatial: bool,
    ) -> None:
        self.names, self.label, self.chord, self.length = names, label, chord, length
        self._normal, self.is_spatial = normal, is_spatial
        #: The length squared, in which the ring sees what cancels.
        self.square = with_fewer_cosines(inner(chord, chord)) if is_spatial else tidy(inner(chord, chord))
        self.place, self.velocity, self.speed = scaled(s, chord), chord, self.length
        self.slowness = self.length / self.square if self.length.is_Dummy else 1 / self.length
        self.integrator = Integrator(names.work.sheet)

    @property
    def normal(self) -> Direction:
        assert self._normal
        return self._normal

    @cached_property
    def _right(self) -> Direction:
        """Of the chord."""
        right = tidied(cross(self.chord, self.normal.vector))
        return self.names.direction(f"w_{self.label}", right, f"member {self.label} has no length")

    def bending_axis(self, moment: str) -> Direction:
        """At right angles to the chord."""
        return self.normal if moment == "Mz" else self._right

    @cached_property
    def headings(self) -> dict[str, Heading]:
        """For each section force that the member can have."""
        along = Heading(self.velocity, self.slowness, self.slowness)
        if self._normal is None:
            return {"N": along}

        def fixed(direction: Direction) -> Heading:
            return Heading(direction.vector, direction.reach, self.speed / direction.square)

        normal, up = self.normal, fixed(self.normal)
        right = Heading(
            cross(self.velocity, normal.vector), self.slowness * normal.reach, self.slowness / normal.square
        )
        if not self.is_spatial:
            return {"N": along, "Vy": right, "Mz": up}
        right, down = (
            fixed(self._right) if self.is_straight else right,
            up._replace(vector=negated(up.vector)),
        )
        return {"N": along, "Vy": right, "Vz": down, "T": along, "My": right, "Mz": up}

    def heading_at(self, force: str, end: int) -> Vector:
        return tidied(tuple(self.at(part, S(end)) for part in self.headings[force].vector))

    def unit_at(self, force: str, end: int) -> Vector:
        return tidied(scaled(self.at(self.headings[force].reach, S(end)), self.heading_at(force, end)))

    @property
    def upright(self) -> Vector:
        """The direction in the member's plane along which x stays the same."""
        return cross(self.normal.vector, X)

    def _turned(self, a: Vector, b: Vector) -> Expr:
        """The cross product within the member's plane."""
        return tidy(inner(cross(a, b), self.normal.vector) * self.normal.reach)

    def at(self, e: Expr, place: Expr = s) -> Expr:
        return self.integrator.at(e, place)

    def kinks(self, direction: Vector) -> list[Expr]:
        """The values of s, on the member or not, where the tangent is parallel to a direction."""
        return []

    def section_at(self, run: Expr) -> Expr:
        """The s that lies so far to the right of the first node."""
        return run / self.chord[0]

    def ranges(self, directions: list[Vector], start: Expr, end: Expr) -> list[tuple[Expr, Expr]]:
        """A range, cut where the tangent passes one of the directions at the defaults."""
        work, inside = self.names.work, []
        what = f"where the tangent of member {self.label} turns past a load's direction or the vertical"
        for kink in (tidy(kink) for direction in directions for kink in self.kinks(direction)):
            for first, second in ((kink, start), (end, kink)):
                if self.names.sign(tidy(second - first), what) >= 0:
                    work.require(
                        Gap(second, first, 1), ">=", f"{what} has changed; solve again with these values"
                    )
                    break
            else:
                inside.append(kink)
        return list(itertools.pairwise(work.order(inside, start, end)[0])) if inside else [(start, end)]

    def kinked_by(self, direction: Vector) -> list[Vector]:
        """The direction, if a load that is projected along it can have a kink: on a curve, and in its plane."""
        is_out = self.is_straight or not is_zero(with_fewer_cosines(inner(direction, self.normal.vector)))
        return [] if is_out else [direction]

    def across(self, direction: Vector, start: Expr, end: Expr) -> Expr:
        """abs(velocity x direction), in a range without a kink."""
        if self.is_spatial and self.is_straight:
            parts = tuple(part for part in tidied(cross(self.chord, direction)) if part != 0)
            square = with_fewer_cosines(inner(parts, parts))
            return (
                self.names.size(parts[0]) if len(parts) == 1 else self.names.let("across", sympy.sqrt(square))
            )
        if self.is_spatial and not self.kinked_by(direction):
            if all(is_zero(with_fewer_cosines(part)) for part in cross(direction, self.normal.vector)):
                return self.speed
            raise ProblemError(
                f"a projected load at a slant to the plane of member {self.label} is unsupported"
            )
        product = self._turned(self.velocity, direction)
        if not varies(product):
            return self.names.size(product)
        return self._side(direction, start, end) * product

    def _side(self, direction: Vector, start: Expr, end: Expr) -> int:
        what = f"the side from which a load meets member {self.label}"
        middle = tidy(self.at(self._turned(self.velocity, direction), (start + end) / 2))
        sign = self.names.sign(middle, what) or 1
        self.names.work.require(sign * middle, ">=", f"{what} has changed; solve again with these values")
        return sign

    def local(self, e: Expr, origin: Vector, start: Expr = S.Zero, end: Expr = S.One) -> Expr:
        """An expression in x, y, z and phi as a function of s, in a range without a vertical tangent inside."""
        place = plus(origin, self.place)
        if e.has(PHI if self.is_spatial else GLOBAL[2]):
            raise ProblemError(f"'{e}' is unsupported: a plane frame has no z, and a space frame no phi")
        if e.has(PHI):
            angle, cosine, sine = self._inclination(start, end)
            e = e.xreplace({f: sympy.expand_trig(f) for f in e.atoms(sympy.sin, sympy.cos) if f.has(PHI)})
            e = e.xreplace(
                {sympy.cos(PHI): cosine, sympy.sin(PHI): sine, sympy.tan(PHI): sine / cosine, PHI: angle}
            )
        return e.xreplace(dict(zip(GLOBAL, place, strict=False)))

    def _inclination(self, start: Expr, end: Expr) -> tuple[Expr, Expr, Expr]:
        """phi, its cosine and its sine."""
        run, climb, _ = self.velocity
        if not (sign := self.names.kept_sign(run, f"the direction of member {self.label}")):
            self.names.work.require(
                run, "==", f"member {self.label} is no longer vertical; solve again with these values"
            )
            return S.Pi / 2, S.Zero, S.One
        return sympy.atan(climb / run), sign * run / self.speed, sign * climb / self.speed


class Circle(Axis):
    is_straight = False

    def __init__(
        self,
        names: Names,
        label: str,
        chord: Vector,
        length: Expr,
        normal: Direction | None,
        is_spatial: bool,
        angle: Expr,
    ) -> None:
        super().__init__(names, label, chord, length, normal, is_spatial)
        message = f"member {label}: the angle must lie between -2 pi and 2 pi, and not be 0"
        names.work.require(angle, "!=", message)
        names.work.require(4 * S.Pi**2 - angle**2, ">", message)
        self.angle, self.integrator = angle, Integrator(names.work.sheet, angle=angle)
        self._left = tidied(scaled(self.normal.reach, cross(self.normal.vector, chord)))
        #: The radius over the chord, with the sign of the angle.
        self._radius = 1 / (2 * self.at(SIN, S.One))
        along, bulge = S.Half + self._radius * SIN, self._radius * (COS - self.at(COS, S.One))
        self.place = plus(scaled(along, chord), scaled(bulge, self._left))
        self.velocity = scaled(angle * self._radius, plus(scaled(COS, chord), scaled(-SIN, self._left)))
        self.speed = self.length * angle * self._radius
        self.slowness /= angle * self._radius

    def kinks(self, direction: Vector) -> list[Expr]:
        a, b = self._turned(self.chord, direction), self._turned(self._left, direction)
        is_parallel = a == 0 or self.names.work.sign(a) == 0
        turn = sympy.atan(a / b) if is_parallel else S.Pi / 2 - sympy.atan(b / a)
        return [S.Half + (turn + k * S.Pi) / self.angle for k in (-1, 0, 1)]

    def _inclination(self, start: Expr, end: Expr) -> tuple[Expr, Expr, Expr]:
        middle, sign = (start + end) / 2, self._side(Y, start, end)
        run, climb, _ = self.velocity
        angle = sympy.atan(tidy(self.at(climb / run, middle))) - self.angle * (s - middle)
        return angle, tidy(sign * run / self.speed), tidy(sign * climb / self.speed)

    def section_at(self, run: Expr) -> Expr:
        """The sine of the inclination is linear in x."""
        inclination = sympy.atan(-self._left[0] / self.chord[0])
        reach = sympy.sqrt(tidy(self.chord[0] ** 2 + self._left[0] ** 2)) if self.is_spatial else self.length
        radius = (
            self._radius
            * reach
            * self.names.kept_sign(self.chord[0], f"the direction of member {self.label}")
        )
        sine = sympy.sin(sympy.expand_mul(inclination + self.angle / 2)) - run / radius
        return S.Half + (inclination - sympy.asin(sine)) / self.angle


class Parabola(Axis):
    is_straight = False

    def __init__(
        self,
        names: Names,
        label: str,
        chord: Vector,
        length: Expr,
        normal: Direction | None,
        is_spatial: bool,
        rise: Expr,
    ) -> None:
        super().__init__(names, label, chord, length, normal, is_spatial)
        run, climb, _ = chord
        if not (sign := names.kept_sign(run, f"the direction of member {label}")):
            raise ProblemError(f"member {label}: the chord of a parabola must not be vertical")
        self.slope = (climb + 4 * rise) / run - 8 * rise * s / run
        self.integrator = Integrator(names.work.sheet, slope=self.slope)
        self.place = (run * s, climb * s + 4 * rise * s * (1 - s), S.Zero)
        self.velocity = (run, climb + 4 * rise - 8 * rise * s, S.Zero)
        self.speed = sign * run * ROOT
        self.slowness = 1 / self.speed

    def kinks(self, direction: Vector) -> list[Expr]:
        product = cross(self.velocity, direction)[2]
        return [] if is_zero(product.diff(s)) else [-product.xreplace({s: S.Zero}) / product.diff(s)]
