"""The limit of an explicit formula as one input tends to a value or to infinity."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import sympy
from sympy import Add, Dummy, Expr, Rational, S

from symstat.calculus.algebra.exact import Ratio, Ring, tidy
from symstat.errors import DomainError, SingularError
from symstat.formula.display import Summed

_ORDERS = (6, 10, 14, 20)
_ENTIRE = (sympy.sin, sympy.cos, sympy.sinh, sympy.cosh, sympy.exp)
#: A number near the defaults for an expression, to tell which of two rates is the greater.
Estimate = Callable[[Expr], float]


class NoLimit(DomainError):
    """None was found; there may be none."""


def is_finite(e: Expr) -> bool:
    return not e.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity)


def limit(e: Expr, symbol: Expr, target: Expr, estimate: Estimate) -> Expr:
    """From above, or from below at infinity. Series go term by term. Symbols under roots should be known as positive."""
    if not e.has(symbol):
        return e
    if e.is_Piecewise:
        return sympy.Piecewise(*((limit(value, symbol, target, estimate), test) for value, test in e.args))
    if e.has(Summed):
        if isinstance(e, Summed):
            return Summed(limit(e.args[0], symbol, target, estimate), *e.args[1:])
        if e.is_Add:
            return Add(*(limit(term, symbol, target, estimate) for term in e.args))
        series = next(factor for factor in sympy.Mul.make_args(e) if factor.has(Summed))
        if not isinstance(series, Summed):
            raise NoLimit(symbol.name)
        return limit(Summed(e / series * series.args[0], *series.args[1:]), symbol, target, estimate)
    if target.is_finite and is_finite(direct := e.xreplace({symbol: target})):
        return direct
    small = Dummy("epsilon", positive=True)
    degree = sympy.ilcm(
        1, 1, *(p.exp.q for p in e.atoms(sympy.Pow) if p.exp.is_Rational and p.base.has(symbol))
    )
    near = target + small**degree if target.is_finite else sympy.sign(target) / small**degree
    value = _towards_zero(e.xreplace({symbol: near}), small, estimate)
    if value is S.ComplexInfinity:
        raise SingularError(symbol.name)
    return value


def _leading(e: Expr, small: Expr) -> tuple[Expr, int]:
    """The coefficient and the power of the lowest term of a rational function."""
    ring = Ring([e])
    if not (value := ring(e)):
        return S.Zero, 10**6
    top, bottom = (ring.coefficients(Ratio(p, ring.one.den), small) for p in (value.num, value.den))
    # The ring does not know the relations between roots, and so may miss a zero.
    low, lowest = (
        next((n for n, c in part.items() if sympy.expand(ring.expanded(c)) != 0), None)
        for part in (top, bottom)
    )
    if lowest is None:
        raise ZeroDivisionError
    return (S.Zero, 10**6) if low is None else (ring.factored(top[low] / bottom[lowest]), low - lowest)


def _towards_zero(e: Expr, small: Expr, estimate: Estimate) -> Expr:
    e = e.xreplace({f: sympy.sinh(f.args[0]) / sympy.cosh(f.args[0]) for f in e.atoms(sympy.tanh)})
    e = e.xreplace({f: sympy.sin(f.args[0]) / sympy.cos(f.args[0]) for f in e.atoms(sympy.tan)})
    unbounded = [f for f in e.atoms(*_ENTIRE) if f.has(small) and _leading(f.args[0], small)[1] < 0]
    if unbounded:
        e = _dominant(e, unbounded, small, estimate)
        if e in (0, S.ComplexInfinity):
            return e
    logarithm, found = Dummy(), None
    for order in _ORDERS:  # until two orders agree
        try:
            coefficient, power = _leading(_taylor(e, small, order, logarithm), small)
        except ZeroDivisionError:
            continue
        before, found = (
            found,
            S.Zero
            if power > 0
            else S.ComplexInfinity
            if power < 0 or coefficient.has(logarithm)
            else coefficient,
        )
        if before is not None and (
            before == found or (is_finite(before + found) and tidy(before - found) == 0)
        ):
            return found
    raise NoLimit(small.name)


def _taylor(e: Expr, small: Expr, order: int, logarithm: Expr) -> Expr:
    """With each function and root of the small quantity as its Taylor polynomial."""
    if not e.has(small) or e.is_Atom:
        return e
    if e.is_Add or e.is_Mul or (e.is_Pow and e.exp.is_Integer):
        return e.func(*(_taylor(arg, small, order, logarithm) for arg in e.args))
    if not (isinstance(e, (*_ENTIRE, sympy.log)) or (e.is_Pow and e.exp.is_Rational)):
        raise NoLimit(small.name)
    argument = _taylor(e.args[0], small, order, logarithm)
    lead, power = _leading(argument, small)
    if isinstance(e, _ENTIRE):
        at, t = lead if power == 0 else S.Zero, Dummy()
        step = tidy(argument - at)
        return Add(
            *(e.func(t).diff(t, n).xreplace({t: at}) * step**n / sympy.factorial(n) for n in range(order + 1))
        )
    step = tidy(argument / (lead * small**power) - 1)
    if isinstance(e, sympy.log):
        return (
            sympy.log(lead) + power * logarithm - Add(*((-step) ** n / n for n in range(1, order // 2 + 1)))
        )
    if not (power * e.exp).is_Integer:
        raise NoLimit(small.name)
    series = Add(*(sympy.binomial(e.exp, n) * step**n for n in range(order // 2 + 1)))
    return lead**e.exp * small ** (power * e.exp) * series


def _dominant(e: Expr, unbounded: list[Expr], small: Expr, estimate: Estimate) -> Expr:
    """Above and below, only the terms with the fastest exponential count."""
    rates: dict[Expr, Expr] = {}
    replaced: dict[Expr, Expr] = {}
    for f in unbounded:
        growing, steady = sympy.expand(f.args[0]).as_independent(small, as_Add=True)[::-1]
        if isinstance(f, sympy.sin | sympy.cos):
            replaced[f] = Dummy("oscillates")
            continue
        rates[base := Dummy()] = growing
        up, down = base * sympy.exp(steady), sympy.exp(-steady) / base
        replaced[f] = (
            up
            if isinstance(f, sympy.exp)
            else (up + down) / 2
            if isinstance(f, sympy.cosh)
            else (up - down) / 2
        )
    general = e.xreplace(replaced)
    ring = Ring([general])

    def fastest(polynomial: Any) -> tuple[Expr, Expr]:
        groups = defaultdict(list)
        for term in Add.make_args(ring.polynomial(polynomial)):
            powers = term.as_powers_dict()
            rate = sympy.expand(Add(*(powers.get(base, 0) * r for base, r in rates.items())))
            groups[rate].append(term.xreplace(dict.fromkeys(rates, S.One)))
        totals = {rate: total for rate, terms in groups.items() if (total := Add(*terms)) != 0}
        return max(totals.items(), key=lambda item: speed(item[0]), default=(S.Zero, S.Zero))

    def speed(rate: Expr) -> float:
        return estimate(rate.xreplace({small: Rational(1, 10**6)}))

    value = ring(general)
    (above, top), (below, bottom) = fastest(value.num), fastest(value.den)
    if top == 0 or above != below:
        return S.Zero if top == 0 or speed(above - below) < 0 else S.ComplexInfinity
    result = tidy(top / bottom)
    if any(symbol.name == "oscillates" for symbol in result.atoms(Dummy)):
        raise NoLimit(small.name)
    return result
