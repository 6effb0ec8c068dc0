"""The elementary functions, in terms of the few that the readers implement."""

from collections.abc import Callable

import sympy
from sympy import Abs, Expr, S, exp, log, sqrt
from sympy.functions.combinatorial.numbers import stirling

from symstat.formula.nodes import Above, AtLeast, If, IsZero, Node, RoughlyAbove, Worse


class Expm1(Node):
    """exp(x) - 1 of a real x, without the cancellation."""

    nargs = 1


def _odd(x: Expr, of_size: Callable[[Expr], Expr]) -> Expr:
    return If(RoughlyAbove(x), of_size(x), -of_size(-x))


def _atan2(y: Expr, x: Expr) -> Expr:
    return sympy.atan2(y, x, evaluate=False)


def _extreme(sign: int) -> Callable[..., Expr]:
    def pick(first: Expr, *others: Expr) -> Expr:
        for other in others:
            first = If(AtLeast(sign * (first - other)), first, other)
        return first

    return pick


def _as_condition(test: Expr) -> Expr:
    if test in (S.true, S.false):
        return S(int(bool(test)))
    if isinstance(test, sympy.And):
        return sympy.Mul(*map(_as_condition, test.args))
    if isinstance(test, sympy.Or | sympy.Not):
        return 1 - _as_condition(sympy.Not(test).to_nnf())
    gap = test.lhs - test.rhs
    tests = {"==": IsZero(gap), "!=": 1 - IsZero(gap), ">=": AtLeast(gap), ">": Above(gap)}
    return (tests | {"<=": AtLeast(-gap), "<": Above(-gap)})[test.rel_op]


def as_ifs(piecewise: Expr) -> Expr:
    result = S.NaN
    for value, test in reversed(piecewise.args):
        result = If(_as_condition(test), value, result)
    return result


def alternating(exponent: Expr) -> Expr:
    """(-1)^exponent, which needs a whole one."""
    whole = sympy.floor(exponent + S.Half, evaluate=False)
    sign = 1 - 2 * (whole - 2 * sympy.floor(whole / 2 + S.One / 4, evaluate=False))
    return If(IsZero(exponent - whole), sign, S.NaN)


def real_power(base: Expr, exponent: Expr) -> Expr:
    """A power with any exponent. A negative base needs a whole one."""
    size = exp(exponent * log(Abs(base, evaluate=False), evaluate=False), evaluate=False)
    negative = sympy.Mul(alternating(exponent), size, evaluate=False)
    at_zero = If(AtLeast(exponent), IsZero(exponent), S.NaN)
    return If(IsZero(base), at_zero, If(RoughlyAbove(base), size, negative))


def elementary_polylog(s: int, d: Expr, t: Expr) -> Expr:
    """Li_s(z) for s <= 1, with 1 - z formed so that it keeps its digits next to z = 1."""
    size, angle = exp(-S.Pi * d, evaluate=False), S.Pi * t
    half_chord = sympy.sin(angle / 2, evaluate=False)
    re, im = 2 * size * half_chord**2 - Expm1(-S.Pi * d), -size * sympy.sin(angle, evaluate=False)
    if s == 1:
        return -log(re**2 + im**2, evaluate=False) / 2 - S.ImaginaryUnit * _atan2(im, re)
    ratio = 1 / (re + S.ImaginaryUnit * im) - 1
    return sum(sympy.factorial(k) * stirling(1 - s, k + 1) * ratio ** (k + 1) for k in range(1 - s))


OF_REAL: dict[type, Callable[..., Expr]] = {
    sympy.tan: lambda x: sympy.sin(x) / sympy.cos(x),
    sympy.cot: lambda x: sympy.cos(x) / sympy.sin(x),
    sympy.sinh: lambda x: (Expm1(x) - Expm1(-x)) / 2,
    sympy.cosh: lambda x: (exp(x) + exp(-x)) / 2,
    sympy.tanh: lambda x: _odd(x, lambda u: -Expm1(-2 * u) / (2 + Expm1(-2 * u))),
    sympy.coth: lambda x: 1 / sympy.tanh(x),
    sympy.asin: lambda x: _atan2(x, sqrt((1 - x) * (1 + x))),
    sympy.acos: lambda x: _atan2(sqrt((1 - x) * (1 + x)), x),
    sympy.atan: lambda x: _atan2(x, S.One),
    sympy.acot: lambda x: _atan2(1 / x, S.One),
    sympy.asinh: lambda x: _odd(x, lambda u: log(u + sqrt(u**2 + 1))),
    sympy.acosh: lambda x: log(x + sqrt(x - 1) * sqrt(x + 1)),
    sympy.atanh: lambda x: log((1 + x) / (1 - x)) / 2,
    sympy.sign: lambda x: AtLeast(x) - AtLeast(-x),
    sympy.ceiling: lambda x: -sympy.floor(-x, evaluate=False),
    sympy.Max: _extreme(1),
    sympy.Min: _extreme(-1),
    Worse: lambda a, b: (a + b + Abs(a - b, evaluate=False)) / 2,
}


def _exp(z: Expr) -> Expr:
    return exp(z, evaluate=False)


OF_COMPLEX: dict[type, Callable[[Expr], Expr]] = {
    sympy.sin: lambda z: (_exp(S.ImaginaryUnit * z) - _exp(-S.ImaginaryUnit * z)) / (2 * S.ImaginaryUnit),
    sympy.cos: lambda z: (_exp(S.ImaginaryUnit * z) + _exp(-S.ImaginaryUnit * z)) / 2,
    sympy.sinh: lambda z: (_exp(z) - _exp(-z)) / 2,
    sympy.cosh: lambda z: (_exp(z) + _exp(-z)) / 2,
    sympy.tanh: lambda z: (1 - _exp(-2 * z)) / (1 + _exp(-2 * z)),
    Expm1: lambda z: _exp(z) - 1,
}
