"""What a derivation assumed, in few and plain comparisons."""

import contextlib
import copy
from collections.abc import Sequence

import sympy
from sympy import Dummy, Expr, Mul, S
from sympy.core.relational import Relational

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.signs import Signs
from symstat.calculus.simplify.explicit import Explicit, NotExplicit
from symstat.calculus.workspace import Workspace
from symstat.formula.display import plain, sides
from symstat.formula.model import Assumption
from symstat.formula.nodes import Above, AtLeast, Gap, RoughlyAbove
from symstat.ir.lowering import Lowering
from symstat.ir.targets import Screen, violation

_KINDS = {">": sympy.Gt, ">=": sympy.Ge, "!=": sympy.Ne, "==": sympy.Eq}
_MOST_COMPARED = 60


def stated(work: Workspace, assumptions: Sequence[Assumption]) -> tuple[Expr, ...]:
    """Without numeric factors, and without those that follow from earlier ones."""
    known, found = Signs(), dict[Expr, None]()
    relations = {
        (a.value.as_base_exp()[0] if a.relation == "!=" else a.value, a.relation) for a in assumptions
    }
    for assumption in assumptions:
        value, kind = assumption.value, assumption.relation
        if assumption.shown:
            found[assumption.shown()] = None
            continue
        if kind == ">=" and (
            {(value, ">"), (value, "!=")} & relations or value.as_numer_denom()[0].is_positive
        ):
            kind = ">"
        value = (
            value
            if isinstance(value, Gap) or isinstance(-value, Gap)
            else _essential(work, value, known, kind)
        )
        if value.atoms(Gap) and value.atoms(sympy.Dummy):
            value = _essential(work, value, known, kind)
        bare = sympy.expand_mul(plain(value))
        if len(assumptions) <= _MOST_COMPARED:
            if _follows(known, bare, kind):
                continue
            if kind[0] == ">":
                known.assume(bare, kind == ">")
        found[comparison(value, kind)] = None
    return tuple(found)


def screen_of(work: Workspace, lower: Lowering, assumptions: Sequence[Assumption]) -> Screen:
    """The signs of the inputs, and those assumptions that do not follow from them."""
    known, tests, nonnegative = Signs(), list[Expr](), list[str]()
    used = sorted({s for a in assumptions for s in a.value.free_symbols if not s.is_Dummy}, key=str)
    for symbol in filter(work.signs.is_nonnegative, used if len(assumptions) <= _MOST_COMPARED else ()):
        is_strict = work.signs.is_positive(symbol)
        known.assume(symbol, is_strict)
        tests.append(AtLeast(-symbol) if is_strict else Above(-symbol))
        nonnegative.append(symbol.name)
    for a in assumptions:
        bare = sympy.expand_mul(plain(a.value)) if nonnegative and not a.value.has(Dummy) else None
        if bare is None or not _follows(known, bare, a.relation):
            tests.append(violation(a))
        elif a.relation != ">=" and a.value.has(Gap):  # within rounding, a gap is 0
            extent = sympy.Abs(a.value.args[2], evaluate=False) if isinstance(a.value, Gap) else None
            is_plain = extent is not None and a.relation == ">"
            tests.append(RoughlyAbove(extent * S(2) ** -48 - bare) if is_plain else violation(a))
    return Screen(len(assumptions), tuple(map(lower, tests)), frozenset(nonnegative))


def _follows(known: Signs, value: Expr, kind: str) -> bool:
    if kind == "==":
        return bool(value == 0)
    if kind == "!=":
        return known.is_positive(value) or known.is_positive(-value)
    return (known.is_nonnegative if kind == ">=" else known.is_positive)(value)


def comparison(value: Expr, kind: str) -> Expr:
    """With a number on the right, and without terms that stand on both sides."""
    left, right = sides(value)
    if set(sympy.Add.make_args(left)) & set(sympy.Add.make_args(right)):
        left, right = sides(sympy.expand_mul(left - right))
        left, right = (
            (left.as_coeff_Mul()[1], right) if right == 0 and left.as_coeff_Mul()[0] > 0 else (left, right)
        )
    if right == 0 and left.as_coeff_Add()[1].is_Symbol:
        left, right = left.as_coeff_Add()[1], -left.as_coeff_Add()[0]
    found = _KINDS[kind](left, right, evaluate=False)
    return found.reversed if left.is_number and not right.is_number else found


def branch_conditions(work: Workspace, conditions: Sequence[Expr]) -> list[Expr]:
    """The same for the comparisons that picked a branch: those that neither the assumptions nor earlier ones imply."""
    known, found = copy.deepcopy(work.signs) if len(conditions) else Signs(), list[Expr]()
    for condition in (part for c in conditions for part in sympy.And.make_args(c) if part != sympy.true):
        if not isinstance(condition, Relational) or len(found) > _MOST_COMPARED:
            found.append(condition)
            continue
        is_less = condition.rel_op[0] == "<"
        kind, gap = condition.rel_op.replace("<", ">"), condition.lhs - condition.rhs
        value = _essential(work, -gap if is_less else gap, known, kind)
        if not value.is_number and not _follows(known, sympy.expand_mul(value), kind):
            found.append(
                comparison(value, kind).reversed if is_less and value.is_Add else comparison(value, kind)
            )
            if kind[0] == ">":
                known.assume(sympy.expand_mul(value), kind == ">")
    return found


def _essential(work: Workspace, value: Expr, known: Signs, kind: str) -> Expr:
    """Without the factors that are known to be positive."""
    with contextlib.suppress(NotExplicit, exact.TooLarge):
        form = Explicit(work, lambda condition: condition).form(value)
        value = form.value.xreplace(form.names)
    value = plain(value)
    if sympy.count_ops(value) > 60 or value.has(sympy.Piecewise):
        return value
    factors = [f for f in Mul.make_args(exact.tidy(value)) if not (f.is_positive or known.is_positive(f))]
    if kind in ("!=", "=="):
        return Mul(
            *(f.args[0] if isinstance(f, sympy.Abs) or (f.is_Pow and f.exp > 0) else f for f in factors)
        )
    return Mul(
        *(
            f.base if f.is_Pow and f.exp == -1 and kind == ">" else S.NegativeOne if f.is_negative else f
            for f in factors
        )
    )
