"""A piecewise field as one list of regions, or with Macaulay's brackets."""

import itertools
from collections.abc import Callable, Sequence

import sympy
from sympy import Add, Dummy, Expr, Piecewise
from sympy.core.relational import Relational

from symstat.calculus.algebra import exact
from symstat.formula.display import Macaulay

_MOST_REGIONS = 12
#: The value of an expression at the defaults, exactly.
Number = Callable[[Expr], Expr]


def settled(e: Expr, truth: Callable[[Relational], Expr]) -> Expr:
    """With each comparison replaced by what `truth` makes of it, and the branches that cannot apply left out."""
    if not e.has(Piecewise):
        return e
    if not e.is_Piecewise:
        return e.func(*(settled(arg, truth) for arg in e.args))
    pieces = []
    for value, test in e.args:
        test = test.xreplace({relation: truth(relation) for relation in test.atoms(Relational)})
        if test != sympy.false:
            pieces.append((settled(value, truth), test))
        if test == sympy.true:
            break
    return pieces[0][0] if pieces[0][1] == sympy.true else Piecewise(*pieces, evaluate=False)


def marks_along(e: Expr, x: Expr, start: Expr, end: Expr, number: Number) -> list[Expr] | None:
    """Where the formula changes, in the order of the defaults. None unless all its conditions are such places."""
    places: dict[Expr, Expr] = {}
    for relation in e.atoms(Relational):
        gap = relation.lhs - relation.rhs
        if gap.diff(x) not in (1, -1) or isinstance(relation, sympy.Eq | sympy.Ne):
            return None
        place = sympy.expand_mul(x - gap * gap.diff(x))
        if not number(place).is_number or places.setdefault(number(place), place) != place:
            return None
    if not (number(start).is_number and number(end).is_number) or len(places) > _MOST_REGIONS:
        return None
    return [places[at] for at in sorted(places) if number(start) < at < number(end)]


def by_region(e: Expr, x: Expr, limits: Sequence[Expr], number: Number) -> list[Expr]:
    """The formula between each two limits."""

    def at(place: Expr) -> Expr:
        return settled(e, lambda relation: number(relation.xreplace({x: place})))

    return [at((low + high) / 2) for low, high in itertools.pairwise(limits)]


def as_list(values: Sequence[Expr], x: Expr, marks: Sequence[Expr]) -> Expr:
    tests = [*(sympy.Lt(x, mark, evaluate=False) for mark in marks), sympy.true]
    pieces = [(v, t) for v, t, later in zip(values, tests, [*values[1:], None], strict=True) if v != later]
    return Piecewise(*pieces, evaluate=False) if len(pieces) > 1 else values[-1]


def with_brackets(values: Sequence[Expr], x: Expr, marks: Sequence[Expr]) -> Expr | None:
    """If it is continuous, and changes by a polynomial at each mark."""
    terms, t = [values[0]], Dummy()
    for mark, (before, after) in zip(marks, itertools.pairwise(values), strict=True):
        change = (after - before).xreplace({x: mark + t})
        if not change.is_polynomial(t) or 0 in (powers := exact.powers_of(change, t)):
            return None
        terms += [c * Macaulay(x - mark) ** n for n, c in powers.items()]
    return Add(*terms)
