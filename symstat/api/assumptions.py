"""What a derivation assumed, in few and plain comparisons."""

import contextlib
from collections.abc import Sequence

import sympy
from sympy import Expr, Mul

from symstat.calculus.algebra import exact
from symstat.calculus.algebra.signs import Signs
from symstat.calculus.simplify.explicit import Explicit, NotExplicit
from symstat.calculus.workspace import Workspace
from symstat.formula.display import plain, sides
from symstat.formula.model import Assumption
from symstat.formula.nodes import Gap

_KINDS = {">": sympy.Gt, ">=": sympy.Ge, "!=": sympy.Ne, "==": sympy.Eq}
_MOST_COMPARED = 60


def stated(work: Workspace, assumptions: Sequence[Assumption]) -> tuple[Expr, ...]:
    """Without numeric factors, and without those that follow from earlier ones."""
    known, found = Signs(), dict[Expr, None]()
    for assumption in assumptions:
        if assumption.shown:
            found[assumption.shown()] = None
            continue
        value, kind = assumption.value, assumption.relation
        if isinstance(value, Gap) or isinstance(-value, Gap):
            bare = sympy.expand_mul(plain(value))
        else:
            value = bare = _essential(work, value, known)
        if len(assumptions) <= _MOST_COMPARED:
            if (
                bare == 0
                if kind == "=="
                else (known.is_nonnegative if kind == ">=" else known.is_positive)(bare)
            ):
                continue
            if kind[0] == ">":
                known.assume(bare, kind == ">")
        found[_KINDS[kind](*sides(value), evaluate=False)] = None
    return tuple(found)


def _essential(work: Workspace, value: Expr, known: Signs) -> Expr:
    """Without the factors that are known to be positive."""
    with contextlib.suppress(NotExplicit):
        form = Explicit(work, lambda condition: condition).form(value)
        value = form.value.xreplace(form.names)
    value = plain(value)
    if sympy.count_ops(value) > 60 or value.has(sympy.Piecewise):
        return value
    return Mul(*(f for f in Mul.make_args(exact.tidy(value)) if not (f.is_positive or known.is_positive(f))))
