"""Functions of one coordinate in pieces, the harmonics of an interval, and their integrals with loads."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import sympy
from sympy import Add, Dummy, Expr, S

from symstat.calculus.algebra.exppoly import ComplexParts, ExpPoly, Wave
from symstat.calculus.series.profiles import Band, Profile, Spike
from symstat.calculus.workspace import Workspace
from symstat.formula.nodes import If, RoughlyAbove, when

#: Waves that differ by less than this over the interval are in resonance. That is far below a double's rounding.
_TUNED = S.One / 2**60


@dataclass(frozen=True)
class Part:
    value: ExpPoly
    side: Literal["all", "before", "after"] = "all"
    at: Expr = S.Zero


def integral(value: ExpPoly, start: Expr, end: Expr, length: Expr) -> Expr:
    """In resonance too, where a wave's exponent cancels."""
    parts = []
    for wave, poly in value:
        general = ExpPoly([(wave, poly)]).integral(start, end)
        if any(part.is_Add for part in (wave.rate, wave.frequency)):
            resonant = ExpPoly.polynomial((c.re for c in poly), wave.origin).integral(start, end)
            general = If(
                RoughlyAbove(_TUNED**2 - (wave.rate**2 + wave.frequency**2) * length**2), resonant, general
            )
        parts.append(general)
    return Add(*parts)


@dataclass(frozen=True)
class Shape:
    """A sum of parts, from 0 to the length."""

    work: Workspace
    length: Expr
    parts: Sequence[Part]

    def _passed(self, place: Expr, part: Part) -> Expr:
        signs = self.work.signs
        if part.side == "all" or signs.is_positive(place - part.at):
            return S.One
        return (
            S.Zero
            if signs.is_positive(part.at - place)
            else self.work.beyond(place, part.at, S.Zero, self.length)
        )

    def at(self, place: Expr, operator: Sequence[Expr] = (S.One,), beyond: Expr | None = None) -> Expr:
        """Under a polynomial in the derivative. `beyond` says on which side of all cuts the place lies."""
        terms = []
        for part in self.parts:
            passed = self._passed(place, part) if beyond is None else beyond
            holds = {"all": S.One, "after": passed, "before": 1 - passed}[part.side]
            terms.append(when(holds, part.value.under(operator).at(place)) if holds != 0 else S.Zero)
        return Add(*terms)

    def against(self, profile: Profile) -> Expr:
        """The integral of the product."""
        if isinstance(profile, Spike):
            return self.at(profile.at)
        assert isinstance(profile, Band)
        terms = []
        for part in self.parts:
            limits = [profile.start, profile.end]
            if part.side != "all":
                passed = [self._passed(limit, part) for limit in limits]
                holds = passed if part.side == "after" else [1 - p for p in passed]
                limits = [If(c, limit, part.at) for c, limit in zip(holds, limits, strict=True)]
            for wave, poly in part.value:
                product = profile.shape.moved(wave.origin).times(ExpPoly([(wave, poly)]))
                terms.append(integral(product, limits[0], limits[1], self.length))
        return Add(*terms)


class Harmonics:
    """Sines or cosines that are even about the mirrored ends of an interval, and odd about the others.

    Between two mirrors the constant belongs to them too, but it has no index.
    """

    def __init__(
        self, work: Workspace, length: Expr, mirrored: Sequence[bool], index: str, name: str
    ) -> None:
        self.work, self.length, self.mirrored = work, length, tuple(mirrored)
        self.index = Dummy(index)
        self._order = self.index - S.Half * int(mirrored[0] != mirrored[1])
        self.alpha = work.sheet.name(f"{name}_{index}", self._order * S.Pi / length)
        amplitude = ComplexParts(S.One) if mirrored[0] else ComplexParts(S.Zero, -S.One)
        self.wave = ExpPoly([(Wave(S.Zero, self.alpha, S.Zero), [amplitude])])

    def at(self, place: Expr, order: int = 0) -> Expr:
        return self._exact_at_end(self.wave.derivative(order).at(place))

    def against(self, profile: Profile) -> Expr:
        return self._exact_at_end(Shape(self.work, self.length, [Part(self.wave)]).against(profile))

    def projection(self, shape: Shape) -> Expr:
        return self._exact_at_end(shape.against(Band(S.Zero, self.length, self.wave)))

    def _exact_at_end(self, value: Expr) -> Expr:
        angle, sign = self.alpha * self.length, S.NegativeOne**self.index
        is_whole = self._order == self.index
        return value.xreplace(
            {sympy.sin(angle): S.Zero if is_whole else -sign, sympy.cos(angle): sign if is_whole else S.Zero}
        )
