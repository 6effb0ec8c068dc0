"""Evaluates the graph at many points in NumPy, for one set of parameters. This needs no compiler.

What does not vary with the point comes from the reference's balls. The rest runs in doubles with a running error, so
that the caller can leave to the reference the points where they lost too much.
"""

import math
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple

import mpmath
import numpy as np
from flint import arb
from numpy.typing import NDArray

from symstat.constants import FAR_TERMS, MAX_TERMS, NEAR_TERMS, ROUNDING, UNIT
from symstat.ir.graph import POINT_MASK
from symstat.ir.ops import TESTS, Op
from symstat.reference.machine import Machine, Singular

Array = NDArray[np.float64]


class NotInArrays(Exception):
    """The formula holds a block that varies with the point."""


class Balls(NamedTuple):
    """Arrays or floats. An error that is not finite means "undecided"."""

    value: Any
    error: Any


_UNDECIDED = Balls(np.float64(0), np.float64(math.inf))


def _rounded(value: Any, error: Any) -> Balls:
    return Balls(value, error + UNIT * np.abs(value))


def _where(test: Any, then: Balls, otherwise: Balls) -> Balls:
    return Balls(np.where(test, then.value, otherwise.value), np.where(test, then.error, otherwise.error))


def _unless(is_certain: Any) -> Any:
    return np.where(is_certain, 0.0, math.inf)


def _is_signed(a: Balls) -> Any:
    return (np.abs(a.value) > a.error) | (a.error == 0)


def _divided(a: Balls, b: Balls) -> Balls:
    quotient, room = a.value / b.value, np.abs(b.value) - b.error
    return _rounded(quotient, (a.error + np.abs(quotient) * b.error) / room + _unless(room > 0))


def _function(of: Callable[[Any], Any], slope: Callable[[Any, Any], Any]) -> Callable[[Balls], Balls]:
    """`slope` bounds the derivative over the ball, from the ball and the value."""

    def rule(a: Balls) -> Balls:
        value = of(a.value)
        return Balls(value, np.where(a.error == 0, 0, a.error * slope(a, value)) + 2 * UNIT * np.abs(value))

    return rule


def _angle(y: Balls, x: Balls) -> Balls:
    room = np.hypot(x.value, y.value) - x.error - y.error
    moved = (y.error * (np.abs(x.value) + x.error) + x.error * (np.abs(y.value) + y.error)) / room**2
    return _rounded(
        np.arctan2(y.value + 0.0, x.value), moved + _unless((room > 0) & ((x.value > 0) | _is_signed(y)))
    )


_RULES: dict[Op, Callable[..., Balls]] = {
    Op.ADD: lambda a, b: _rounded(a.value + b.value, a.error + b.error),
    Op.SUB: lambda a, b: _rounded(a.value - b.value, a.error + b.error),
    Op.MUL: lambda a, b: _rounded(
        a.value * b.value, a.error * (np.abs(b.value) + b.error) + b.error * np.abs(a.value)
    ),
    Op.DIV: _divided,
    Op.NEG: lambda a: Balls(-a.value, a.error),
    Op.ABS: lambda a: Balls(np.abs(a.value), a.error),
    Op.SQRT: _function(np.sqrt, lambda a, v: 0.5 / np.sqrt(a.value - a.error)),
    Op.EXP: _function(np.exp, lambda a, v: np.exp(a.value + a.error)),
    Op.EXPM1: _function(np.expm1, lambda a, v: np.exp(a.value + a.error)),
    Op.LOG: _function(np.log, lambda a, v: 1 / np.maximum(a.value - a.error, 0)),
    Op.SIN: _function(np.sin, lambda a, v: 1.0),
    Op.COS: _function(np.cos, lambda a, v: 1.0),
    Op.ATAN2: _angle,
    Op.FLOOR: lambda a: Balls(
        np.floor(a.value), _unless(np.floor(a.value - a.error) == np.floor(a.value + a.error))
    ),
    Op.TAIL: lambda a: Balls(np.float64(0), np.abs(a.value) + a.error),
    Op.NEEDS: lambda a, b: Balls(a.value, a.error + _unless(np.isfinite(b.value + b.error))),
    Op.AT_LEAST: lambda a: Balls(1.0 * (a.value >= 0), _unless(_is_signed(a))),
    Op.ABOVE: lambda a: Balls(1.0 * (a.value > 0), _unless(_is_signed(a))),
    Op.IS_ZERO: lambda a: Balls(1.0 * (a.value == 0), _unless(_is_signed(a))),
    Op.KNOWN_ZERO: lambda a: Balls(1.0 * ((a.value == 0) & (a.error == 0)), 0.0),
    Op.ROUGHLY_ABOVE: lambda a: Balls(1.0 * (a.value > 0), _unless(np.isfinite(a.value + a.error))),
}


class ArrayMachine:
    def __init__(self, machine: Machine, points: Mapping[str, Array]) -> None:
        """Use it at the machine's working precision, and with NumPy's warnings off."""
        self._machine, self._g, self._points = machine, machine.graph, points
        #: By the bound variables that they depend on.
        self._known: dict[int, dict[int, Any]] = {}
        self._conditions: set[int] = {self._g.one}

    def balls(self, node: int) -> Balls:
        g = self._g
        known = self._known.setdefault(g.mask[node] & ~POINT_MASK, {})
        if node not in known:
            known[node] = self._varying(node) if g.varies(node) else self._fixed(node)
        found: Balls = known[node]
        return found

    def _ball(self, node: int) -> arb:
        try:
            return self._machine.value(node)
        except Singular:
            return arb("nan")

    def _fixed(self, node: int) -> Balls:
        if not (ball := self._ball(node)).is_finite():
            return _UNDECIDED
        if ball.is_zero() or ball == 1:
            self._conditions.add(node)
        value = float(ball.mid())
        return Balls(np.float64(value), np.float64((ball - value).abs_upper()))

    def _varying(self, node: int) -> Any:
        op, args, data = self._g.op[node], self._g.args[node], self._g.data[node]
        match op:
            case Op.INPUT:
                return Balls(self._points[data], 0.0) if data in self._points else _UNDECIDED
            case Op.SELECT:
                return self._select(*args)
            case Op.GAP:
                return self._gap(*args)
            case Op.SUM:
                return self._sum(*args)
            case Op.BLOCK if data.kind == "polylog":
                return _polylog(data.options[0], *map(self.balls, args))
            case Op.BLOCK:
                raise NotInArrays
            case Op.OUTPUT:
                return self.balls(args[0])[data]
        result = _RULES[op](*map(self.balls, args))
        if op in TESTS or (op in (Op.ADD, Op.SUB, Op.MUL, Op.NEG) and self._conditions.issuperset(args)):
            self._conditions.add(node)  # whole numbers, which do not round
            return Balls(result.value, _unless(np.isfinite(result.error)))
        return result

    def _select(self, condition: int, then: int, otherwise: int) -> Balls:
        test = self.balls(condition)
        holds = test.value != 0
        if np.all(holds) or not np.any(holds):
            chosen = self.balls(then if np.all(holds) else otherwise)
        else:
            chosen = _where(holds, self.balls(then), self.balls(otherwise))
        return Balls(chosen.value, chosen.error + _unless(_is_signed(test)))

    def _gap(self, point: int, mark: int, extent: int) -> Balls:
        a, b, whole = self.balls(point), self.balls(mark), np.abs(self.balls(extent).value)
        gap = _rounded(a.value - b.value, a.error + b.error)
        if (
            not self._g.varies(mark) and (ball := self._ball(mark)).is_finite()
        ):  # its rest keeps a small gap accurate
            rest = ball - float(b.value)
            gap = _rounded(
                gap.value - float(rest.mid()), a.error + float(rest.rad()) + UNIT * np.abs(gap.value)
            )
        return _where(
            (np.abs(gap.value) <= ROUNDING * whole) & (gap.error <= ROUNDING * whole), Balls(0.0, 0.0), gap
        )

    def _sum(self, variable: int, count: int, term: int) -> Balls:
        counts = np.floor(self.balls(count).value + 0.25)
        if not np.isfinite(self.balls(count).error + counts).all() or np.max(counts) > MAX_TERMS:
            return _UNDECIDED
        total, bit = Balls(0.0, 0.0), self._g.mask[variable]
        for index in range(1, int(np.max(counts)) + 1):
            self._machine.set_variable(variable, arb(index), index)
            self._known = {mask: known for mask, known in self._known.items() if not mask & bit}
            total = _where(index <= counts, _RULES[Op.ADD](total, self.balls(term)), total)
        return total


@cache
def polylog_series(s: int) -> tuple[list[float], list[float], list[float]]:
    """The coefficients of z^k far from the unit circle. Near it, with mu = log z: those of mu^(s + 1 + 2j), and those of
    mu^0 to mu^s, where a logarithm joins mu^(s - 1)."""
    mp = mpmath.MPContext()
    mp.dps = 30
    far = [mp.mpf(k) ** -s for k in range(1, FAR_TERMS + 1)]
    near = [mp.zeta(-1 - 2 * j) / mp.factorial(s + 1 + 2 * j) for j in range(NEAR_TERMS)]
    head = [(mp.harmonic(k) if k == s - 1 else mp.zeta(s - k)) / mp.factorial(k) for k in range(s + 1)]
    return list(map(float, far)), list(map(float, near)), list(map(float, head))


def _polylog(s: int, d: Balls, t: Balls) -> tuple[Balls, Balls]:
    far, near, head = polylog_series(s)
    polynomial = np.polynomial.polynomial.polyval
    mu = np.pi * (-d.value + 1j * (t.value - 2 * np.round(t.value / 2)))
    z, logarithm = np.exp(mu), np.log(1e-150 - mu)
    close = (
        polynomial(mu, head)
        + mu ** (s + 1) * polynomial(mu**2, near)
        - mu ** (s - 1) * logarithm / math.factorial(s - 1)
    )
    value = np.where(d.value <= 0.5, close, z * polynomial(z, far))
    size = np.where(d.value <= 0.5, 2 + np.abs(mu) ** 2 / 2, np.abs(z) * (2 + np.pi * d.value))
    moved = d.error + t.error
    slope = np.where(d.value <= 0.5, 2 + np.abs(np.log(np.abs(mu) + moved + 1e-300)), 2 * np.abs(z))
    error = 4 * UNIT * size + np.pi * moved * slope + _unless(d.value >= 0)
    return Balls(value.real, error), Balls(value.imag, error)
