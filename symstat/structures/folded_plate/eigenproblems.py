"""Symmetric eigenproblems as nodes of the formula."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sympy import Expr, Symbol

from symstat.formula.model import Block, Line, Sheet


@dataclass(frozen=True)
class Eigenpairs:
    #: All eigenvalues, rising.
    values: list[Expr]
    #: The eigenvalue and the vector that the index stands for.
    value: Expr
    vector: list[Expr]


def eigenpairs(
    sheet: Sheet,
    lower_triangle: Sequence[Sequence[Expr]],
    diagonal: Sequence[Expr],
    beside: Sequence[Expr],
    index: Symbol,
    first: int,
    names: Sequence[str],
    shown: Callable[[], Sequence[Line]],
) -> Eigenpairs:
    """Of A v = lambda F v, with a tridiagonal F and v F v = 1. `names` are for lambda and for v's entries.

    Where they hold the index's name, the pairs are numbered from `first`.
    """
    n = len(diagonal)
    operands = (*(entry for row in lower_triangle for entry in row), *diagonal, *beside)
    labels = (name.replace(index.name, str(k + first)) for k in range(n) for name in names)
    table = sheet.outputs(Block("modes", (n,), operands, n * (n + 1), shown=shown), labels)
    value, *vector = sheet.outputs(Block("pick", (n + 1,), (index, *table), n + 1, shown=shown), names)
    return Eigenpairs(table[:: n + 1], value, vector)


@dataclass(frozen=True)
class Column:
    """Of P in diag(a M^2 + b + c/M^2) - N P^T P, with its entry of the diagonal."""

    a: Expr
    b: Expr
    c: Expr
    entries: Sequence[Expr]


def least_load(
    sheet: Sheet,
    columns: Sequence[Column],
    index: Symbol,
    count: int,
    waves: int,
    shown: Callable[[Expr], Sequence[Line]],
) -> Expr:
    """The least N that makes the pencil singular, for M = `waves` or with 0 for any M.

    If `count` is not 0, the last column stands for so many, as the index runs from 1.
    """
    options = (len(columns[0].entries), len(columns) - bool(count), count, waves)
    operands = tuple(value for c in columns for value in (c.a, c.b, c.c, *c.entries))
    load: Expr = sheet.outputs(Block("pencil", options, operands, 1, (index,), lambda: shown(load)), ["N"])[0]
    return load
