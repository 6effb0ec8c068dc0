"""The decaying solutions of an even equation of fourth order, in a form that holds at equal roots too.

A wave is a solution of v'' + 2 mean v' + product v = 0 in the distance from its source, and is
given by its value and slope there. Only symmetric functions of the two roots enter its algebra.
"""

from collections.abc import Sequence
from typing import NamedTuple

import sympy
from sympy import Expr, I, S

from symstat.calculus.series.slow_sums import exp, size
from symstat.formula.elementary import Expm1
from symstat.formula.model import Sheet
from symstat.formula.nodes import BITS, ComplexSqrt, If, Imag, Real, RoughlyAbove


class Start(NamedTuple):
    value: Expr
    slope: Expr

    def plus(self, other: "Start") -> "Start":
        return Start(self.value + other.value, self.slope + other.slope)


class WavePair:
    """The waves exp(-r d) with r = mean +- sqrt(spread), both of positive real part."""

    def __init__(self, sheet: Sheet, mean: Expr, product: Expr, spread: Expr) -> None:
        self.sheet, self.mean, self.product, self.spread = sheet, mean, product, spread
        self.gap = S.Zero
        if spread != 0:
            # A wave is even in the gap, so one this small changes nothing within BITS.
            tiny = exp(-(BITS / 2 + 12) * sympy.log(2)) * mean
            half = If(RoughlyAbove(size(spread) - size(tiny) ** 2), ComplexSqrt(spread), tiny)
            self.gap = sheet.let("gap", 2 * half)
        #: The root that decays more slowly.
        self.slow = sheet.let("r", mean - self.gap / 2)

    def _reduced(self, operator: Sequence[Expr], direction: int) -> tuple[Expr, Expr]:
        c = [*(factor * direction**k for k, factor in enumerate(operator)), S.Zero]
        for k in reversed(range(2, len(c))):
            c[k - 1] -= 2 * self.mean * c[k]
            c[k - 2] -= self.product * c[k]
        return self.sheet.let("c0", c[0]), self.sheet.let("c1", c[1])

    def under(self, wave: Start, operator: Sequence[Expr], direction: int) -> Start:
        """A polynomial in d/dy, applied to a wave that runs towards larger (1) or smaller (-1) y."""
        c0, c1 = self._reduced(operator, direction)
        curvature = -2 * self.mean * wave.slope - self.product * wave.value
        return Start(c0 * wave.value + c1 * wave.slope, c0 * wave.slope + c1 * curvature)

    def response(self, jumps: Sequence[Expr]) -> tuple[Start, Start]:
        """The waves before and after a line where the solution and its three derivatives jump by these amounts."""
        twice, p = 2 * self.mean, self.product
        difference = Start(jumps[0], -(jumps[2] + p * jumps[0]) / twice)
        total = Start((jumps[3] - (twice**2 - p) * jumps[1]) / (twice * p), jumps[1])
        before, after = (
            Start(
                *(
                    self.sheet.let(name, (t + sign * d) / 2)
                    for name, t, d in zip("UV", total, difference, strict=True)
                )
            )
            for sign in (-1, 1)
        )
        return before, after

    def amplitudes(self, wave: Start) -> tuple[Expr, Expr]:
        second = wave.slope + self.slow * wave.value
        return self.sheet.let("A", wave.value), self.sheet.let(
            "B", -second / self.gap if self.gap != 0 else second
        )

    def at(self, amplitudes: Sequence[Expr], distance: Expr) -> Expr:
        if distance == 0:
            return amplitudes[0]
        second = distance if self.gap == 0 else decay_less_one(self.gap, distance)
        return exp(-self.slow * distance) * (amplitudes[0] + amplitudes[1] * second)


def decay_less_one(rate: Expr, distance: Expr) -> Expr:
    """exp(-rate distance) - 1 for a complex rate, without the cancellation."""
    re, im = -Real(rate) * distance, -Imag(rate) * distance
    grown, sine, cosine = Expm1(re), sympy.sin(im / 2, evaluate=False), sympy.cos(im / 2, evaluate=False)
    return grown + 2 * (grown + 1) * sine * (I * cosine - sine)
