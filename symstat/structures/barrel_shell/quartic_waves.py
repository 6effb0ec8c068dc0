"""The decaying waves exp(-m d) of an equation whose characteristic polynomial is a quartic in mu = m^2.

Its coefficients are polynomials in a, the square of a wave number that may be complex and huge. Then roots
crowd round mu = a. So they are found as offsets from there, and taken in pairs: the wave of one root, and the
divided difference between the two.
"""

from collections.abc import Sequence

import sympy
from sympy import Dummy, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.bvp.roots import polynomial_roots
from symstat.calculus.series.slow_sums import exp
from symstat.calculus.series.wave_pairs import decay_less_one
from symstat.calculus.workspace import Workspace
from symstat.formula.nodes import ComplexSqrt, If, Real, RoughlyAbove

#: The variables of the polynomials that this module takes.
MU, SQUARE = Dummy("mu"), Dummy("a")


class WaveNumber:
    """A value of lambda, and polynomials in a = lambda^2 written so that they do not overflow."""

    def __init__(self, work: Workspace, value: Expr) -> None:
        self.work, self.value = work, work.sheet.let("lambda", value)
        self.square = work.sheet.let("a", self.value**2)
        self._inverse = work.sheet.let("a_inv", work.sheet.let("lambda_inv", 1 / self.value) ** 2)
        #: A scale that is 1 for long waves and 1/lambda for short ones.
        self.shrinking = work.sheet.let("scale", 1 / (1 + self.value))

    def polynomial(self, value: Expr, name: str = "c") -> Expr:
        """In SQUARE and its inverse, by Horner's rule."""
        powers, let = exact.powers_of(value, SQUARE), self.work.sheet.let
        if not powers:
            return S.Zero
        top, total = max(powers), S.Zero
        for n in range(min(powers), top + 1):
            total = total * self._inverse + powers.get(n, S.Zero)
        return let(name, total * (self.square**top if top >= 0 else self._inverse**-top))

    def ratio(self, value: Expr, name: str) -> Expr:
        above, below = sympy.fraction(exact.tidy(value))
        scale = SQUARE ** -max(exact.powers_of(below, SQUARE))
        divisor = self.work.sheet.let("s", 1 / self.polynomial(below * scale))
        return self.work.sheet.let(name, self.polynomial(above * scale) * divisor)


def _by_powers(value: Expr, variable: Expr) -> list[Expr]:
    powers = exact.powers_of(value, variable)
    return [powers.get(n, S.Zero) for n in range(max(powers, default=0) + 1)]


class Pair:
    """Two roots mu = centre + offset, where the centre is a or 0. Both waves have the factor `scale`."""

    def __init__(
        self, number: WaveNumber, is_crowded: bool, offsets: Sequence[Expr], scale: Expr = S.One
    ) -> None:
        self._scale = scale
        self.number, self.is_crowded, let = number, is_crowded, number.work.sheet.let
        self._total, self._product = let("s", offsets[0] + offsets[1]), let("p", offsets[0] * offsets[1])
        rates = [let("m", ComplexSqrt(number.square * int(is_crowded) + offset)) for offset in offsets]
        self._both = let("m_sum", rates[0] + rates[1])
        gap = let("m_gap", (offsets[1] - offsets[0]) / self._both)
        in_order = RoughlyAbove(Real(gap))
        self._offsets = [let("delta", If(in_order, offsets[k], offsets[1 - k])) for k in (0, 1)]
        #: The root that decays more slowly comes first.
        self.rates = [let(f"m_{k + 1}", If(in_order, rates[k], rates[1 - k])) for k in (0, 1)]
        self._gap = let("gap", If(in_order, gap, -gap))
        self._steep = let("steep", self._both / self._gap)

    def shapes(self, name: str, polynomial: Expr, odd: bool) -> list[tuple[Expr, Expr]]:
        """What a polynomial in MU, times m if it is odd, makes of the two waves, as amplitudes for `at`."""
        number, let = self.number, self.number.work.sheet.let
        shifted = polynomial.xreplace({MU: MU + SQUARE}) if self.is_crowded else polynomial
        c = [*map(number.polynomial, _by_powers(shifted, MU)), S.Zero]
        for k in reversed(range(2, len(c))):
            c[k] = let("c", c[k])
            c[k - 1], c[k - 2] = c[k - 1] + self._total * c[k], c[k - 2] - self._product * c[k]
        constant, slope = let("c", c[0] * self._scale), let("c", c[1] * self._scale)
        first, second = (let(name, constant + slope * offset) for offset in self._offsets)
        difference = slope * self._both
        if odd:
            difference = first + self.rates[1] * difference
            first, second = self.rates[0] * first, self.rates[1] * second
        return [
            (let(name, first), S.Zero),
            (let(name, difference * self._both), let(name, second * self._steep)),
        ]

    def at(self, amplitudes: Sequence[Expr], distance: Expr) -> Expr:
        if distance == 0:
            return amplitudes[0]
        let = self.number.work.sheet.let
        decay, difference = (
            let("e", exp(-self.rates[0] * distance)),
            let("g", decay_less_one(self._gap, distance)),
        )
        return decay * (amplitudes[0] + amplitudes[1] * difference)


def squared_roots(number: WaveNumber, quartic: Expr) -> list[Expr]:
    """For a real wave number, by rising real and then imaginary part."""
    return polynomial_roots(
        number.work, [c.xreplace({SQUARE: number.square}) for c in _by_powers(quartic, MU)], "mu"
    )


def wave_pairs(number: WaveNumber, quartic: Expr, far_off: Expr) -> list[Pair]:
    """`far_off` is a negative number about as large as any roots that do not grow with a."""
    work, let = number.work, number.work.sheet.let
    shifted = _by_powers(quartic.xreplace({MU: MU + SQUARE}), MU)
    if all(c == 0 for c in shifted[1:4]):
        square = let(
            "delta_sq", sympy.I * number.square * sympy.sqrt(exact.tidy(shifted[0] / shifted[4] / SQUARE**2))
        )
        offsets = [let("delta", ComplexSqrt(sign * square)) for sign in (1, -1)]
        return [Pair(number, True, [offset, -offset]) for offset in offsets]
    plain = _by_powers(quartic, MU)
    if max(exact.powers_of(plain[0], SQUARE)) == 4:
        scaled = [number.polynomial(c * SQUARE ** (n - 4)) for n, c in enumerate(shifted)]
        offsets = [
            let("delta", number.square * root) for root in polynomial_roots(work, scaled, "t", real=False)
        ]
        return [Pair(number, True, offsets[:2]), Pair(number, True, offsets[2:])]
    # Two roots stay behind. In t = (mu - far_off)/(mu - a) neither they nor the other two are crowded.
    mapped = sum(c * (SQUARE * MU - far_off) ** n * (MU - 1) ** (4 - n) for n, c in enumerate(plain))
    scaled = [number.polynomial(c / SQUARE**3) for c in _by_powers(mapped, MU)]
    roots = polynomial_roots(work, scaled, "t", real=False)
    offsets = [let("delta", (number.square - far_off) / (root - 1)) for root in roots]
    behind = [let("mu", far_off + root * offset) for root, offset in zip(roots[:2], offsets, strict=False)]
    # The steep waves take a smaller part. Unless they are scaled to match, elimination picks poor pivots.
    return [Pair(number, False, behind), Pair(number, True, offsets[2:], number.shrinking)]
