"""Sums of powers of a radius times powers of its logarithm: the solutions of Euler's equations."""

import math
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import sympy
from sympy import Add, Expr, S

from symstat.calculus.algebra import exact
from symstat.calculus.series.slow_sums import exp
from symstat.formula.nodes import AtLeast, If, IsZero, KnownZero


class Power(NamedTuple):
    """r^exponent log(r/unit)^logs (r/base)^rate.

    The last factor carries the index of a series, which would overflow in a bare power.
    """

    exponent: Expr
    logs: int = 0
    base: Expr = S.One
    rate: Expr = S.Zero


class Radial:
    def __init__(self, unit: Expr, terms: Iterable[tuple[Power, Expr]] = ()) -> None:
        self.unit = unit
        merged: dict[Power, Expr] = {}
        for power, factor in terms:
            merged[power] = merged.get(power, S.Zero) + factor
        self.terms = {power: factor for power, factor in merged.items() if factor != 0}

    def __iter__(self) -> Iterator[tuple[Power, Expr]]:
        return iter(self.terms.items())

    def __add__(self, other: "Radial") -> "Radial":
        return Radial(self.unit, [*self, *other])

    def __mul__(self, factor: Expr | int) -> "Radial":
        return self.mapped(lambda c: c * factor)

    def mapped(self, function: Callable[[Expr], Expr]) -> "Radial":
        return Radial(self.unit, ((power, function(c)) for power, c in self))

    def raised(self, exponent: Expr | int, logs: int = 0) -> "Radial":
        """Times r^exponent log(r/unit)^logs."""
        return Radial(
            self.unit, ((p._replace(exponent=p.exponent + exponent, logs=p.logs + logs), c) for p, c in self)
        )

    def derivative(self) -> "Radial":
        plain = [(p, c * (p.exponent + p.rate)) for p, c in self]
        logs = [(p._replace(logs=p.logs - 1), c * p.logs) for p, c in self if p.logs]
        return Radial(self.unit, plain + logs).raised(-1)

    def antiderivative(self) -> "Radial":
        terms = []
        for p, c in self.raised(1):
            if (s := p.exponent + p.rate) == 0:
                terms.append((p._replace(logs=p.logs + 1), c / (p.logs + 1)))
            else:
                terms += [
                    (p._replace(logs=p.logs - k), c * (-1) ** k * math.perm(p.logs, k) / s ** (k + 1))
                    for k in range(p.logs + 1)
                ]
        return Radial(self.unit, terms)

    def is_zero(self) -> bool:
        return all(exact.is_zero(c) for _, c in self)

    def at(self, r: Expr, may_vanish: bool = False) -> Expr:
        """Where the radius may vanish, each term takes its limit there."""
        if not may_vanish:
            return Add(*(c * self._plain(p, r) for p, c in self))
        return Add(*(self._guarded(p, c, r) for p, c in self))

    def _plain(self, p: Power, r: Expr) -> Expr:
        wave = S.One if p.rate == 0 or r == p.base else exp(p.rate * sympy.log(r / p.base))
        return wave * r**p.exponent * sympy.log(r / self.unit) ** p.logs

    def _guarded(self, p: Power, c: Expr, r: Expr) -> Expr:
        s = p.exponent + p.rate
        if p.rate == 0 and not p.logs and s.is_Integer and s >= 0:
            return c * r**s
        limit = S.Zero
        if not (s.is_number and s > 0):
            limit = If(AtLeast(-s), S.NaN if p.logs else If(IsZero(s), c / p.base**p.rate, S.NaN), S.Zero)
            limit = If(KnownZero(c), S.Zero, limit)
        return limit if r == 0 else If(IsZero(r), limit, c * self._plain(p, r))
