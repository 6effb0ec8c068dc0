"""How long a formula is to a reader: its names, numbers and operators."""

from functools import lru_cache

import sympy
from sympy import Expr, Mul, S

#: Before names are given, an argument counts as no longer than this, since it will get one if it recurs.
NAMED = 3


@lru_cache(20_000)
def length(e: Expr, argument: int = 10**6) -> int:
    if e.is_Atom:
        return 1 + 2 * int(e.is_Rational and e.q != 1) + int(e.is_Rational and e.p < 0)
    if e.is_Add:
        negative = sum(term.as_coeff_Mul()[0].is_negative is True for term in e.args)
        return (
            sum(length(term, argument) for term in e.args) + len(e.args) - 1 - min(negative, len(e.args) - 1)
        )
    if e.is_Mul or (e.is_Pow and e.exp.is_Rational and e.exp < 0):
        coefficient, rest = e.as_coeff_Mul(rational=True)
        parts = [1 for whole in (abs(coefficient.p), coefficient.q) if whole != 1]
        has_top = abs(coefficient.p) != 1
        for factor in Mul.make_args(rest):
            base, power = factor.as_base_exp() if factor.is_Pow else (factor, S.One)
            is_below = power.is_Rational and power < 0
            has_top |= not is_below
            parts.append(_power(base, -power if is_below else power, argument))
        return sum(parts) + len(parts) - 1 + int(coefficient.p < 0) + (0 if has_top else 2)
    if e.is_Pow:
        return _power(e.base, e.exp, argument)
    if isinstance(e, sympy.Function) and len(e.args) == 1:
        return 1 + min(length(e.args[0], argument), argument)
    return 1 + sum(length(arg, argument) for arg in e.args)


def _power(base: Expr, power: Expr, argument: int) -> int:
    return length(base, argument) + (
        0 if power == 1 else 1 if power == S.Half else 1 + length(power, argument)
    )
