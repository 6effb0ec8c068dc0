"""St Venant's torsion of the solid rectangle, as series over odd n with g = n pi/b and T = tanh(g h/2).

The part with T = 1 is a sum of zeta values. The rest falls like exp(-n pi h/b), where b is the shorter side.
"""

from collections.abc import Callable

import sympy
from sympy import Add, Dummy, Expr, Rational, S

from symstat.formula.model import Sheet
from symstat.formula.nodes import BITS, If, Polylog, Real, RoughlyAbove, Series, Tail


def _odd_sum(
    sheet: Sheet, width: Expr, depth: Expr, terms: Callable[[Expr, Expr, Expr], dict[int, Expr]]
) -> Expr:
    """`terms` gives the coefficient of each power of 1/g, from b, h and T, in which it is at most quadratic."""
    wide, k, tanh = RoughlyAbove(width - depth), Dummy("k"), Dummy("T")
    b, h = sheet.let("b_short", If(wide, depth, width)), sheet.let("h_long", If(wide, width, depth))
    coefficients, count = terms(b, h, tanh), BITS / 9 + 1

    def zeta(power: int) -> Expr:
        return sympy.zeta(power) if power % 2 == 0 else Real(Polylog(power, 0, 0))

    limit = Add(
        *(
            c.subs(tanh, 1) * (b / S.Pi) ** p * (1 - Rational(1, 2**p)) * zeta(p)
            for p, c in coefficients.items()
        )
    )
    g = (2 * k - 1) * S.Pi / b
    rest = Add(
        *((c - c.subs(tanh, 1)).subs(tanh, sympy.tanh(g * h / 2)) / g**p for p, c in coefficients.items())
    )
    # 1 - T <= 2 exp(-n pi), and the slope in T is greatest at T = 1.
    slope = Add(
        *(
            sympy.Abs(c.diff(tanh).subs(tanh, 1), evaluate=False) * (b / S.Pi) ** p
            for p, c in coefficients.items()
        )
    )
    return limit + Series(rest, k, count) + Tail(3 * slope * sympy.exp(-(2 * count - 1) * S.Pi))


def torsion_constant(width: Expr, depth: Expr, sheet: Sheet) -> Expr:
    # The sum of 1/g^4 over odd n is b^4/96.
    return sheet.let("J", _odd_sum(sheet, width, depth, lambda b, h, t: {4: 32 * h / b, 5: -64 * t / b}))


def warping_constant(width: Expr, depth: Expr, sheet: Sheet) -> Expr:
    def terms(b: Expr, h: Expr, t: Expr) -> dict[int, Expr]:
        return {4: 2 * h**3 / (3 * b), 6: -8 * (6 - 2 * t**2) * h / b, 7: 96 * t / b}

    return sheet.let("Cw", _odd_sum(sheet, width, depth, terms))
