"""Sums over all harmonics in closed form: polylogarithms for waves, and Bernoulli polynomials for the rest."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import sympy
from sympy import Abs, Add, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.series.profiles import FourierTerm
from symstat.calculus.workspace import Workspace
from symstat.formula.nodes import Above, Gap, If, Imag, IsZero, Polylog, Real, RoughlyAbove, when


class Position:
    """A coordinate on 0 to length, which a limit approaches from the larger side, or from inside."""

    def __init__(self, work: Workspace, value: Expr, length: Expr, approach: Expr) -> None:
        self.work, self.value, self.length = work, value, length
        inside = S.One if value == 0 else Above(-Gap(value, length, length))
        self._approach = If(inside, approach * length, -approach * length)

    def from_(self, origin: Expr) -> Expr:
        return Gap(self.value, origin, self.length) + self._approach

    def beyond(self, at: Expr) -> Expr:
        return self.work.beyond(self.value, at, S.Zero, self.length)

    def angle(self, at: Expr, mirrored: bool) -> Expr:
        """(x - at)/length, or (x + at)/length taken from the nearer of the two mirror images."""
        if not mirrored:
            return self.from_(at) / self.length
        return (
            If(RoughlyAbove(self.value + at - self.length), self.from_(2 * self.length - at), self.from_(-at))
            / self.length
        )


@dataclass(frozen=True)
class Decay:
    """exp(-alpha d) times a polynomial in d and in alpha and 1/alpha. It may differ on the two sides of a source."""

    distance: Expr
    #: For each side: its condition, and the coefficients of 1, d, d^2 and so on.
    sides: tuple[tuple[Expr, Sequence[Expr]], ...]


class HarmonicSum:
    """Collects terms  coefficient(alpha) profile(alpha) sin(alpha x)  and sums them over alpha = m pi/length.

    With `cosine`, cos(alpha x) takes the place of the sine.
    """

    def __init__(self, x: Position, alpha: Expr, cosine: bool) -> None:
        self.x, self.alpha, self._phase = x, alpha, 0 if cosine else -1
        self._waves: defaultdict[tuple[Expr, Expr, int, int], defaultdict[tuple[Expr, int], list[Expr]]]
        self._waves = defaultdict(lambda: defaultdict(list))
        self._flat: defaultdict[tuple[Expr, Expr], list[Expr]] = defaultdict(list)

    def _images(self, term: FourierTerm) -> list[tuple[bool, int]]:
        """A product of two sines is two waves: from the position itself, and from its mirror image."""
        return [(False, self._phase - term.phase), (True, self._phase + term.phase)]

    def add_decaying(self, coefficient: Sequence[FourierTerm], profile: Decay) -> None:
        for side, poly in profile.sides:
            for k, c in enumerate(poly):
                for power, amplitude in exact.powers_of(c, self.alpha).items():
                    for term in coefficient:
                        for mirrored, phase in self._images(term):
                            angle = self.x.angle(term.at, mirrored and term.at not in (0, self.x.length))
                            sign = -1 if phase % 4 in (1, 2) else 1
                            key = (profile.distance, angle, -power - term.power, phase % 2)
                            self._waves[key][side, k].append(sign * amplitude * term.factor / 2)

    def add_constant(self, coefficient: Sequence[FourierTerm], profile: Expr, window: Expr) -> None:
        """A profile that does not decay: the sum is a polynomial on each side of each position."""
        x, period = self.x.value, 2 * self.x.length
        for power, amplitude in exact.powers_of(profile, self.alpha).items():
            for term in coefficient:
                if (s := -power - term.power) < 0:
                    continue
                for mirrored, phase in self._images(term):
                    assert (phase + s) % 2 == 0
                    factor = (
                        -amplitude
                        * term.factor
                        * (-1) ** ((phase + s) // 2 % 2)
                        * period**s
                        / (4 * math.factorial(s))
                    )
                    share = (x + term.at if mirrored else x - term.at) / period
                    self._flat[window, S.One].append(factor * _bernoulli(s, share + int(not mirrored)))
                    if s and not mirrored:  # B_s(u + 1) - B_s(u) = s u^(s - 1)
                        self._flat[window, self.x.beyond(term.at)].append(-factor * s * share ** (s - 1))

    def total(self, coordinates: Sequence[Expr] = ()) -> Expr:
        regions: defaultdict[Expr, list[Expr]] = defaultdict(list)
        for (window, side), parts in self._flat.items():
            regions[window * side] += parts
        flat = [when(region, _by_powers(Add(*parts), coordinates)) for region, parts in regions.items()]
        return Add(*flat, *(self._polylog(*key, parts) for key, parts in self._waves.items()))

    def _polylog(
        self,
        distance: Expr,
        angle: Expr,
        s: int,
        imaginary: int,
        parts: Mapping[tuple[Expr, int], list[Expr]],
    ) -> Expr:
        length = self.x.length
        value = (Imag if imaginary else Real)(Polylog(s, distance / length, angle))
        coefficients = {key: exact.tidy(Add(*terms) * (length / S.Pi) ** s) for key, terms in parts.items()}

        def polynomial(powers: range) -> Expr:
            sides = dict.fromkeys(side for side, _ in coefficients)
            return Add(
                *(
                    when(side, Add(*(coefficients.get((side, k), 0) * distance**k for k in powers)))
                    for side in sides
                )
            )

        top = max(k for _, k in coefficients) + 1
        # From the power 2 - s on, the distance outweighs the singularity at z = 1.
        tame = top if s > 1 else min(top, 2 - s)
        return polynomial(range(tame)) * value + If(IsZero(distance), 0, polynomial(range(tame, top)) * value)


def _bernoulli(s: int, u: Expr) -> Expr:
    return Add(
        *(math.comb(s, k) * (-S.Half if k == 1 else sympy.bernoulli(k)) * u ** (s - k) for k in range(s + 1))
    )


def _by_powers(e: Expr, symbols: Sequence[Expr]) -> Expr:
    if not symbols:
        return exact.tidy(e)
    return Add(
        *(_by_powers(c, symbols[1:]) * symbols[0] ** n for n, c in exact.powers_of(e, symbols[0]).items())
    )


def majorant(e: Expr, alpha: Expr) -> Expr:
    """A bound on a polynomial in alpha and 1/alpha, whose terms are all positive."""
    return Add(*(Abs(c, evaluate=c.is_number) * alpha**n for n, c in exact.powers_of(e, alpha).items()))


def degree(e: Expr, alpha: Expr) -> int:
    return max(exact.powers_of(e, alpha), default=0)
