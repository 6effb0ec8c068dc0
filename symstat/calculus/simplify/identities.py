"""The addition theorems of circular and hyperbolic functions, in both directions, and sums of logarithms."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import sympy
from sympy import Add, Dummy, Expr, Mul, Rational, S, cos, cosh, sin, sinh

from symstat.calculus.algebra.exact import Ring, TooLarge, tidy
from symstat.calculus.simplify.grouping import MAX_TERMS, reduced_power
from symstat.calculus.simplify.length import length

#: The even and the odd function of each family, and the sign in even^2 + sign odd^2 = 1.
FAMILIES: tuple[tuple[Any, Any, int], ...] = ((cos, sin, 1), (cosh, sinh, -1))
WAVES = (cos, sin, cosh, sinh)
_MOST_MULTIPLE, _MOST_UNITS, _MOST_LENGTH = 4, 6, 500


def with_tidy_arguments(e: Expr, first: Sequence[Expr], last: Sequence[Expr]) -> Expr:
    """Equal arguments get one form, so that equal functions are one atom."""
    e = e.xreplace({f: sinh(f.args[0]) / cosh(f.args[0]) for f in e.atoms(sympy.tanh)})
    e = e.xreplace({f: sin(f.args[0]) / cos(f.args[0]) for f in e.atoms(sympy.tan)})
    return e.xreplace(
        {f: _wave(type(f), f.args[0], first, last) for f in e.atoms(*WAVES, sympy.log, sympy.exp)}
    )


def _wave(function: Any, argument: Expr, first: Sequence[Expr], last: Sequence[Expr]) -> Expr:
    argument = tidy(argument, first, last)
    if function in WAVES and argument.as_coeff_Mul()[0] < 0:
        return function(-argument) * (1 if function in (cos, cosh) else -1)
    return function(argument)


def expanded(e: Expr, halved: bool) -> Iterator[Expr]:
    """In the functions of the fewest and smallest angles, with either square of each pair taken out."""
    angles = {f: sympy.expand(f.args[0]).as_coefficients_dict() for f in e.atoms(*WAVES)}
    multiples = defaultdict(list)
    for f, terms in angles.items():
        for term, c in terms.items():
            multiples[isinstance(f, cos | sin), term].append(c)
    if not multiples or len(multiples) > _MOST_UNITS:
        return
    units = {
        key: Rational(math.gcd(*(c.p for c in cs)), math.lcm(*(c.q for c in cs)) * (2 if halved else 1))
        for key, cs in multiples.items()
    }
    if any(abs(c) > _MOST_MULTIPLE * units[key] for key, cs in multiples.items() for c in cs):
        return
    pairs = {key: (Dummy(), Dummy()) for key in sorted(units, key=str)}

    def in_units(f: Expr) -> Expr:
        is_circular = isinstance(f, cos | sin)
        even, odd, sign = S.One, S.Zero, 1 if is_circular else -1
        for term, c in angles[f].items():
            (p, q), n = pairs[is_circular, term], int(c / units[is_circular, term])
            q = q if n > 0 else -q
            for _ in range(abs(n)):
                even, odd = even * p - sign * odd * q, odd * p + even * q
        return even if isinstance(f, cos | cosh) else odd

    back = {
        symbol: function(units[key] * key[1])
        for key, pair in pairs.items()
        for symbol, function in zip(pair, FAMILIES[not key[0]][:2], strict=True)
    }
    value = e.xreplace({f: in_units(f) for f in angles})
    for drops_odd in (True, False, True):  # each pass may show a common factor that the last one hid
        for (is_circular, _), (p, q) in pairs.items():
            sign = 1 if is_circular else -1
            value = reduced_power(
                value, *((q, 2, sign * (1 - p**2)) if drops_odd else (p, 2, 1 - sign * q**2))
            )
        yield value.xreplace(back)


def linearised(e: Expr, first: Sequence[Expr], last: Sequence[Expr]) -> Expr:
    """Products and powers within a family become sums."""
    ring = Ring([e])
    if len(value := ring(e)) > MAX_TERMS or len(e.atoms(*WAVES)) > 3 * _MOST_UNITS:
        raise TooLarge

    def product(a: Expr, b: Expr, family: tuple[Any, Any, int]) -> Expr:
        even, odd, sign = family
        a, b = (b, a) if isinstance(b, odd) else (a, b)
        function = even if type(a) is type(b) else odd
        plus, minus = (_wave(function, a.args[0] + s * b.args[0], first, last) for s in (1, -1))
        return (sign * (minus - plus) if isinstance(b, odd) else plus + minus) / 2

    def term(monomial: Expr) -> Expr:
        powers = [factor.as_base_exp() for factor in Mul.make_args(monomial)]
        for family in FAMILIES:
            waves = [
                base for base, n in powers if isinstance(base, family[:2]) and n.is_Integer for _ in range(n)
            ]
            if len(waves) > 1:
                rest = monomial / waves[0] / waves[1]
                return Add(
                    *(term(rest * part) for part in Add.make_args(product(waves[0], waves[1], family)))
                )
        return monomial

    top, bottom = (Add(*map(term, Add.make_args(ring.polynomial(p)))) for p in (value.num, value.den))
    return top / bottom


def about(e: Expr, origins: Mapping[Expr, Expr], halved: bool) -> Iterator[Expr]:
    """`expanded`, with coordinates measured from other origins, as symmetry about the middle asks."""
    moved = {x: Dummy() for x in origins}
    waves = {f: f.xreplace({x: moved[x] + origin for x, origin in origins.items()}) for f in e.atoms(*WAVES)}
    for form in expanded(e.xreplace(waves), halved):
        yield form.xreplace({moved[x]: x - origin for x, origin in origins.items()})


def joined_logarithms(e: Expr) -> Expr:
    """Two logarithms whose factors agree up to the sign become one."""
    logarithms = sorted(e.atoms(sympy.log), key=str) if length(e) < _MOST_LENGTH else []
    for a, b in itertools.combinations(logarithms, 2):
        s, t = Dummy(), Dummy()
        general = e.xreplace({a: s, b: t})
        first, second = tidy(general.diff(s)), tidy(general.diff(t))
        if second != 0 and not first.has(s, t) and (sign := tidy(first / second)) in (1, -1):
            joined = sympy.log(tidy(a.args[0] * b.args[0] ** sign))
            return joined_logarithms(general.xreplace({s: joined, t: S.Zero}))
    return e
