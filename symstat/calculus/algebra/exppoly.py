"""Exponential polynomials: sums of polynomials times exp, sin and cos of a linear argument.

The class is closed under all that a constant-coefficient equation asks for, so no general
integration is ever needed.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import sympy
from sympy import Add, Expr, S, Symbol

from symstat.calculus.algebra.exact import is_zero
from symstat.errors import ProblemError
from symstat.formula.nodes import Gap

MAX_DEGREE = 40
_MAX_WAVES = 200


@dataclass(frozen=True, slots=True)
class ComplexParts:
    """A complex number whose parts are kept apart, so that SymPy never meets an I."""

    re: Expr
    im: Expr = S.Zero

    def __add__(self, other: "ComplexParts") -> "ComplexParts":
        return ComplexParts(_plus(self.re, other.re), _plus(self.im, other.im))

    def __mul__(self, other: "ComplexParts | Expr | int") -> "ComplexParts":
        if not isinstance(other, ComplexParts) or other.im is S.Zero:
            factor = other.re if isinstance(other, ComplexParts) else other
            return ComplexParts(_times(self.re, factor), _times(self.im, factor))
        return ComplexParts(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)

    def inverse(self) -> "ComplexParts":
        norm = self.re**2 + self.im**2
        return (
            ComplexParts(1 / self.re) if self.im is S.Zero else ComplexParts(self.re / norm, -self.im / norm)
        )

    def conjugate(self) -> "ComplexParts":
        return ComplexParts(self.re, -self.im)

    def is_zero(self) -> bool:
        return is_zero(self.re) and is_zero(self.im)


def _plus(a: Expr, b: Expr) -> Expr:
    """Most operands are 0 or 1, and SymPy takes its time over those too."""
    return a if b is S.Zero else b if a is S.Zero else a + b


def _times(a: Expr, b: Expr | int) -> Expr:
    if a is S.Zero or b is S.One or (type(b) is int and b == 1):
        return a
    return S(b) if a is S.One or b is S.Zero else a * b


def _power(t: Expr, n: int) -> Expr:
    return S.One if n == 0 else t if n == 1 else sympy.Pow(t, n, evaluate=not isinstance(t, Gap))


ZERO = ComplexParts(S.Zero)


class Wave(NamedTuple):
    """exp((rate + i frequency) t), with t measured from the origin."""

    rate: Expr
    frequency: Expr
    origin: Expr

    @property
    def exponent(self) -> ComplexParts:
        return ComplexParts(self.rate, self.frequency)

    @property
    def is_flat(self) -> bool:
        return bool(self.rate == 0 and self.frequency == 0)


def taylor(coefficients: Sequence[ComplexParts], at: ComplexParts) -> list[ComplexParts]:
    """The same polynomial in powers of the distance from a point. Lowest power first, as everywhere."""
    if at == ZERO:
        return list(coefficients)
    powers = list(
        itertools.accumulate(
            [at] * (len(coefficients) - 1), ComplexParts.__mul__, initial=ComplexParts(S.One)
        )
    )
    return [
        sum((c * powers[n - k] * math.comb(n, k) for n, c in enumerate(coefficients) if n >= k), ZERO)
        for k in range(len(coefficients))
    ]


class ExpPoly:
    """The sum over waves of Re(polynomial(t) wave(t)), where Re refers to the ComplexParts's own two parts."""

    def __init__(self, terms: Iterable[tuple[Wave, Sequence[ComplexParts]]] = ()) -> None:
        self.terms: dict[Wave, list[ComplexParts]] = {}
        for wave, coefficients in terms:
            if wave in self.terms:
                pairs = itertools.zip_longest(self.terms.pop(wave), coefficients, fillvalue=ZERO)
                coefficients = [a + b for a, b in pairs]
            is_real = wave.frequency == 0
            merged = [ComplexParts(c.re) if is_real and c.im is not S.Zero else c for c in coefficients]
            while merged and merged[-1].re is merged[-1].im is S.Zero:
                merged.pop()
            if merged:
                self.terms[wave] = merged

    @classmethod
    def polynomial(
        cls, coefficients: Iterable[Expr], origin: Expr = S.Zero, rate: Expr = S.Zero
    ) -> "ExpPoly":
        return cls(
            [
                (
                    Wave(rate, S.Zero, origin),
                    [ComplexParts(sympy.sympify(c, strict=True)) for c in coefficients],
                )
            ]
        )

    def __iter__(self) -> Iterator[tuple[Wave, list[ComplexParts]]]:
        return iter(self.terms.items())

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __add__(self, other: "ExpPoly") -> "ExpPoly":
        return ExpPoly([*self, *other]) if other else self

    def __mul__(self, factor: Expr | int) -> "ExpPoly":
        return self.mapped(lambda c: c * factor)

    def __neg__(self) -> "ExpPoly":
        return self * -1

    def mapped(self, function: Callable[[Expr], Expr]) -> "ExpPoly":
        """With a linear function applied to each coefficient."""

        def each(value: Expr) -> Expr:
            return value if value is S.Zero else function(value)

        return ExpPoly((wave, [ComplexParts(each(c.re), each(c.im)) for c in poly]) for wave, poly in self)

    def times(self, other: "ExpPoly") -> "ExpPoly":
        """Both must have one and the same origin."""
        terms = []
        for (a, p), (b, q) in itertools.product(self, other):
            mirrors = (1, -1) if a.frequency != 0 and b.frequency != 0 else (1,)
            for sign in mirrors:
                product = [ZERO] * (len(p) + len(q) - 1)
                for (i, c), (j, d) in itertools.product(enumerate(p), enumerate(q)):
                    product[i + j] += c * (d if sign > 0 else d.conjugate()) * (S.One / len(mirrors))
                terms.append(
                    _upright(Wave(a.rate + b.rate, a.frequency + sign * b.frequency, a.origin), product)
                )
        return ExpPoly(terms)

    def moved(self, origin: Expr) -> "ExpPoly":
        """The same function, with t measured from another origin."""
        terms = []
        for wave, poly in self:
            shift = origin - wave.origin
            phase = ComplexParts(sympy.cos(wave.frequency * shift), sympy.sin(wave.frequency * shift))
            factor = phase * sympy.exp(wave.rate * shift)
            terms.append(
                (wave._replace(origin=origin), [c * factor for c in taylor(poly, ComplexParts(shift))])
            )
        return ExpPoly(terms)

    def under(self, operator: Sequence[Expr]) -> "ExpPoly":
        """A polynomial in d/dx, applied."""
        terms = []
        for wave, poly in self:
            shifted = taylor([ComplexParts(c) for c in operator], wave.exponent)
            applied = [
                sum(
                    (
                        p * math.perm(n + k, k) * poly[n + k]
                        for k, p in enumerate(shifted[: len(poly) - n])
                        if p != ZERO and poly[n + k] != ZERO
                    ),
                    ZERO,
                )
                for n in range(len(poly))
            ]
            terms.append((wave, applied))
        return ExpPoly(terms)

    def over(self, operator: Sequence[Expr]) -> "ExpPoly":
        """A particular solution: what the operator takes to this. Resonance raises the degree."""
        terms = []
        for wave, poly in self:
            shifted = taylor([ComplexParts(c) for c in operator], wave.exponent)
            order = next(k for k, p in enumerate(shifted) if not p.is_zero())
            inverse, solved = shifted[order].inverse(), [ZERO] * len(poly)
            for n in reversed(range(len(poly))):
                higher = enumerate(shifted[order + 1 : order + len(poly) - n], 1)
                solved[n] = (
                    sum((p * solved[n + k] * -math.perm(n + k, k) for k, p in higher), poly[n]) * inverse
                )
            terms.append(
                (
                    wave,
                    [ZERO] * order
                    + [c * (S.One / math.perm(n + order, order)) for n, c in enumerate(solved)],
                )
            )
        return ExpPoly(terms)

    def derivative(self, order: int = 1) -> "ExpPoly":
        return self.under([S.Zero] * order + [S.One])

    def antiderivative(self) -> "ExpPoly":
        return self.over([S.Zero, S.One])

    def integral(self, start: Expr, end: Expr) -> Expr:
        antiderivative = self.antiderivative()
        return antiderivative.at(end) - antiderivative.at(start)

    def at(self, x: Expr, extent: Expr | None = None) -> Expr:
        """With an extent, distances from the origins are Gaps, as a field needs them."""
        parts = []
        for wave, poly in self:
            t = x - wave.origin if extent is None or wave.origin == 0 else Gap(x, wave.origin, extent)
            value = Add(*(_times(c.re, _power(t, n)) for n, c in enumerate(poly) if c.re is not S.Zero))
            if wave.frequency != 0:
                other = Add(*(c.im * t**n for n, c in enumerate(poly)))
                value = value * sympy.cos(wave.frequency * t) - other * sympy.sin(wave.frequency * t)
            parts.append(value if wave.rate == 0 else value * sympy.exp(wave.rate * t))
        return Add(*parts)


def _upright(wave: Wave, poly: list[ComplexParts]) -> tuple[Wave, list[ComplexParts]]:
    if wave.frequency.could_extract_minus_sign():
        return wave._replace(frequency=-wave.frequency), [c.conjugate() for c in poly]
    return wave, poly


def recognise(e: Expr, x: Symbol, key: str) -> ExpPoly:
    """An expression as an exponential polynomial in x, about the origin 0; else a refusal."""

    def refusal(part: Expr) -> ProblemError:
        return ProblemError(
            f"{key}: '{part}' is unsupported; it takes sums and products of polynomials in {x}, "
            f"and of exp, sin and cos of a linear function of {x}"
        )

    def linear(argument: Expr, part: Expr) -> tuple[Expr, Expr]:
        if (slope := argument.diff(x)).has(x):
            raise refusal(part)
        return slope, argument.xreplace({x: S.Zero})

    def product(factors: Iterable[ExpPoly]) -> ExpPoly:
        result = ExpPoly.polynomial([S.One])
        for factor in factors:
            result = result.times(factor)
            if len(result.terms) > _MAX_WAVES or any(len(poly) > MAX_DEGREE + 1 for _, poly in result):
                raise ProblemError(
                    f"{key}: a degree above {MAX_DEGREE}, or more than {_MAX_WAVES} waves, is unsupported"
                )
        return result

    def walk(part: Expr) -> ExpPoly:
        if not part.has(x) or part == x:
            return ExpPoly.polynomial([S.Zero, S.One] if part == x else [part])
        if part.is_Add:
            return sum(map(walk, part.args), ExpPoly())
        if part.is_Mul:
            return product(map(walk, part.args))
        if part.is_Pow and part.exp.is_Integer and part.exp > 0:
            return product([walk(part.base)] * int(part.exp))
        if isinstance(part, sympy.sinh | sympy.cosh):
            return walk(part.rewrite(sympy.exp, deep=False))
        if isinstance(part, sympy.exp) or (part.is_Pow and not part.base.has(x)):
            rate, shift = linear(part.exp * sympy.log(part.base), part)
            return ExpPoly.polynomial([sympy.exp(shift)], rate=rate)
        if isinstance(part, sympy.sin | sympy.cos):
            frequency, phase = linear(part.args[0], part)
            cosine, sine = sympy.cos(phase), sympy.sin(phase)
            start = ComplexParts(cosine, sine) if isinstance(part, sympy.cos) else ComplexParts(sine, -cosine)
            return ExpPoly([_upright(Wave(S.Zero, frequency, S.Zero), [start])])
        raise refusal(part)

    return walk(e)
