"""Stiffnesses and loads that vary along a member, as functions of s from 0 to 1.

A stiffness may vanish at an end like a power of the distance. Single integrals then diverge, and the integrator keeps
their finite parts. These add up to the true value if the section force vanishes fast enough, which is required here.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy
from sympy import Add, Expr, Mul, Rational, S, Symbol

from symstat.calculus.algebra.exact import is_zero, tidy
from symstat.calculus.rebinding import Rebinding
from symstat.calculus.workspace import Workspace
from symstat.errors import ProblemError
from symstat.formula.nodes import AtLeast, If, IsZero
from symstat.structures.common.integrals import Integrator, linear_parts, varies


class Tip(NamedTuple):
    """At s = `end` the stiffness vanishes like this power of the distance."""

    key: str
    end: int
    order: Expr


def require_smooth(key: str, value: Expr) -> Expr:
    if any(varies(part) for part in value.atoms(sympy.Abs, sympy.Min, sympy.Max)):
        raise ProblemError(f"{key}: abs, min and max of a position are unsupported; put a node at the kink")
    return value


def require_no_pole(
    work: Workspace, key: str, along: Integrator, value: Expr, start: Expr, end: Expr
) -> None:
    """A primitive would step over a pole without a word."""
    for power in sorted(value.find(lambda e: e.is_Pow and varies(e.base) and not varies(e.exp)), key=str):
        if power.exp.is_nonnegative:
            continue
        ends = along.at(power.base, start) * along.at(power.base, end)
        if not power.exp.is_negative:
            ends = work.sheet.let("bounded", If(AtLeast(power.exp), 1, ends))
        work.require(ends, ">", f"{key}: a load that is infinite somewhere is unsupported")


def _zeros(inverse: Expr, end: int) -> Iterator[Expr]:
    """The factors of a reciprocal that are infinite at an end."""
    for factor in Mul.make_args(inverse):
        base, power = factor.as_base_exp()
        line = linear_parts(base) if varies(base) and not varies(power) else None
        if line and is_zero(line[0] + end * line[1]) and not power.is_positive:
            yield factor


def reciprocal(
    work: Workspace, key: str, along: Integrator, value: Expr, tips: list[Tip] | None = None
) -> Expr:
    """Of a function of s that must be positive. It may be infinite at an end, as EI/cos(phi) is; and it may be zero
    there if there are `tips` to add that end to."""
    if value.has(S.ComplexInfinity, S.NaN):
        raise ProblemError(f"{key} is infinite or undefined on a member")
    if not varies(value):
        return 1 / work.positive(key, value)
    inverse, message = tidy(1 / value), f"{key} must be positive all along the member"
    regular = inverse
    for end in (0, 1):
        if tips is not None and (factors := list(_zeros(inverse, end))):
            tips.append(Tip(key, end, -Add(*(factor.exp for factor in factors))))
            middle = along.at(Mul(*factors), S.Half)
            regular = Mul(middle, *(f for f in Mul.make_args(regular) if f not in factors))
    for eighth in range(9):
        work.require(along.at(regular, Rational(eighth, 8)), ">" if eighth % 8 else ">=", message)
    for power in regular.atoms(sympy.Pow):
        if linear_parts(power.base) and not power.exp.is_positive:
            work.require(along.at(power.base, S.Zero) * along.at(power.base, S.One), ">", message)
    return inverse


def require_convergence(
    work: Workspace, tip: Tip, force: Expr, coordinate: Symbol, at: Expr, bends: bool
) -> Expr:
    """`force` is the field that the stiffness carries, and the tip lies `at` this coordinate.

    Where a member `bends`, its deflection may stay finite though its rotation does not. The result is 0 if the rotation
    at the tip is finite too, and else singular.
    """
    if work.missing(tip.order):
        raise ProblemError(f"{tip.key} vanishes at an end: give a value for the power with which it does")
    order = int(sympy.floor(work.with_numbers(tip.order)))
    work.require(
        order + 1 - tip.order, ">", f"the power in {tip.key} has grown; solve again with these values"
    )
    message = (
        f"{tip.key} vanishes at an end whose forces would strain it without bound; it must be positive there"
    )
    for k in range(order):
        term = Rebinding(work.sheet, {coordinate: at})(force)
        if not work.vanishes(term):
            if bends and 0 < k == order - 1:
                return If(IsZero(term), S.Zero, S.NaN)
            work.require(term, "==", message)
        force = force.diff(coordinate)
    return S.Zero
