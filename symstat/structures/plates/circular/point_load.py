"""A point load off the centre: the endless plate's closed form, and a series for what the supports add."""

from functools import cache

import sympy
from sympy import Add, Dummy, Expr, Rational, S

from symstat.calculus.algebra import exact
from symstat.calculus.series.slow_sums import exp, least, size
from symstat.formula.nodes import BITS, Gap, If, IsZero, RoughlyAbove, Series, Tail, when
from symstat.structures.plates.circular.disc import Disc, Force, theta
from symstat.structures.plates.circular.harmonic import TURNED, RadialHarmonic, Side, unless_zero
from symstat.structures.plates.common.rectangle import Rigidity

_RADIAL, _HOOP, _SQUARE, _LOG = Dummy("u"), Dummy("v"), Dummy("rho2"), Dummy("log")
#: In axes along the radius and the circle, the polar quantities are the Cartesian ones.
_CARTESIAN = {
    "w": "w",
    "slope_r": "slope_x",
    "Mr": "Mx",
    "Mt": "My",
    "Mrt": "Mxy",
    "Qr": "Qx",
    "Qt": "Qy",
    "Vr": "Vx",
}


@cache
def _derivative(i: int, j: int) -> Expr:
    """Of rho^2 log(rho), in the offsets from the load, rho^2 and its logarithm."""
    if i == j == 0:
        return _SQUARE * _LOG / 2
    lower, by = (_derivative(i - 1, j), _RADIAL) if i else (_derivative(0, j - 1), _HOOP)
    return sympy.expand(lower.diff(by) + 2 * by * (lower.diff(_SQUARE) + lower.diff(_LOG) / _SQUARE))


def angular(name: str, angle: Expr) -> Expr:
    return sympy.sin(angle) if name in TURNED else sympy.cos(angle)


class PointLoad:
    def __init__(self, disc: Disc, force: Force, harmonics: list[RadialHarmonic], index: Expr) -> None:
        """The harmonics are 0, 1 and index + 1."""
        self.disc, self.force, self.harmonics, self.index = disc, force, harmonics, index
        # A point load is twice as strong in each higher harmonic as in the mean.
        self.endless = [h.ring(force.radius, force.value * (1 if h.n == 0 else 2)) for h in harmonics]
        if disc.is_solid:
            moved = force.radius + disc.work.nudge() * disc.radius
            self.endless[2] = harmonics[2].ring(moved, 2 * force.value)
        self.constants = [h.solve(zones, {}) for h, zones in zip(harmonics, self.endless, strict=True)]
        nearest = -least(
            [
                -Rational(1, 64),
                *(
                    -If(RoughlyAbove(b - force.radius), force.radius / b, b / force.radius)
                    for b in disc.boundaries
                ),
            ]
        )
        self._fall = disc.work.sheet.let("fall", -sympy.log(nearest, evaluate=False))
        depth = (BITS + 16) * sympy.log(2) + 4 * sympy.log(1 + 1 / self._fall, evaluate=False)
        self._count = disc.work.sheet.let("N", sympy.floor(depth / self._fall + 3 + 1 / S.Pi, evaluate=False))

    def _angle(self) -> Expr:
        """From the load, and exactly 0 on its radius in the turns next to it too."""
        at, turn = self.force.angle, 2 * S.Pi
        nearest = If(RoughlyAbove(at - theta - S.Pi), Gap(theta, at - turn, turn), Gap(theta, at, turn))
        return If(RoughlyAbove(theta - at - S.Pi), Gap(theta, at + turn, turn), nearest)

    def _closed(self, name: str, at: Expr, angle: Expr) -> Expr:
        disc, c, let = self.disc, self.force.radius, self.disc.work.sheet.let
        rigidity = Rigidity.isotropic(disc.D, disc.nu)

        def cartesian(own: str) -> Expr:
            return Add(*(f * _derivative(*orders) for orders, f in rigidity.derivatives(own).items()))

        value = cartesian(_CARTESIAN[name])
        if name == "Vr":  # the axes turn along the circle
            value += (cartesian("My") - cartesian("Mx")) / at
        gap, chord = disc.gap(at, c), 2 * sympy.sin(angle / 2) ** 2
        square = let("rho2", gap**2 + 2 * at * c * chord)
        places = {
            _RADIAL: let("u", gap + c * chord),
            _HOOP: let("v", c * sympy.sin(angle)),
            _SQUARE: square,
            _LOG: sympy.log(square / disc.radius**2),
        }
        value = exact.tidy(self.force.value * value / (8 * S.Pi * disc.D)).xreplace(places)
        return If(IsZero(square), 0, value) if name in ("w", "slope_r") else value

    def field(self, name: str, side: Side, may_vanish: bool, shown: bool = False) -> Expr:
        angle = theta - self.force.angle
        mean, tilt, general = (
            h.value(name, h.regular(constants), side, may_vanish) * angular(name, h.n * angle)
            for h, constants in zip(self.harmonics, self.constants, strict=True)
        )
        closed = self._closed(name, side.at, angle if shown else self._angle())
        series = Series(general, self.index, self._count) + Tail(self._tail(name))
        return unless_zero(self.force.value, closed + mean + tilt + series)

    def _tail(self, name: str) -> Expr:
        """An estimate. Each wave is largest where it starts, and from the last one on they fall geometrically."""
        harmonic, disc = self.harmonics[2], self.disc
        order = {"w": 0, "slope_r": 1, "Mr": 2, "Mt": 2, "Mrt": 2}.get(name, 3)
        sizes = (
            size(c) * at**p.exponent * ((harmonic.n + 2) / at) ** order
            for zone in harmonic.regular(self.constants[2])
            for p, c in zone.shape
            for at in [p.base]
        )
        last = Series(
            when(RoughlyAbove(self.index - self._count + Rational(3, 2)), Add(*sizes)),
            self.index,
            self._count,
        )
        return 8 * (disc.D if order > 1 else 1) * last / (1 - exp(-self._fall / 2))
