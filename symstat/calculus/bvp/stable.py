"""Rewrites waves in the forms that doubles need. The reference never sees these, and so checks them.

A wave that hardly changes over its piece joins a power series, where its large constant cancels
against the others once for each set of parameters. Waves with nearly equal exponents become one
exponential times a polynomial, which is a divided difference in effect. `runtime/blocks/waves.h`
does the regrouping in high precision.
"""

import sympy
from sympy import Abs, Add, Expr, S, Symbol

from symstat.calculus.algebra.exppoly import ExpPoly, Wave
from symstat.constants import WAVE_CLUSTER_TERMS, WAVE_SERIES_TERMS
from symstat.formula.model import Block, Sheet
from symstat.formula.nodes import Gap, If, Imag, Real, RoughlyAbove, Tail, when

_CLUSTERS = 2
#: Up to this |r| times the length, a wave counts as slow.
_SLOW = 2


def _is_simple(wave: Wave, terms: int) -> bool:
    return terms == 1 and not wave.is_flat


def level_part(value: ExpPoly, length: Expr) -> ExpPoly:
    """The waves that neither grow nor decay much, and so can be moved to the other side of their source."""
    return ExpPoly(
        (wave, [poly[0] * RoughlyAbove(_SLOW - Abs(Real(wave.rate), evaluate=False) * length)])
        for wave, poly in value
        if _is_simple(wave, len(poly))
    )


def stable(
    value: ExpPoly, x: Symbol, origin: Expr, length: Expr, before: Expr, extent: Expr, sheet: Sheet
) -> Expr:
    """The real part, for x from `before` the origin to `length` after it."""
    simple = [(wave, poly[0]) for wave, poly in value if _is_simple(wave, len(poly))]
    flat = ExpPoly(term for term in value if term[0].is_flat).moved(origin)
    others = ExpPoly((wave, poly) for wave, poly in value if len(poly) > 1 and not wave.is_flat)
    if not simple:
        return Real(value.at(x, extent))
    operands = [origin, length, before]
    for wave, c in simple:
        real = wave.frequency != 0
        rate = (wave.rate, wave.frequency) if real else (Real(wave.rate), Imag(wave.rate))
        slow = RoughlyAbove(_SLOW**2 - (rate[0] ** 2 + rate[1] ** 2) * length**2)
        operands += [Real(c.re), Real(c.im) if real else Imag(c.re), *rate, wave.origin, slow]
    clusters = min(_CLUSTERS, len(simple) // 2 if len(simple) > 2 else 0)
    names = ["has_series", "left_out", *(f"series_{n}" for n in range(WAVE_SERIES_TERMS))]
    names += ["is_alone", "is_real", "amplitude_re", "amplitude_im", "rate", "frequency"] * len(simple)
    powers = [f"cluster_{part}_{n}" for part in ("re", "im") for n in range(WAVE_CLUSTER_TERMS)]
    names += ["has_cluster", "left_out", "rate", "frequency", "origin", *powers] * clusters
    results = iter(sheet.outputs(Block("waves", (len(simple), clusters), tuple(operands), len(names)), names))

    def take(n: int) -> list[Expr]:
        return [next(results) for _ in range(n)]

    def polynomial(coefficients: list[Expr], t: Expr) -> Expr:
        return Add(*(c * t**n for n, c in enumerate(coefficients)))

    def waving(re: Expr, im: Expr, rate: Expr, frequency: Expr, t: Expr) -> Expr:
        return sympy.exp(rate * t) * (re * sympy.cos(frequency * t) - im * sympy.sin(frequency * t))

    t = x if origin == 0 else Gap(x, origin, extent)
    own = [Real(c.re) for _, poly in flat for c in poly]
    used, left_out = take(2)
    series = take(WAVE_SERIES_TERMS)
    joined = [sheet.name("coefficient", a + b) for a, b in zip(own, series, strict=False)]
    joined += own[len(joined) :] or series[len(joined) :]
    parts = [If(used, polynomial(joined, t), polynomial(own, t)) + Tail(left_out), Real(others.at(x, extent))]
    for wave, _ in simple:
        alone, is_real, re, im, rate, frequency = take(6)
        t = x if wave.origin == 0 else Gap(x, wave.origin, extent)
        parts.append(when(alone, If(is_real, re * sympy.exp(rate * t), waving(re, im, rate, frequency, t))))
    for _ in range(clusters):
        used, left_out, rate, frequency, start = take(5)
        t = Gap(x, start, extent)
        re, im = (polynomial(take(WAVE_CLUSTER_TERMS), t) for _ in range(2))
        parts.append(when(used, waving(re, im, rate, frequency, t) + Tail(left_out)))
    return Add(*parts, S.Zero)
