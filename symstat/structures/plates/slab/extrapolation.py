"""Richardson's extrapolation over truncations that are each sqrt(2) coarser than the last.

An error like N^-p grows by 2^(p/2) from one to the next. So with S for that step, 1 - 2^(-p/2) S removes it,
and the weights are the coefficients of a product of such factors.
"""

from collections.abc import Sequence

import sympy
from sympy import Add, Dummy, Expr, I, S, Symbol

from symstat.formula.model import Sheet
from symstat.formula.nodes import Real, Series

#: A polynomial in S.
Factor = list[Expr]
_NODES = 48


def power_factor(power: Expr) -> Factor:
    return [S.One, -(2 ** (-power / 2))]


def root_factors(sum_of_steps: Expr, mean: Expr) -> list[Factor]:
    """For N^(-2 a), N^(-2 b) and N^(-a - b), from 2^-a + 2^-b and the mean of a and b, which may be conjugate."""
    return [[S.One, -sum_of_steps, 4**-mean], power_factor(2 * mean)]


def weights(sheet: Sheet, factors: Sequence[Factor]) -> list[Expr]:
    """From the finest truncation down. They add up to 1."""
    product = [S.One]
    for factor in factors:
        terms = [(i + j, p * f / Add(*factor)) for i, p in enumerate(product) for j, f in enumerate(factor)]
        product = [
            sheet.let("weight", Add(*(term for k, term in terms if k == n)))
            for n in range(len(product) + len(factor) - 1)
        ]
    return product


def sum_over_roots(sheet: Sheet, equation: Expr, z: Symbol, of: Expr, centre: Expr, radius: Expr) -> Expr:
    """Of a function over the zeros within a circle, by the residue theorem. It is smooth where they merge.

    The trapezoid rule gives a few digits, which is all that an exponent for extrapolation needs.
    """
    k = Dummy("k")
    arm = sheet.name("arm", radius * sympy.exp(I * S.Pi * (k - S.Half) / _NODES, evaluate=False))
    term = (of * equation.diff(z) / equation).xreplace({z: sheet.name("z", centre + arm)}) * arm
    return sheet.name("root_sum", Series(Real(term), k, _NODES) / _NODES)
