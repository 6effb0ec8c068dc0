"""The axis of a member, measured from its first node: a straight line, a circle or a parabola."""

import itertools

import sympy
from sympy import Add, Expr, S, Symbol

from symstat.calculus.algebra.exact import is_zero, tidy
from symstat.errors import ProblemError
from symstat.formula.nodes import Gap
from symstat.structures.common.integrals import COS, ROOT, SIN, Integrator, s, varies
from symstat.structures.frame.keys import Vector
from symstat.structures.frame.naming import Names

PHI = Symbol("phi")
GLOBAL = sympy.symbols("x y z")
UP = (S.Zero, S.One)


def cross(a: Vector, b: Vector) -> Expr:
    return a[0] * b[1] - a[1] * b[0]


def inner(a: Vector, b: Vector) -> Expr:
    return Add(*(p * q for p, q in zip(a, b, strict=True)))


def scaled(factor: Expr, a: Vector) -> Vector:
    return tuple(factor * part for part in a)


def plus(a: Vector, b: Vector) -> Vector:
    return tuple(p + q for p, q in zip(a, b, strict=True))


def to_right(a: Vector) -> Vector:
    return a[1], -a[0]


class Axis:
    """A straight one. `velocity` is the derivative of `place` with respect to s, and `speed` its length."""

    is_straight = True

    def __init__(self, names: Names, label: str, chord: Vector) -> None:
        self.names, self.label, self.chord = names, label, chord
        self.length = names.norm(f"L_{label}", chord, f"member {label} has no length")
        #: The length squared, in which the ring sees what cancels.
        self.square = tidy(inner(chord, chord))
        self.place, self.velocity, self.speed = scaled(s, chord), chord, self.length
        self.slowness = self.length / self.square if self.length.is_Dummy else 1 / self.length
        self.integrator = Integrator(names.work.sheet)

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

    def across(self, direction: Vector, start: Expr, end: Expr) -> Expr:
        """abs(velocity x direction), in a range without a kink."""
        product = tidy(cross(self.velocity, direction))
        if not varies(product):
            return self.names.size(product)
        return self._side(direction, start, end) * product

    def _side(self, direction: Vector, start: Expr, end: Expr) -> int:
        what = f"the side from which a load meets member {self.label}"
        middle = tidy(self.at(cross(self.velocity, direction), (start + end) / 2))
        sign = self.names.sign(middle, what) or 1
        self.names.work.require(sign * middle, ">=", f"{what} has changed; solve again with these values")
        return sign

    def local(self, e: Expr, origin: Vector, start: Expr = S.Zero, end: Expr = S.One) -> Expr:
        """An expression in x, y, z and phi as a function of s, in a range without a vertical tangent inside."""
        place = plus(origin, self.place)
        if e.has(*GLOBAL[len(place) :]) or (len(place) == 3 and e.has(PHI)):
            raise ProblemError(f"'{e}': a plane frame has no z, and a space truss no phi")
        if e.has(PHI):
            angle, cosine, sine = self._inclination(start, end)
            e = e.xreplace({f: sympy.expand_trig(f) for f in e.atoms(sympy.sin, sympy.cos) if f.has(PHI)})
            e = e.xreplace(
                {sympy.cos(PHI): cosine, sympy.sin(PHI): sine, sympy.tan(PHI): sine / cosine, PHI: angle}
            )
        return e.xreplace(dict(zip(GLOBAL, place, strict=False)))

    def _inclination(self, start: Expr, end: Expr) -> tuple[Expr, Expr, Expr]:
        """phi, its cosine and its sine."""
        run, climb = self.velocity
        if not (sign := self.names.kept_sign(run, f"the direction of member {self.label}")):
            self.names.work.require(
                run, "==", f"member {self.label} is no longer vertical; solve again with these values"
            )
            return S.Pi / 2, S.Zero, S.One
        return sympy.atan(climb / run), sign * run / self.speed, sign * climb / self.speed


class Circle(Axis):
    is_straight = False

    def __init__(self, names: Names, label: str, chord: Vector, angle: Expr) -> None:
        super().__init__(names, label, chord)
        message = f"member {label}: the angle must lie between -2 pi and 2 pi, and not be 0"
        names.work.require(angle, "!=", message)
        names.work.require(4 * S.Pi**2 - angle**2, ">", message)
        self.angle, self.integrator = angle, Integrator(names.work.sheet, angle=angle)
        self._left = scaled(S.NegativeOne, to_right(chord))
        #: The radius over the chord, with the sign of the angle.
        self._radius = 1 / (2 * self.at(SIN, S.One))
        along, bulge = S.Half + self._radius * SIN, self._radius * (COS - self.at(COS, S.One))
        self.place = plus(scaled(along, chord), scaled(bulge, self._left))
        self.velocity = scaled(angle * self._radius, plus(scaled(COS, chord), scaled(-SIN, self._left)))
        self.speed = self.length * angle * self._radius
        self.slowness /= angle * self._radius

    def kinks(self, direction: Vector) -> list[Expr]:
        a, b = tidy(cross(self.chord, direction)), tidy(cross(self._left, direction))
        is_parallel = a == 0 or self.names.work.sign(a) == 0
        turn = sympy.atan(a / b) if is_parallel else S.Pi / 2 - sympy.atan(b / a)
        return [S.Half + (turn + k * S.Pi) / self.angle for k in (-1, 0, 1)]

    def _inclination(self, start: Expr, end: Expr) -> tuple[Expr, Expr, Expr]:
        middle, sign = (start + end) / 2, self._side(UP, start, end)
        run, climb = self.velocity
        angle = sympy.atan(tidy(self.at(climb / run, middle))) - self.angle * (s - middle)
        return angle, tidy(sign * run / self.speed), tidy(sign * climb / self.speed)

    def section_at(self, run: Expr) -> Expr:
        """The sine of the inclination is linear in x."""
        inclination = sympy.atan(self.chord[1] / self.chord[0])
        radius = (
            self._radius
            * self.length
            * self.names.kept_sign(self.chord[0], f"the direction of member {self.label}")
        )
        sine = sympy.sin(sympy.expand_mul(inclination + self.angle / 2)) - run / radius
        return S.Half + (inclination - sympy.asin(sine)) / self.angle


class Parabola(Axis):
    is_straight = False

    def __init__(self, names: Names, label: str, chord: Vector, rise: Expr) -> None:
        super().__init__(names, label, chord)
        run, climb = chord
        if not (sign := names.kept_sign(run, f"the direction of member {label}")):
            raise ProblemError(f"member {label}: the chord of a parabola must not be vertical")
        self.slope = (climb + 4 * rise) / run - 8 * rise * s / run
        self.integrator = Integrator(names.work.sheet, slope=self.slope)
        self.place = (run * s, climb * s + 4 * rise * s * (1 - s))
        self.velocity = (run, climb + 4 * rise - 8 * rise * s)
        self.speed = sign * run * ROOT
        self.slowness = 1 / self.speed

    def kinks(self, direction: Vector) -> list[Expr]:
        product = cross(self.velocity, direction)
        return [] if is_zero(product.diff(s)) else [-product.xreplace({s: S.Zero}) / product.diff(s)]
